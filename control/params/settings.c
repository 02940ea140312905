#include "control/params/settings.h"

#include <stdio.h>
#include <string.h>

#include "control/params/key.h"
#include "control/params/sections.h"
#include "dsp/design/designer.h"
#include "engine/audio/path.h"

void sz_settings_assume_measured_air(sz_settings *settings)
{
    sz_room_settings *room = &settings->scene.room;
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
        if (slot.section->params == sz_room_params &&
            slot.param->offset == offsetof(sz_room_settings, speed_of_sound) &&
            sz_key_set_has(&settings->given, &slot))
            return;
    if (room->measured_speed_of_sound > 0)
        room->speed_of_sound = room->measured_speed_of_sound;
}

sz_status sz_settings_path(const sz_settings *settings, const char *given, char path[SZ_PATH_SIZE],
                           sz_error *error)
{
    const bool relative = given[0] && given[0] != '/' && settings->folder[0];
    if (snprintf(path, SZ_PATH_SIZE, "%s%s%s", relative ? settings->folder : "",
                 relative ? "/" : "", given) >= SZ_PATH_SIZE)
        return sz_refuse(error, "the path is longer than %d bytes", SZ_PATH_SIZE - 1);
    return SZ_OK;
}

static sz_status check_array(const sz_array *array, sz_error *error)
{
    if (array->kind == SZ_ARRAY_LINE && (!array->count || !array->spacing))
        return sz_refuse(error, "array.line: needs both count and spacing");
    if (array->kind == SZ_ARRAY_CIRCLE && (!array->count || !array->radius))
        return sz_refuse(error, "array.circle: needs both count and radius");
    if (!array->count)
        return sz_refuse(error, "array: is required, with one of line, circle, speakers and count");
    for (int i = array->count; i < SZ_MAX_SPEAKERS; i++) {
        const sz_trim *trim = &array->trim[i];
        if (array->dead[i] || trim->gain_db || trim->delay_ms || trim->inverted)
            return sz_refuse(error, "array.%s: names loudspeaker %d, but there are %d",
                             array->dead[i] ? "off" : "trim", i + 1, array->count);
    }
    return SZ_OK;
}

static sz_status check_output_map(const sz_patch_settings *patch, int speakers, sz_error *error)
{
    if (patch->output_map_count && patch->output_map_count != speakers)
        return sz_refuse(
            error,
            "audio.output_map: has %d entries, and needs one for each of the %d loudspeakers",
            patch->output_map_count, speakers);
    for (int i = 0; i < patch->output_map_count; i++)
        for (int j = 0; j < i; j++)
            if (patch->output_map[i] == patch->output_map[j])
                return sz_refuse(error,
                                 "audio.output_map: sends loudspeakers %d and %d both to port %d",
                                 j + 1, i + 1, patch->output_map[i]);
    return SZ_OK;
}

size_t sz_settings_bytes(const sz_settings *settings)
{
    /* The daemon holds the filters in the making, as playing and as trimmed. The page has two more.
     */
    enum {
        FILTER_COPIES = 3,
        USUAL_PERIOD = 128
    };
    const sz_scene *scene = &settings->scene;
    const sz_path_shape shape = sz_path_shape_for(scene, USUAL_PERIOD);
    const size_t filters = sizeof(float) * shape.inputs * shape.outputs * shape.taps;
    const size_t copies = FILTER_COPIES + (settings->web.enabled ? 2 : 0);
    return copies * filters + sz_design_bytes(scene) + sz_path_bytes(&shape);
}

sz_status sz_settings_check(const sz_settings *settings, sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    sz_status status = check_array(&scene->array, error);
    if (!status)
        status = sz_settings_check_names(settings, error);
    if (!status)
        status = check_output_map(&settings->patch, scene->array.count, error);
    if (!status)
        status = sz_tracker_check(settings, error);
    if (!status)
        status = sz_scene_check(scene, error);
    if (status)
        return status;
    const size_t mib = sz_settings_bytes(settings) >> 20;
    if (mib > SZ_MEMORY_BUDGET_MIB)
        return sz_refuse(
            error,
            "%d zones, %d loudspeakers and %d taps need %zu MiB in this room, and the memory "
            "budget is %d MiB; lower design.taps, or use fewer zones or control points",
            scene->zone_count, scene->array.count, scene->taps, mib, SZ_MEMORY_BUDGET_MIB);
    return SZ_OK;
}
