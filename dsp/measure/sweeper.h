/* Plays one sweep and turns its recording into responses. Private to the survey. */
#pragma once

#include "dsp/measure/compare.h"
#include "dsp/measure/deconvolve.h"
#include "dsp/measure/survey.h"

#define SZ_TRIAL_DB (-20.0)

typedef enum {
    SZ_SWEEP_FULL,
    SZ_SWEEP_SHORT,
    SZ_SWEEP_TRIAL /* short, and SZ_TRIAL_DB down */
} sz_sweep_kind;

typedef struct {
    int output;
    sz_trim trim;
} sz_source;

/* The responses of one take, from the moment that it began, so that they also show what came before
 * the system's delay and after the length. */
typedef struct {
    float *samples; /* [inputs][span] */
    int start;      /* where the response proper begins */
    double delay;   /* the system's */
    double time;    /* as in sz_recording */
    double noise;   /* its power, over that of a full sweep's */
} sz_take_responses;

typedef struct {
    sz_survey_plan plan;
    sz_recorder recorder;
    int inputs; /* with any loopback */
    int length, span;
    struct {
        int frames;
        float *signal;
        sz_deconvolver *deconvolver;
    } sweep[2];             /* full and short */
    sz_recording recording; /* the last */
    sz_take_responses silence;
    double silence_peak[SZ_MAX_MICROPHONES];
} sz_sweeper;

/* Both return false when out of memory. Release the sweeper whatever the result. */
bool sz_sweeper_init(sz_sweeper *sweeper, const sz_survey_plan *plan, const sz_recorder *recorder);
bool sz_sweeper_allocate(const sz_sweeper *sweeper, sz_take_responses *responses);
void sz_sweeper_release(sz_sweeper *sweeper);

sz_status sz_sweeper_record_silence(sz_sweeper *sweeper, sz_error *error);

/* A trial fails if a microphone would clip at the full level. */
sz_status sz_sweeper_play(sz_sweeper *sweeper, const sz_source *source, sz_sweep_kind kind,
                          sz_error *error);

/* The system's delay in the sweep just played. SZ_BAD_INPUT means that the loopback did not bring
 * it back. */
sz_status sz_sweeper_delay(sz_sweeper *sweeper, sz_sweep_kind kind, double *delay, sz_error *error);

/* The responses to the sweep just played. False means out of memory, here and below. */
bool sz_sweeper_responses(sz_sweeper *sweeper, const sz_source *source, sz_sweep_kind kind,
                          double delay, sz_take_responses *responses);

/* Fills in a difference for each input. */
bool sz_sweeper_compare(const sz_sweeper *sweeper, const sz_take_responses *first,
                        const sz_take_responses *second, sz_difference *differences);

static inline float *sz_take_response(const sz_sweeper *sweeper, const sz_take_responses *responses,
                                      int input)
{
    return responses->samples + (size_t)input * sweeper->span;
}
