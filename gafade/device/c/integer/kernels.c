/* The twins of the Python integer kernels. They are right wherever int has 16 bits or more, and shift no negative number.
 *
 * Blank lines part the definitions, and an export takes only those that it needs. A kernel that reads the ring takes
 * the offset of its first value from the start of the event. A signal has at least one sample. */

/* Where in the ring a value of the finished event is. */
static unsigned gf_at(const gf_state *detector, unsigned offset)
{
    const unsigned at = detector->head * GF_STRIDE + offset;
    return at < GF_SIZE ? at : at - GF_SIZE;
}

static uint32_t gf_size(int32_t value) { return value < 0 ? 0u - (uint32_t)value : (uint32_t)value; }

GF_LOOP uint64_t gf_wide_product(uint32_t first, uint32_t second) { return (uint64_t)first * second; }

GF_LOOP int32_t gf_total(const gf_state *detector, unsigned offset, unsigned n)
{
    unsigned at = gf_at(detector, offset);
    int32_t result = 0;
    do {
        result += detector->ring[at];
        GF_ADVANCE(at);
    } while (--n);
    return result;
}

GF_LOOP int32_t gf_absolute_total(const gf_state *detector, unsigned offset, unsigned n)
{
    unsigned at = gf_at(detector, offset);
    int32_t result = 0;
    do {
        const int32_t value = detector->ring[at];
        result += value < 0 ? -value : value;
        GF_ADVANCE(at);
    } while (--n);
    return result;
}

/* Exactly n * n times the variance. */
GF_LOOP uint64_t gf_variance(const gf_state *detector, unsigned offset, int32_t total, unsigned n)
{
    unsigned at = gf_at(detector, offset), left = n;
    uint64_t result = 0;
    do {
        const int32_t value = detector->ring[at];
        result += (uint32_t)(value * value);
        GF_ADVANCE(at);
    } while (--left);
    return result * n - gf_wide_product(gf_size(total), gf_size(total));
}

GF_LOOP int32_t gf_maximum(const gf_state *detector, unsigned offset, unsigned n)
{
    unsigned at = gf_at(detector, offset);
    int result = detector->ring[at];
    while (--n) {
        GF_ADVANCE(at);
        if (detector->ring[at] > result) result = detector->ring[at];
    }
    return result;
}

GF_LOOP int32_t gf_minimum(const gf_state *detector, unsigned offset, unsigned n)
{
    unsigned at = gf_at(detector, offset);
    int result = detector->ring[at];
    while (--n) {
        GF_ADVANCE(at);
        if (detector->ring[at] < result) result = detector->ring[at];
    }
    return result;
}

/* The offset is that of x, which y and z follow. */
GF_LOOP void gf_squares(const gf_state *detector, unsigned offset, unsigned n, uint32_t *out)
{
    unsigned at = gf_at(detector, offset);
    do {
        const int16_t *const xyz = detector->ring + at;
        *out++ = GF_HEIGHT(xyz[0], xyz[1], xyz[2]);
        GF_ADVANCE(at);
    } while (--n);
}

GF_LOOP uint64_t gf_squares_total(const uint32_t *signal, unsigned n)
{
    uint64_t result = 0;
    do result += *signal++; while (--n);
    return result;
}

GF_LOOP uint64_t gf_squares_maximum(const uint32_t *signal, unsigned n)
{
    uint32_t result = *signal;
    while (--n)
        if (*++signal > result) result = *signal;
    return result;
}

GF_LOOP uint64_t gf_squares_minimum(const uint32_t *signal, unsigned n)
{
    uint32_t result = *signal;
    while (--n)
        if (*++signal < result) result = *signal;
    return result;
}

/* To the nearest count, a bit at a time. */
GF_LOOP void gf_roots(const uint32_t *signal, unsigned n, uint16_t *out)
{
    do {
        uint32_t rest = *signal++, root = 0, bit = (uint32_t)1 << 30;
        while (bit > rest) bit >>= 2;
        for (; bit; bit >>= 2) {
            const uint32_t trial = root + bit;
            root >>= 1;
            if (rest >= trial) {
                rest -= trial;
                root += bit;
            }
        }
        *out++ = (uint16_t)(root + (rest > root));
    } while (--n);
}

GF_LOOP int32_t gf_roots_total(const uint16_t *signal, unsigned n)
{
    int32_t result = 0;
    do result += *signal++; while (--n);
    return result;
}

