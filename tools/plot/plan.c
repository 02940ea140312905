/* What the plots of a scene share. */
#include <stdio.h>

#include "dsp/design/methods/method.h"
#include "tools/plot/plots.h"

const char *sz_plot_subtitle(const sz_plot *plot, char text[256])
{
    const sz_scene *scene = plot->scene;
    snprintf(text, 256, "Predicted with the %s room model; method %s, %d of %d loudspeakers on",
             sz_room_model_name(scene->room.model),
             sz_method_name(sz_scene_programme(scene, plot->input)->design.method),
             plot->report.input[plot->input].speakers_on, scene->array.count);
    return text;
}

sz_point sz_receiver_place(const sz_scene *scene, const sz_receiver *receiver)
{
    return receiver->microphone < 0
               ? receiver->position
               : scene->room.responses->microphone_position[receiver->microphone];
}

sz_chart sz_floor_chart(cairo_t *cairo, sz_box space, sz_floor floor)
{
    const double across = floor.x[1] - floor.x[0], deep = floor.y[1] - floor.y[0];
    const double scale =
        fmin((space.width - SZ_CHART_LEFT) / across, (space.height - SZ_CHART_BELOW) / deep);
    space.width = SZ_CHART_LEFT + scale * across;
    space.height = SZ_CHART_BELOW + scale * deep;
    return sz_chart_begin(cairo, space, (sz_scale){floor.x[0], floor.x[1], "x (m)", false},
                          (sz_scale){floor.y[0], floor.y[1], "y (m)", false});
}

/* Fills and outlines the path, or with `hollow` draws it as a ring. */
static void paint(cairo_t *cairo, bool hollow, sz_colour ink, sz_colour edge)
{
    sz_set_colour(cairo, hollow ? edge : ink, 1);
    cairo_fill_preserve(cairo);
    sz_set_colour(cairo, hollow ? ink : edge, 1);
    cairo_set_line_width(cairo, 0.7);
    cairo_stroke(cairo);
}

static void draw_speakers(const sz_chart *chart, const sz_plot *plot)
{
    const sz_scene *scene = plot->scene;
    const sz_point *at = scene->array.position;
    if (scene->array.kind == SZ_ARRAY_UNPLACED)
        at = scene->room.responses ? scene->room.responses->speaker_position : NULL;
    const double scale = chart->frame.width / (chart->x.high - chart->x.low);
    const double gap = at && scene->array.count > 1 ? scale * sz_distance(at[0], at[1]) : INFINITY;
    for (int i = 0; at && i < scene->array.count; i++) {
        sz_mark(chart->cairo, 0, sz_chart_x(chart, at[i].x), sz_chart_y(chart, at[i].y),
                fmin(fmax(0.42 * gap, 1.5), 5));
        const bool off = !plot->filters->on[plot->input][i];
        paint(chart->cairo, off, SZ_INK, SZ_PAPER);
    }
}

static void draw_zone(const sz_chart *chart, const sz_plot *plot, int zone, sz_colour ink,
                      sz_colour edge)
{
    cairo_t *cairo = chart->cairo;
    const sz_zone *own = &plot->scene->zones[zone];
    const bool bright = sz_programme_serves(sz_scene_programme(plot->scene, plot->input), zone);
    sz_receiver receivers[SZ_MAX_POINTS];
    const int count = sz_room_receivers(&plot->scene->room, &own->region,
                                        bright ? SZ_BRIGHT : SZ_DARK, receivers);
    double middle = 0, top = INFINITY;
    if (sz_body_radius(&own->region) > 0) {
        const sz_point centre = own->region.position;
        const double y = sz_chart_y(chart, centre.y);
        top = sz_chart_y(chart, centre.y + own->region.head_radius);
        cairo_new_sub_path(cairo);
        cairo_arc(cairo, sz_chart_x(chart, centre.x), y, y - top, 0, 2 * M_PI);
        paint(cairo, true, ink, edge);
    }
    for (int i = 0; i < count; i++) {
        const sz_point at = sz_receiver_place(plot->scene, &receivers[i]);
        const double x = sz_chart_x(chart, at.x), y = sz_chart_y(chart, at.y);
        sz_mark(cairo, bright ? 0 : 1, x, y, count == 1 ? 3 : 1.5);
        paint(cairo, false, ink, edge);
        middle += x / count;
        top = fmin(top, y);
    }
    /* The label clears the whole zone, though fewer of its points may be bright. */
    for (int i = sz_room_receivers(&plot->scene->room, &own->region, SZ_DARK, receivers) - 1;
         i >= 0; i--)
        top = fmin(top, sz_chart_y(chart, sz_receiver_place(plot->scene, &receivers[i]).y));
    char label[SZ_NAME_SIZE + 16];
    snprintf(label, sizeof label, "%s (%s)", own->name, bright ? "bright" : "dark");
    const double half = sz_text_width(cairo, label) / 2 + 3;
    const sz_box frame = chart->frame;
    middle = fmin(fmax(middle, frame.left + half), frame.left + frame.width - half);
    top = fmax(top, frame.top + 24);
    sz_set_colour(cairo, edge, 0.75);
    cairo_rectangle(cairo, middle - half, top - 23, 2 * half, 16);
    cairo_fill(cairo);
    sz_set_colour(cairo, ink, 1);
    sz_text(cairo, middle, top - 15, 0.5, "%s", label);
}

void sz_draw_scene(const sz_chart *chart, const sz_plot *plot, sz_colour ink, sz_colour edge)
{
    draw_speakers(chart, plot);
    for (int zone = 0; zone < plot->scene->zone_count; zone++)
        draw_zone(chart, plot, zone, ink, edge);
}
