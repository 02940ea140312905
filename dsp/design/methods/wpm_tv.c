/* Weighted pressure matching with total variation: equation 2.35 of Köhne and Seindal.
 *
 * With A the normal matrix of wPM and g0 its solution, every stationary point is g = g0 + X y,
 * where X = inverse(A) Hd'. The dark pressures are then p = p0 + S y with S = Hd X, and the cost is
 * y'Sy + beta T(p) above that of wPM. The search is over y, from y = 0 as in the thesis, but by
 * conjugate gradients in the metric of A and with a line search, which cannot diverge. */
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/design/methods/list.h"
#include "dsp/design/methods/variation.h"
#include "dsp/design/programme/normal.h"

enum {
    MAX_STEPS = 1000,
    MAX_TRIALS = 30, /* in one line search */
};

/* The search ends when the squared gradient is this share of the cost that is left. */
static const double tolerance = 1e-9;

typedef struct {
    sz_normal normal;
    sz_graph graph;
    int dark, speakers;
    double beta;
    const double complex *h;  /* [dark][speakers] */
    double complex *x;        /* [dark][speakers]: the columns of X */
    double complex *coupling; /* S, or NULL where Hd and X are cheaper to apply in turn */
    /* Each is [dark]. A name that starts with s_ is S times the other. */
    double complex *y, *p, *gradient, *s_gradient, *last_gradient, *direction, *s_direction;
    double complex *trial_p, *trial_gradient; /* the latter is of T alone */
    double quadratic, variation;              /* y'Sy and T(p) */
} search;

static search lay_out(const sz_problem *problem, sz_scratch *scratch)
{
    const size_t dark = problem->dark, speakers = problem->speakers;
    search s = {.dark = dark, .speakers = speakers, .beta = problem->settings->beta};
    s.normal = sz_normal_take(scratch, problem->bright + dark, speakers, sz_max(dark, 1));
    s.graph = sz_graph_take(scratch, problem);
    s.x = SZ_TAKE(scratch, double complex, dark *speakers);
    s.coupling = dark < 2 * speakers ? SZ_TAKE(scratch, double complex, dark *dark) : NULL;
    double complex **vectors[] = {
        &s.y,         &s.p,           &s.gradient, &s.s_gradient,    &s.last_gradient,
        &s.direction, &s.s_direction, &s.trial_p,  &s.trial_gradient};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = SZ_TAKE(scratch, double complex, dark);
    return s;
}

static size_t work_bytes(const sz_problem *problem)
{
    sz_scratch scratch = {0};
    lay_out(problem, &scratch);
    return scratch.used;
}

static void couple(const search *s, const double complex *y, double complex *s_y)
{
    if (s->coupling) {
        memset(s_y, 0, s->dark * sizeof *s_y);
        sz_add_combination(s->coupling, s->dark, s->dark, y, s_y);
        return;
    }
    double complex g[SZ_MAX_SPEAKERS] = {0};
    sz_add_combination(s->x, s->dark, s->speakers, y, g);
    sz_apply(s->h, s->dark, s->speakers, g, s_y);
}

/* Moves along the direction to where the cost is lower and its slope has nearly gone. `slope` is
 * half the slope at the start, and `step` a first guess. Returns the step, or 0 if none is found.
 */
