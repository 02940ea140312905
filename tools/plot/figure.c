#include "tools/plot/figure.h"

#include <cairo-svg.h>
#include <math.h>
#include <pango/pangocairo.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dsp/base/memory.h"
#include "formats/file.h"

enum {
    MARGIN = 14
};

static bool ends_with(const char *path, const char *ending)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ending);
}

sz_status sz_figure_check_path(const char *path, sz_error *error)
{
    if (!ends_with(path, ".png") && !ends_with(path, ".svg"))
        return sz_refuse(error, "%s: the name of a plot must end in .png or .svg", path);
    return SZ_OK;
}

static void set_font(cairo_t *cairo, cairo_font_weight_t weight, double size)
{
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, weight);
    cairo_set_font_size(cairo, size);
}

void sz_figure_open(sz_figure *figure)
{
    cairo_surface_t *surface = cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, NULL);
    *figure = (sz_figure){.cairo = cairo_create(surface)};
    cairo_surface_destroy(surface);
    /* The recording is played back at any scale, so text must not be fitted to its pixels. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(figure->cairo, options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(figure->cairo, CAIRO_LINE_JOIN_ROUND);
}

void sz_figure_close(sz_figure *figure)
{
    cairo_destroy(figure->cairo);
}

static void write_heading(sz_figure *figure, double y, cairo_font_weight_t weight, double size,
                          const char *text)
{
    set_font(figure->cairo, weight, size);
    const double fit = (figure->width - 2 * MARGIN) / sz_text_width(figure->cairo, text);
    cairo_set_font_size(figure->cairo, size * fmin(fit, 1));
    sz_text(figure->cairo, MARGIN, y, 0, "%s", text);
}

sz_box sz_figure_begin(sz_figure *figure, double width, double height, const char *title,
                       const char *subtitle)
{
    figure->width = ceil(width);
    figure->height = ceil(height);
    sz_set_colour(figure->cairo, SZ_INK, 1);
    write_heading(figure, 22, CAIRO_FONT_WEIGHT_BOLD, 14, title);
    sz_set_colour(figure->cairo, SZ_FAINT_INK, 1);
    write_heading(figure, 41, CAIRO_FONT_WEIGHT_NORMAL, SZ_TEXT_SIZE, subtitle);
    set_font(figure->cairo, CAIRO_FONT_WEIGHT_NORMAL, SZ_TEXT_SIZE);
    return (sz_box){MARGIN, 58, width - 2 * MARGIN, height - 58 - MARGIN};
}

static cairo_status_t append(void *stream, const unsigned char *bytes, unsigned size)
{
    return fwrite(bytes, 1, size, stream) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}

static cairo_status_t render(const sz_figure *figure, bool svg, double dpi, FILE *stream)
{
    const double scale = svg ? 1 : dpi / 72;
    cairo_surface_t *surface =
        svg ? cairo_svg_surface_create_for_stream(append, stream, figure->width, figure->height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, lround(figure->width * scale),
                                         lround(figure->height * scale));
    cairo_t *cairo = cairo_create(surface);
    sz_set_colour(cairo, SZ_PAPER, 1);
    cairo_paint(cairo);
    cairo_scale(cairo, scale, scale);
    cairo_set_source_surface(cairo, cairo_get_target(figure->cairo), 0, 0);
    cairo_paint(cairo);
    cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    if (!status && !svg)
        status = cairo_surface_write_to_png_stream(surface, append, stream);
    cairo_surface_finish(surface);
    if (!status)
        status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status;
}

sz_status sz_figure_save(const sz_figure *figure, const char *path, double dpi, sz_error *error)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&bytes, &size);
    if (!stream)
        return sz_out_of_memory(error);
    cairo_status_t drawn = cairo_status(figure->cairo);
    if (!drawn)
        drawn = render(figure, ends_with(path, ".svg"), dpi, stream);
    if (fclose(stream) != 0)
        drawn = CAIRO_STATUS_NO_MEMORY;
    const sz_status status =
        drawn ? sz_fail(error, "cannot draw %s: %s", path, cairo_status_to_string(drawn))
              : sz_file_write(path, bytes, size, error);
    free(bytes);
    return status;
}

void sz_set_colour(cairo_t *cairo, sz_colour colour, double opacity)
{
    cairo_set_source_rgba(cairo, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                          (colour & 255) / 255.0, opacity);
}

void sz_line(cairo_t *cairo, double x0, double y0, double x1, double y1)
{
    cairo_move_to(cairo, x0, y0);
    cairo_line_to(cairo, x1, y1);
    cairo_stroke(cairo);
}

/* In cairo's present font. Pango takes the letters that it lacks from other fonts. */
static PangoLayout *lay_out(cairo_t *cairo, const char *text)
{
    cairo_matrix_t size;
    cairo_get_font_matrix(cairo, &size);
    cairo_font_face_t *face = cairo_get_font_face(cairo);
    const bool bold = cairo_toy_font_face_get_weight(face) == CAIRO_FONT_WEIGHT_BOLD;
    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family(font, cairo_toy_font_face_get_family(face));
    pango_font_description_set_weight(font, bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_absolute_size(font, size.yy * PANGO_SCALE);
    PangoLayout *layout = pango_cairo_create_layout(cairo);
    pango_context_set_round_glyph_positions(pango_layout_get_context(layout), FALSE);
    pango_layout_set_auto_dir(layout, FALSE);
    pango_layout_set_font_description(layout, font);
    pango_font_description_free(font);
    char *valid = g_utf8_make_valid(text, -1);
    pango_layout_set_text(layout, valid, -1);
    g_free(valid);
    return layout;
}

static double width_of(PangoLayout *layout)
{
    int width;
    pango_layout_get_size(layout, &width, NULL);
    return (double)width / PANGO_SCALE;
}

double sz_text_width(cairo_t *cairo, const char *text)
{
    PangoLayout *layout = lay_out(cairo, text);
    const double width = width_of(layout);
    g_object_unref(layout);
    return width;
}

void sz_text(cairo_t *cairo, double x, double y, double align, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cairo_text_extents_t capital;
    cairo_text_extents(cairo, "H", &capital);
    PangoLayout *layout = lay_out(cairo, text);
    cairo_move_to(cairo, x - align * width_of(layout), y + capital.height / 2);
    pango_cairo_show_layout_line(cairo, pango_layout_get_line_readonly(layout, 0));
    g_object_unref(layout);
    cairo_new_path(cairo);
}

/* Okabe and Ito's set, with a darker yellow for white paper. */
sz_colour sz_series_colour(int index)
{
    static const sz_colour colours[] = {0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7,
                                        0x56b4e9, 0xd55e00, 0x8a7d00, 0x000000};
    return colours[index % SZ_COUNT(colours)];
}

/* Through nine colours of Smith and van der Walt's "magma". */
sz_colour sz_ramp_colour(double fraction)
{
    static const sz_colour stops[] = {0x000004, 0x1c1044, 0x4f127b, 0x812581, 0xb5367a,
                                      0xe55064, 0xfb8761, 0xfec287, 0xfcfdbf};
    const double place = fmin(fmax(fraction, 0), 1) * (SZ_COUNT(stops) - 1);
    const int low = (int)fmin(place, SZ_COUNT(stops) - 2);
    sz_colour colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double from = stops[low] >> shift & 255, to = stops[low + 1] >> shift & 255;
        colour |= (sz_colour)lround(from + (place - low) * (to - from)) << shift;
    }
    return colour;
}
