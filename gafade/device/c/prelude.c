#include <math.h>

/* Loops stay out of line, and are not specialised for their arguments, so that they run as they were measured. */
#if defined(__GNUC__)
#define GF_LOOP static __attribute__((noinline, used))
#else
#define GF_LOOP static
#endif
