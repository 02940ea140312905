#include "dsp/design/solve/lambda.h"

enum {
    MOST_TRIALS = 40
};

static const double tolerance = 1e-3;
/* Far above the energy of any transfer functions: no solution changes its shape beyond it. */
static const double greatest_lambda = 1e4;

static double curve_at(const sz_lambda *curve, double hz)
{
    int above = 0;
    while (above < curve->count && curve->curve_hz[above] <= hz)
        above++;
    if (above == 0 || above == curve->count)
        return curve->curve_value[sz_max(0, above - 1)];
    const double *at = curve->curve_hz + above - 1, *value = curve->curve_value + above - 1;
    const double along = log(hz / at[0]) / log(at[1] / at[0]);
    return pow(value[0], 1 - along) * pow(value[1], along);
}

double sz_lambda_at(const sz_design_settings *settings, double hz)
{
    switch (settings->lambda.mode) {
    case SZ_LAMBDA_AUTO:
        return settings->lambda_min;
    case SZ_LAMBDA_CURVE:
        return curve_at(&settings->lambda, hz);
    default:
        return settings->lambda.value;
    }
}

sz_lambda_search sz_lambda_search_start(double least, double ceiling)
{
    return (sz_lambda_search){.lambda = least, .ceiling = ceiling};
}

/* The Illinois rule: an end that stays put twice counts for half, so both ends close in. */
static void move_end(sz_lambda_search *search, double room)
{
    const int moved = room < 0 ? -1 : 1;
    if (moved < 0) {
        search->low = search->lambda;
        search->low_room = room;
    } else {
        search->high = search->lambda;
        search->high_room = room;
    }
    if (moved == search->last_moved)
        *(moved < 0 ? &search->high_room : &search->low_room) /= 2;
    search->last_moved = moved;
}

/* The largest weight need not fall steadily, so the search climbs from below to its first
 * crossing. There it interpolates 1 / peak, which is nearly straight in lambda. */
bool sz_lambda_search_next(sz_lambda_search *search, double peak)
{
    if (search->done)
        return false;
    const double room = search->ceiling / (peak > 1e-100 ? peak : 1e-100) - 1;
    const bool settled = search->trials == 0 ? room >= 0 : fabs(room) <= tolerance;
    search->done = settled || ++search->trials == MOST_TRIALS ||
                   (room < 0 && search->lambda >= greatest_lambda);
    if (search->done)
        return false;
    move_end(search, room);
    if (search->high > 0) {
        const double along = search->low_room / (search->low_room - search->high_room);
        search->lambda = search->low + along * (search->high - search->low);
    } else {
        search->lambda = fmax(search->lambda, 1e-12) * fmax(3, peak / search->ceiling);
    }
    return true;
}