GF_LOOP uint64_t gf_roots_variance(const uint16_t *signal, int32_t total, unsigned n)
{
    unsigned left = n;
    uint64_t result = 0;
    do {
        const uint32_t value = *signal++;
        result += value * value;
    } while (--left);
    return result * n - gf_wide_product((uint32_t)total, (uint32_t)total);
}

/* The weight has 16 bits after the point, and the result 15. */
GF_LOOP int32_t gf_moving_average(const uint16_t *signal, unsigned n, uint32_t weight)
{
    uint32_t state = (uint32_t)*signal << 16;
    while (--n) state = state - weight * (state >> 16) - (weight * (state & 0xffffu) >> 16) + weight * *++signal;
    return (int32_t)(state >> 1);
}

GF_LOOP int32_t gf_path_length(const uint16_t *signal, unsigned n)
{
    int32_t result = 0, last = *signal;
    while (--n) {
        const int32_t value = *++signal;
        result += value < last ? last - value : value - last;
        last = value;
    }
    return result;
}

static int32_t gf_sum3(int32_t x, int32_t y, int32_t z) { return x + y + z; }

static uint64_t gf_wide_sum3(uint64_t x, uint64_t y, uint64_t z) { return x + y + z; }

static int32_t gf_difference(int32_t first, int32_t second) { return first - second; }

static int32_t gf_narrow(uint64_t value, int shift) { return (int32_t)(value >> shift); }

GF_LOOP uint64_t gf_sum_of_squares(int32_t x, int32_t y, int32_t z)
{
    const uint32_t a = gf_size(x), b = gf_size(y), c = gf_size(z);
    return gf_wide_product(a, a) + gf_wide_product(b, b) + gf_wide_product(c, c);
}

/* The root of value * 2^shift, which has at most 48 bits, rounded down. */
GF_LOOP int32_t gf_root(uint64_t value, int shift)
{
    const uint64_t shifted = shift > 0 ? value << shift : value >> -shift;
    uint32_t word = (uint32_t)(shifted >> 16), rest = 0, root = 0;
    int left = 24;
    do {
        rest = rest << 2 | word >> 30;
        word <<= 2;
        root <<= 1;
        if (rest > 2 * root) {
            rest -= 2 * root + 1;
            root++;
        }
        if (--left == 8) word = (uint32_t)shifted << 16;
    } while (left);
    return (int32_t)root;
}

/* first * second / 2^shift, with halves rounded away from zero. */
GF_LOOP int64_t gf_weigh(int32_t first, int32_t second, int shift)
{
    const uint64_t doubled = gf_wide_product(gf_size(first), gf_size(second)) << 1 >> shift;
    const int64_t size = (int64_t)((doubled + 1) >> 1);
    return (first < 0) != (second < 0) ? -size : size;
}

static int32_t gf_product(int32_t first, int32_t second, int shift) { return (int32_t)gf_weigh(first, second, shift); }

static int32_t gf_constant_product(int32_t value, int32_t factor, int shift) { return gf_product(value, factor, shift); }

/* first * 2^shift / (second + least) by long division, for numbers that are not negative. */
GF_LOOP int32_t gf_quotient(int32_t first, int32_t second, int32_t least, int shift)
{
    const uint32_t divisor = (uint32_t)second + (uint32_t)least;
    uint32_t word = (uint32_t)first, rest = 0, result = 0;
    int left = 32 + shift;
    do {
        rest = rest << 1 | word >> 31;
        word <<= 1;
        result <<= 1;
        if (rest >= divisor) {
            rest -= divisor;
            result++;
        }
    } while (--left);
    return (int32_t)result;
}

/* log2(value + least) + offset, with 16 bits after the point. Each squaring of the mantissa gives one more bit. */
GF_LOOP int32_t gf_logarithm(int32_t value, int32_t least, int32_t offset)
{
    uint32_t mantissa = (uint32_t)value + (uint32_t)least;
    int32_t result = 31;
    int left = 16;
    for (; !(mantissa >> 31); mantissa <<= 1) result--;
    mantissa >>= 16;
    do {
        mantissa = mantissa * mantissa >> 15;
        result = 2 * result + (int32_t)(mantissa >> 16);
        if (mantissa >> 16) mantissa >>= 1;
    } while (--left);
    return result + offset;
}

