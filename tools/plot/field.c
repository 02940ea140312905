/* The sound field over the floor. */
#include "dsp/analysis/field/field.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "dsp/room/room.h"
#include "tools/plot/plots.h"

enum {
    FREE_FIELD_SIDE = 400,
    ROOM_SIDE = 140,
    RANGE_DB = 50
};

static sz_status choose_band(const sz_plot *plot, sz_band *band, sz_error *error)
{
    const sz_scene *scene = plot->scene;
    const double *range = sz_scene_programme(scene, plot->input)->design.band;
    if (plot->band_hz > 0)
        return sz_field_band(scene, plot->input, plot->band_hz, band, error);
    if (sz_field_band(scene, plot->input, 1000, band, NULL) == SZ_OK)
        return SZ_OK;
    sz_band bands[SZ_MAX_BANDS];
    const int count = sz_third_octaves(range, scene->rate, bands);
    return sz_field_band(scene, plot->input, count ? bands[count / 2].centre_hz : 0, band, error);
}

sz_status sz_check_field_plot(const sz_plot *plot, sz_error *error)
{
    sz_band band;
    const sz_status status = sz_field_check(plot->scene, error);
    return status == SZ_OK ? choose_band(plot, &band, error) : status;
}

static sz_status map(const sz_plot *plot, const sz_field_view *view, float **levels,
                     sz_error *error)
{
    sz_field *field = NULL;
    sz_status status = sz_field_new(plot->scene, view, 0, sz_job_workers(plot->job), &field, error);
    if (status == SZ_OK)
        status = sz_field_start(field, plot->filters, error);
    if (status == SZ_OK)
        status = sz_field_refine(field, plot->job, error);
    if (status == SZ_OK && !(*levels = malloc(sz_field_size(field) * sizeof **levels)))
        status = sz_out_of_memory(error);
    if (status == SZ_OK)
        sz_field_levels(field, *levels);
    sz_field_free(field);
    return status;
}

static int by_level(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Leaves the loudest fiftieth, right at the loudspeakers, off the top of the scale. */
static sz_scale choose_scale(const float *levels, int count)
{
    float some[1000];
    const int taken = sz_min(count, 1000);
    for (int i = 0; i < taken; i++)
        some[i] = levels[(size_t)i * count / taken];
    qsort(some, taken, sizeof *some, by_level);
    const double top = 5 * ceilf(some[taken - 1 - taken / 50] / 5);
    return (sz_scale){top - RANGE_DB, top, "Level (dB re a unit target)", false};
}

static sz_colour colour_of(float level, sz_scale scale)
{
    return sz_ramp_colour((level - scale.low) / (scale.high - scale.low));
}

static void draw_grid(const sz_chart *chart, const sz_grid *grid, const float *levels,
                      sz_scale scale)
{
    cairo_t *cairo = chart->cairo;
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, grid->columns, grid->rows);
    unsigned char *bytes = cairo_image_surface_get_data(image);
    for (int row = 0; bytes && row < grid->rows; row++) {
        uint32_t *pixels = (uint32_t *)(bytes + row * cairo_image_surface_get_stride(image));
        for (int column = 0; column < grid->columns; column++)
            pixels[column] =
                0xff000000 |
                colour_of(levels[(grid->rows - 1 - row) * grid->columns + column], scale);
    }
    cairo_surface_mark_dirty(image);
    const double cell = sz_chart_x(chart, grid->spacing) - sz_chart_x(chart, 0);
    cairo_save(cairo);
    cairo_translate(cairo, sz_chart_x(chart, grid->origin.x),
                    sz_chart_y(chart, grid->origin.y + (grid->rows - 1) * grid->spacing));
    cairo_scale(cairo, cell, cell);
    cairo_set_source_surface(cairo, image, -0.5, -0.5);
    cairo_paint(cairo);
    cairo_restore(cairo);
    cairo_surface_destroy(image);
}

static void draw_microphones(const sz_chart *chart, const sz_responses *responses,
                             const float *levels, sz_scale scale)
{
    for (int i = 0; i < responses->microphones; i++) {
        const sz_point at = responses->microphone_position[i];
        sz_mark(chart->cairo, 0, sz_chart_x(chart, at.x), sz_chart_y(chart, at.y), 6);
        sz_set_colour(chart->cairo, colour_of(levels[i], scale), 1);
        cairo_fill_preserve(chart->cairo);
        sz_set_colour(chart->cairo, SZ_FAINT_INK, 1);
        cairo_set_line_width(chart->cairo, 0.4);
        cairo_stroke(chart->cairo);
    }
}

static void draw(const sz_plot *plot, sz_figure *figure, const sz_field_view *view,
                 const float *levels)
{
    const sz_scene *scene = plot->scene;
    const bool measured = sz_field_is_at_microphones(scene);
    char title[160], where[48], subtitle[256];
    snprintf(where, sizeof where, measured ? "the microphones" : "z = %g m", view->grid.origin.z);
    snprintf(title, sizeof title, "Sound field of programme %s, %g Hz third octave, at %s",
             sz_scene_input(scene, view->input).name, view->band.nominal_hz, where);
    const sz_floor floor = plot->floor;
    const double shape = (floor.y[1] - floor.y[0]) / (floor.x[1] - floor.x[0]);
    sz_box space = sz_figure_begin(figure, 640, 132 + fmin(fmax(486 * shape, 120), 600), title,
                                   sz_plot_subtitle(plot, subtitle));
    const sz_key keys[] = {{"Loudspeaker on", SZ_INK, SZ_KEY_MARK},
                           {"Loudspeaker off", SZ_INK, SZ_KEY_RING}};
    sz_legend(figure->cairo, &space, keys, 2);
    space.width -= SZ_COLOUR_BAR_WIDTH;
    const sz_chart chart = sz_floor_chart(figure->cairo, space, floor);
    const sz_scale scale = choose_scale(levels, measured ? scene->room.responses->microphones
                                                         : view->grid.columns * view->grid.rows);
    if (measured)
        draw_microphones(&chart, scene->room.responses, levels, scale);
    else
        draw_grid(&chart, &view->grid, levels, scale);
    sz_draw_scene(&chart, plot, SZ_PAPER, SZ_INK);
    sz_chart_end(&chart);
    sz_colour_bar(&chart, scale, 1);
}

sz_status sz_plot_field(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    const sz_scene *scene = plot->scene;
    sz_field_view view = {
        .input = plot->input,
        .grid = sz_grid_over(plot->floor, scene->zones[plot->zone].region.position.z,
                             sz_room_is_free_field(&scene->room) ? FREE_FIELD_SIDE : ROOM_SIDE)};
    float *levels = NULL;
    sz_status status = choose_band(plot, &view.band, error);
    if (status == SZ_OK)
        status = map(plot, &view, &levels, error);
    if (status == SZ_OK)
        draw(plot, figure, &view, levels);
    free(levels);
    return status;
}
