#include "tools/measure/followed.h"

#include <stdio.h>

#include "tools/measure/verify_daemon.h"

static const double fade_s = 0.03;

static void take_zone(const cJSON *live, sz_settings *settings)
{
    const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(live, "name"));
    const cJSON *position = cJSON_GetObjectItemCaseSensitive(live, "position");
    const double heading = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(live, "heading"));
    const int zone = name ? sz_settings_find_zone(settings, name) : -1;
    double at[3];
    for (int i = 0; i < 3; i++)
        at[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(position, i));
    if (zone < 0 || !isfinite(at[0] + at[1] + at[2] + heading))
        return;
    settings->scene.zones[zone].region.position = (sz_point){at[0], at[1], at[2]};
    settings->scene.zones[zone].region.heading = heading;
}

sz_status sz_follow_daemon(sz_followed *followed, sz_listener *listeners, sz_error *error)
{
    const sz_scene *scene = &followed->settings->scene;
    cJSON *answer = NULL;
    sz_error why;
    const bool unheard = sz_ask_daemon(followed->settings, followed->port, &answer, &why) != SZ_OK;
    if (unheard && !followed->unheard)
        fprintf(stderr, "warning: the listeners stay where they are for now: %s\n", why.text);
    followed->unheard = unheard;
    const cJSON *zones = unheard ? NULL : cJSON_GetObjectItemCaseSensitive(answer, "zones");
    for (const cJSON *zone = zones ? zones->child : NULL; zone; zone = zone->next)
        take_zone(zone, followed->settings);
    cJSON_Delete(answer);

    for (int zone = 0; zone < scene->zone_count; zone++) {
        sz_listener *listener = &listeners[zone];
        if (sz_room_player_is_changing(listener->player) ||
            !sz_listener_has_moved(listener, &scene->zones[zone].region))
            continue;
        const sz_status status =
            sz_listener_move(listener, scene, followed->room, zone, (int)(fade_s * followed->rate),
                             followed->job, error);
        if (status == SZ_BAD_INPUT)
            fprintf(stderr, "warning: %s\n", error->text);
        else if (status != SZ_OK)
            return status;
    }
    sz_room_trim(followed->room);
    return SZ_OK;
}
