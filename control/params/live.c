/* The settings that may change while playing, as a set. */
#include <string.h>

#include "control/params/key.h"
#include "dsp/design/methods/file.h"

static cJSON *own_value(const sz_settings *settings, const sz_slot *slot)
{
    return sz_slot_follows(settings, slot) ? cJSON_CreateNull() : sz_slot_get(settings, slot);
}

cJSON *sz_params_live_values(const sz_settings *settings)
{
    cJSON *values = cJSON_CreateObject();
    for (sz_slot slot = {0}; values && sz_slot_next(settings, &slot);)
        if (slot.param->live)
            cJSON_AddItemToObject(values, slot.key, own_value(settings, &slot));
    return values;
}

void sz_params_take_live(sz_settings *settings, const sz_settings *from, char restart_key[128])
{
    const sz_scene *scene = &settings->scene;
    const char *lasting = scene->zone_count != from->scene.zone_count             ? "zones"
                          : scene->programme_count != from->scene.programme_count ? "programmes"
                          : settings->web.enabled != from->web.enabled            ? "web"
                                                                                  : "";
    stpcpy(restart_key, lasting);
    sz_scene_set_filter_sets(&settings->scene, from->scene.filter_sets);
    for (sz_slot theirs = {0}; sz_slot_next(from, &theirs);) {
        sz_slot ours;
        if (sz_slot_find(settings, theirs.key, &ours, NULL)) {
            if (!theirs.section->per_programme || !restart_key[0])
                stpcpy(restart_key, theirs.section->per_programme ? "programmes" : "zones");
            continue;
        }
        cJSON *old = own_value(settings, &ours), *new = own_value(from, &theirs);
        if (new && !cJSON_Compare(old, new, true)) {
            if (ours.param->live || ours.param->reload)
                sz_slot_set(settings, &ours, new, NULL);
            else if (!restart_key[0])
                stpcpy(restart_key, ours.key);
        }
        cJSON_Delete(old);
        cJSON_Delete(new);
    }
}
