#include "dsp/measure/survey.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/measure/faults.h"
#include "dsp/measure/repeats.h"

/* The shift that is allowed between two runs: 1.5 K over 3 m. */
static const double RESUME_SECONDS = 25e-6;

struct sz_survey {
    sz_sweeper sweeper;
    sz_take_responses first, other; /* an output's first full sweep, and what is set against it */
    sz_difference differences[SZ_MAX_MICROPHONES + 1];
    float *takes; /* [microphones][repeats][length] */
    double *prior_variance;
    double steady_delay; /* the loopback's, when the clock was last known to be right; or NaN */
    /* The output that is played again after each one. */
    struct {
        bool chosen;
        sz_source source;
        sz_take_responses responses;
        double resolution, checked; /* the time of the last check */
        double shift[SZ_MAX_MICROPHONES], first_shift[SZ_MAX_MICROPHONES];
    } reference;
};

double sz_trimmed_gain(double level_db, const sz_trim *trim)
{
    return (trim->inverted ? -1 : 1) * sz_gain_from_db(level_db + trim->gain_db);
}

int sz_survey_length(const sz_survey_plan *plan)
{
    const int step = 2 * SZ_BINS_PER_VARIANCE;
    return (int)ceil(plan->length_seconds * plan->sweep.rate / step - 1e-9) * step;
}

int sz_survey_frames(const sz_survey_plan *plan, const sz_recorder *recorder)
{
    return sz_sweep_frames(&plan->sweep) + (int)plan->delay + recorder->latency +
           sz_survey_length(plan);
}

double sz_survey_seconds(const sz_survey *survey)
{
    const sz_sweeper *s = &survey->sweeper;
    return ((s->plan.checks == SZ_CHECK_ALL ? 2.0 : 1.0) * (s->sweep[1].frames + s->span) +
            (double)s->plan.repeats * (s->sweep[0].frames + s->span)) /
           s->plan.sweep.rate;
}

/* A real loudspeaker has a gain and a phase of its own, so the rooms' mean cannot be trusted as a
 * mean. Its energy joins the variance. */
static void shape_prior(sz_survey *survey)
{
    const sz_sweeper *s = &survey->sweeper;
    for (int k = 0; k <= s->length / 2; k++) {
        const double hz = k * s->plan.sweep.rate / s->length;
        double complex mean = 0;
        double variance = 0;
        sz_prior_at(s->plan.prior, hz, &mean, &variance);
        survey->prior_variance[k] = (variance + sz_energy(mean)) *
                                    fmax(sz_deconvolver_weight(s->sweep[0].deconvolver, hz), 1e-2);
    }
}

sz_status sz_survey_new(const sz_survey_plan *plan, const sz_recorder *recorder, sz_survey **survey,
                        sz_error *error)
{
    sz_survey *made = *survey = calloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    const int frames = sz_survey_frames(plan, recorder), length = sz_survey_length(plan);
    const size_t samples = (size_t)plan->microphones * length;
    const double floats = (plan->microphones + 56.0) * frames + (plan->repeats + 2.0) * samples +
                          4.0 * plan->microphones * (frames - sz_sweep_frames(&plan->sweep));
    if (floats * sizeof(float) > SZ_MEMORY_BUDGET_MIB * 1048576.0)
        return sz_refuse(error,
                         "the recordings would pass the memory budget of %d MiB; use shorter "
                         "sweeps or responses, or fewer repeats",
                         SZ_MEMORY_BUDGET_MIB);
    sz_sweeper *sweeper = &made->sweeper;
    made->steady_delay = NAN;
    made->takes = sz_alloc(samples * plan->repeats, sizeof(float));
    made->prior_variance = sz_alloc(length / 2 + 1, sizeof(double));
    if (!made->takes || !made->prior_variance || !sz_sweeper_init(sweeper, plan, recorder) ||
        !sz_sweeper_allocate(sweeper, &made->first) ||
        !sz_sweeper_allocate(sweeper, &made->other) ||
        !sz_sweeper_allocate(sweeper, &made->reference.responses))
        return sz_out_of_memory(error);
    if (plan->prior)
        shape_prior(made);
    return SZ_OK;
}

void sz_survey_free(sz_survey *survey)
{
    if (!survey)
        return;
    sz_sweeper_release(&survey->sweeper);
    free(survey->first.samples);
    free(survey->other.samples);
    free(survey->reference.responses.samples);
    free(survey->takes);
    free(survey->prior_variance);
    free(survey);
}

sz_status sz_survey_record_silence(sz_survey *survey, sz_error *error)
{
    return sz_sweeper_record_silence(&survey->sweeper, error);
}

static sz_status take(sz_survey *survey, const sz_source *source, sz_sweep_kind kind,
                      sz_take_responses *responses, sz_error *error)
{
    double delay = 0;
    sz_status status = sz_sweeper_play(&survey->sweeper, source, kind, error);
    if (status == SZ_OK)
        status = sz_sweeper_delay(&survey->sweeper, kind, &delay, error);
    if (status != SZ_OK)
        return status;
    if (isnan(survey->steady_delay))
        survey->steady_delay = delay;
    return sz_sweeper_responses(&survey->sweeper, source, kind, delay, responses)
               ? SZ_OK
               : sz_out_of_memory(error);
}

