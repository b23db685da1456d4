/* Whether a number's size is under 2 to the given power. NaN and infinity are not. It is told from the bits, which is
 * quick without a floating-point unit, and still works where the compiler is told to assume finite numbers. */
static int gf_is_under(float value, int power)
{
    union { float value; uint32_t bits; } number;
    number.value = value;
    return (uint32_t)(number.bits << 1) < (uint32_t)(127 + power) << 24;
}
