/* For measuring: a job that calls the function for a buffer's bytes, if a detector has one. */
#ifdef DETECTOR_SAMPLE_BYTES
uint8_t raw[32 * DETECTOR_SAMPLE_BYTES];
size_t raw_sizes[DETECTOR_PLACEMENTS];
#if DETECTOR_PLACEMENTS > 1
const uint8_t *raw_buffers[DETECTOR_PLACEMENTS];
void unpack(void) { detector_push_bytes(&state, raw_buffers, raw_sizes, &found, 1); }
#else
void unpack(void) { detector_push_bytes(&state, raw, raw_sizes[0], &found, 1); }
#endif
#else
void unpack(void) {}
#endif
