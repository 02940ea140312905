#include "dsp/measure/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/measure/recorder.h"

int sz_peak_index(const float *samples, int count)
{
    int peak = 0;
    for (int n = 1; n < count; n++)
        if (fabsf(samples[n]) > fabsf(samples[peak]))
            peak = n;
    return peak;
}

double sz_inner_product(const float *a, const float *b, int count)
{
    double sum = 0;
    for (int n = 0; n < count; n++)
        sum += (double)a[n] * b[n];
    return sum;
}

/* NaN comes last. */
static int by_value(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return isnan(a) || isnan(b) ? !isnan(b) - !isnan(a) : (a > b) - (a < b);
}

double sz_median_in_place(double *values, int count)
{
    qsort(values, count, sizeof *values, by_value);
    while (count && isnan(values[count - 1]))
        count--;
    return count ? (values[(count - 1) / 2] + values[count / 2]) / 2 : NAN;
}

double sz_median(const double *values, int count)
{
    double copy[SZ_MAX_MICROPHONES];
    memcpy(copy, values, count * sizeof *copy);
    return sz_median_in_place(copy, count);
}
