#include "dsp/design/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dsp/design/methods/method.h"
#include "dsp/design/targets/target.h"

/* Metres. Any point within a grid of the default spacing is this near to one of its points. */
static const double touching = 0.04;

void sz_report_warn(sz_input_report *report, const char *format, ...)
{
    char clause[sizeof report->warning];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(clause, sizeof clause, format, arguments);
    va_end(arguments);
    const size_t used = strlen(report->warning);
    if (used + strlen("; ") + strlen(clause) < sizeof report->warning)
        snprintf(report->warning + used, sizeof report->warning - used, "%s%s", used ? "; " : "",
                 clause);
}

static bool same_place(const sz_receiver *a, const sz_receiver *b)
{
    if (a->microphone >= 0)
        return a->microphone == b->microphone;
    return sz_distance(a->position, b->position) < touching;
}

static bool overlaps(const sz_problem *problem, const sz_problem_zone *dark)
{
    for (int b = 0; b < problem->bright; b++)
        for (int d = dark->first; d < dark->first + dark->count; d++)
            if (same_place(&problem->receiver[b], &problem->receiver[d]))
                return true;
    return false;
}

/* The first loudspeaker that is on and has a control point on it, or -1. */
static int touched_speaker(const sz_problem *problem)
{
    const sz_array *array = problem->array;
    for (int l = 0; l < problem->speakers; l++)
        for (int m = 0; m < problem->bright + problem->dark; m++) {
            const sz_receiver *receiver = &problem->receiver[m];
            if (receiver->microphone < 0 &&
                sz_distance(receiver->position, array->position[problem->speaker[l]]) < touching)
                return problem->speaker[l];
        }
    return -1;
}

/* A loudspeaker that is further from the zone than the array's centre must start earlier. */
static void check_delay(const sz_problem *problem, sz_input_report *report)
{
    sz_arrival arrivals[SZ_MAX_RECEIVERS];
    if (problem->receiver[0].microphone >= 0 ||
        !sz_method_at(problem->settings->method)->solve_bin ||
        !sz_target_as_delays(problem, arrivals))
        return;
    double earliest = INFINITY, latest = -INFINITY;
    for (int z = 0; z < problem->bright_zones; z++)
        for (int l = 0; l < problem->speakers; l++) {
            const int m = problem->zone[z].first;
            const double r = sz_distance(problem->receiver[m].position,
                                         problem->array->position[problem->speaker[l]]);
            const double peak = (arrivals[m].delay_s - r / problem->speed_of_sound) * problem->rate;
            earliest = fmin(earliest, peak);
            latest = fmax(latest, peak);
        }
    if (earliest < -0.5)
        sz_report_warn(report, "design.delay is at least %.0f samples too short for this seat",
                       ceil(-earliest));
    if (latest > problem->taps - 0.5)
        sz_report_warn(report, "design.taps is at least %.0f too few for this seat",
                       ceil(latest - problem->taps + 1));
}

static void describe_shadow(const sz_problem *problem, sz_input_report *report)
{
    for (int i = 0; i < sz_shadow_count(problem); i++) {
        sz_shadow shadow;
        sz_shadow_of_pair(problem, i, (sz_point){0}, &shadow);
        if (shadow.kind != SZ_SHADOW_INTERVAL)
            continue;
        const bool first = !report->has_shadow;
        report->shadow[0] = first ? shadow.from : fmin(report->shadow[0], shadow.from);
        report->shadow[1] = first ? shadow.to : fmax(report->shadow[1], shadow.to);
        report->has_shadow = true;
    }
}

void sz_report_describe(const sz_problem *problem, sz_subarray wanted, sz_subarray applied,
                        sz_input_report *report)
{
    *report = (sz_input_report){.speakers_on = problem->speakers,
                                .subarray = applied.rule,
                                .subarray_offset = applied.offset};
    describe_shadow(problem, report);
    if (applied.rule != wanted.rule)
        sz_report_warn(report, "%s would leave less than a quarter of the array, so %s is used",
                       wanted.rule == SZ_SUBARRAY_RSES ? "RSES" : "RSMS",
                       applied.rule == SZ_SUBARRAY_RSMS ? "RSMS" : "the whole array");
    for (int z = problem->bright_zones; z < problem->zones; z++)
        if (overlaps(problem, &problem->zone[z])) {
            sz_report_warn(report, "the zone overlaps zone \"%s\"", problem->zone[z].zone->name);
            break;
        }
    const int touched = touched_speaker(problem);
    if (touched >= 0)
        sz_report_warn(report, "a control point is on loudspeaker %d", touched + 1);
    check_delay(problem, report);
}
