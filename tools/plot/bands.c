/* Contrast and effort over frequency. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include "dsp/analysis/evaluation/evaluate.h"
#include "dsp/analysis/field/field.h"
#include "dsp/room/room.h"
#include "tools/plot/plots.h"

typedef struct {
    const char *title, *label;
    size_t offset; /* in sz_band_result */
    double goal_db;
    const char *goal; /* NULL for none */
} quantity;

static double value_of(const quantity *what, const sz_band_result *band)
{
    return *(const double *)((const char *)band + what->offset);
}

static bool is_shown(const sz_plot *plot, int programme)
{
    return !plot->programme_chosen || programme == plot->programme;
}

static void draw_programme(const sz_chart *chart, const quantity *what,
                           const sz_programme_result *result, int programme)
{
    cairo_t *cairo = chart->cairo;
    sz_set_colour(cairo, sz_series_colour(programme), 1);
    cairo_set_line_width(cairo, 1.6);
    for (int i = 0; i < result->band_count; i++)
        cairo_line_to(cairo, sz_chart_x(chart, result->band[i].centre_hz),
                      sz_chart_y(chart, value_of(what, &result->band[i])));
    cairo_stroke(cairo);
    for (int i = 0; i < result->band_count; i++)
        sz_mark(cairo, programme, sz_chart_x(chart, result->band[i].centre_hz),
                sz_chart_y(chart, value_of(what, &result->band[i])), 3);
    cairo_fill(cairo);
}

static void choose_axes(const sz_plot *plot, const quantity *what, const sz_evaluation *evaluation,
                        sz_scale *x, sz_scale *y)
{
    double low = what->goal ? 0 : INFINITY, high = what->goal ? what->goal_db : -INFINITY;
    *x = (sz_scale){INFINITY, 0, "Frequency (Hz), in third-octave bands", true};
    for (int programme = 0; programme < plot->scene->zone_count; programme++) {
        const sz_programme_result *result = &evaluation->programme[programme];
        for (int i = 0; is_shown(plot, programme) && i < result->band_count; i++) {
            x->low = fmin(x->low, result->band[i].centre_hz / 1.13);
            x->high = fmax(x->high, result->band[i].centre_hz * 1.13);
            low = fmin(low, value_of(what, &result->band[i]) - 0.5);
            high = fmax(high, value_of(what, &result->band[i]));
        }
    }
    *y = sz_scale_around(low, high + 1, what->label);
}

static void draw(const sz_plot *plot, sz_figure *figure, const quantity *what,
                 const sz_evaluation *evaluation)
{
    const sz_scene *scene = plot->scene;
    char subtitle[256];
    snprintf(subtitle, sizeof subtitle,
             "Predicted with the %s room model, from the %d-tap filters at the control points",
             sz_room_model_name(scene->room.model), scene->taps);
    sz_box space = sz_figure_begin(figure, 640, 420, what->title, subtitle);
    sz_key keys[SZ_MAX_ZONES + 1];
    int count = 0;
    for (int programme = 0; programme < scene->zone_count; programme++) {
        if (!is_shown(plot, programme))
            continue;
        keys[count] = (sz_key){"", sz_series_colour(programme), SZ_KEY_MARK + programme};
        const sz_programme_result *result = &evaluation->programme[programme];
        snprintf(keys[count++].text, sizeof keys->text, "%s: mean %.1f dB, %g to %g Hz",
                 scene->zones[programme].name, value_of(what, &result->mean),
                 sz_nominal_hz(result->band[result->mean_first].centre_hz),
                 sz_nominal_hz(result->band[result->mean_last].centre_hz));
    }
    if (what->goal) {
        keys[count] = (sz_key){"", SZ_FAINT_INK, SZ_KEY_DASHES};
        snprintf(keys[count++].text, sizeof keys->text, "%g dB %s", what->goal_db, what->goal);
    }
    sz_legend(figure->cairo, &space, keys, count);

    sz_scale x, y;
    choose_axes(plot, what, evaluation, &x, &y);
    const sz_chart chart = sz_chart_begin(figure->cairo, space, x, y);
    if (what->goal) {
        sz_set_colour(chart.cairo, SZ_FAINT_INK, 1);
        cairo_set_line_width(chart.cairo, 1.2);
        sz_set_dashed(chart.cairo, true);
        sz_chart_line(&chart, x.low, what->goal_db, x.high, what->goal_db);
        sz_set_dashed(chart.cairo, false);
    }
    for (int programme = 0; programme < scene->zone_count; programme++)
        if (is_shown(plot, programme))
            draw_programme(&chart, what, &evaluation->programme[programme], programme);
    sz_chart_end(&chart);
}

static sz_status plot_quantity(const sz_plot *plot, sz_figure *figure, const quantity *what,
                               sz_error *error)
{
    sz_evaluation *evaluation = malloc(sizeof *evaluation);
    if (!evaluation)
        return sz_out_of_memory(error);
    const sz_status status =
        sz_evaluate(plot->scene, plot->filters, NULL, plot->job, evaluation, error);
    if (status == SZ_OK)
        draw(plot, figure, what, evaluation);
    free(evaluation);
    return status;
}

sz_status sz_check_contrast_plot(const sz_plot *plot, sz_error *error)
{
    if (plot->scene->zone_count < 2)
        return sz_refuse(error, "a lone zone has no contrast, since no other zone is dark");
    return SZ_OK;
}

sz_status sz_plot_contrast(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    static const quantity contrast = {"Acoustic contrast", "Contrast (dB)",
                                      offsetof(sz_band_result, contrast_db), 25, "goal"};
    return plot_quantity(plot, figure, &contrast, error);
}

sz_status sz_plot_effort(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    static const quantity effort = {"Array effort", "Filter energy over bright energy (dB)",
                                    offsetof(sz_band_result, effort_db), 0, NULL};
    return plot_quantity(plot, figure, &effort, error);
}
