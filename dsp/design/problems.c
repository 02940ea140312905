#include "dsp/design/problems.h"

#include "dsp/design/methods/method.h"
#include "dsp/design/programme/subarray.h"

static void add_zones(sz_stated_problem *stated, const sz_scene *scene, sz_role role)
{
    sz_problem *problem = &stated->problem;
    for (int z = 0; z < scene->zone_count; z++) {
        if (sz_programme_serves(sz_scene_programme(scene, problem->input), z) !=
            (role == SZ_BRIGHT))
            continue;
        const int first = problem->bright + problem->dark;
        const int count = sz_room_receivers(&scene->room, &scene->zones[z].region, role,
                                            stated->receiver + first);
        problem->zone[problem->zones++] = (sz_problem_zone){&scene->zones[z], first, count};
        *(role == SZ_BRIGHT ? &problem->bright : &problem->dark) += count;
    }
}

sz_problem *sz_problem_state(sz_stated_problem *stated, const sz_scene *scene, int input)
{
    const sz_room_settings *room = &scene->room;
    const sz_design_settings *settings = &sz_scene_programme(scene, input)->design;
    sz_problem *problem = &stated->problem;
    *problem =
        (sz_problem){.input = input,
                     .channels = sz_scene_programme(scene, input)->channels,
                     .channel = sz_scene_input(scene, input).channel,
                     .settings = settings,
                     .array = &scene->array,
                     .rate = scene->rate,
                     .speed_of_sound = room->speed_of_sound,
                     .taps = scene->taps,
                     .delay = scene->delay,
                     .grid = sz_scene_grid(scene),
                     .free_field = sz_scene_is_free_field(scene),
                     .located = !sz_room_is_measured(room) || room->responses->microphone_position,
                     .by_means = sz_method_at(settings->method)->by_means,
                     .receiver = stated->receiver};
    add_zones(stated, scene, SZ_BRIGHT);
    problem->bright_zones = problem->zones;
    add_zones(stated, scene, SZ_DARK);
    sz_subarray_select(problem, (sz_subarray){SZ_SUBARRAY_NONE, 0});
    return problem;
}

int sz_scene_receivers(const sz_scene *scene, sz_receiver *receivers)
{
    int count = 0;
    for (int zone = 0; zone < scene->zone_count; zone++) {
        const sz_region *region = &scene->zones[zone].region;
        const bool served = sz_scene_programme_of(scene, zone) >= 0;
        sz_receiver own[2 * SZ_MAX_POINTS];
        const int bright = served ? sz_room_receivers(&scene->room, region, SZ_BRIGHT, own) : 0;
        const int dark = scene->programme_count > served
                             ? sz_room_receivers(&scene->room, region, SZ_DARK, own + bright)
                             : 0;
        for (int m = 0; m < bright + dark; m++) {
            bool repeated = false;
            for (int b = 0; m >= bright && b < bright && !repeated; b++)
                repeated = sz_same_receiver(&own[b], &own[m]);
            if (receivers && !repeated)
                receivers[count] = own[m];
            count += !repeated;
        }
    }
    return count;
}
