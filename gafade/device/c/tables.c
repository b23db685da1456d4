/* On an AVR, tables stay in flash. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define GF_TABLE PROGMEM
#define GF_READ(to, from) memcpy_P(&(to), &(from), sizeof(to))
#else
#define GF_TABLE
#define GF_READ(to, from) ((to) = (from))
#endif
