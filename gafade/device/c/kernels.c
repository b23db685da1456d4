/* The twins of the Python kernels: C99, single precision, no allocation.
 *
 * Blank lines part the definitions, and an export takes only those that it needs. Arguments come in this order: the
 * inputs, the length of the first, the constants, and where a signal is made, the place for it. A signal has at
 * least one sample. */

GF_LOOP void gf_squares(const float *x, const float *y, const float *z, int n, float *out)
{
    do {
        const float a = *x++, b = *y++, c = *z++;
        *out++ = a * a + b * b + c * c;
    } while (--n);
}

GF_LOOP void gf_roots(const float *signal, int n, float *out)
{
    do *out++ = sqrtf(*signal++); while (--n);
}

GF_LOOP float gf_total(const float *signal, int n)
{
    float result = 0.0f;
    do result += *signal++; while (--n);
    return result;
}

GF_LOOP float gf_absolute_total(const float *signal, int n)
{
    float result = 0.0f;
    do result += fabsf(*signal++); while (--n);
    return result;
}

GF_LOOP float gf_variance(const float *signal, float mean, int n)
{
    float result = 0.0f;
    int left = n;
    do {
        const float offset = *signal++ - mean;
        result += offset * offset;
    } while (--left);
    return result / (float)n;
}

GF_LOOP float gf_maximum(const float *signal, int n)
{
    float result = *signal;
    while (--n)
        if (*++signal > result) result = *signal;
    return result;
}

GF_LOOP float gf_minimum(const float *signal, int n)
{
    float result = *signal;
    while (--n)
        if (*++signal < result) result = *signal;
    return result;
}

GF_LOOP float gf_moving_average(const float *signal, int n, float weight)
{
    float result = *signal;
    while (--n) result += weight * (*++signal - result);
    return result;
}

GF_LOOP float gf_path_length(const float *signal, int n)
{
    float result = 0.0f, last = *signal;
    while (--n) {
        const float value = *++signal;
        result += fabsf(value - last);
        last = value;
    }
    return result;
}

static float gf_scale(float value, float factor) { return value * factor; }

static float gf_offset(float value, float amount) { return value + amount; }

static float gf_root(float value) { return sqrtf(value); }

static float gf_difference(float first, float second) { return first - second; }

static float gf_product(float first, float second) { return first * second; }

static float gf_quotient(float first, float second, float least) { return first / (second + least); }

static float gf_logarithm(float value, float least) { return logf(value + least); }

static float gf_sum2(float first, float second) { return first + second; }

static float gf_sum3(float x, float y, float z) { return x + y + z; }

static float gf_norm2(float first, float second) { return sqrtf(first * first + second * second); }

static float gf_norm3(float x, float y, float z) { return sqrtf(x * x + y * y + z * z); }

/* atan2 for a rise of 0 or more, good to 3e-7. The series is for tangents within tan(pi/8) of zero. */
static float gf_atan2(float rise, float run)
{
    const float across = fabsf(run), low = rise < across ? rise : across, high = rise < across ? across : rise;
    float result = 0.0f;
    if (high > 0.0f) {
        const int folded = low > 0.41421356f * high;
        const float t = folded ? (low - high) / (low + high) : low / high, s = t * t;
        result = t + t * s * (-1.0f / 3 + s * (1.0f / 5 + s * (-1.0f / 7 + s * (1.0f / 9 + s * (-1.0f / 11 + s / 13)))));
        if (folded) result += 0.78539816f;
        if (rise > across) result = 1.57079633f - result;
    }
    return run < 0.0f ? 3.14159265f - result : result;
}

GF_LOOP float gf_angle(float ax, float ay, float az, float bx, float by, float bz)
{
    const float x = ay * bz - az * by, y = az * bx - ax * bz, z = ax * by - ay * bx;
    return gf_atan2(sqrtf(x * x + y * y + z * z), ax * bx + ay * by + az * bz);
}

/* Shell's sort: in place, without recursion, and quick at these lengths. */
GF_LOOP void gf_ordered(const float *signal, int n, float *out)
{
    int gap = 1, i, j;
    for (i = 0; i < n; i++) out[i] = signal[i];
    while (9 * gap < n) gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3)
        for (i = gap; i < n; i++) {
            const float value = out[i];
            for (j = i; j >= gap && out[j - gap] > value; j -= gap) out[j] = out[j - gap];
            out[j] = value;
        }
}

