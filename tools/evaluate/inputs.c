#include "tools/evaluate/inputs.h"

#include <string.h>

int sz_find_input(const sz_scene *scene, const char *name)
{
    const int inputs = sz_scene_inputs(scene);
    for (int input = 0; input < inputs; input++)
        if (!strcmp(name, sz_scene_input(scene, input).name) ||
            !strcmp(name, sz_scene_programme(scene, input)->name))
            return input;
    for (int zone = 0; zone < scene->zone_count; zone++)
        for (int input = 0; input < inputs; input++)
            if (!strcmp(name, scene->zones[zone].name) &&
                sz_programme_serves(sz_scene_programme(scene, input), zone))
                return input;
    return -1;
}
