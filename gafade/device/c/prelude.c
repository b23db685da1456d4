#include <math.h>

#if defined(__GNUC__)
#define GF_LOOP static __attribute__((noinline))
#else
#define GF_LOOP static
#endif