/* Sets survey->other against `first`. */
static sz_status compare(sz_survey *survey, const sz_take_responses *first, sz_error *error)
{
    return sz_sweeper_compare(&survey->sweeper, first, &survey->other, survey->differences)
               ? SZ_OK
               : sz_out_of_memory(error);
}

/* Sets the trial, or a later repeat, against the first full sweep. */
static sz_status check_repeat(sz_survey *survey, bool trial, sz_error *error)
{
    const sz_sweeper *s = &survey->sweeper;
    sz_status status = compare(survey, &survey->first, error);
    if (status == SZ_OK && trial)
        status = sz_check_linearity(s, &survey->first, survey->differences, error);
    if (status == SZ_OK)
        status = sz_check_steady(s, &survey->first, survey->differences,
                                 survey->other.time - survey->first.time, error);
    return status == SZ_OK && !trial ? sz_check_gains(s, survey->differences, error) : status;
}

static sz_status take_repeats(sz_survey *survey, const sz_source *source, sz_error *error)
{
    const sz_sweeper *s = &survey->sweeper;
    const sz_survey_plan *plan = &s->plan;
    sz_status status = take(survey, source, SZ_SWEEP_TRIAL, &survey->other, error);
    for (int repeat = 0; status == SZ_OK && repeat < plan->repeats; repeat++) {
        sz_take_responses *taken = repeat ? &survey->other : &survey->first;
        status = take(survey, source, SZ_SWEEP_FULL, taken, error);
        for (int m = 0; status == SZ_OK && m < plan->microphones; m++)
            memcpy(survey->takes + ((size_t)m * plan->repeats + repeat) * s->length,
                   sz_take_response(s, taken, m) + taken->start, s->length * sizeof(float));
        if (status == SZ_OK && plan->checks != SZ_CHECK_NONE)
            status = check_repeat(survey, repeat == 0, error);
    }
    return status;
}

static bool combine(const sz_survey *survey, sz_survey_result *result)
{
    const sz_sweeper *s = &survey->sweeper;
    const sz_survey_plan *plan = &s->plan;
    sz_responses *out = sz_responses_new(1, plan->microphones, s->length, plan->sweep.rate);
    result->responses = out;
    result->delay = survey->first.delay;
    if (!out)
        return false;
    out->variance_bins = sz_variance_bins(s->length);
    out->variance = sz_alloc((size_t)plan->microphones * out->variance_bins, sizeof(float));
    for (int m = 0; out->variance && m < plan->microphones; m++) {
        const sz_repeats repeats = {
            .count = plan->repeats,
            .length = s->length,
            .samples = survey->takes + (size_t)m * plan->repeats * s->length,
            .background = sz_take_response(s, &s->silence, m) + s->silence.start,
            .prior_variance = plan->prior ? survey->prior_variance : NULL};
        bool heard = false;
        if (!sz_repeats_combine(&repeats, sz_response(out, m, 0), sz_response_variance(out, m, 0),
                                &heard))
            return false;
        result->silent[m] = !heard;
    }
    return out->variance;
}

static double finest_resolution(const sz_survey *survey)
{
    double finest = INFINITY;
    for (int m = 0; m < survey->sweeper.plan.microphones; m++)
        finest = fmin(finest, survey->differences[m].resolution);
    return finest;
}

/* Takes survey->first as the reference. */
static void choose_reference(sz_survey *survey, const sz_source *source, double resolution)
{
    const sz_take_responses spare = survey->reference.responses;
    memset(&survey->reference, 0, sizeof survey->reference);
    survey->reference.chosen = true;
    survey->reference.source = *source;
    survey->reference.responses = survey->first;
    survey->reference.resolution = resolution;
    survey->reference.checked = survey->first.time;
    survey->first = spare;
}

static sz_status replay_reference(sz_survey *survey, sz_error *error)
{
    const sz_status status =
        take(survey, &survey->reference.source, SZ_SWEEP_SHORT, &survey->other, error);
    return status == SZ_OK ? compare(survey, &survey->reference.responses, error) : status;
}

