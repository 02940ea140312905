/* How the room's response dies away, from one loudspeaker to one zone. */
#include "dsp/measure/decay.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/field/field.h"
#include "dsp/measure/biquad.h"
#include "tools/plot/plots.h"

enum {
    MOST_CURVES = 8, /* the whole response, then octaves */
    FLOOR_DB = -70
};

typedef struct {
    int count, length;
    sz_key keys[MOST_CURVES];
    double *curve_db; /* [MOST_CURVES][length] */
    float *filtered;
} decays;

sz_status sz_check_decay_plot(const sz_plot *plot, sz_error *error)
{
    const sz_scene *scene = plot->scene;
    if (plot->speakers_chosen > 1)
        return sz_refuse(error, "a decay is of one loudspeaker, so give --speaker once");
    if (sz_room_length(&scene->room, scene->rate) == 0)
        return sz_refuse(error,
                         "the %s room model has no reflections, so nothing decays; set room.model "
                         "to ism, modal or measured",
                         sz_room_model_name(scene->room.model));
    return SZ_OK;
}

/* `centre_hz` is 0 for the whole response. */
static bool add_curve(decays *all, const float *response, double rate, double centre_hz)
{
    const double low = centre_hz / M_SQRT2, high = centre_hz ? centre_hz * M_SQRT2 : rate / 2;
    double seconds;
    if (!sz_reverberation_time(response, all->length, rate, low, high, &seconds))
        return false;
    memcpy(all->filtered, response, all->length * sizeof *response);
    sz_band_pass(all->filtered, all->length, rate, low, high);
    sz_decay_curve(all->filtered, all->length, all->curve_db + (size_t)all->count * all->length);

    char name[24] = "All", time[32] = "no T30";
    if (centre_hz)
        snprintf(name, sizeof name, "%g Hz", sz_nominal_hz(centre_hz));
    if (isfinite(seconds))
        snprintf(time, sizeof time, "T30 %.2f s", seconds);
    sz_key *key = &all->keys[all->count];
    *key = (sz_key){"", centre_hz ? sz_series_colour(all->count - 1) : SZ_INK,
                    centre_hz ? SZ_KEY_LINE : SZ_KEY_DASHES};
    snprintf(key->text, sizeof key->text, "%s, %s", name, time);
    all->count++;
    return true;
}

static bool add_curves(decays *all, const sz_plot *plot, const float *response)
{
    const double rate = plot->scene->rate,
                 *band = sz_scene_programme(plot->scene, plot->input)->design.band;
    bool added = add_curve(all, response, rate, 0);
    if (plot->band_hz > 0)
        return added && add_curve(all, response, rate,
                                  sz_third_octave(sz_third_octave_number(plot->band_hz)).centre_hz);
    for (int octave = -5; added && octave <= 3 && all->count < MOST_CURVES; octave++) {
        const double centre = ldexp(1000, octave);
        if (centre >= band[0] && centre <= fmin(band[1], rate / 3))
            added = add_curve(all, response, rate, centre);
    }
    return added;
}

static void draw(const decays *all, const sz_plot *plot, int speaker, sz_figure *figure)
{
    const sz_scene *scene = plot->scene;
    char title[128], subtitle[256];
    snprintf(title, sizeof title, "Energy decay from loudspeaker %d to zone %s", speaker + 1,
             scene->zones[plot->zone].name);
    snprintf(subtitle, sizeof subtitle,
             "Schroeder's backward integral in the %s room, whole and in octave bands",
             sz_room_model_name(scene->room.model));
    sz_box space = sz_figure_begin(figure, 640, 460, title, subtitle);
    space.width -= 8;
    sz_legend(figure->cairo, &space, all->keys, all->count);
    int last = 1;
    for (size_t i = 0; i < (size_t)all->count * all->length; i++)
        if (all->curve_db[i] > FLOOR_DB)
            last = sz_max(last, (int)(i % all->length));
    const double ms = 1000 / scene->rate;
    const sz_chart chart =
        sz_chart_begin(figure->cairo, space, sz_scale_around(0, last * ms, "Time (ms)"),
                       (sz_scale){FLOOR_DB, 2, "Energy still to come (dB)", false});
    for (int i = all->count - 1; i >= 0; i--) {
        sz_set_colour(chart.cairo, all->keys[i].colour, 1);
        cairo_set_line_width(chart.cairo, i ? 1.2 : 1.8);
        sz_set_dashed(chart.cairo, i == 0);
        sz_chart_curve(&chart, 0, ms, all->curve_db + (size_t)i * all->length, all->length);
    }
    sz_chart_end(&chart);
}

static sz_status respond(const sz_plot *plot, sz_responses **responses, sz_error *error)
{
    const sz_scene *scene = plot->scene;
    const sz_zone *zone = &scene->zones[plot->zone];
    sz_receiver receivers[SZ_MAX_POINTS];
    const int count = sz_room_receivers(&scene->room, &zone->region, SZ_BRIGHT, receivers);
    sz_room *room = NULL;
    sz_status status =
        sz_room_new(&scene->room, &scene->array, scene->rate,
                    sz_scene_programme(scene, plot->input)->design.band, &room, error);
    if (status == SZ_OK)
        status = sz_room_responses(room, &receivers[count / 2], 1, 0, plot->job, responses, error);
    sz_room_free(room);
    return status;
}

sz_status sz_plot_decay(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    if (plot->band_hz > plot->scene->rate / 3)
        return sz_refuse(error, "the octave at %g Hz does not fit below half the sample rate",
                         plot->band_hz);
    int speaker = plot->scene->array.count / 2;
    for (int i = 0; i < plot->scene->array.count; i++)
        speaker = plot->chosen[i] ? i : speaker;
    sz_responses *responses = NULL;
    const sz_status status = respond(plot, &responses, error);
    if (status != SZ_OK)
        return status;
    decays all = {.length = responses->length};
    all.curve_db = calloc((size_t)MOST_CURVES * all.length, sizeof *all.curve_db);
    all.filtered = calloc(all.length, sizeof *all.filtered);
    const bool ready =
        all.curve_db && all.filtered && add_curves(&all, plot, sz_response(responses, 0, speaker));
    if (ready)
        draw(&all, plot, speaker, figure);
    free(all.curve_db);
    free(all.filtered);
    sz_responses_free(responses);
    return ready ? SZ_OK : sz_out_of_memory(error);
}
