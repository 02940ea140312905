/* soundzone design: the filters as WAV files. */
#include <stdio.h>
#include <unistd.h>

#include "formats/file.h"
#include "formats/sound/filters.h"
#include "tools/offline/designed.h"

static sz_status export_scene(const sz_designed *designed, const char *folder, bool trims,
                              sz_error *error)
{
    const sz_scene *scene = &designed->scene->ready.scene;
    sz_status status = sz_make_folders(folder, error);
    if (!status && trims)
        status = soundzone_trim(designed->scene, designed->filters, designed->count, error->text);
    for (int index = 0; !status && index < sz_scene_inputs(scene); index++) {
        const sz_input input = sz_scene_input(scene, index);
        char path[SZ_PATH_SIZE + sizeof input.name + 8];
        snprintf(path, sizeof path, "%s/%s.wav", folder, input.name);
        status = sz_filter_file_write(
            path, designed->filters + (size_t)index * scene->array.count * scene->taps, scene->taps,
            scene->rate, &scene->array, trims, error);
        if (!status)
            printf("%s: %d taps at %g Hz, %g of %d loudspeakers on\n", path, scene->taps,
                   scene->rate, sz_input_number(designed->report, index, "speakers_on"),
                   scene->array.count);
        const char *warning = sz_input_warning(designed->report, index);
        if (warning[0])
            fprintf(stderr, "warning: %s %s: %s\n",
                    sz_scene_is_zones_own(scene, input.programme) ? "zone" : "programme",
                    input.name, warning);
    }
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *folder = sz_option_text(arguments, "output", NULL);
    if (!folder)
        return sz_refuse(error, "name a folder for the filters with -o DIR");
    if (!sz_ending_fits(folder, "") && access(folder, F_OK) != 0)
        return sz_refuse(error,
                         "%s: -o names a folder, which gets a WAV file for each input; "
                         "leave out the ending, or add a /",
                         folder);
    sz_designed designed = {0};
    sz_status status = sz_designed_load(arguments, &designed, error);
    if (!status)
        status = export_scene(&designed, folder, !sz_option_given(arguments, "no-trims"), error);
    sz_designed_free(&designed);
    return status;
}

const sz_command sz_command_design = {
    .name = "design",
    .usage = "CONF -o DIR",
    .summary = "write the filters as WAV files",
    .description =
        "Each input's filters go to DIR/<input>.wav: float32, with a channel for each loudspeaker "
        "in array order. An input has its programme's name, with _left or _right where that has "
        "two channels. The filters hold the loudspeakers' trims, but not the gains.",
    .options =
        (const sz_option[]){
            {"output", 'o', "DIR", "the folder, which is made if need be"},
            {"no-trims", 0, NULL,
             "leave the trims out, for filters that you will work on and play here"},
            {0}},
    .takes_config = true,
    .run = run,
};
