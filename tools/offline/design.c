/* soundzone design: the filters as WAV files. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "dsp/design/designer.h"
#include "formats/file.h"
#include "formats/sound/sound.h"
#include "tools/cli/command.h"

static sz_status export_programme(const sz_scene *scene, const sz_filters *filters, int zone,
                                  const char *path, sz_error *error)
{
    sz_sound sound = {filters->speakers, filters->taps, scene->rate,
                      calloc(filters->taps, filters->speakers * sizeof(float))};
    if (!sound.samples)
        return sz_out_of_memory(error);
    for (int speaker = 0; speaker < sound.channels; speaker++)
        for (size_t tap = 0; tap < sound.frames; tap++)
            sound.samples[tap * sound.channels + speaker] = sz_filter(filters, zone, speaker)[tap];
    const sz_status status = sz_sound_write(path, &sound, error);
    free(sound.samples);
    return status;
}

static sz_status export_scene(const sz_scene *scene, const sz_job *job, const char *folder,
                              sz_error *error)
{
    sz_filters *filters = NULL;
    sz_design_report report;
    sz_status status = sz_make_folders(folder, error);
    if (!status)
        status = sz_design(scene, job, &filters, &report, error);
    if (!status)
        status = sz_filters_trim(filters, scene, error);
    for (int zone = 0; !status && zone < scene->zone_count; zone++) {
        const sz_input_report *done = &report.input[zone];
        char path[SZ_PATH_SIZE + SZ_NAME_SIZE + 8];
        snprintf(path, sizeof path, "%s/%s.wav", folder, scene->zones[zone].name);
        status = export_programme(scene, filters, zone, path, error);
        if (!status)
            printf("%s: %d taps at %g Hz, %d of %d loudspeakers on\n", path, scene->taps,
                   scene->rate, done->speakers_on, scene->array.count);
        if (done->warning[0])
            fprintf(stderr, "warning: zone %s: %s\n", scene->zones[zone].name, done->warning);
    }
    sz_filters_free(filters);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *folder = sz_option_text(arguments, "output", NULL);
    if (!folder)
        return sz_refuse(error, "name a folder for the filters with -o DIR");
    if (!sz_ending_fits(folder, "") && access(folder, F_OK) != 0)
        return sz_refuse(error,
                         "%s: -o names a folder, which gets a WAV file for each programme; "
                         "leave out the ending, or add a /",
                         folder);
    sz_settings *settings = NULL;
    sz_status status = sz_load(arguments, &settings, error);
    if (!status)
        status = export_scene(&settings->scene, sz_command_job(arguments), folder, error);
    sz_unload(settings);
    return status;
}

const sz_command sz_command_design = {
    .name = "design",
    .usage = "CONF -o DIR",
    .summary = "write the filters as WAV files",
    .description =
        "Each zone's programme goes to DIR/<zone>.wav: float32, with a channel for each "
        "loudspeaker in array order. The filters hold the loudspeakers' trims, but not the gains.",
    .options =
        (const sz_option[]){{"output", 'o', "DIR", "the folder, which is made if need be"}, {0}},
    .takes_config = true,
    .run = run,
};
