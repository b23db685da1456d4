/* Loops stay out of line, and are not specialised for their arguments, so that they run as they were measured. */
#if defined(__GNUC__)
#define GF_LOOP static __attribute__((noinline, used))
#else
#define GF_LOOP static
#endif

/* The squared magnitude of three counts. It is at most 3 * 2^30. */
#define GF_HEIGHT(x, y, z) ((uint32_t)((int32_t)(x) * (x)) + (uint32_t)((int32_t)(y) * (y)) + (uint32_t)((int32_t)(z) * (z)))

/* Move to the same channel of the next sample in the ring. */
#define GF_ADVANCE(at) do { if (((at) += GF_STRIDE) >= GF_SIZE) (at) -= GF_SIZE; } while (0)
