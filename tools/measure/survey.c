#include "tools/measure/survey.h"

#include <stdio.h>
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/phasor.h"
#include "dsp/measure/calibrate.h"
#include "dsp/measure/deconvolve.h"
#include "dsp/measure/repeats.h"
#include "tools/measure/wiring.h"

enum {
    MAX_TRIES = 8,
    LATENCY_PERIODS = 4
};

static const double PILOT_SECONDS = 0.25, PILOT_DB = -20;
static const double LATENCY_SECONDS = 0.1;
static const double LEAST_MATCH = 0.7;

struct sz_survey {
    sz_rig *rig;
    sz_survey_plan plan;
    sz_sweep pilot_shape;
    int length, period;
    int latency; /* the most delay that a take leaves room for */
    float *sweep, *pilot;
    sz_deconvolver *deconvolver;
    float *takes;      /* [microphones][repeats][length] */
    float *background; /* [microphones][length] */
    double *prior_variance;
    double background_peak[SZ_MAX_MICROPHONES];
};

int sz_survey_length(const sz_survey_plan *plan)
{
    const int step = 2 * SZ_BINS_PER_VARIANCE;
    return (int)ceil(plan->length_seconds * plan->sweep.rate / step - 1e-9) * step;
}

int sz_survey_latency(const sz_rig *rig)
{
    return (int)(LATENCY_SECONDS * sz_rig_rate(rig)) + LATENCY_PERIODS * sz_rig_period(rig);
}

static int take_frames(const sz_survey *survey, const sz_sweep *shape)
{
    return sz_sweep_frames(shape) + survey->latency + survey->length;
}

double sz_survey_seconds(const sz_survey *survey)
{
    return (take_frames(survey, &survey->pilot_shape) +
            (double)survey->plan.repeats * take_frames(survey, &survey->plan.sweep)) /
           survey->plan.sweep.rate;
}

static double peak(const sz_survey *survey, int input, int frames)
{
    const float *recording = sz_rig_recording(survey->rig, input);
    float highest = 0;
    for (int n = 0; n < frames; n++)
        highest = fabsf(recording[n]) > highest ? fabsf(recording[n]) : highest;
    return highest;
}

static sz_status take_unbroken(sz_survey *survey, const sz_take *take, int *retakes,
                               sz_error *error)
{
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        sz_take_result result;
        const sz_status status = sz_rig_take(survey->rig, take, &result, error);
        if (status != SZ_OK)
            return status;
        if (result.clipped == survey->plan.microphones)
            return sz_fail(error, "the loopback clipped; lower --level or its input's gain");
        if (result.clipped >= 0)
            return sz_fail(error, "microphone %d clipped%s; lower %s", result.clipped + 1,
                           take->signal ? "" : " with nothing playing",
                           take->signal ? "--level or the microphone's gain" : "its gain");
        if (survey->plan.delay > 0 && sz_rig_period(survey->rig) != survey->period)
            return sz_fail(error, "JACK's period has changed, so --delay no longer holds");
        if (!result.broken)
            return SZ_OK;
        ++*retakes;
        fprintf(stderr, "an xrun spoilt a take, which is made again\n");
    }
    return sz_fail(error, "xruns spoilt %d takes in a row; give JACK a longer period", MAX_TRIES);
}

static sz_status record_background(sz_survey *survey, sz_error *error)
{
    const sz_survey_plan *plan = &survey->plan;
    const sz_take take = {.frames = take_frames(survey, &plan->sweep)};
    int retakes = 0;
    const sz_status status = take_unbroken(survey, &take, &retakes, error);
    for (int m = 0; status == SZ_OK && m < plan->microphones; m++) {
        survey->background_peak[m] = peak(survey, m, take.frames);
        if (!sz_deconvolve(survey->deconvolver, sz_rig_recording(survey->rig, m), plan->delay,
                           sz_gain_from_db(-plan->level_db),
                           survey->background + (size_t)m * survey->length, survey->length))
            return sz_out_of_memory(error);
    }
    return status;
}

