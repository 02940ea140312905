/* soundzone plot */
#include "tools/cli/command.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dsp/base/memory.h"
#include "tools/evaluate/inputs.h"
#include "tools/plot/plots.h"

typedef struct {
    const char *name;
    bool designs, takes_band, takes_speaker;
    sz_status (*check)(const sz_plot *plot, sz_error *error);
    sz_status (*draw)(const sz_plot *plot, sz_figure *figure, sz_error *error);
} plot_kind;

static const plot_kind kinds[] = {
    {"field", .designs = true, .takes_band = true, .check = sz_check_field_plot,
     .draw = sz_plot_field},
    {"contrast", .designs = true, .check = sz_check_contrast_plot, .draw = sz_plot_contrast},
    {"effort", .designs = true, .draw = sz_plot_effort},
    {"filters", .designs = true, .takes_speaker = true, .draw = sz_plot_filters},
    {"rays", .designs = true, .check = sz_check_rays_plot, .draw = sz_plot_rays},
    {"decay", .takes_band = true, .takes_speaker = true, .check = sz_check_decay_plot,
     .draw = sz_plot_decay},
};

static sz_status find_kind(const sz_arguments *arguments, const plot_kind **kind, sz_error *error)
{
    const char *name = sz_operand(arguments, 0);
    for (int i = 0; i < SZ_COUNT(kinds); i++) {
        if (strcasecmp(name, kinds[i].name) != 0)
            continue;
        if (!kinds[i].takes_band && sz_option_given(arguments, "band"))
            return sz_refuse(error, "--band is only for the field and decay plots");
        if (!kinds[i].takes_speaker && sz_option_given(arguments, "speaker"))
            return sz_refuse(error, "--speaker is only for the filters and decay plots");
        *kind = &kinds[i];
        return SZ_OK;
    }
    return sz_refuse(error,
                     "there is no \"%s\" plot; choose field, contrast, effort, filters, rays or "
                     "decay",
                     name);
}

static sz_status choose_speakers(const sz_arguments *arguments, sz_plot *plot, sz_error *error)
{
    const char *text;
    for (int i = 0; (text = sz_option_nth(arguments, "speaker", i)); i++) {
        char *end;
        const long number = strtol(text, &end, 10);
        if (*end || number < 1 || number > plot->scene->array.count)
            return sz_refuse(error, "--speaker: \"%s\" is not a loudspeaker from 1 to %d", text,
                             plot->scene->array.count);
        plot->speakers_chosen += !plot->chosen[number - 1];
        plot->chosen[number - 1] = true;
    }
    return SZ_OK;
}

static sz_status choose(const sz_arguments *arguments, const sz_settings *settings, sz_plot *plot,
                        sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    const char *name = sz_option_text(arguments, "programme", scene->programmes[0].name);
    *plot = (sz_plot){.scene = scene,
                      .job = sz_command_job(arguments),
                      .floor = sz_floor_of(scene, settings->web.floor_x, settings->web.floor_y),
                      .input = sz_find_input(scene, name),
                      .zone = sz_settings_find_zone(settings, name),
                      .input_chosen = sz_option_given(arguments, "programme")};
    if (plot->input < 0)
        return sz_refuse(
            error, "--programme: there is no programme, and no zone called \"%s\" that has one",
            name);
    const sz_programme *programme = sz_scene_programme(scene, plot->input);
    if (plot->zone < 0 || !sz_programme_serves(programme, plot->zone))
        plot->zone = __builtin_ctz(programme->zones);
    const sz_status status = sz_option_number(arguments, "band", 9, 90000, &plot->band_hz, error);
    return status == SZ_OK ? choose_speakers(arguments, plot, error) : status;
}

static sz_status draw(const plot_kind *kind, sz_plot *plot, const char *path, double dpi,
                      sz_error *error)
{
    sz_filters *filters = NULL;
    sz_status status = kind->check ? kind->check(plot, error) : SZ_OK;
    if (status == SZ_OK && kind->designs)
        status = sz_design(plot->scene, plot->job, &filters, &plot->report, error);
    plot->filters = filters;
    sz_figure figure;
    sz_figure_open(&figure);
    if (status == SZ_OK)
        status = kind->draw(plot, &figure, error);
    if (status == SZ_OK)
        status = sz_figure_save(&figure, path, dpi, error);
    sz_figure_close(&figure);
    sz_filters_free(filters);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *path = sz_option_text(arguments, "output", NULL);
    if (!path)
        return sz_refuse(error, "name the file to write with -o, such as -o plot.png");
    const plot_kind *kind = NULL;
    double dpi = 144;
    sz_settings *settings = NULL;
    sz_plot plot;
    sz_status status = find_kind(arguments, &kind, error);
    if (status == SZ_OK)
        status = sz_figure_check_path(path, error);
    if (status == SZ_OK)
        status = sz_option_number(arguments, "dpi", 36, 600, &dpi, error);
    if (status == SZ_OK)
        status = sz_load(arguments, &settings, error);
    if (status == SZ_OK)
        status = choose(arguments, settings, &plot, error);
    if (status == SZ_OK)
        status = draw(kind, &plot, path, dpi, error);
    sz_unload(settings);
    return status;
}

const sz_command sz_command_plot = {
    .name = "plot",
    .usage = "CONF KIND -o FILE",
    .summary = "draw the sound field, contrast, effort, filters, ray space or decay",
    .description = "KIND is field (one programme's level over the floor, in one band), contrast or "
                   "effort (per third-octave band), filters (in time and frequency), rays (the ray "
                   "space and the shadow on a line array) or decay (of the room's response). "
                   "web.floor_x and web.floor_y set the part of the floor that is shown.",
    .options =
        (const sz_option[]){
            {"output", 'o', "FILE", "where to write; the name ends in .png or .svg"},
            {"programme", 'p', "NAME",
             "the programme, input or zone to draw; by default the first, or all for contrast and "
             "effort"},
            {"band", 0, "HZ", "the third octave of a field (1000), or the one octave of a decay"},
            {"speaker", 0, "N", "draw only this loudspeaker, from 1; filters takes it repeatedly"},
            {"dpi", 0, "N", "the resolution of a PNG (144)"},
            {0}},
    .takes_config = true,
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