static double move(search *s, double slope, double step)
{
    const int dark = s->dark;
    const double linear = creal(sz_inner(s->s_direction, s->y, dark));
    const double square = creal(sz_inner(s->s_direction, s->direction, dark));
    double low = 0, low_slope = slope, high = INFINITY;
    for (int trial = 0; trial < MAX_TRIALS; trial++) {
        for (int m = 0; m < dark; m++)
            s->trial_p[m] = s->p[m] + step * s->s_direction[m];
        const double variation = sz_graph_variation(&s->graph, s->trial_p, s->trial_gradient);
        const double growth = step * (2 * linear + step * square);
        const bool lower = growth + s->beta * (variation - s->variation) < 0;
        const double here = linear + step * square +
                            s->beta * creal(sz_inner(s->s_direction, s->trial_gradient, dark));
        if (lower && (fabs(here) <= -0.2 * slope || trial == MAX_TRIALS - 1)) {
            sz_add_combination(s->direction, 1, dark, &(double complex){step}, s->y);
            memcpy(s->p, s->trial_p, dark * sizeof *s->p);
            s->quadratic += growth;
            s->variation = variation;
            return step;
        }
        const double secant = low + (step - low) * low_slope / (low_slope - here);
        if (lower && here < 0)
            low = step, low_slope = here;
        else
            high = step;
        if (secant > low && secant < high)
            step = fmin(secant, 10 * step);
        else
            step = isinf(high) ? 4 * step : (low + high) / 2;
    }
    return 0;
}

/* From the variation's gradient at the present point. Returns the squared length. */
static double update_gradient(search *s)
{
    memcpy(s->last_gradient, s->gradient, s->dark * sizeof *s->gradient);
    for (int m = 0; m < s->dark; m++)
        s->gradient[m] = s->y[m] + s->beta * s->trial_gradient[m];
    couple(s, s->gradient, s->s_gradient);
    return creal(sz_inner(s->gradient, s->s_gradient, s->dark));
}

/* Keeps this share of the last direction. Returns half the cost's slope along the new one. */
static double turn(search *s, double kept)
{
    for (int m = 0; m < s->dark; m++) {
        s->direction[m] = kept * s->direction[m] - s->gradient[m];
        s->s_direction[m] = kept * s->s_direction[m] - s->s_gradient[m];
    }
    return creal(sz_inner(s->s_direction, s->gradient, s->dark));
}

static void descend(search *s)
{
    double complex *const cleared[] = {s->y, s->gradient, s->direction, s->s_direction};
    for (size_t i = 0; i < sizeof cleared / sizeof *cleared; i++)
        memset(cleared[i], 0, s->dark * sizeof *s->y);
    s->variation = sz_graph_variation(&s->graph, s->p, s->trial_gradient);
    double last_length = INFINITY, step = 0;
    for (int i = 0; i < MAX_STEPS; i++) {
        const double length = update_gradient(s);
        const double cost = s->quadratic + s->beta * s->variation;
        if (!(length > tolerance * cost && cost > 0))
            return;
        /* Polak and Ribière's rule, starting afresh if it does not lead downhill. */
        const double overlap = creal(sz_inner(s->last_gradient, s->s_gradient, s->dark));
        double slope = turn(s, fmax((length - overlap) / last_length, 0));
        if (slope >= 0)
            slope = turn(s, 0);
        last_length = length;
        /* A parabola that never falls below zero has its least value within this first step. */
        step = move(s, slope, i == 0 ? fmin(cost / length, 1) : step);
        if (step == 0)
            return;
    }
}

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    search s = lay_out(problem, &SZ_SCRATCH_IN(work));
    const sz_status status =
        sz_normal_factor_bin(&s.normal, problem, bin, sz_mean_weights(problem), error);
    if (status != SZ_OK)
        return status;
    sz_normal_match(&s.normal, bin->target, problem->bright, g);
    if (s.beta == 0 || s.dark < 2)
        return SZ_OK;

    s.h = bin->h + problem->bright * s.speakers;
    sz_normal_respond(&s.normal, s.h, s.dark, s.x);
    for (int m = 0; s.coupling && m < s.dark; m++)
        sz_apply(s.h, s.dark, s.speakers, s.x + m * s.speakers, s.coupling + m * s.dark);
    sz_apply(s.h, s.dark, s.speakers, g, s.p);
    sz_graph_connect(&s.graph, problem);
    descend(&s);
    sz_add_combination(s.x, s.dark, s.speakers, s.y, g);
    return SZ_OK;
}

const sz_method sz_method_wpm_tv = {.name = "wpm-tv",
                                    .uses_lambda = true,
                                    .by_means = true,
                                    .work_bytes = work_bytes,
                                    .solve_bin = solve_bin};
