#include "control/live/store.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/live/presets.h"
#include "control/live/state.h"
#include "engine/log.h"
#include "formats/file.h"

enum {
    MAX_FILE_BYTES = 32 << 20,
    NAME_SIZE = SZ_PATH_SIZE + 32
};

typedef sz_status (*parser)(const char *bytes, size_t size, cJSON **content, sz_error *error);

static void name_presets(char path[NAME_SIZE], const char *state_path)
{
    snprintf(path, NAME_SIZE, "%s.presets", state_path);
}

/* Never replaces a file that was kept earlier. */
static sz_status keep_aside(const char *path, const char *why, sz_error *error)
{
    char aside[NAME_SIZE + 32];
    int number = 1;
    do
        snprintf(aside, sizeof aside, "%s.kept-%d", path, number++);
    while (access(aside, F_OK) == 0);
    if (rename(path, aside))
        return sz_fail(error, "cannot use %s (%s), and cannot move it aside: %m", path, why);
    sz_log(SZ_LOG_WARNING, "%s is kept aside as %s: %s", path, aside, why);
    return SZ_OK;
}

/* Leaves *content NULL when the file is missing or damaged. */
static sz_status load(const char *path, const char *config_path, parser parse, cJSON **content,
                      sz_error *error)
{
    struct stat file, config;
    *content = NULL;
    if (stat(path, &file))
        return errno == ENOENT ? SZ_OK : sz_refuse(error, "state: cannot read %s: %m", path);
    if (!S_ISREG(file.st_mode))
        return sz_refuse(error, "state: %s is not an ordinary file", path);
    if (stat(config_path, &config) == 0 && config.st_dev == file.st_dev &&
        config.st_ino == file.st_ino)
        return sz_refuse(error, "state: %s is the config itself, which is never rewritten", path);
    if (file.st_size > MAX_FILE_BYTES)
        return keep_aside(path, "it is far too large", error);

    char *bytes;
    size_t size;
    sz_status status = sz_file_read(path, MAX_FILE_BYTES, &bytes, &size, error);
    if (status != SZ_OK)
        return status;
    sz_error damage;
    status = parse(bytes, size, content, &damage);
    free(bytes);
    return status == SZ_OK ? SZ_OK : keep_aside(path, damage.text, error);
}

static sz_status restore(sz_settings *settings, const cJSON *changes, sz_error *error)
{
    sz_error why;
    const int count = cJSON_GetArraySize(changes),
              unfit = sz_state_restore(settings, changes, &why);
    if (count > unfit)
        sz_log(SZ_LOG_INFO, "restored the live changes from %s", settings->state_path);
    if (!unfit)
        return SZ_OK;
    sz_error_prefix(&why, "%d of its %d changes no longer fit the config", unfit, count);
    return keep_aside(settings->state_path, why.text, error);
}

/* A mistake in a preset that was edited by hand should show before the preset is needed. */
static void try_presets(const sz_settings *settings, const cJSON *presets, const char *path)
{
    sz_settings *trial = malloc(sizeof *trial);
    for (const cJSON *preset = presets->child; trial && preset; preset = preset->next) {
        sz_error why;
        memcpy(trial, settings, sizeof *trial);
        if (sz_preset_recall(trial, preset, &why) != SZ_OK)
            sz_log(SZ_LOG_WARNING, "%s: \"%s\" will not load: %s", path, preset->string, why.text);
    }
    free(trial);
}

sz_status sz_store_load(sz_settings *settings, const char *config_path, cJSON **presets,
                        sz_error *error)
{
    char path[NAME_SIZE];
    cJSON *changes = NULL;
    snprintf(path, sizeof path, "%s", settings->state_path);
    sz_status status = sz_make_folders(dirname(path), error);
    if (status == SZ_OK)
        status = load(settings->state_path, config_path, sz_state_parse, &changes, error);
    if (changes)
        status = restore(settings, changes, error);
    cJSON_Delete(changes);
    if (status != SZ_OK)
        return status;

    name_presets(path, settings->state_path);
    status = load(path, config_path, sz_presets_parse, presets, error);
    if (status == SZ_OK && *presets)
        try_presets(settings, *presets, path);
    else if (status == SZ_OK)
        *presets = cJSON_CreateObject();
    return status == SZ_OK && !*presets ? sz_out_of_memory(error) : status;
}

/* Frees the text. `error` gets no text on success. */
static void write_text(const char *path, char *text, sz_error *error)
{
    const sz_status status =
        text ? sz_file_write(path, text, strlen(text), error) : sz_out_of_memory(error);
    free(text);
    if (status == SZ_OK)
        error->text[0] = '\0';
    else
        sz_log(SZ_LOG_ERROR, "cannot save, and will try again: %s", error->text);
}

bool sz_store_save(const char *state_path, sz_hub *hub)
{
    char presets_path[NAME_SIZE];
    name_presets(presets_path, state_path);
    const sz_unsaved unsaved = sz_hub_take_unsaved(hub);
    sz_error state_error = {0}, presets_error = {0};
    if (unsaved.presets)
        write_text(presets_path, sz_presets_print(unsaved.presets), &presets_error);
    if (unsaved.changes)
        write_text(state_path, sz_state_print(unsaved.changes), &state_error);
    sz_hub_note_saved(hub, unsaved.revision, &state_error, &presets_error);
    cJSON_Delete(unsaved.presets);
    cJSON_Delete(unsaved.changes);
    return !state_error.text[0] && !presets_error.text[0];
}
