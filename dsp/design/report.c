#include "dsp/design/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "dsp/design/methods/method.h"
#include "dsp/design/schedule.h"
#include "dsp/design/targets/target.h"
#include "dsp/design/zones/poses.h"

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

static bool overlaps(const sz_problem *problem, const sz_problem_zone *bright,
                     const sz_problem_zone *dark)
{
    const sz_region *ours = &bright->zone->region, *theirs = &dark->zone->region;
    if (ours == theirs)
        return false;
    const double bodies = sz_body_radius(ours) + sz_body_radius(theirs);
    if (ours->placed && theirs->placed && sz_distance(ours->position, theirs->position) < bodies)
        return true;
    for (int b = bright->first; b < bright->first + bright->count; b++)
        for (int d = dark->first; d < dark->first + dark->count; d++)
            if (same_place(&problem->receiver[b], &problem->receiver[d]))
                return true;
    return false;
}

static void check_overlaps(const sz_problem *problem, sz_input_report *report)
{
    for (int b = 0; b < problem->bright_zones; b++)
        for (int z = b + 1; z < problem->zones; z++) {
            const sz_problem_zone *ours = &problem->zone[b], *theirs = &problem->zone[z];
            const bool heads = sz_body_radius(&ours->zone->region) > 0 &&
                               sz_body_radius(&theirs->zone->region) > 0;
            if ((theirs->role == SZ_BRIGHT && !heads) || !overlaps(problem, ours, theirs))
                continue;
            if (problem->bright_zones == 1)
                sz_report_warn(report, "the %s overlaps zone \"%s\"", heads ? "head" : "zone",
                               theirs->zone->name);
            else
                sz_report_warn(report, "zone \"%s\" overlaps zone \"%s\"", ours->zone->name,
                               theirs->zone->name);
            return;
        }
}

/* Names the first loudspeaker that is on and has a control point or a head on it. */
static void check_speakers(const sz_problem *problem, sz_input_report *report)
{
    for (int l = 0; l < problem->speakers && problem->array->kind != SZ_ARRAY_UNPLACED; l++)
        for (int m = 0; m < problem->bright + problem->dark; m++) {
            const sz_receiver *receiver = &problem->receiver[m];
            const double r = sz_distance(sz_receiver_centre(receiver),
                                         problem->array->position[problem->speaker[l]]);
            if (receiver->microphone < 0 &&
                r < touching + (sz_is_ear(receiver) ? sz_head_radius(receiver) : 0)) {
                sz_report_warn(report, "a %s is on loudspeaker %d",
                               sz_is_ear(receiver) ? "head" : "control point",
                               problem->speaker[l] + 1);
                return;
            }
        }
}

/* A loudspeaker that is further from the zone than the array's centre must start earlier. */
static void check_delay(const sz_problem *problem, sz_input_report *report)
{
    if (problem->receiver[0].microphone >= 0 || problem->array->kind == SZ_ARRAY_UNPLACED ||
        !sz_method_at(problem->settings->method)->solve_bin ||
        (sz_target_kind_of(problem) != SZ_TARGET_ARRIVAL && !sz_target_as_delays(problem, NULL)))
        return;
    double earliest = INFINITY, latest = -INFINITY;
    for (int z = 0; z < problem->bright_zones; z++) {
        const sz_receiver *receiver = &problem->receiver[problem->zone[z].first];
        const sz_arrival wanted =
            sz_target_arrival(problem, &problem->zone[z], receiver, (sz_point){0});
        for (int l = 0; l < problem->speakers; l++) {
            const double r = sz_distance(sz_receiver_centre(receiver),
                                         problem->array->position[problem->speaker[l]]);
            const double peak =
                problem->delay + (wanted.delay_s - r / problem->speed_of_sound) * problem->rate;
            earliest = fmin(earliest, peak);
            latest = fmax(latest, peak);
        }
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
    check_overlaps(problem, report);
    check_speakers(problem, report);
    check_delay(problem, report);
}

void sz_report_tolerance(const sz_scene *scene, const sz_problem *problem, sz_input_report *report)
{
    const sz_method *method = sz_method_at(problem->settings->method);
    if (sz_scene_needs_averages(scene) && !sz_takes_averages(problem)) {
        sz_report_warn(
            report,
            "the %s \"%s\" allows for no tolerance, nor for what interpolation leaves unknown",
            method->by_covariance ? "target" : "method",
            method->by_covariance ? sz_target_name(problem->settings->target) : method->name);
        return;
    }
    for (int z = 0; z < problem->bright_zones; z++) {
        const sz_zone *zone = problem->zone[z].zone;
        if (zone->tolerance.position > 0 && !sz_zone_has_poses(&scene->room, zone))
            sz_report_warn(
                report, "zone \"%s\" lists its microphones, which tolerance.position cannot move",
                zone->name);
    }
}
