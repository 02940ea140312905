/* The kinds of plot. A new one is one function and one row in command.c. */
#pragma once

#include "dsp/analysis/field/floor.h"
#include "dsp/design/designer.h"
#include "dsp/room/room.h"
#include "tools/plot/chart.h"

typedef struct {
    const sz_scene *scene;
    const sz_job *job;
    sz_floor floor;
    int input;
    bool input_chosen;
    int zone;            /* the one that was named, or else the first that hears the input */
    double band_hz;      /* 0 when not chosen */
    int speakers_chosen; /* how many of these are true */
    bool chosen[SZ_MAX_SPEAKERS]; /* from 0 */
    /* Not there for a check, nor for a plot of the room alone. */
    const sz_filters *filters;
    sz_design_report report;
} sz_plot;

/* A check refuses a scene that has no such plot, before any slow work. */
sz_status sz_check_field_plot(const sz_plot *plot, sz_error *error);
sz_status sz_check_contrast_plot(const sz_plot *plot, sz_error *error);
sz_status sz_check_rays_plot(const sz_plot *plot, sz_error *error);
sz_status sz_check_decay_plot(const sz_plot *plot, sz_error *error);

sz_status sz_plot_field(const sz_plot *plot, sz_figure *figure, sz_error *error);
sz_status sz_plot_contrast(const sz_plot *plot, sz_figure *figure, sz_error *error);
sz_status sz_plot_effort(const sz_plot *plot, sz_figure *figure, sz_error *error);
sz_status sz_plot_filters(const sz_plot *plot, sz_figure *figure, sz_error *error);
sz_status sz_plot_rays(const sz_plot *plot, sz_figure *figure, sz_error *error);
sz_status sz_plot_decay(const sz_plot *plot, sz_figure *figure, sz_error *error);

/* The room model, and the chosen input's method and loudspeakers. */
const char *sz_plot_subtitle(const sz_plot *plot, char text[256]);

/* The scene has passed sz_field_check. */
sz_point sz_receiver_place(const sz_scene *scene, const sz_receiver *receiver);

/* Begins a chart of the floor to scale, as large as fits in `space`. */
sz_chart sz_floor_chart(cairo_t *cairo, sz_box space, sz_floor floor);

/* Loudspeakers, filled when on for the programme, and the zones with their control points, whose
 * `ink` stands out against what lies beneath, and `edge` against the ink. */
void sz_draw_scene(const sz_chart *chart, const sz_plot *plot, sz_colour ink, sz_colour edge);
