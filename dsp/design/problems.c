#include "dsp/design/problems.h"

#include "dsp/design/methods/method.h"
#include "dsp/design/programme/subarray.h"
#include "dsp/design/zones/poses.h"

static void add_zone(sz_stated_problem *stated, const sz_scene *scene, const sz_zone *zone,
                     sz_role role, int ear)
{
    sz_problem *problem = &stated->problem;
    const int first = problem->bright + problem->dark;
    sz_problem_zone added = {.zone = zone, .first = first, .role = role, .ear = ear}, other = added;
    other.role = role == SZ_BRIGHT ? SZ_DARK : SZ_BRIGHT;
    sz_receiver others[SZ_MAX_POINTS], *own = stated->receiver + first;
    added.count = sz_zone_receivers(&scene->room, &added, &zone->region, own);
    added.either_role =
        sz_zone_receivers(&scene->room, &other, &zone->region, others) == added.count;
    for (int m = 0; added.either_role && m < added.count; m++)
        added.either_role = sz_same_receiver(&own[m], &others[m]);
    problem->zone[problem->zones++] = added;
    *(role == SZ_BRIGHT ? &problem->bright : &problem->dark) += added.count;
}

static void add_zones(sz_stated_problem *stated, const sz_scene *scene, sz_role role)
{
    const sz_input input = sz_scene_input(scene, stated->problem.input);
    for (int z = 0; z < scene->zone_count; z++) {
        const int heard = sz_scene_programme_of(scene, z);
        const bool own = heard == input.programme;
        if (heard < 0 || scene->programmes[heard].channels != SZ_BINAURAL ||
            !sz_has_ears(&scene->zones[z].region)) {
            if (own == (role == SZ_BRIGHT))
                add_zone(stated, scene, &scene->zones[z], role, SZ_BOTH_EARS);
            continue;
        }
        for (int ear = 0; ear < 2; ear++)
            if ((own && ear == input.channel) == (role == SZ_BRIGHT))
                add_zone(stated, scene, &scene->zones[z], role, ear);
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
