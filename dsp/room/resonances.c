/* Every resonance at every wavenumber would cost their product. But across a span of wavenumbers,
 * the resonances that lie well outside it add up to something smooth, which a few samples fix. The
 * rest are handed to the span's two halves. */
#include "dsp/room/resonances.h"

#include <complex.h>
#include <math.h>
#include <stddef.h>

#include "dsp/base/wide.h"

enum {
    LANES = 8,
    /* A resonance half a span outside is then interpolated to about 1e-7. */
    NODES = 12,
    SHORTEST_SPAN = 3 * NODES,
};

/* Resonances from `first` up to `end`, both multiples of LANES. */
typedef struct {
    int first, end;
} range;

typedef struct {
    const sz_resonances *all;
    double first_k, step_k, *re, *im;
    double chebyshev[NODES][NODES]; /* polynomial, node */
    bool wide;
} summing;

SZ_INLINE double complex sum_lanes(const sz_resonances *all, range some, float k)
{
    float re[LANES] = {0}, im[LANES] = {0};
    for (ptrdiff_t block = some.first; block < some.end; block += LANES)
        for (ptrdiff_t lane = 0; lane < LANES; lane++) {
            const float kappa = all->kappa[block + lane], damping = all->damping[block + lane];
            const float x = (kappa - k) * (kappa + k) + damping * damping, y = 2 * k * damping;
            const float size = all->residue[block + lane] / (x * x + y * y);
            re[lane] += size * x;
            im[lane] -= size * y;
        }
    double complex sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += (double)re[lane] + I * (double)im[lane];
    return sum;
}

SZ_WIDE double complex sum_lanes_wide(const sz_resonances *all, range some, float k)
{
    return sum_lanes(all, some, k);
}

static double complex sum_at(const summing *s, range some, double k)
{
    return s->wide ? sum_lanes_wide(s->all, some, (float)k) : sum_lanes(s->all, some, (float)k);
}

static void add_smooth(const summing *s, range below, range above, int first, int count)
{
    const double half = (count - 1) / 2.0;
    double complex coefficient[NODES] = {0};
    for (int node = 0; node < NODES; node++) {
        const double k = s->first_k + (first + half + half * s->chebyshev[1][node]) * s->step_k;
        const double complex value = sum_at(s, below, k) + sum_at(s, above, k);
        for (int n = 0; n < NODES; n++)
            coefficient[n] += (n ? 2.0 : 1.0) / NODES * s->chebyshev[n][node] * value;
    }
    for (int i = 0; i < count; i++) {
        const double x = i / half - 1;
        double before = 1, now = x;
        double complex value = coefficient[0];
        for (int n = 1; n < NODES; n++) {
            const double next = 2 * x * now - before;
            value += now * coefficient[n];
            before = now;
            now = next;
        }
        s->re[first + i] += creal(value);
        s->im[first + i] += cimag(value);
    }
}

static void add_span(const summing *s, range some, int first, int count)
{
    if (count <= SHORTEST_SPAN) {
        for (int i = first; i < first + count; i++) {
            const double complex value = sum_at(s, some, s->first_k + i * s->step_k);
            s->re[i] += creal(value);
            s->im[i] += cimag(value);
        }
        return;
    }
    const double low = s->first_k + (first - count / 2.0) * s->step_k;
    const double high = low + 2 * count * s->step_k;
    range near = some;
    while (near.first < near.end && s->all->kappa[near.first + LANES - 1] < low)
        near.first += LANES;
    while (near.first < near.end && s->all->kappa[near.end - LANES] > high)
        near.end -= LANES;
    if (near.first > some.first || near.end < some.end)
        add_smooth(s, (range){some.first, near.first}, (range){near.end, some.end}, first, count);
    if (near.first < near.end) {
        add_span(s, near, first, count / 2);
        add_span(s, near, first + count / 2, count - count / 2);
    }
}

void sz_resonances_add(sz_resonances *resonances, double first_k, double step_k, int count,
                       double *re, double *im)
{
    int end = resonances->count;
    for (; end % LANES; end++) {
        resonances->kappa[end] = resonances->kappa[end - 1];
        resonances->damping[end] = 1;
        resonances->residue[end] = 0;
    }
    summing s = {resonances, first_k, step_k, re, im, .wide = sz_runs_wide()};
    for (int node = 0; node < NODES && count > SHORTEST_SPAN; node++)
        for (int n = 0; n < NODES; n++)
            s.chebyshev[n][node] = cos(M_PI * n * (node + 0.5) / NODES);
    add_span(&s, (range){0, end}, 0, count);
}