/* A real loudspeaker has a gain and a phase of its own, so the rooms' mean cannot be trusted as a
 * mean. Its energy joins the variance. */
static void shape_prior(sz_survey *survey)
{
    for (int k = 0; k <= survey->length / 2; k++) {
        const double hz = k * survey->plan.sweep.rate / survey->length;
        double complex mean = 0;
        double variance = 0;
        sz_prior_at(survey->plan.prior, hz, &mean, &variance);
        survey->prior_variance[k] = (variance + sz_energy(mean)) *
                                    fmax(sz_deconvolver_weight(survey->deconvolver, hz), 1e-2);
    }
}

static sz_status allocate(sz_survey *survey, sz_error *error)
{
    const sz_survey_plan *plan = &survey->plan;
    const int frames = take_frames(survey, &plan->sweep);
    const size_t samples = (size_t)plan->microphones * survey->length;
    const double floats = (plan->microphones + 32.0) * frames + (plan->repeats + 3.0) * samples;
    if (floats * sizeof(float) > SZ_MEMORY_BUDGET_MIB * 1048576.0)
        return sz_refuse(error,
                         "the recordings would pass the memory budget of %d MiB; use shorter "
                         "sweeps or responses, or fewer repeats",
                         SZ_MEMORY_BUDGET_MIB);
    survey->sweep = sz_alloc(sz_sweep_frames(&plan->sweep), sizeof(float));
    survey->pilot = sz_alloc(sz_sweep_frames(&survey->pilot_shape), sizeof(float));
    survey->deconvolver = sz_deconvolver_new(&plan->sweep, frames, plan->high_pass_hz);
    survey->takes = sz_alloc(samples * plan->repeats, sizeof(float));
    survey->background = sz_alloc(samples, sizeof(float));
    survey->prior_variance = sz_alloc(survey->length / 2 + 1, sizeof(double));
    return survey->sweep && survey->pilot && survey->deconvolver && survey->takes &&
                   survey->background && survey->prior_variance
               ? SZ_OK
               : sz_out_of_memory(error);
}

sz_status sz_survey_new(sz_rig *rig, const sz_survey_plan *plan, sz_survey **survey,
                        sz_error *error)
{
    sz_survey *made = *survey = calloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    made->rig = rig;
    made->plan = *plan;
    made->pilot_shape = plan->sweep;
    made->pilot_shape.seconds = fmin(PILOT_SECONDS, plan->sweep.seconds);
    made->length = sz_survey_length(plan);
    made->period = sz_rig_period(rig);
    made->latency = (int)plan->delay + sz_survey_latency(rig);
    sz_status status = allocate(made, error);
    if (status != SZ_OK)
        return status;
    sz_sweep_fill(&plan->sweep, made->sweep);
    sz_sweep_fill(&made->pilot_shape, made->pilot);
    if (plan->prior)
        shape_prior(made);
    status = sz_rig_start(rig, take_frames(made, &plan->sweep), error);
    return status == SZ_OK ? record_background(made, error) : status;
}

void sz_survey_free(sz_survey *survey)
{
    if (!survey)
        return;
    free(survey->sweep);
    free(survey->pilot);
    sz_deconvolver_free(survey->deconvolver);
    free(survey->takes);
    free(survey->background);
    free(survey->prior_variance);
    free(survey);
}

static sz_status try_quietly(sz_survey *survey, int output, const sz_trim *trim, int *retakes,
                             sz_error *error)
{
    const sz_take take = {.signal = survey->pilot,
                          .signal_frames = sz_sweep_frames(&survey->pilot_shape),
                          .frames = take_frames(survey, &survey->pilot_shape),
                          .output = {output},
                          .gain = {sz_trimmed_gain(survey->plan.level_db + PILOT_DB, trim)}};
    const sz_status status = take_unbroken(survey, &take, retakes, error);
    for (int m = 0; status == SZ_OK && m < survey->plan.microphones; m++) {
        const double heard = peak(survey, m, take.frames), noise = survey->background_peak[m];
        const double expected = heard * sz_gain_from_db(-PILOT_DB);
        if (heard > 2 * noise && expected >= SZ_CLIPPED)
            return sz_fail(error, "microphone %d would clip; try --level %.0f, or lower its gain",
                           m + 1, floor(survey->plan.level_db - 20 * log10(expected) - 6));
    }
    return status;
}

