#include "dsp/scene/scene.h"

#include <string.h>

#define SAME(field) (memcmp(&a->field, &b->field, sizeof a->field) == 0)

static int channels_of(const sz_programme *programme)
{
    return programme->channels == SZ_MONO ? 1 : 2;
}

int sz_scene_inputs(const sz_scene *scene)
{
    int count = 0;
    for (int programme = 0; programme < scene->programme_count; programme++)
        count += channels_of(&scene->programmes[programme]);
    return count;
}

sz_input sz_scene_input(const sz_scene *scene, int index)
{
    sz_input input = {.channel = index};
    while (input.channel >= channels_of(&scene->programmes[input.programme]))
        input.channel -= channels_of(&scene->programmes[input.programme++]);
    const sz_programme *programme = &scene->programmes[input.programme];
    char *end = stpcpy(input.name, programme->name);
    if (programme->channels != SZ_MONO)
        stpcpy(end, input.channel ? "_right" : "_left");
    return input;
}

void sz_scene_share(const sz_scene *scene)
{
    sz_responses_share(scene->room.responses);
    sz_filter_sets_share(scene->filter_sets);
}

void sz_scene_release(const sz_scene *scene)
{
    sz_responses_free((sz_responses *)scene->room.responses);
    sz_filter_sets_free(scene->filter_sets);
}

int sz_scene_programme_of(const sz_scene *scene, int zone)
{
    for (int programme = 0; programme < scene->programme_count; programme++)
        if (sz_programme_serves(&scene->programmes[programme], zone))
            return programme;
    return -1;
}

bool sz_scene_is_zones_own(const sz_scene *scene, int programme)
{
    const sz_programme *own = &scene->programmes[programme];
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (own->zones == 1U << zone)
            return !strcmp(own->name, scene->zones[zone].name);
    return false;
}

void sz_scene_blame(const sz_scene *scene, int programme, sz_error *error)
{
    sz_error_prefix(error, "%s \"%s\"",
                    sz_scene_is_zones_own(scene, programme) ? "zone" : "programme",
                    scene->programmes[programme].name);
}

void sz_scene_band(const sz_scene *scene, double band[2])
{
    band[0] = INFINITY;
    band[1] = 0;
    for (int programme = 0; programme < scene->programme_count; programme++) {
        band[0] = fmin(band[0], scene->programmes[programme].design.band[0]);
        band[1] = fmax(band[1], scene->programmes[programme].design.band[1]);
    }
}

bool sz_same_room(const sz_scene *a, const sz_scene *b)
{
    double band_a[2], band_b[2];
    sz_scene_band(a, band_a);
    sz_scene_band(b, band_b);
    const bool same_scale =
        !a->room.responses || (band_a[0] == band_b[0] && band_a[1] == band_b[1]);
    return same_scale && SAME(rate) && SAME(room) && SAME(array.kind) && SAME(array.count) &&
           SAME(array.spacing) && SAME(array.radius) && SAME(array.position) && SAME(array.dead);
}

bool sz_same_input(const sz_scene *a, const sz_scene *b, int input)
{
    const sz_input in_a = sz_scene_input(a, input), in_b = sz_scene_input(b, input);
    return in_a.programme == in_b.programme && in_a.channel == in_b.channel && SAME(taps) &&
           SAME(delay) && SAME(filter_sets_serial) && SAME(programmes[in_a.programme]) &&
           SAME(zone_count) && SAME(zones) && sz_same_room(a, b);
}
