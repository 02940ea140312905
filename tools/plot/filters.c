/* One programme's filters, in time and in frequency. */
#include <stdio.h>
#include <stdlib.h>

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/design/methods/method.h"
#include "tools/plot/plots.h"

enum {
    NAMED = 8, /* more curves than this are coloured along a scale instead */
    RANGE_DB = 70
};

static const double lightest = 0.8; /* of the scale; the rest is too pale for a line */

typedef struct {
    const sz_plot *plot;
    int count, speaker[SZ_MAX_SPEAKERS];
    int size;
    double *signal, *curve;
    double complex *spectrum;
} curves;

static void load_taps(const curves *set, int index)
{
    const sz_filters *filters = set->plot->filters;
    const float *taps = sz_filter(filters, set->plot->input, set->speaker[index]);
    for (int i = 0; i < filters->taps; i++)
        set->signal[i] = taps[i];
}

static bool load_gain(const curves *set, int index)
{
    load_taps(set, index);
    if (!sz_fft(set->size, set->signal, set->spectrum))
        return false;
    for (int k = 0; k <= set->size / 2; k++)
        set->curve[k] = sz_db_from_energy(creal(set->spectrum[k] * conj(set->spectrum[k])));
    return true;
}

static void set_pen(const curves *set, cairo_t *cairo, int index)
{
    const int first = set->speaker[0], last = set->speaker[set->count - 1];
    const double place = (set->speaker[index] - first) / fmax(last - first, 1);
    sz_set_colour(cairo,
                  set->count <= NAMED ? sz_series_colour(index) : sz_ramp_colour(lightest * place),
                  0.9);
    cairo_set_line_width(cairo, set->count <= NAMED ? 1.1 : 0.6);
}

static void finish(const curves *set, const sz_chart *chart)
{
    sz_chart_end(chart);
    if (set->count > NAMED)
        sz_colour_bar(
            chart,
            (sz_scale){set->speaker[0] + 1, set->speaker[set->count - 1] + 1, "Loudspeaker", false},
            lightest);
}

/* `zoomed` keeps only the samples where some filter reaches a twentieth of the peak. */
static void draw_time(const curves *set, cairo_t *cairo, sz_box space, bool zoomed)
{
    const int taps = set->plot->filters->taps;
    double low = 0, high = 0;
    int first = taps - 1, last = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int index = 0; index < set->count; index++) {
            load_taps(set, index);
            for (int i = 0; i < taps; i++) {
                low = fmin(low, set->signal[i]);
                high = fmax(high, set->signal[i]);
                if (pass == 1 && fabs(set->signal[i]) >= fmax(high, -low) / 20) {
                    first = sz_min(first, i);
                    last = sz_max(last, i);
                }
            }
        }
    const int margin = (last - first) / 8 + 8;
    const double ms = 1000 / set->plot->scene->rate;
    const sz_scale time = {zoomed ? sz_max(first - margin, 0) * ms : 0,
                           (zoomed ? sz_min(last + margin, taps) : taps) * ms,
                           zoomed ? "Time (ms), round the peaks" : "Time (ms)", false};
    const sz_chart chart =
        sz_chart_begin(cairo, space, time, sz_scale_around(low, high, "Amplitude"));
    for (int index = 0; index < set->count; index++) {
        load_taps(set, index);
        set_pen(set, cairo, index);
        sz_chart_curve(&chart, 0, ms, set->signal, taps);
    }
    sz_chart_end(&chart);
}

static bool draw_frequency(const curves *set, cairo_t *cairo, sz_box space)
{
    const sz_scene *scene = set->plot->scene;
    const double *band = sz_scene_programme(scene, set->plot->input)->design.band;
    double peak = -INFINITY;
    for (int index = 0; index < set->count; index++) {
        if (!load_gain(set, index))
            return false;
        for (int k = 0; k <= set->size / 2; k++)
            peak = fmax(peak, set->curve[k]);
    }
    const double top = 10 * ceil(peak / 10 + 0.1), step_hz = scene->rate / set->size;
    const sz_scale frequency = {fmax(band[0] / 3, step_hz), fmin(band[1] * 3, scene->rate / 2),
                                "Frequency (Hz)", true};
    const sz_chart chart = sz_chart_begin(cairo, space, frequency,
                                          (sz_scale){top - RANGE_DB, top, "Gain (dB)", false});
    for (int index = 0; index < set->count && load_gain(set, index); index++) {
        set_pen(set, cairo, index);
        sz_chart_curve(&chart, 0, step_hz, set->curve, set->size / 2 + 1);
    }
    finish(set, &chart);
    return true;
}

static bool draw(const curves *set, sz_figure *figure)
{
    const sz_plot *plot = set->plot;
    const sz_scene *scene = plot->scene;
    char title[96], subtitle[256];
    snprintf(title, sizeof title, "Filters of programme %s",
             sz_scene_input(scene, plot->input).name);
    snprintf(subtitle, sizeof subtitle,
             "Method %s; %d taps at %g Hz, before trims; %d of %d loudspeakers drawn",
             sz_method_name(sz_scene_programme(scene, plot->input)->design.method), scene->taps,
             scene->rate, set->count, scene->array.count);
    sz_box space = sz_figure_begin(figure, 760, 600, title, subtitle);
    space.width -= 8;
    if (set->count <= NAMED) {
        sz_key keys[NAMED];
        for (int index = 0; index < set->count; index++) {
            keys[index] = (sz_key){"", sz_series_colour(index), SZ_KEY_LINE};
            snprintf(keys[index].text, sizeof keys->text, "Loudspeaker %d",
                     set->speaker[index] + 1);
        }
        sz_legend(figure->cairo, &space, keys, set->count);
    } else {
        space.top += 8;
        space.height -= 8;
    }
    const double upper = 0.45 * space.height, narrow = 0.4 * space.width, gap = 18;
    draw_time(set, figure->cairo, (sz_box){space.left, space.top, narrow, upper}, false);
    draw_time(set, figure->cairo,
              (sz_box){space.left + narrow + gap, space.top, space.width - narrow - gap, upper},
              true);
    return draw_frequency(set, figure->cairo,
                          (sz_box){space.left, space.top + upper + gap,
                                   space.width - (set->count > NAMED) * SZ_COLOUR_BAR_WIDTH,
                                   space.height - upper - gap});
}

sz_status sz_plot_filters(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    curves set = {.plot = plot, .size = sz_max(2 * sz_power_of_two(plot->filters->taps), 16384)};
    for (int speaker = 0; speaker < plot->filters->speakers; speaker++) {
        const bool on = plot->filters->on[plot->input][speaker];
        if (plot->chosen[speaker] && !on)
            return sz_refuse(error, "loudspeaker %d is off for programme %s, so it has no filter",
                             speaker + 1, sz_scene_input(plot->scene, plot->input).name);
        if (plot->speakers_chosen ? plot->chosen[speaker] : on)
            set.speaker[set.count++] = speaker;
    }
    set.signal = sz_alloc(set.size, sizeof *set.signal);
    set.curve = sz_alloc(set.size / 2 + 1, sizeof *set.curve);
    set.spectrum = sz_alloc(set.size / 2 + 1, sizeof *set.spectrum);
    const bool drawn = set.signal && set.curve && set.spectrum && draw(&set, figure);
    free(set.signal);
    free(set.curve);
    free(set.spectrum);
    return drawn ? SZ_OK : sz_out_of_memory(error);
}