static sz_status find_delay(sz_survey *survey, double *delay, sz_error *error)
{
    *delay = survey->plan.delay;
    if (survey->plan.loopback_output < 0)
        return SZ_OK;
    double match = 0;
    if (!sz_find_delay(survey->deconvolver, sz_rig_recording(survey->rig, survey->plan.microphones),
                       delay, &match))
        return sz_out_of_memory(error);
    if (match < LEAST_MATCH)
        return sz_fail(error, "the loopback does not bring the sweep back cleanly; check its "
                              "cable and its ports");
    if (*delay > survey->latency)
        return sz_fail(error, "the loopback's delay of %.0f samples is over %d; give it as --delay",
                       *delay, survey->latency);
    return SZ_OK;
}

static sz_status take_repeat(sz_survey *survey, int output, const sz_trim *trim, int repeat,
                             sz_survey_result *result, sz_error *error)
{
    const sz_survey_plan *plan = &survey->plan;
    const double gain = sz_gain_from_db(plan->level_db);
    const sz_take take = {
        .signal = survey->sweep,
        .signal_frames = sz_sweep_frames(&plan->sweep),
        .frames = take_frames(survey, &plan->sweep),
        .output = {output, plan->loopback_output},
        .gain = {sz_trimmed_gain(plan->level_db, trim), plan->loopback_output < 0 ? 0 : gain}};
    sz_status status = take_unbroken(survey, &take, &result->retakes, error);
    if (status == SZ_OK)
        status = find_delay(survey, &result->delay, error);
    const double start = result->delay - trim->delay_ms / 1000 * plan->sweep.rate;
    for (int m = 0; status == SZ_OK && m < plan->microphones; m++)
        if (!sz_deconvolve(survey->deconvolver, sz_rig_recording(survey->rig, m), start, 1 / gain,
                           survey->takes + ((size_t)m * plan->repeats + repeat) * survey->length,
                           survey->length))
            return sz_out_of_memory(error);
    return status;
}

static bool combine(const sz_survey *survey, sz_survey_result *result)
{
    const sz_survey_plan *plan = &survey->plan;
    const int length = survey->length, bins = sz_variance_bins(length);
    sz_responses *out = sz_responses_new(1, plan->microphones, length, plan->sweep.rate);
    result->responses = out;
    if (!out)
        return false;
    out->variance_bins = bins;
    out->variance = sz_alloc((size_t)plan->microphones * bins, sizeof(float));
    for (int m = 0; out->variance && m < plan->microphones; m++) {
        const sz_repeats repeats = {.count = plan->repeats,
                                    .length = length,
                                    .samples = survey->takes + (size_t)m * plan->repeats * length,
                                    .background = survey->background + (size_t)m * length,
                                    .prior_variance = plan->prior ? survey->prior_variance : NULL};
        bool heard = false;
        if (!sz_repeats_combine(&repeats, sz_response(out, m, 0), out->variance + (size_t)m * bins,
                                &heard))
            return false;
        result->silent[m] = !heard;
    }
    return out->variance;
}

sz_status sz_survey_output(sz_survey *survey, int output, const sz_trim *trim,
                           sz_survey_result *result, sz_error *error)
{
    *result = (sz_survey_result){0};
    sz_status status = try_quietly(survey, output, trim, &result->retakes, error);
    for (int repeat = 0; status == SZ_OK && repeat < survey->plan.repeats; repeat++)
        status = take_repeat(survey, output, trim, repeat, result, error);
    return status == SZ_OK && !combine(survey, result) ? sz_out_of_memory(error) : status;
}
