/* What several loudspeakers give when they play the programme in phase, in the same room. */
#include "dsp/design/targets/list.h"

static sz_status check(const sz_problem *problem, sz_error *error)
{
    const sz_design_settings *settings = problem->settings;
    bool listed[SZ_MAX_SPEAKERS] = {false};
    for (int i = 0; i < settings->target_speaker_count; i++) {
        const int number = settings->target_speakers[i];
        if (number < 1 || number > problem->array->count)
            return sz_refuse(
                error, "design.target_speakers has %d, but the loudspeakers are numbered 1 to %d",
                number, problem->array->count);
        if (listed[number - 1])
            return sz_refuse(error, "design.target_speakers has %d twice", number);
        listed[number - 1] = true;
    }
    return SZ_OK;
}

static void weights(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                    double complex *g)
{
    (void)zone, (void)hz;
    const sz_design_settings *settings = problem->settings;
    for (int i = 0; i < settings->target_speaker_count; i++)
        g[settings->target_speakers[i] - 1] = 1;
    for (int l = 0; settings->target_speaker_count == 0 && l < problem->array->count; l++)
        g[l] = !problem->array->dead[l];
}

const sz_target sz_target_speakers = {.name = "speakers", .check = check, .weights = weights};
