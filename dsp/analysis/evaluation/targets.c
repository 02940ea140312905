/* The pressure wanted at each bright point. A target that is more than a delay needs the transfer
 * functions of all points at once, which fit in memory only at some of the bins. */
#include <stdatomic.h>
#include <stdlib.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/memory.h"
#include "dsp/design/solve/lambda.h"
#include "dsp/design/targets/target.h"

enum {
    MOST_VALUES = 8 << 20, /* kept, unless that leaves the bands too few samples */
    FEWEST_PER_BAND = 8,
    MOST_PER_BAND = 128, /* for targets that are more than a delay */
};

typedef struct {
    sz_judging *judging;
    sz_room *room;
    sz_stated_problem stated; /* at the judged points */
    int index[SZ_MAX_RECEIVERS];
    sz_arrival arrivals[SZ_MAX_RECEIVERS];
    /* For the points that a target needs, [speaker][sample]. */
    float complex *h[2 * SZ_MAX_RECEIVERS];
    atomic_bool failed;
} targeting;

/* A target with scratch memory solves a problem of its own, dark points and all. */
static bool solves(const sz_problem *problem)
{
    return sz_target_work_bytes(problem) > 0;
}

/* False when the target has no meaning at the judged points. */
static bool state_problem(targeting *a, int input)
{
    const int designed_bright = sz_problem_state(&a->stated, a->judging->designed, input)->bright;
    const sz_problem *problem = sz_judging_problem(a->judging, input, &a->stated, a->index);
    return !solves(problem) || (problem->bright == designed_bright && problem->speakers > 0);
}

static bool choose_samples(targeting *a)
{
    sz_judging *judging = a->judging;
    double lowest_hz = INFINITY;
    bool delays = true;
    for (int input = 0; input < judging->inputs; input++) {
        delays &= !state_problem(a, input) || sz_target_as_delays(&a->stated.problem, NULL);
        lowest_hz = fmin(lowest_hz, judging->bands[input][0].low_hz);
    }
    const int first = sz_min((int)lround(lowest_hz / judging->step_hz), judging->bins - 1);
    const double bands = 1 + 3 * log2((double)judging->bins / sz_max(first, 1));
    double per_band = MOST_VALUES / bands / judging->point_count;
    if (!delays)
        per_band = fmin(per_band / a->judging->judged.array.count, MOST_PER_BAND);
    const double ratio = exp2(1 / (3 * fmax(per_band, FEWEST_PER_BAND)));
    judging->sample_bin = sz_alloc(judging->bins, sizeof *judging->sample_bin);
    for (int k = first; judging->sample_bin && k < judging->bins;
         k = sz_max(k + 1, (int)(k * ratio)))
        judging->sample_bin[judging->sample_count++] = k;
    return judging->sample_bin;
}

static void target_by_delays(const targeting *a)
{
    const sz_judging *judging = a->judging;
    for (int m = 0; m < a->stated.problem.bright; m++) {
        const double angle = -2 * M_PI * judging->step_hz * a->arrivals[m].delay_s;
        const double complex step = cexp(I * angle);
        double complex wanted = 0;
        for (int s = 0; s < judging->sample_count; s++) {
            const int k = judging->sample_bin[s];
            const bool next = s > 0 && k == judging->sample_bin[s - 1] + 1;
            wanted = next ? wanted * step : a->arrivals[m].gain * cexp(I * angle * k);
            judging->target[a->index[m]][a->stated.problem.channel][s] = (float complex)wanted;
        }
    }
}

static void sample_point(void *argument, int m, int worker)
{
    (void)worker;
    targeting *a = argument;
    const sz_judging *judging = a->judging;
    const int point = a->index[m];
    if (a->h[point] || sz_job_cancelled(judging->job))
        return;
    float complex *h = a->h[point] =
        sz_alloc((size_t)a->judging->judged.array.count * judging->sample_count, sizeof *h);
    double *re = sz_alloc(judging->bins, sizeof *re), *im = sz_alloc(judging->bins, sizeof *im);
    void *work = sz_alloc(sz_room_work_bytes(a->room, judging->fft_size), 1);
    bool ok = h && re && im && work;
    for (int speaker = 0; ok && speaker < a->judging->judged.array.count; speaker++) {
        ok = sz_room_spectrum(a->room, &judging->points[point].receiver, speaker, judging->fft_size,
                              judging->bins, work, re, im);
        for (int s = 0; s < judging->sample_count; s++)
            *h++ = (float complex)(re[judging->sample_bin[s]] + I * im[judging->sample_bin[s]]);
    }
    if (!ok)
        a->failed = true;
    free(re);
    free(im);
    free(work);
}

