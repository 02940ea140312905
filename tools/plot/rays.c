/* The ray space of Köhne and Seindal, section 3.4. The rays x = m y + q through one point form a
 * line in (m, q). Where a bright line crosses a dark one, one ray passes through both points, and
 * it leaves the array's axis at q. */
#include <stdio.h>

#include "dsp/analysis/field/field.h"
#include "dsp/base/memory.h"
#include "dsp/room/room.h"
#include "tools/plot/plots.h"

enum {
    ARRAY_COLOUR = 0xeef0f3,
    SHADOW_COLOUR = 0xb4bac4,
    MOST_CROSSINGS = 2000 /* that are marked */
};

typedef struct {
    int bright, dark;
    sz_point point[SZ_MAX_ZONES * SZ_MAX_POINTS]; /* the bright ones first */
} points;

sz_status sz_check_rays_plot(const sz_plot *plot, sz_error *error)
{
    const sz_scene *scene = plot->scene;
    if (scene->array.kind != SZ_ARRAY_LINE)
        return sz_refuse(error, "the ray space is defined only for a line array");
    if (sz_scene_programme(scene, plot->input)->zones == (1U << scene->zone_count) - 1)
        return sz_refuse(error, "the ray space needs a second zone to cast a shadow");
    return sz_field_check(scene, error);
}

static void gather(const sz_plot *plot, points *all)
{
    const sz_scene *scene = plot->scene;
    int count = 0;
    for (sz_role role = SZ_BRIGHT; role <= SZ_DARK; role++) {
        all->bright = count;
        for (int zone = 0; zone < scene->zone_count; zone++) {
            if (sz_programme_serves(sz_scene_programme(scene, plot->input), zone) !=
                (role == SZ_BRIGHT))
                continue;
            sz_receiver receivers[SZ_MAX_POINTS];
            const int more =
                sz_room_receivers(&scene->room, &scene->zones[zone].region, role, receivers);
            for (int k = 0; k < more; k++)
                all->point[count++] = sz_receiver_place(scene, &receivers[k]);
        }
    }
    all->dark = count - all->bright;
}

/* The ray through the pair with that number. False when it runs along the array. */
static bool crossing(const points *all, int pair, double *m, double *q)
{
    const sz_point bright = all->point[pair / all->dark];
    const sz_point dark = all->point[all->bright + pair % all->dark];
    *m = (bright.x - dark.x) / (bright.y - dark.y);
    *q = bright.x - *m * bright.y;
    return fabs(bright.y - dark.y) > 1e-9;
}

static int pair_step(const points *all)
{
    return all->bright * all->dark / MOST_CROSSINGS + 1;
}

static void draw_floor(const sz_plot *plot, const points *all, cairo_t *cairo, sz_box space)
{
    const sz_chart chart = sz_floor_chart(cairo, space, plot->floor);
    sz_set_colour(cairo, SZ_FAINT_INK, 0.6);
    cairo_set_line_width(cairo, 0.4);
    for (int pair = 0; pair < all->bright * all->dark; pair += pair_step(all)) {
        const double depth =
            fmax(all->point[pair / all->dark].y, all->point[all->bright + pair % all->dark].y);
        double m, q;
        if (crossing(all, pair, &m, &q))
            sz_chart_line(&chart, q, 0, q + m * depth, depth);
    }
    const sz_input_report *report = &plot->report.input[plot->input];
    sz_set_colour(cairo, SHADOW_COLOUR, 1);
    cairo_set_line_width(cairo, 14);
    if (report->has_shadow)
        sz_chart_line(&chart, report->shadow[0], 0, report->shadow[1], 0);
    sz_draw_scene(&chart, plot, SZ_INK, SZ_PAPER);
    sz_chart_end(&chart);
}

static void draw_ray_space(const sz_plot *plot, const points *all, cairo_t *cairo, sz_box space)
{
    const sz_array *array = &plot->scene->array;
    const double end = fmax(array->position[array->count - 1].x, 0.1);
    double steepest = 1, furthest = 1.4 * end, m, q;
    for (int pair = 0; pair < all->bright * all->dark; pair++)
        if (crossing(all, pair, &m, &q) && fabs(q) < 3 * end && fabs(m) < 8) {
            steepest = fmax(steepest, 1.3 * fabs(m));
            furthest = fmax(furthest, 1.1 * fabs(q));
        }
    const sz_scale x = sz_scale_around(-steepest, steepest, "Slope m = \u0394x / \u0394y");
    const sz_chart chart = sz_chart_begin(
        cairo, space, x, sz_scale_around(-furthest, furthest, "Place on the array's axis, q (m)"));
    sz_set_colour(cairo, SZ_INK, 0.07);
    sz_chart_fill(&chart, x.low, -end, x.high, end);
    const sz_input_report *report = &plot->report.input[plot->input];
    sz_set_colour(cairo, SHADOW_COLOUR, 1);
    if (report->has_shadow)
        sz_chart_fill(&chart, x.low, report->shadow[0], x.high, report->shadow[1]);
    for (int i = all->bright + all->dark - 1; i >= 0; i--) {
        const sz_point at = all->point[i];
        sz_set_colour(cairo, sz_series_colour(i >= all->bright), 1);
        cairo_set_line_width(cairo, i < all->bright ? 1.4 : 0.6);
        sz_chart_line(&chart, x.low, at.x - x.low * at.y, x.high, at.x - x.high * at.y);
    }
    sz_set_colour(cairo, SZ_INK, 1);
    for (int pair = 0; pair < all->bright * all->dark; pair += pair_step(all))
        if (crossing(all, pair, &m, &q))
            sz_mark(cairo, 3, sz_chart_x(&chart, m), sz_chart_y(&chart, q), 1.7);
    cairo_fill(cairo);
    sz_chart_end(&chart);
}

sz_status sz_plot_rays(const sz_plot *plot, sz_figure *figure, sz_error *error)
{
    (void)error;
    points all = {0};
    gather(plot, &all);
    const sz_input_report *report = &plot->report.input[plot->input];
    char title[96], shadow[96] = "No shadow", subtitle[256];
    snprintf(title, sizeof title, "Ray space of programme %s",
             sz_scene_input(plot->scene, plot->input).name);
    if (report->has_shadow)
        snprintf(shadow, sizeof shadow, "The shadow runs from x = %.3f to %.3f m",
                 report->shadow[0], report->shadow[1]);
    snprintf(subtitle, sizeof subtitle, "%s; %d of %d loudspeakers on", shadow, report->speakers_on,
             plot->scene->array.count);
    sz_box space = sz_figure_begin(figure, 860, 470, title, subtitle);
    const sz_key keys[] = {{"Loudspeaker on", SZ_INK, SZ_KEY_MARK},
                           {"off", SZ_INK, SZ_KEY_RING},
                           {"Bright point", sz_series_colour(0), SZ_KEY_LINE},
                           {"Dark point", sz_series_colour(1), SZ_KEY_LINE},
                           {"Ray through both", SZ_INK, SZ_KEY_MARK + 3},
                           {"Array", ARRAY_COLOUR, SZ_KEY_PATCH},
                           {"Shadow", SHADOW_COLOUR, SZ_KEY_PATCH}};
    sz_legend(figure->cairo, &space, keys, SZ_COUNT(keys));
    sz_box half = {space.left, space.top, space.width / 2 + 6, space.height};
    draw_floor(plot, &all, figure->cairo, half);
    half.left += half.width + 24;
    half.width = space.width - half.width - 32;
    draw_ray_space(plot, &all, figure->cairo, half);
    return SZ_OK;
}
