#include "dsp/design/designer.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/problems.h"
#include "dsp/design/targets/target.h"

static sz_status check_sizes(const sz_scene *scene, sz_error *error)
{
    if (!(scene->rate > 0 && isfinite(scene->rate)))
        return sz_refuse(error, "the sample rate must be above 0 Hz, not %g", scene->rate);
    if (scene->taps < 16 || scene->taps > SZ_MAX_TAPS)
        return sz_refuse(error, "design.taps must be from 16 to %d, not %d", SZ_MAX_TAPS,
                         scene->taps);
    if (scene->delay < 0 || scene->delay >= scene->taps)
        return sz_refuse(error, "design.delay must be from 0 to %d, below design.taps, not %d",
                         scene->taps - 1, scene->delay);
    if (scene->array.count < 1 || scene->array.count > SZ_MAX_SPEAKERS)
        return sz_refuse(error, "the array must have from 1 to %d loudspeakers, not %d",
                         SZ_MAX_SPEAKERS, scene->array.count);
    if (scene->zone_count < 1 || scene->zone_count > SZ_MAX_ZONES)
        return sz_refuse(error, "there must be from 1 to %d zones, not %d", SZ_MAX_ZONES,
                         scene->zone_count);
    return SZ_OK;
}

static sz_status check_speakers(const sz_scene *scene, sz_error *error)
{
    const double samples_per_ms = scene->rate / 1000;
    const double earliest_ms = -scene->delay / samples_per_ms;
    const double latest_ms = (scene->taps - 1 - scene->delay) / samples_per_ms;
    bool any_live = false;
    for (int l = 0; l < scene->array.count; l++) {
        const double delay_ms = scene->array.trim[l].delay_ms;
        if (!(delay_ms >= earliest_ms && delay_ms <= latest_ms))
            return sz_refuse(
                error,
                "array.trim: loudspeaker %d's delay of %g ms does not fit the "
                "filters, which end %.4g ms after their modelling delay; use more taps",
                l + 1, delay_ms, latest_ms);
        any_live |= !scene->array.dead[l];
    }
    return any_live ? SZ_OK : sz_refuse(error, "array.off: no loudspeaker is left on");
}

static sz_status check_band(const double band[2], double rate, sz_error *error)
{
    if (!(band[0] >= 0 && band[0] < band[1]))
        return sz_refuse(error, "design.band must rise from 0 Hz or more, not run from %g to %g",
                         band[0], band[1]);
    if (band[0] >= rate / 2)
        return sz_refuse(error, "design.band starts at %g Hz, but a rate of %g Hz ends at %g Hz",
                         band[0], rate, rate / 2);
    return SZ_OK;
}

static sz_status check_programmes(const sz_scene *scene, sz_error *error)
{
    if (scene->programme_count < 1 || sz_scene_inputs(scene) > SZ_MAX_INPUTS)
        return sz_refuse(error, "the programmes must have from 1 to %d inputs together, not %d",
                         SZ_MAX_INPUTS, sz_scene_inputs(scene));
    for (int p = 0; p < scene->programme_count; p++) {
        const sz_programme *programme = &scene->programmes[p];
        if (!programme->zones || programme->zones >> scene->zone_count)
            return sz_refuse(error, "programme \"%s\": list the zones that should hear it",
                             programme->name);
        for (int zone = 0; zone < scene->zone_count; zone++) {
            const int first = sz_scene_programme_of(scene, zone);
            if (sz_programme_serves(programme, zone) && first != p)
                return sz_refuse(error,
                                 "zone \"%s\" is in both programme \"%s\" and programme \"%s\", "
                                 "but can hear only one",
                                 scene->zones[zone].name, scene->programmes[first].name,
                                 programme->name);
        }
    }
    return SZ_OK;
}

/* The options that work bin by bin, and those that need more than the scene has. */
static sz_status check_options(const sz_problem *problem, const sz_method *method,
                               const sz_responses *responses, sz_error *error)
{
    const sz_design_settings *settings = problem->settings;
    if (settings->subarray != SZ_SUBARRAY_NONE && !sz_problem_has_geometry(problem))
        return sz_refuse(error, "design.subarray needs the positions of the loudspeakers and of "
                                "every zone; set it to \"none\"");
    if (settings->uncertainty && !(responses && responses->variance))
        return sz_refuse(error, "design.uncertainty needs measured responses with variances");
    if (settings->fit == SZ_FIT_EXACT && !method->matches_pressure)
        return sz_refuse(error,
                         "design.fit \"exact\" is for the methods \"wpm\" and \"pm\", and not for "
                         "\"%s\"; set it to \"cut\"",
                         method->name);
    if (!method->solve_bin && settings->level == SZ_LEVEL_HOLD)
        return sz_refuse(error,
                         "design.level \"hold\" works on each frequency, which the method "
                         "\"%s\" does not; set it to \"free\"",
                         method->name);
    return SZ_OK;
}

static sz_status check_design(const sz_scene *scene, int input, sz_error *error)
{
    const sz_design_settings *settings = &sz_scene_programme(scene, input)->design;
    const sz_method *method = sz_method_at(settings->method);
    if (!method)
        return sz_refuse(error, "there is no method number %d", settings->method);
    sz_stated_problem stated;
    const sz_problem *problem = sz_problem_state(&stated, scene, input);
    sz_status status = check_band(settings->band, scene->rate, error);
    if (status == SZ_OK)
        status = method->give_taps ? method->check_given(scene, input, error)
                                   : check_options(problem, method, scene->room.responses, error);
    if (status == SZ_OK)
        status = sz_target_check(problem, error);
    if (status == SZ_OK && method->check)
        status = method->check(problem, error);
    return status;
}

sz_status sz_scene_check(const sz_scene *scene, sz_error *error)
{
    sz_status status = check_sizes(scene, error);
    if (status == SZ_OK)
        status = check_speakers(scene, error);
    if (status == SZ_OK)
        status = sz_room_check(&scene->room, &scene->array, error);
    if (status == SZ_OK)
        status = sz_room_check_zones(scene, error);
    if (status == SZ_OK)
        status = check_programmes(scene, error);
    for (int input = 0; status == SZ_OK && input < sz_scene_inputs(scene); input++) {
        status = check_design(scene, input, error);
        if (status != SZ_OK)
            sz_scene_blame(scene, sz_scene_input(scene, input).programme, error);
    }
    return status;
}