GF_LOOP float gf_quantile(const float *ordered, int n, float share)
{
    const float position = share * (float)(n - 1);
    const int below = (int)position, above = below + 1 < n ? below + 1 : below;
    return ordered[below] + (position - (float)below) * (ordered[above] - ordered[below]);
}

GF_LOOP void gf_deviations(const float *signal, float centre, int n, float *out)
{
    do *out++ = fabsf(*signal++ - centre); while (--n);
}

GF_LOOP float gf_moment(const float *signal, float mean, float variance, int n, int power)
{
    float result = 0.0f;
    int left = n;
    do {
        const float offset = *signal++ - mean, square = offset * offset;
        result += square * (power == 3 ? offset : square);
    } while (--left);
    if (!(variance > 1e-9f)) return 0.0f;
    return result / ((float)n * variance * (power == 3 ? sqrtf(variance) : variance));
}

GF_LOOP void gf_histogram(const float *signal, float low, float high, int n, float *out)
{
    const float width = high - low, per_unit = width * width > 1e-9f ? 10.0f / width : 0.0f, share = 1.0f / (float)n;
    int bin;
    for (bin = 0; bin < 10; bin++) out[bin] = 0.0f;
    do {
        const float position = (*signal++ - low) * per_unit;
        out[position < 9.0f ? (int)position : 9] += share;
    } while (--n);
}

static float gf_element(const float *signal, int n, int index)
{
    (void)n;
    return signal[index];
}

GF_LOOP void gf_plane_norms(const float *first, const float *second, int n, float *out)
{
    do *out++ = gf_norm2(*first++, *second++); while (--n);
}

GF_LOOP void gf_tilts(const float *horizontal, const float *vertical, int n, float *out)
{
    do *out++ = gf_atan2(*horizontal++, -*vertical++); while (--n);
}

GF_LOOP void gf_slopes(const float *horizontal, const float *vertical, int n, float *out)
{
    do {
        const float run = *vertical++, slope = gf_atan2(*horizontal++ * 0.70710678f, fabsf(run));
        *out++ = run < 0.0f ? -slope : slope;
    } while (--n);
}

GF_LOOP void gf_low_pass(const float *signal, int n, float b0, float a1, float a2, float *out)
{
    const float first = *signal;
    float s1 = 0.0f, s2 = 0.0f;
    do {
        const float fed = b0 * (*signal++ - first), result = fed + s1;
        s1 = 2.0f * fed - a1 * result + s2;
        s2 = fed - a2 * result;
        *out++ = result + first;
    } while (--n);
}

GF_LOOP void gf_tracked(const float *signal, int n, float gain, float *out)
{
    float state = *signal;
    do {
        state += gain * (*signal++ - state);
        *out++ = state;
    } while (--n);
}

GF_LOOP void gf_changes(const float *signal, int n, float *out)
{
    float last = *signal;
    do {
        const float value = *signal++;
        *out++ = value - last;
        last = value;
    } while (--n);
}

GF_LOOP void gf_boxcar(const float *signal, int n, int width, float *out)
{
    const float share = 1.0f / (float)width;
    float running = 0.0f;
    int i;
    for (i = 0; i < n; i++) {
        running += signal[i] - signal[i > width ? i - width : 0];
        out[i] = signal[0] + running * share;
    }
}

GF_LOOP void gf_autocorrelation(const float *signal, float mean, int n, float *out)
{
    float factor = 0.0f;
    int lag, i;
    for (lag = 0; lag < n; lag++) {
        float result = 0.0f;
        for (i = lag; i < n; i++) result += (signal[i - lag] - mean) * (signal[i] - mean);
        if (lag == 0 && result > (float)n * 1e-9f) factor = 1.0f / result;
        out[lag] = result * factor;
    }
}

GF_LOOP float gf_mirrored_kurtosis(const float *half, int n)
{
    const float count = (float)(2 * n - 1), mean = (2.0f * gf_total(half, n) - half[0]) / count;
    float second = 0.0f, fourth = 0.0f;
    int i;
    for (i = 0; i < n; i++) {
        const float square = (half[i] - mean) * (half[i] - mean), counted = i ? 2.0f * square : square;
        second += counted;
        fourth += counted * square;
    }
    return second > count * 1e-9f ? count * fourth / (second * second) : 0.0f;
}

