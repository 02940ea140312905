#include "dsp/design/targets/target.h"

#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/design/programme/normal.h"
#include "dsp/design/targets/list.h"

static const sz_target *const targets[] = {
    &sz_target_unit,  &sz_target_speaker, &sz_target_speakers, &sz_target_beam,
    &sz_target_plane, &sz_target_point,   &sz_target_optimal,
};

const char *sz_target_name(int index)
{
    return index >= 0 && index < SZ_COUNT(targets) ? targets[index]->name : NULL;
}

static const sz_target *target_of(const sz_problem *problem)
{
    if (problem->channels != SZ_MONO)
        return problem->channels == SZ_STEREO ? &sz_target_stereo : &sz_target_binaural;
    return targets[problem->settings->target];
}

sz_status sz_target_check(const sz_problem *problem, sz_error *error)
{
    if (!sz_target_name(problem->settings->target))
        return sz_refuse(error, "there is no target number %d", problem->settings->target);
    return target_of(problem)->check ? target_of(problem)->check(problem, error) : SZ_OK;
}

sz_target_kind sz_target_kind_of(const sz_problem *problem)
{
    const sz_target *target = target_of(problem);
    return target->solve     ? SZ_TARGET_SOLVED
           : target->weights ? SZ_TARGET_WEIGHTS
                             : SZ_TARGET_ARRIVAL;
}

sz_arrival sz_target_arrival(const sz_problem *problem, const sz_problem_zone *zone,
                             const sz_receiver *receiver, sz_point shift)
{
    const sz_target *target = target_of(problem);
    const sz_point at = target->unscattered ? receiver->position : sz_receiver_centre(receiver);
    return target->arrival(problem, zone, at, shift);
}

void sz_target_weights(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                       double complex *weights)
{
    memset(weights, 0, problem->array->count * sizeof *weights);
    target_of(problem)->weights(problem, zone, hz, weights);
}

bool sz_target_as_delays(const sz_problem *problem, sz_arrival *arrivals)
{
    const sz_target *target = target_of(problem);
    if (!target->arrival || (target->weights && !problem->free_field))
        return false;
    for (int m = 0; m < problem->bright; m++)
        if (sz_is_ear(&problem->receiver[m]))
            return false;
    for (int z = 0; arrivals && z < problem->bright_zones; z++) {
        const sz_problem_zone *zone = &problem->zone[z];
        for (int m = zone->first; m < zone->first + zone->count; m++) {
            arrivals[m] = sz_target_arrival(problem, zone, &problem->receiver[m], (sz_point){0});
            arrivals[m].delay_s += problem->delay / problem->rate;
        }
    }
    return true;
}

size_t sz_target_work_bytes(const sz_problem *problem)
{
    return target_of(problem)->solve ? sz_match_work_bytes(problem) : 0;
}

static void in_zone(const sz_problem *problem, const sz_problem_zone *zone, const sz_bin *bin,
                    double complex *pressure)
{
    const sz_target *target = target_of(problem);
    const int count = problem->array->count;
    if (target->weights) {
        double complex weights[SZ_MAX_SPEAKERS];
        sz_target_weights(problem, zone, bin->hz, weights);
        sz_apply(bin->array_h + zone->first * count, zone->count, count, weights,
                 pressure + zone->first);
        return;
    }
    for (int m = zone->first; m < zone->first + zone->count; m++) {
        const sz_receiver *receiver = &problem->receiver[m];
        pressure[m] = sz_arrival_at(sz_target_arrival(problem, zone, receiver, (sz_point){0}),
                                    receiver, problem->speed_of_sound, bin->hz);
    }
}

sz_status sz_target_at(const sz_problem *problem, const sz_bin *bin, void *work,
                       double complex *target, sz_error *error)
{
    if (target_of(problem)->solve) {
        const sz_status status = target_of(problem)->solve(problem, bin, work, target, error);
        if (status != SZ_OK)
            return status;
    } else {
        for (int z = 0; z < problem->bright_zones; z++)
            in_zone(problem, &problem->zone[z], bin, target);
    }
    const double complex delay = sz_delay_phasor(bin->hz, problem->delay / problem->rate);
    for (int m = 0; m < problem->bright; m++)
        target[m] = sz_product(target[m], delay);
    return SZ_OK;
}

bool sz_target_wave(const sz_problem *problem, sz_wave *wave)
{
    const sz_target *target = target_of(problem);
    *wave = target->wave ? target->wave(problem) : (sz_wave){0};
    return target->wave != NULL;
}
