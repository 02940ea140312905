#include "control/config/filter_sets.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "dsp/design/designer.h"
#include "dsp/design/methods/file.h"
#include "formats/sound/filters.h"

enum {
    MAX_MIB = 512 /* of all the sets together */
};

typedef struct {
    const sz_scene *scene;
    sz_filter_sets *sets;
    size_t bytes;
} loader;

/* Playing applies the trims again, and predictions are made without them. */
static sz_status undo_trims(const sz_array *array, const sz_given_filters *given, sz_error *error)
{
    sz_scene *inverse = calloc(1, sizeof *inverse);
    if (!inverse)
        return sz_out_of_memory(error);
    inverse->rate = given->rate;
    for (int l = 0; l < array->count; l++)
        inverse->array.trim[l] =
            (sz_trim){-array->trim[l].gain_db, -array->trim[l].delay_ms, array->trim[l].inverted};
    const sz_status status = sz_filters_trim(given->filters, inverse, error);
    free(inverse);
    return status;
}

/* A folder need not have a file for an input that is never to play it. */
static sz_status read_input(loader *in, const char *folder, int index, sz_filter_set *set,
                            sz_error *error)
{
    const sz_input input = sz_scene_input(in->scene, index);
    char path[SZ_PATH_SIZE + sizeof input.name + 8];
    snprintf(path, sizeof path, "%s/%s.wav", folder, input.name);
    struct stat info;
    if (stat(folder, &info) != 0)
        return sz_refuse(error, "%s: %m", folder);
    if (!S_ISDIR(info.st_mode))
        return sz_refuse(error, "%s: must be a folder, with a file such as %s.wav for each input",
                         folder, input.name);
    if (lstat(path, &info) != 0 && errno == ENOENT)
        return SZ_OK;
    if (stat(path, &info) == 0 && !S_ISREG(info.st_mode))
        return sz_refuse(error, "%s: is not a file", path);

    sz_given_filters *given = &set->given[set->count++];
    stpcpy(given->input, input.name);
    bool trimmed = false;
    const sz_status status = sz_filter_file_read(path, &in->scene->array, given, &trimmed, error);
    if (status)
        return status;
    in->bytes += given->filters->stride * given->filters->speakers * sizeof(float);
    if (in->bytes >> 20 >= MAX_MIB)
        return sz_refuse(error, "%s: takes the sets past their limit of %d MiB", path, MAX_MIB);
    return trimmed ? undo_trims(&in->scene->array, given, error) : SZ_OK;
}

/* With no folder, each programme's design.filters is read. */
static sz_status read_set(loader *in, const char *name, const char *folder, sz_error *error)
{
    sz_filter_set *set = &in->sets->set[in->sets->count++];
    stpcpy(set->name, name);
    sz_status status = SZ_OK;
    int last = 0;
    const char *last_folder = "";
    for (int input = 0; !status && input < sz_scene_inputs(in->scene); input++) {
        const char *own = folder ? folder : sz_scene_programme(in->scene, input)->design.filters;
        if (own[0])
            status = read_input(in, last_folder = own, last = input, set, error);
    }
    if (!status && !set->count)
        status = sz_refuse(error, "%s: has no input's filters, such as %s.wav", last_folder,
                           sz_scene_input(in->scene, last).name);
    if (status)
        sz_error_prefix(error, "design.%s%s", folder ? "filter_sets." : "filters",
                        folder ? name : "");
    else
        sz_filter_set_summarise(set);
    return status;
}

sz_status sz_filter_sets_load(sz_settings *settings, const sz_filter_sets *earlier, sz_error *error)
{
    sz_scene *scene = &settings->scene;
    const sz_filter_folders *folders = &settings->filter_folders;
    sz_scene_set_filter_sets(scene, NULL);
    bool plain = false;
    for (int programme = 0; programme < scene->programme_count; programme++)
        plain |= scene->programmes[programme].design.filters[0] != '\0';
    /* What a scene lacks is for its check to name. */
    if (!(plain || folders->count) || !scene->array.count || !scene->programme_count)
        return SZ_OK;

    loader in = {scene, sz_filter_sets_new(), 0};
    if (!in.sets)
        return sz_out_of_memory(error);
    sz_status status = plain ? read_set(&in, SZ_DEFAULT_FILTER_SET, NULL, error) : SZ_OK;
    for (int i = 0; !status && i < folders->count; i++) {
        char folder[SZ_PATH_SIZE];
        status = sz_settings_path(settings, folders->set[i].path, folder, error);
        if (!status)
            status = read_set(&in, folders->set[i].name, folder, error);
    }
    if (!status)
        sz_scene_set_filter_sets(
            scene, sz_filter_sets_share(
                       earlier && sz_filter_sets_equal(earlier, in.sets) ? earlier : in.sets));
    sz_filter_sets_free(in.sets);
    return status;
}