/* A vector times the power of 2 that gives its largest component 14 bits. */
GF_LOOP void gf_direction(int32_t x, int32_t y, int32_t z, int16_t *out)
{
    uint32_t a = gf_size(x), b = gf_size(y), c = gf_size(z);
    for (; (a | b | c) >> 14; a >>= 1, b >>= 1) c >>= 1;
    for (; (a | b | c) && !((a | b | c) >> 13); a <<= 1, b <<= 1) c <<= 1;
    out[0] = (int16_t)(x < 0 ? -(int)a : (int)a);
    out[1] = (int16_t)(y < 0 ? -(int)b : (int)b);
    out[2] = (int16_t)(z < 0 ? -(int)c : (int)c);
}

/* atan2 for a rise of 0 or more, in radians with 16 bits after the point, by CORDIC (Volder, IRE Trans. EC-8, 1959). */
GF_LOOP int32_t gf_arctangent(uint32_t rise, int32_t signed_run)
{
    static const uint16_t steps[] = {51472u, 30386u, 16055u, 8150u, 4091u, 2047u, 1024u, 512u, 256u, 128u, 64u, 32u, 16u, 8u, 4u, 2u};
    uint32_t run = gf_size(signed_run);
    int32_t turned = 0;
    int step, is_below = 0;
    for (step = rise ? 0 : 16; step < 16; step++) {
        const uint32_t drop = run >> step;
        run += rise >> step;
        turned += is_below ? -(int32_t)steps[step] : (int32_t)steps[step];
        if (rise < drop) is_below = !is_below;
        rise = rise < drop ? drop - rise : rise - drop;
    }
    if (turned < 0) turned = 0;
    return signed_run < 0 ? 205887 - turned : turned;
}

GF_LOOP int32_t gf_angle(int32_t ax, int32_t ay, int32_t az, int32_t bx, int32_t by, int32_t bz)
{
    int16_t a[3], b[3];
    uint64_t cross;
    gf_direction(ax, ay, az, a);
    gf_direction(bx, by, bz, b);
    cross = gf_sum_of_squares((int32_t)a[1] * b[2] - (int32_t)a[2] * b[1], (int32_t)a[2] * b[0] - (int32_t)a[0] * b[2],
                              (int32_t)a[0] * b[1] - (int32_t)a[1] * b[0]);
    return gf_arctangent((uint32_t)gf_root(cross, -12) << 6, (int32_t)a[0] * b[0] + (int32_t)a[1] * b[1] + (int32_t)a[2] * b[2]);
}

GF_LOOP int32_t gf_axis_path_length(const gf_state *detector, unsigned offset, unsigned n)
{
    unsigned at = gf_at(detector, offset);
    int32_t result = 0, last = detector->ring[at];
    while (--n) {
        int32_t value;
        GF_ADVANCE(at);
        value = detector->ring[at];
        result += value < last ? last - value : value - last;
        last = value;
    }
    return result;
}

static int32_t gf_excess(int32_t first, int32_t second) { return first > second ? first - second : 0; }

GF_LOOP int32_t gf_signed_quotient(int32_t first, int32_t second, int32_t least, int shift)
{
    const int32_t size = gf_quotient((int32_t)gf_size(first), second, least, shift);
    return first < 0 ? -size : size;
}

/* To the nearest count. */
GF_LOOP int32_t gf_mean(int32_t total, unsigned n)
{
    const int32_t size = (int32_t)((gf_size(total) + n / 2) / n);
    return total < 0 ? -size : size;
}

/* value / 2^shift, rounded towards zero. */
GF_LOOP int32_t gf_shrink(int64_t value, int shift)
{
    const int32_t size = (int32_t)((uint64_t)(value < 0 ? -value : value) >> shift);
    return value < 0 ? -size : size;
}

/* n times the covariance, over 2^shift. */
GF_LOOP int32_t gf_covariance(const gf_state *detector, unsigned first, unsigned second, int32_t first_total,
                              int32_t second_total, unsigned n, unsigned lag, int shift)
{
    const int32_t first_mean = gf_mean(first_total, n), second_mean = gf_mean(second_total, n);
    unsigned at = gf_at(detector, first), later = gf_at(detector, second + lag * GF_STRIDE), left = n - lag;
    int64_t result = 0;
    do {
        const int32_t a = detector->ring[at] - first_mean, b = detector->ring[later] - second_mean;
        const int64_t size = gf_size(a) * gf_size(b);
        result += (a ^ b) < 0 ? -size : size;
        GF_ADVANCE(at);
        GF_ADVANCE(later);
    } while (--left);
    return gf_shrink(result, shift);
}

