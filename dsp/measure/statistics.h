/* Small figures of a signal or a list. */
#pragma once

/* Where the largest magnitude first comes. */
int sz_peak_index(const float *samples, int count);

double sz_inner_product(const float *a, const float *b, int count);

/* Of the values that are not NaN, or NaN. It reorders them. */
double sz_median_in_place(double *values, int count);

/* The same for up to SZ_MAX_MICROPHONES values, which stay as they are. */
double sz_median(const double *values, int count);
