/* Sums of residue / (kappa^2 - (k - j damping)^2) at many wavenumbers k. */
#pragma once

enum {
    SZ_MAX_RESONANCES = 4096
};

typedef struct {
    int count;
    float kappa[SZ_MAX_RESONANCES]; /* rising */
    float damping[SZ_MAX_RESONANCES], residue[SZ_MAX_RESONANCES];
} sz_resonances;

/* Adds the sum at first_k + i * step_k to re[i] and im[i], for i below count. It writes past
 * resonances->count, to fill the last vector. */
void sz_resonances_add(sz_resonances *resonances, double first_k, double step_k, int count,
                       double *re, double *im);
