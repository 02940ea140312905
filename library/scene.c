/* Making scenes, and their keys. */
#include "library/scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/config/config.h"
#include "control/params/key.h"
#include "formats/file.h"
#include "library/call.h"
#include "library/json.h"

enum {
    MAX_THREADS = 1024
};

static sz_status parse(const char *bytes, size_t count, const char *path, soundzone_scene **made,
                       sz_error *error)
{
    *made = NULL;
    if (count > SZ_MAX_CONFIG_BYTES)
        return sz_refuse(error, "%s: is longer than %d bytes", path, SZ_MAX_CONFIG_BYTES);
    soundzone_scene *scene = calloc(1, sizeof *scene);
    if (!scene)
        return sz_out_of_memory(error);
    scene->threads = 1;
    snprintf(scene->path, sizeof scene->path, "%s", path ? path : "");
    sz_text_lock();
    const sz_status status = path ? sz_config_parse(&scene->given, path, bytes, count, error)
                                  : sz_settings_init(&scene->given, error);
    sz_text_unlock();
    if (status)
        free(scene);
    else
        *made = scene;
    return status;
}

soundzone_status soundzone_scene_new(soundzone_scene **scene, soundzone_message message)
{
    sz_call call;
    return sz_call_end(&call, parse(NULL, 0, NULL, scene, sz_call_begin(&call)), message);
}

soundzone_status soundzone_scene_parse(const char *bytes, size_t count, const char *path,
                                       soundzone_scene **scene, soundzone_message message)
{
    sz_call call;
    return sz_call_end(&call, parse(bytes, count, path, scene, sz_call_begin(&call)), message);
}

soundzone_status soundzone_scene_load(const char *path, soundzone_scene **scene,
                                      soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    char *bytes = NULL;
    size_t count = 0;
    *scene = NULL;
    sz_status status = sz_file_read(path, SZ_MAX_CONFIG_BYTES, &bytes, &count, error);
    if (!status)
        status = parse(bytes, count, path, scene, error);
    free(bytes);
    return sz_call_end(&call, status, message);
}

soundzone_status soundzone_scene_copy(const soundzone_scene *scene, soundzone_scene **copy,
                                      soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    *copy = malloc(sizeof **copy);
    if (!*copy)
        return sz_call_end(&call, sz_out_of_memory(error), message);
    memcpy(*copy, scene, sizeof *scene);
    sz_responses_share(scene->in_memory);
    sz_scene_share(&scene->ready.scene);
    return sz_call_end(&call, SZ_OK, message);
}

void soundzone_scene_free(soundzone_scene *scene)
{
    if (scene) {
        sz_responses_free(scene->in_memory);
        sz_scene_release(&scene->ready.scene);
    }
    free(scene);
}

sz_status sz_scene_assign(soundzone_scene *scene, const char *assignment, sz_error *error)
{
    /* A group may be refused half way. */
    sz_settings *changed = malloc(sizeof *changed);
    if (!changed)
        return sz_out_of_memory(error);
    memcpy(changed, &scene->given, sizeof *changed);
    sz_text_lock();
    const sz_status status = sz_config_assign(changed, assignment, error);
    sz_text_unlock();
    if (!status) {
        memcpy(&scene->given, changed, sizeof *changed);
        scene->is_ready = false;
        scene->path[0] = '\0';
    }
    free(changed);
    return status;
}

static sz_status set(soundzone_scene *scene, const char *key, const char *value, sz_error *error)
{
    if (strpbrk(key, " ="))
        return sz_refuse(error, "\"%.127s\" is no key; give the key and its value apart", key);
    char *assignment = malloc(strlen(key) + strlen(value) + 2);
    if (!assignment)
        return sz_out_of_memory(error);
    stpcpy(stpcpy(stpcpy(assignment, key), "="), value);
    const sz_status status = sz_scene_assign(scene, assignment, error);
    free(assignment);
    return status;
}

soundzone_status soundzone_scene_set(soundzone_scene *scene, const char *key, const char *value,
                                     soundzone_message message)
{
    sz_call call;
    return sz_call_end(&call, set(scene, key, value, sz_call_begin(&call)), message);
}

static sz_status get(const sz_settings *settings, const char *key, soundzone_report **value,
                     sz_error *error)
{
    sz_slot slot = {0};
    const sz_status status = key[0] ? sz_slot_find(settings, key, &slot, error) : SZ_OK;
    if (status)
        return status;
    sz_json json = {key[0] ? sz_slot_get(settings, &slot) : cJSON_CreateObject(), false};
    while (!key[0] && sz_slot_next(settings, &slot))
        sz_json_add(&json, json.root, slot.key, sz_slot_get(settings, &slot));
    return sz_json_finish(&json, value, error);
}

soundzone_status soundzone_scene_get(const soundzone_scene *scene, const char *key,
                                     soundzone_report **value, soundzone_message message)
{
    sz_call call;
    *value = NULL;
    return sz_call_end(&call, get(&scene->given, key, value, sz_call_begin(&call)), message);
}

soundzone_status soundzone_scene_set_threads(soundzone_scene *scene, int threads,
                                             soundzone_message message)
{
    sz_call call;
    sz_error *error = sz_call_begin(&call);
    if (threads < 0 || threads > MAX_THREADS)
        return sz_call_end(
            &call, sz_refuse(error, "threads: must be from 0 to %d, not %d", MAX_THREADS, threads),
            message);
    scene->threads = threads;
    return sz_call_end(&call, SZ_OK, message);
}
