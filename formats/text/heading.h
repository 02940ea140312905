/* What the words above a table of positions say. */
#pragma once

#include <stdbool.h>

typedef enum {
    SZ_COLUMN_X,
    SZ_COLUMN_Y,
    SZ_COLUMN_Z,
    SZ_COLUMN_HEIGHT,
    SZ_COLUMN_ELEVATION, /* an angle, or a height */
    SZ_COLUMN_ANGLE,
    SZ_COLUMN_DISTANCE,
    SZ_COLUMN_NUMBER, /* the loudspeaker's */
    SZ_COLUMN_OTHER,  /* known to be no coordinate */
    SZ_COLUMN_UNKNOWN,
} sz_column_kind;

/* How well the heading of a coordinate is understood, the best first. */
typedef enum {
    SZ_HEADING_PLAIN,     /* "pos_x (cm)" */
    SZ_HEADING_QUALIFIED, /* "woofer x" */
    SZ_HEADING_OBSCURE,   /* "x (px)" */
} sz_heading_clarity;

typedef struct {
    sz_column_kind kind;
    sz_heading_clarity clarity;
    double metres; /* in its unit; 0 if it gives none */
} sz_heading;

sz_heading sz_heading_read(const char *text);

/* The metres in a unit such as "cm", or 0 if the text is anything else. */
double sz_unit_metres(const char *text);

/* Whether a row with this label sums up the others, as "Total" does. */
bool sz_label_is_summary(const char *text);

/* Whether a title or a comment gives a unit other than the metre. "5 cm apart" does not. */
bool sz_remark_gives_unit(const char *text);

/* Whether it speaks of angles, or of axes in another order than x, y, z. */
bool sz_remark_gives_other_axes(const char *text);
