/* Contrast and effort over frequency. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include "dsp/analysis/evaluation/ears.h"
#include "dsp/analysis/field/field.h"
#include "dsp/room/room.h"
#include "tools/plot/plots.h"

typedef struct {
    const char *title, *label;
    size_t offset; /* in sz_band_result */
    double goal_db;
    const char *goal; /* NULL for none */
} quantity;

/* At the ears and then, dashed, at the control points; or at the control points alone. */
typedef struct {
    int count;
    sz_evaluation evaluation[2];
} curves;

static double value_of(const quantity *what, const sz_band_result *band)
{
    return *(const double *)((const char *)band + what->offset);
}

static bool is_shown(const sz_plot *plot, int input)
{
    return !plot->input_chosen || input == plot->input;
}

static void draw_input(const sz_chart *chart, const quantity *what,
                       const sz_programme_result *result, int input, bool dashed)
{
    cairo_t *cairo = chart->cairo;
    sz_set_colour(cairo, sz_series_colour(input), dashed ? 0.7 : 1);
    cairo_set_line_width(cairo, dashed ? 1.1 : 1.6);
    sz_set_dashed(cairo, dashed);
    for (int i = 0; i < result->band_count; i++)
        cairo_line_to(cairo, sz_chart_x(chart, result->band[i].centre_hz),
                      sz_chart_y(chart, value_of(what, &result->band[i])));
    cairo_stroke(cairo);
    sz_set_dashed(cairo, false);
    for (int i = 0; !dashed && i < result->band_count; i++)
        sz_mark(cairo, input, sz_chart_x(chart, result->band[i].centre_hz),
                sz_chart_y(chart, value_of(what, &result->band[i])), 3);
    cairo_fill(cairo);
}

static void choose_axes(const sz_plot *plot, const quantity *what, const curves *all, sz_scale *x,
                        sz_scale *y)
{
    double low = what->goal ? 0 : INFINITY, high = what->goal ? what->goal_db : -INFINITY;
    *x = (sz_scale){INFINITY, 0, "Frequency (Hz), in third-octave bands", true};
    for (int n = 0; n < sz_scene_inputs(plot->scene) * all->count; n++) {
        const int input = n / all->count;
        const sz_programme_result *result = &all->evaluation[n % all->count].programme[input];
        for (int i = 0; is_shown(plot, input) && i < result->band_count; i++) {
            x->low = fmin(x->low, result->band[i].centre_hz / 1.13);
            x->high = fmax(x->high, result->band[i].centre_hz * 1.13);
            low = fmin(low, value_of(what, &result->band[i]) - 0.5);
            high = fmax(high, value_of(what, &result->band[i]));
        }
    }
    *y = sz_scale_around(low, high + 1, what->label);
}

static void draw(const sz_plot *plot, sz_figure *figure, const quantity *what, const curves *all)
{
    const sz_scene *scene = plot->scene;
    char subtitle[256];
    snprintf(subtitle, sizeof subtitle,
             "Predicted with the %s room model, from the %d-tap filters, %s",
             sz_room_model_name(scene->room.model), scene->taps,
             all->count == 2 ? "at the ears and the control points" : "at the control points");
    sz_box space = sz_figure_begin(figure, 640, 420, what->title, subtitle);
    sz_key keys[2 * SZ_MAX_INPUTS + 1];
    int count = 0;
    for (int n = 0; n < sz_scene_inputs(scene) * all->count; n++) {
        const int input = n / all->count, curve = n % all->count;
        if (!is_shown(plot, input))
            continue;
        keys[count] =
            (sz_key){"", sz_series_colour(input), curve ? SZ_KEY_DASHES : SZ_KEY_MARK + input};
        const sz_programme_result *result = &all->evaluation[curve].programme[input];
        snprintf(keys[count++].text, sizeof keys->text, "%s%s: mean %.1f dB, %g to %g Hz",
                 sz_scene_input(scene, input).name,
                 all->count == 1 ? ""
                 : curve         ? " at the points"
                                 : " at the ears",
                 value_of(what, &result->mean),
                 sz_nominal_hz(result->band[result->mean_first].centre_hz),
                 sz_nominal_hz(result->band[result->mean_last].centre_hz));
    }
    if (what->goal) {
        keys[count] = (sz_key){"", SZ_FAINT_INK, SZ_KEY_DASHES};
        snprintf(keys[count++].text, sizeof keys->text, "%g dB %s", what->goal_db, what->goal);
    }
    sz_legend(figure->cairo, &space, keys, count);

    sz_scale x, y;
    choose_axes(plot, what, all, &x, &y);
    const sz_chart chart = sz_chart_begin(figure->cairo, space, x, y);
    if (what->goal) {
        sz_set_colour(chart.cairo, SZ_FAINT_INK, 1);
        cairo_set_line_width(chart.cairo, 1.2);
        sz_set_dashed(chart.cairo, true);
        sz_chart_line(&chart, x.low, what->goal_db, x.high, what->goal_db);
        sz_set_dashed(chart.cairo, false);
    }
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        for (int curve = 0; is_shown(plot, input) && curve < all->count; curve++)
            draw_input(&chart, what, &all->evaluation[curve].programme[input], input, curve);
    sz_chart_end(&chart);
}

static sz_status plot_quantity(const sz_plot *plot, sz_figure *figure, const quantity *what,
                               bool at_ears, sz_error *error)
{
    curves *all = calloc(1, sizeof *all);
    if (!all)
        return sz_out_of_memory(error);
    sz_conditions ears = sz_ears_conditions();
    ears.no_targets = true;
    sz_status status = SZ_OK;
    if (at_ears) {
        status = sz_evaluate(plot->scene, plot->filters, &ears, plot->job, all->evaluation, error);
        all->count = status == SZ_OK;
    }
    if (status == SZ_BAD_INPUT)
        fprintf(stderr, "no contrast at the ears: %s\n", error->text);
    if (status == SZ_OK || status == SZ_BAD_INPUT)
        status = sz_evaluate(plot->scene, plot->filters, &(sz_conditions){.no_targets = true},
                             plot->job, &all->evaluation[all->count++], error);
    if (status == SZ_OK)
        draw(plot, figure, what, all);
    free(all);
    return status;
}

sz_status sz_check_contrast_plot(const sz_plot *plot, sz_error *error)
{
    if (plot->scene->zone_count < 2)
        return sz_refuse(error, "a lone zone has no contrast, since no other zone is dark");
    if (plot->scene->programmes[0].zones == (1U << plot->scene->zone_count) - 1)
        return sz_refuse(error, "there is no contrast, since every zone hears the one programme");
    return SZ_OK;
}

sz_status sz_plot_contrast(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    static const quantity contrast = {"Acoustic contrast", "Contrast (dB)",
                                      offsetof(sz_band_result, contrast_db), 25, "goal"};
    return plot_quantity(plot, figure, &contrast, true, error);
}

sz_status sz_plot_effort(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    static const quantity effort = {"Array effort", "Filter energy over bright energy (dB)",
                                    offsetof(sz_band_result, effort_db), 0, NULL};
    return plot_quantity(plot, figure, &effort, false, error);
}