GF_LOOP int gf_gaps_up_to(const float *correlation, int n, int longest)
{
    int count = 0, last = 0, i;
    for (i = 1; i < n; i++)
        if ((correlation[i] < 0.0f) != (correlation[i - 1] < 0.0f)) {
            count += last > 0 && i - last <= longest;
            last = i;
        }
    return count;
}

GF_LOOP float gf_crossing_gap(const float *correlation, int n)
{
    const int wanted = (gf_gaps_up_to(correlation, n, n) + 1) / 2;
    int low = 0, high = n;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (gf_gaps_up_to(correlation, n, middle) >= wanted) high = middle;
        else low = middle + 1;
    }
    return (float)low;
}

GF_LOOP void gf_haar_detail(const float *signal, int n, float *out)
{
    int i;
    for (i = 0; i < n; i += 2) *out++ = signal[i + 1 < n ? i + 1 : i] - signal[i];
}

GF_LOOP void gf_haar_approximation(const float *signal, const float *detail, int n, float *out)
{
    int i;
    for (i = 0; i < n; i += 2) *out++ = signal[i] + 0.5f * *detail++;
}

GF_LOOP void gf_bior_detail(const float *signal, int n, float *out)
{
    int i;
    for (i = 0; i < n; i += 2) *out++ = signal[i + 1 < n ? i + 1 : i] - 0.5f * (signal[i] + signal[i + 2 < n ? i + 2 : i]);
}

GF_LOOP void gf_bior_approximation(const float *signal, const float *detail, int n, float *out)
{
    float last = *detail;
    int i;
    for (i = 0; i < n; i += 2) {
        *out++ = signal[i] + 0.25f * (last + *detail);
        last = *detail++;
    }
}

GF_LOOP void gf_bior68(const float *signal, int n, int band, float *out)
{
    static const float taps[2][18] = {
        {0.0f, 0.00190883174f, -0.00191428613f, -0.0169906399f, 0.0119345653f, 0.0497329035f, -0.0772631732f,
         -0.0940592035f, 0.420796285f, 0.825922997f, 0.420796285f, -0.0940592035f, -0.0772631732f, 0.0497329035f,
         0.0119345653f, -0.0169906399f, -0.00191428613f, 0.00190883174f},
        {0.0f, 0.0f, 0.0f, 0.0144262825f, -0.0144675049f, -0.0787220011f, 0.040367979f, 0.417849109f, -0.758907729f,
         0.417849109f, 0.040367979f, -0.0787220011f, -0.0144675049f, 0.0144262825f, 0.0f, 0.0f, 0.0f, 0.0f}};
    int i, tap;
    for (i = 0; i < (n + 17) / 2; i++) {
        float result = 0.0f;
        for (tap = 0; tap < 18; tap++) {
            int at = 2 * i + 1 - tap;
            while (at < 0 || at >= n) at = at < 0 ? -1 - at : 2 * n - 1 - at;
            result += taps[band][tap] * signal[at];
        }
        out[i] = result;
    }
}

GF_LOOP float gf_band_power(const float *signal, float mean, int n, int span, float cosine, float sine)
{
    const float twice = 2.0f * cosine;
    float result = 0.0f, samples = 0.0f;
    for (; n >= span; n -= span) {
        float last = 0.0f, before = 0.0f;
        int left = span;
        do {
            const float value = *signal++ - mean - before + twice * last;
            before = last;
            last = value;
        } while (--left);
        last -= cosine * before;
        before *= sine;
        result += last * last + before * before;
        samples += (float)span;
    }
    return 2.0f * result / (samples * (float)span);
}

GF_LOOP float gf_covariance(const float *first, const float *second, float first_mean, float second_mean, int n, int lag)
{
    float result = 0.0f;
    int left = n - lag;
    second += lag;
    do result += (*first++ - first_mean) * (*second++ - second_mean); while (--left);
    return result / (float)n;
}

static float gf_ratio(float value, float first, float second, float least) { return value / (first * second + least); }

static float gf_excess(float first, float second) { return first > second ? first - second : 0.0f; }
