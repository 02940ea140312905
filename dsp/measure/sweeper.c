#include "dsp/measure/sweeper.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/measure/calibrate.h"
#include "dsp/measure/statistics.h"

static const double SHORT_SECONDS = 0.25;
static const double LEAST_MATCH = 0.7;

bool sz_sweeper_allocate(const sz_sweeper *sweeper, sz_take_responses *responses)
{
    responses->samples = sz_alloc((size_t)sweeper->inputs * sweeper->span, sizeof(float));
    return responses->samples;
}

bool sz_sweeper_init(sz_sweeper *sweeper, const sz_survey_plan *plan, const sz_recorder *recorder)
{
    sz_sweeper *s = sweeper;
    const int frames = sz_survey_frames(plan, recorder);
    *s = (sz_sweeper){.plan = *plan,
                      .recorder = *recorder,
                      .inputs = plan->microphones + (plan->loopback_output >= 0),
                      .length = sz_survey_length(plan),
                      .span = frames - sz_sweep_frames(&plan->sweep)};
    sz_sweep shape[2] = {plan->sweep, plan->sweep};
    shape[1].seconds = fmin(SHORT_SECONDS, plan->sweep.seconds);
    for (int i = 0; i < 2; i++) {
        s->sweep[i].frames = sz_sweep_frames(&shape[i]);
        s->sweep[i].signal = sz_alloc(s->sweep[i].frames, sizeof(float));
        s->sweep[i].deconvolver = i == 0 ? sz_deconvolver_new(shape, frames, plan->high_pass_hz)
                                         : sz_deconvolver_like(s->sweep[0].deconvolver, &shape[i],
                                                               s->sweep[i].frames + s->span);
        if (!s->sweep[i].signal || !s->sweep[i].deconvolver)
            return false;
        sz_sweep_fill(&shape[i], s->sweep[i].signal);
    }
    return sz_sweeper_allocate(s, &s->silence);
}

void sz_sweeper_release(sz_sweeper *sweeper)
{
    for (int i = 0; i < 2; i++) {
        free(sweeper->sweep[i].signal);
        sz_deconvolver_free(sweeper->sweep[i].deconvolver);
    }
    free(sweeper->silence.samples);
}

static const float *recorded(const sz_sweeper *sweeper, int input)
{
    return sweeper->recording.samples + input * sweeper->recording.stride;
}

static double recorded_peak(const sz_sweeper *sweeper, int input, int frames)
{
    return fabsf(recorded(sweeper, input)[sz_peak_index(recorded(sweeper, input), frames)]);
}

sz_status sz_sweeper_record_silence(sz_sweeper *sweeper, sz_error *error)
{
    sz_sweeper *s = sweeper;
    const sz_take take = {.frames = s->sweep[0].frames + s->span};
    const sz_status status = s->recorder.take(s->recorder.context, &take, &s->recording, error);
    if (status != SZ_OK)
        return status;
    for (int m = 0; m < s->plan.microphones; m++)
        s->silence_peak[m] = recorded_peak(s, m, take.frames);
    return sz_sweeper_responses(s, &(sz_source){0}, SZ_SWEEP_FULL, s->plan.delay, &s->silence)
               ? SZ_OK
               : sz_out_of_memory(error);
}

sz_status sz_sweeper_play(sz_sweeper *sweeper, const sz_source *source, sz_sweep_kind kind,
                          sz_error *error)
{
    sz_sweeper *s = sweeper;
    const sz_survey_plan *plan = &s->plan;
    const bool trial = kind == SZ_SWEEP_TRIAL;
    const int which = kind != SZ_SWEEP_FULL;
    const sz_take take = {
        .signal = s->sweep[which].signal,
        .signal_frames = s->sweep[which].frames,
        .frames = s->sweep[which].frames + s->span,
        .output = {source->output, plan->loopback_output},
        .gain = {sz_trimmed_gain(plan->level_db + (trial ? SZ_TRIAL_DB : 0), &source->trim),
                 plan->loopback_output < 0 ? 0 : sz_gain_from_db(plan->level_db)}};
    const sz_status status = s->recorder.take(s->recorder.context, &take, &s->recording, error);
    for (int m = 0; status == SZ_OK && trial && m < plan->microphones; m++) {
        const double heard = recorded_peak(s, m, take.frames);
        const double expected = heard * sz_gain_from_db(-SZ_TRIAL_DB);
        if (heard > 2 * s->silence_peak[m] && expected >= SZ_CLIPPED)
            return sz_fail(error, "microphone %d would clip; try --level %.0f, or lower its gain",
                           m + 1, floor(plan->level_db - 20 * log10(expected) - 6));
    }
    return status;
}

sz_status sz_sweeper_delay(sz_sweeper *sweeper, sz_sweep_kind kind, double *delay, sz_error *error)
{
    const int most = sweeper->span - sweeper->length;
    double match = 0;
    *delay = sweeper->plan.delay;
    if (sweeper->plan.loopback_output < 0)
        return SZ_OK;
    if (!sz_find_delay(sweeper->sweep[kind != SZ_SWEEP_FULL].deconvolver,
                       recorded(sweeper, sweeper->plan.microphones), delay, &match))
        return sz_out_of_memory(error);
    if (match < LEAST_MATCH)
        return sz_refuse(error, "the loopback does not bring the sweep back cleanly; check its "
                                "cable and its ports, and that the latency is steady");
    if (*delay > most)
        return sz_fail(error, "the loopback's delay of %.0f samples is over %d; give it as --delay",
                       *delay, most);
    return SZ_OK;
}

bool sz_sweeper_responses(sz_sweeper *sweeper, const sz_source *source, sz_sweep_kind kind,
                          double delay, sz_take_responses *responses)
{
    sz_sweeper *s = sweeper;
    const int which = kind != SZ_SWEEP_FULL;
    const double boost = kind == SZ_SWEEP_TRIAL ? sz_gain_from_db(-SZ_TRIAL_DB) : 1;
    const double start = delay - source->trim.delay_ms / 1000 * s->plan.sweep.rate;
    responses->start = sz_min(sz_max((int)start, 0), s->span - s->length);
    responses->delay = delay;
    responses->time = s->recording.time;
    responses->noise = boost * boost * s->sweep[0].frames / s->sweep[which].frames;
    for (int input = 0; input < s->inputs; input++) {
        const bool loopback = input == s->plan.microphones;
        if (!sz_deconvolve(s->sweep[which].deconvolver, recorded(s, input),
                           (loopback ? delay : start) - responses->start,
                           (loopback ? 1 : boost) * sz_gain_from_db(-s->plan.level_db),
                           sz_take_response(s, responses, input), s->span))
            return false;
    }
    return true;
}

bool sz_sweeper_compare(const sz_sweeper *sweeper, const sz_take_responses *first,
                        const sz_take_responses *second, sz_difference *differences)
{
    for (int input = 0; input < sweeper->inputs; input++) {
        const sz_comparison pair = {.length = sweeper->span,
                                    .rate = sweeper->plan.sweep.rate,
                                    .first = sz_take_response(sweeper, first, input),
                                    .second = sz_take_response(sweeper, second, input),
                                    .noise = sz_take_response(sweeper, &sweeper->silence, input),
                                    .noise_ratio = second->noise + first->noise - 1,
                                    .offset = second->start - first->start};
        if (!sz_compare_responses(&pair, &differences[input]))
            return false;
    }
    return true;
}