/* `bright_h` and `h` are room for what sz_target_at takes; `h` has `rows` rows. */
static sz_status target_at_sample(const targeting *a, int s, int receivers,
                                  double complex *bright_h, double complex *h, void *work,
                                  sz_error *error)
{
    const sz_judging *judging = a->judging;
    const sz_problem *problem = &a->stated.problem;
    const size_t samples = judging->sample_count;
    const int count = a->judging->judged.array.count;
    for (int m = 0; m < problem->bright; m++)
        for (int l = 0; l < count; l++)
            bright_h[m * count + l] = a->h[a->index[m]][l * samples + s];
    for (int m = 0; m < receivers; m++)
        for (int l = 0; l < problem->speakers; l++)
            h[m * problem->speakers + l] = a->h[a->index[m]][problem->speaker[l] * samples + s];
    const double hz = judging->sample_bin[s] * judging->step_hz;
    const sz_bin bin = {
        .hz = hz, .lambda = sz_lambda_at(problem->settings, hz), .h = h, .array_h = bright_h};
    double complex target[SZ_MAX_RECEIVERS];
    const sz_status status = sz_target_at(problem, &bin, work, target, error);
    for (int m = 0; m < problem->bright && status == SZ_OK; m++)
        judging->target[a->index[m]][a->stated.problem.channel][s] = (float complex)target[m];
    return status;
}

static sz_status target_by_transfer_functions(targeting *a, sz_error *error)
{
    const sz_problem *problem = &a->stated.problem;
    const int receivers = problem->bright + (solves(problem) ? problem->dark : 0);
    sz_job_spread(a->judging->job, receivers, sample_point, a);
    if (sz_job_cancelled(a->judging->job))
        return SZ_CANCELLED;
    double complex *bright_h =
        sz_alloc(problem->bright, a->judging->judged.array.count * sizeof *bright_h);
    double complex *h = sz_alloc(receivers, problem->speakers * sizeof *h);
    void *work = sz_alloc(sz_target_work_bytes(problem), 1);
    sz_status status = bright_h && h && work && !a->failed ? SZ_OK : sz_out_of_memory(error);
    for (int s = 0; s < a->judging->sample_count && status == SZ_OK; s++)
        status = target_at_sample(a, s, receivers, bright_h, h, work, error);
    free(bright_h);
    free(h);
    free(work);
    return status;
}

static sz_status target_input(targeting *a, int input, sz_error *error)
{
    const bool defined = state_problem(a, input);
    for (int m = 0; m < a->stated.problem.bright; m++) {
        float complex **target = &a->judging->target[a->index[m]][a->stated.problem.channel];
        *target = sz_alloc(a->judging->sample_count, sizeof **target);
        if (!*target)
            return sz_out_of_memory(error);
    }
    if (!defined)
        return SZ_OK;
    if (!sz_target_as_delays(&a->stated.problem, a->arrivals))
        return target_by_transfer_functions(a, error);
    target_by_delays(a);
    return SZ_OK;
}

sz_status sz_judging_targets(sz_judging *judging, sz_error *error)
{
    targeting *a = sz_alloc(1, sizeof *a);
    if (!a)
        return sz_out_of_memory(error);
    a->judging = judging;
    sz_status status = sz_scene_room(&judging->judged, &a->room, error);
    if (status == SZ_OK && !choose_samples(a))
        status = sz_out_of_memory(error);
    for (int input = 0; input < judging->inputs && status == SZ_OK; input++)
        status = target_input(a, input, error);
    for (int i = 0; i < judging->point_count; i++)
        free(a->h[i]);
    sz_room_free(a->room);
    free(a);
    return status;
}
