#include "control/params/pad.h"

#include "control/params/sections.h"

#define FLOOR .min = -SZ_MAX_COORDINATE, .max = SZ_MAX_COORDINATE, .unit = "m", .reload = true

/* clang-format off */
const sz_param sz_pad_params[] = {
    {"x", SZ_PARAM_INTERVAL, SZ_FIELD(sz_pad_settings, x), FLOOR, .initial = "[-1.5, 1.5]",
     .help = "The x range that /zone/<name>/pad covers."},
    {"y", SZ_PARAM_INTERVAL, SZ_FIELD(sz_pad_settings, y), FLOOR, .initial = "[0.2, 3.2]",
     .help = "The y range that /zone/<name>/pad covers."},
    {"swap", SZ_PARAM_BOOL, SZ_FIELD(sz_pad_settings, swap), .initial = "false", .reload = true,
     .help = "The pad's first value moves y, and its second x."},
    {"invert_x", SZ_PARAM_BOOL, SZ_FIELD(sz_pad_settings, invert_x), .initial = "false",
     .reload = true, .help = "The floor's x falls as the pad's value rises."},
    {"invert_y", SZ_PARAM_BOOL, SZ_FIELD(sz_pad_settings, invert_y), .initial = "false",
     .reload = true, .help = "The floor's y falls as the pad's value rises."},
    {0},
};
/* clang-format on */

static double to_metres(const double range[2], bool inverted, double fraction)
{
    return range[0] + (inverted ? 1 - fraction : fraction) * (range[1] - range[0]);
}

static double to_fraction(const double range[2], bool inverted, double metres)
{
    const double fraction = fmin(fmax((metres - range[0]) / (range[1] - range[0]), 0), 1);
    return inverted ? 1 - fraction : fraction;
}

void sz_pad_to_floor(const sz_pad_settings *pad, const double touch[2], sz_point *position)
{
    position->x = to_metres(pad->x, pad->invert_x, touch[pad->swap]);
    position->y = to_metres(pad->y, pad->invert_y, touch[!pad->swap]);
}

void sz_pad_from_floor(const sz_pad_settings *pad, sz_point position, double touch[2])
{
    touch[pad->swap] = to_fraction(pad->x, pad->invert_x, position.x);
    touch[!pad->swap] = to_fraction(pad->y, pad->invert_y, position.y);
}