/* 127 times the sine of a phase, of which 2^32 is a full turn. The table stays in an AVR's flash. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#endif
static int32_t gf_sine(uint32_t phase)
{
#ifdef __AVR__
    PROGMEM
#endif
    static const int8_t table[] = {
        0, 3, 6, 9, 12, 16, 19, 22, 25, 28, 31, 34, 37, 40, 43, 46, 49, 51, 54, 57, 60, 63,
        65, 68, 71, 73, 76, 78, 81, 83, 85, 88, 90, 92, 94, 96, 98, 100, 102, 104, 106, 107, 109, 111,
        112, 113, 115, 116, 117, 118, 120, 121, 122, 122, 123, 124, 125, 125, 126, 126, 126, 127, 127, 127, 127, 127,
        127, 127, 126, 126, 126, 125, 125, 124, 123, 122, 122, 121, 120, 118, 117, 116, 115, 113, 112, 111, 109, 107,
        106, 104, 102, 100, 98, 96, 94, 92, 90, 88, 85, 83, 81, 78, 76, 73, 71, 68, 65, 63, 60, 57,
        54, 51, 49, 46, 43, 40, 37, 34, 31, 28, 25, 22, 19, 16, 12, 9, 6, 3, 0, -3, -6, -9,
        -12, -16, -19, -22, -25, -28, -31, -34, -37, -40, -43, -46, -49, -51, -54, -57, -60, -63, -65, -68, -71, -73,
        -76, -78, -81, -83, -85, -88, -90, -92, -94, -96, -98, -100, -102, -104, -106, -107, -109, -111, -112, -113, -115, -116,
        -117, -118, -120, -121, -122, -122, -123, -124, -125, -125, -126, -126, -126, -127, -127, -127, -127, -127, -127, -127, -126, -126,
        -126, -125, -125, -124, -123, -122, -122, -121, -120, -118, -117, -116, -115, -113, -112, -111, -109, -107, -106, -104, -102, -100,
        -98, -96, -94, -92, -90, -88, -85, -83, -81, -78, -76, -73, -71, -68, -65, -63, -60, -57, -54, -51, -49, -46,
        -43, -40, -37, -34, -31, -28, -25, -22, -19, -16, -12, -9, -6, -3,
    };
#ifdef __AVR__
    return (int8_t)pgm_read_byte(table + (phase >> 24));
#else
    return table[phase >> 24];
#endif
}

GF_LOOP uint64_t gf_tone_power(int64_t real, int64_t imaginary, int shift)
{
    return gf_sum_of_squares(gf_shrink(real, shift), gf_shrink(imaginary, shift), 0);
}

/* The summed squares of one frequency's Fourier coefficient in each span. Its phase moves by `turn` per sample. */
GF_LOOP uint64_t gf_band_power(const gf_state *detector, unsigned offset, int32_t total, unsigned n, unsigned span,
                               uint32_t turn, int shift)
{
    const int32_t mean = gf_mean(total, n);
    unsigned at = gf_at(detector, offset);
    uint64_t result = 0;
    for (; n >= span; n -= span) {
        int64_t real = 0, imaginary = 0;
        uint32_t phase = 0x800000ul;
        unsigned left = span;
        do {
            const int32_t value = detector->ring[at] - mean;
            real += value * gf_sine(phase + 0x40000000ul);
            imaginary += value * gf_sine(phase);
            phase += turn;
            GF_ADVANCE(at);
        } while (--left);
        result += gf_tone_power(real, imaginary, shift);
    }
    return result;
}

GF_LOOP uint64_t gf_roots_band_power(const uint16_t *signal, int32_t total, unsigned n, unsigned span, uint32_t turn, int shift)
{
    const int32_t mean = gf_mean(total, n);
    uint64_t result = 0;
    for (; n >= span; n -= span) {
        int64_t real = 0, imaginary = 0;
        uint32_t phase = 0x800000ul;
        unsigned left = span;
        do {
            const int32_t value = (int32_t)*signal++ - mean;
            real += value * gf_sine(phase + 0x40000000ul);
            imaginary += value * gf_sine(phase);
            phase += turn;
        } while (--left);
        result += gf_tone_power(real, imaginary, shift);
    }
    return result;
}