/* A step shows against the last check, and a slow drift only against the first. */
static sz_status check_reference(sz_survey *survey, sz_error *error)
{
    const sz_sweeper *s = &survey->sweeper;
    const sz_status status = replay_reference(survey, error);
    if (status != SZ_OK)
        return status;
    const double *earlier[] = {survey->reference.shift, survey->reference.first_shift};
    const double since[] = {survey->reference.checked, survey->reference.responses.time};
    for (int i = 0; i < 2; i++) {
        sz_difference moved[SZ_MAX_MICROPHONES] = {0};
        for (int m = 0; m < s->plan.microphones; m++)
            moved[m] = (sz_difference){.shift = survey->differences[m].shift - earlier[i][m],
                                       .resolution = 1.5 * survey->differences[m].resolution};
        const int m =
            sz_most_shifted(s, moved, sz_tolerated_shift(s, survey->other.time - since[i]));
        if (m >= 0)
            return sz_refuse(error,
                             "the latency at microphone %d has changed by %+.1f samples since "
                             "loudspeaker %d was measured; check that all converters share one "
                             "clock, and that nothing moved",
                             m + 1, moved[m].shift, survey->reference.source.output + 1);
    }
    for (int m = 0; m < s->plan.microphones; m++)
        if (isfinite(survey->differences[m].resolution))
            survey->reference.shift[m] = survey->differences[m].shift;
    survey->reference.checked = survey->other.time;
    return sz_check_gains(s, survey->differences, error);
}

static sz_status check_output(sz_survey *survey, const sz_source *source,
                              const sz_survey_result *result, sz_error *error)
{
    const sz_sweeper *s = &survey->sweeper;
    const double resolution = finest_resolution(survey);
    sz_status status = survey->reference.chosen ? check_reference(survey, error) : SZ_OK;
    bool silent = false;
    for (int m = 0; status == SZ_OK && m < s->plan.microphones; m++) {
        status = sz_check_arrival(s, &survey->first, m, error);
        silent |= result->silent[m];
    }
    if (status != SZ_OK || silent)
        return status;
    /* A woofer would hide a step that matters to a tweeter. */
    const bool first = !survey->reference.chosen;
    if (first || resolution < survey->reference.resolution / 2)
        choose_reference(survey, source, resolution);
    return first ? check_reference(survey, error) : SZ_OK;
}

/* A wrong clock has many symptoms, so it is looked for after any of them. One is a loopback whose
 * delay moves: that is taken out between takes, but not within one. */
static sz_status check_clock(sz_survey *survey, const sz_source *source, sz_status status,
                             sz_error *error)
{
    sz_sweeper *s = &survey->sweeper;
    const double delay = survey->other.delay;
    const bool moved = fabs(delay - survey->steady_delay) > sz_tolerated_shift(s, 0);
    if (s->plan.checks != SZ_CHECK_NONE && (status == SZ_BAD_INPUT || (status == SZ_OK && moved))) {
        survey->steady_delay = delay;
        const sz_status clock = sz_check_clock(
            s, source, (sz_take_responses *[]){&survey->first, &survey->other}, error);
        status = clock == SZ_OK ? status : clock;
    }
    return status == SZ_BAD_INPUT ? SZ_FAILED : status;
}

sz_status sz_survey_output(sz_survey *survey, int output, const sz_trim *trim,
                           sz_survey_result *result, sz_error *error)
{
    const sz_source source = {output, *trim};
    *result = (sz_survey_result){0};
    sz_status status = take_repeats(survey, &source, error);
    if (status == SZ_OK && !combine(survey, result))
        return sz_out_of_memory(error);
    if (status == SZ_OK && survey->sweeper.plan.checks == SZ_CHECK_ALL)
        status = check_output(survey, &source, result, error);
    return check_clock(survey, &source, status, error);
}

sz_status sz_survey_resume(sz_survey *survey, int output, const sz_trim *trim,
                           const sz_responses *earlier, sz_error *error)
{
    sz_sweeper *s = &survey->sweeper;
    const sz_source source = {output, *trim};
    if (s->plan.checks != SZ_CHECK_ALL)
        return SZ_OK;
    sz_status status = take(survey, &source, SZ_SWEEP_TRIAL, &survey->other, error);
    if (status != SZ_OK)
        return check_clock(survey, &source, status, error);
    sz_take_responses *kept = &survey->first;
    *kept = (sz_take_responses){kept->samples, survey->other.start, 0, survey->other.time, 1};
    memset(kept->samples, 0, (size_t)s->inputs * s->span * sizeof(float));
    for (int m = 0; m < s->plan.microphones; m++)
        memcpy(sz_take_response(s, kept, m) + kept->start, sz_response(earlier, m, 0),
               s->length * sizeof(float));
    choose_reference(survey, &source, INFINITY);
    status = replay_reference(survey, error);
    if (status != SZ_OK)
        return check_clock(survey, &source, status, error);

    survey->reference.resolution = finest_resolution(survey);
    for (int m = 0; m < s->plan.microphones; m++)
        survey->reference.shift[m] = survey->reference.first_shift[m] =
            survey->differences[m].shift;
    const int m = sz_most_shifted(s, survey->differences, RESUME_SECONDS * s->plan.sweep.rate);
    if (m < 0)
        return check_clock(survey, &source, sz_check_gains(s, survey->differences, error), error);
    const double shift = survey->differences[m].shift;
    status = sz_refuse(error,
                       "the latency at microphone %d differs by %+.1f samples from the earlier "
                       "run's; if nothing has moved, go on with --delay %.1f, or else --restart",
                       m + 1, shift, survey->other.delay + shift);
    return check_clock(survey, &source, status, error);
}
