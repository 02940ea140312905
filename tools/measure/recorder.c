#include "tools/measure/recorder.h"

#include <stdio.h>

enum {
    MAX_TRIES = 8,
    LATENCY_PERIODS = 4
};

static const double LATENCY_SECONDS = 0.1;

int sz_rig_latency(const sz_rig *rig)
{
    return (int)(LATENCY_SECONDS * sz_rig_rate(rig)) + LATENCY_PERIODS * sz_rig_period(rig);
}

static sz_status take_unbroken(void *context, const sz_take *take, sz_recording *recording,
                               sz_error *error)
{
    sz_rig_recorder *recorder = context;
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        sz_take_result result;
        const sz_status status = sz_rig_take(recorder->rig, take, &result, error);
        if (status != SZ_OK)
            return status;
        if (result.clipped == recorder->microphones)
            return sz_fail(error, "the loopback clipped; lower --level or its input's gain");
        if (result.clipped >= 0)
            return sz_fail(error, "microphone %d clipped%s; lower %s", result.clipped + 1,
                           take->signal ? "" : " with nothing playing",
                           take->signal ? "--level or the microphone's gain" : "its gain");
        if (recorder->period && sz_rig_period(recorder->rig) != recorder->period)
            return sz_fail(error, "JACK's period has changed, so --delay no longer holds");
        *recording = result.recording;
        if (!result.broken)
            return SZ_OK;
        recorder->retakes++;
        fprintf(stderr, "an xrun spoilt a take, which is made again\n");
    }
    return sz_fail(error, "xruns spoilt %d takes in a row; give JACK a longer period", MAX_TRIES);
}

sz_status sz_rig_survey(sz_rig_recorder *recorder, const sz_survey_plan *plan, sz_survey **survey,
                        sz_error *error)
{
    const sz_recorder hooks = {recorder, sz_rig_latency(recorder->rig), take_unbroken};
    recorder->microphones = plan->microphones;
    recorder->period = plan->delay > 0 ? sz_rig_period(recorder->rig) : 0;
    sz_status status = sz_survey_new(plan, &hooks, survey, error);
    if (status == SZ_OK)
        status = sz_rig_start(recorder->rig, sz_survey_frames(plan, &hooks), error);
    return status == SZ_OK ? sz_survey_record_silence(*survey, error) : status;
}
