/* 2.5D multizone synthesis with a circular array: section 2.2 of Jacobsen et al.
 *
 * In the plane of the array a field is the sum of b_n J_n(kr) exp(j n phi). Graf's addition theorem
 * gives the same field's coefficients round each zone's centre, in place of the paper's 3j symbols,
 * which overflow. They should be the target's in the bright zone and zero in the others. Driving
 * the array with the mode exp(j n phi) gives b_n by matching orders at the array's centre, so the
 * least-squares problem is solved for the driving modes, and lambda weighs the effort as usual.
 * Like the paper, it takes no account of the room. */
#include "dsp/design/methods/list.h"
#include "dsp/design/programme/normal.h"
#include "dsp/design/targets/geometry.h"
#include "dsp/design/targets/target.h"
#include "dsp/room/points.h"

enum {
    MAX_ORDER = SZ_MAX_SPEAKERS / 2
};

/* How far a zone's centre may be from the plane of the array, in metres. */
static const double plane_tolerance = 0.01;

static double zone_radius(const sz_region *region)
{
    if (region->shape == SZ_SHAPE_DISC)
        return region->radius;
    double radius = 0;
    for (sz_role role = SZ_BRIGHT; role <= SZ_DARK; role++) {
        sz_point points[SZ_MAX_POINTS];
        const int count = sz_min(sz_region_points(region, role, points), SZ_MAX_POINTS);
        for (int i = 0; i < count; i++)
            radius = fmax(radius, sz_distance(points[i], region->position));
    }
    return radius;
}

static sz_status check_array(const sz_problem *problem, sz_error *error)
{
    if (problem->array->kind != SZ_ARRAY_CIRCLE || problem->array->count < 3)
        return sz_refuse(error, "method \"synthesis\" needs an array.circle of at least 3");
    for (int l = 0; l < problem->array->count; l++)
        if (problem->array->dead[l])
            return sz_refuse(
                error, "method \"synthesis\" needs the whole circle, but loudspeaker %d is dead",
                l + 1);
    if (problem->settings->subarray != SZ_SUBARRAY_NONE)
        return sz_refuse(
            error, "method \"synthesis\" needs the whole circle: set design.subarray to \"none\"");
    return SZ_OK;
}

static sz_status check_zone(const sz_problem *problem, const sz_zone *zone, sz_error *error)
{
    const sz_point centre = zone->region.position;
    if (!zone->region.placed || fabs(centre.z) > plane_tolerance)
        return sz_refuse(
            error,
            "method \"synthesis\" needs zone \"%s\" to have a position in the plane of "
            "the array, at z = 0",
            zone->name);
    if (hypot(centre.x, centre.y) + zone_radius(&zone->region) >= problem->array->radius)
        return sz_refuse(error, "method \"synthesis\" needs zone \"%s\" to lie inside the circle",
                         zone->name);
    return SZ_OK;
}

static sz_status check(const sz_problem *problem, sz_error *error)
{
    sz_status status = check_array(problem, error);
    for (int z = 0; z < problem->zones && status == SZ_OK; z++)
        status = check_zone(problem, problem->zone[z].zone, error);
    if (status != SZ_OK)
        return status;
    sz_wave wave;
    if (!sz_target_wave(problem, &wave))
        return sz_refuse(error, "method \"synthesis\" needs the target \"plane\", \"unit\", "
                                "\"point\" or \"speaker\"");
    for (int z = 0; z < problem->bright_zones && !wave.plane; z++) {
        const sz_region *region = &problem->zone[z].zone->region;
        if (fabs(wave.source.z) > plane_tolerance ||
            sz_distance(wave.source, region->position) <= zone_radius(region) + SZ_MIN_DISTANCE)
            return sz_refuse(error,
                             "method \"synthesis\" needs design.target_position to be at z = 0 and "
                             "outside the zone");
    }
    return SZ_OK;
}

/* Where the series of each zone and of the array end at one wavenumber: at ceil(kr). When the
 * loudspeakers are too few for that, the field is controlled only within order / k of the array's
 * centre, and the zones shrink to fit, as in the paper's experiment. */
typedef struct {
    double k;
    int zone[SZ_MAX_PROBLEM_ZONES], array;
    int rows, columns; /* the zones' coefficients, and the driving modes */
} truncation;

static truncation truncate_at(const sz_problem *problem, double hz)
{
    /* The Hankel functions have a pole at 0 Hz. */
    truncation t = {
        .k = fmax(2 * M_PI * hz / problem->speed_of_sound, 0.01 / problem->array->radius)};
    t.array = fmin(ceil(t.k * problem->array->radius), (problem->array->count - 1) >> 1);
    t.columns = 2 * t.array + 1;
    for (int zone = 0; zone < problem->zones; zone++) {
        const sz_region *region = &problem->zone[zone].zone->region;
        const double spare = t.array - t.k * hypot(region->position.x, region->position.y);
        t.zone[zone] = ceil(fmax(fmin(t.k * zone_radius(region), spare), 0));
        t.rows += 2 * t.zone[zone] + 1;
    }
    return t;
}

typedef struct {
    sz_normal normal;
    double complex *translation; /* [rows][columns]: the bright zones' rows come first */
    double complex *wanted, *modes;
} workspace;

static workspace lay_out(const truncation *t, sz_scratch *scratch)
{
    workspace w = {.normal = sz_normal_take(scratch, t->rows, t->columns, 1)};
    w.translation = SZ_TAKE(scratch, double complex, (size_t)t->rows * t->columns);
    w.wanted = SZ_TAKE(scratch, double complex, t->rows);
    w.modes = SZ_TAKE(scratch, double complex, t->columns);
    return w;
}

static size_t work_bytes(const sz_problem *problem)
{
    const int modes = problem->array->count;
    const truncation highest = {.rows = problem->zones * modes, .columns = modes};
    sz_scratch scratch = {0};
    lay_out(&highest, &scratch);
    return scratch.used;
}

/* The coefficients c[-order ... order] round the origin of a point source at (distance, 0):
 * -jk / (4 pi) times the outgoing spherical Hankel function of order |n|. */
static void expand_point_source(double k, double distance, int order, double complex *c)
{
    const double x = k * distance;
    double complex current = cexp(-I * x) / (4 * M_PI * distance), previous = -I * current;
    for (int n = 0; n <= order; n++) {
        c[n] = current;
        c[-n] = n % 2 ? -current : current; /* J_-n is (-1)^n J_n */
        const double complex next = (2 * n + 1) / x * current - previous;
        previous = current;
        current = next;
    }
}

/* The target's coefficients a[-order ... order] round the zone's centre. */
static void expand_target(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                          double k, int order, double complex *a)
{
    sz_wave wave;
    sz_target_wave(problem, &wave);
    double turn = wave.angle + M_PI / 2, delay_s = problem->delay / problem->rate;
    if (wave.plane) {
        delay_s += sz_travel_time(problem, zone);
        for (int m = -order; m <= order; m++)
            a[m] = 1;
    } else {
        const sz_point to = sz_subtract(wave.source, zone->zone->region.position);
        expand_point_source(k, hypot(to.x, to.y), order, a);
        turn = atan2(to.y, to.x);
    }
    for (int m = -order; m <= order; m++)
        a[m] *= cexp(-I * m * turn) * sz_delay_phasor(hz, delay_s);
}

/* One zone's rows: J_(n-m)(kr) exp(j (n-m) phi) of its centre, times the gain of mode n. */
static double complex *translate(const truncation *t, int order, sz_point centre,
                                 const double complex *mode_gain, double complex *row)
{
    double complex storage[4 * MAX_ORDER + 1];
    double complex *shift = storage + 2 * MAX_ORDER;
    const double x = t->k * hypot(centre.x, centre.y), angle = atan2(centre.y, centre.x);
    for (int i = 0; i <= order + t->array; i++) {
        shift[i] = jn(i, x) * cexp(I * i * angle);
        shift[-i] = i % 2 ? -conj(shift[i]) : conj(shift[i]);
    }
    for (int m = -order; m <= order; m++)
        for (int n = -t->array; n <= t->array; n++)
            *row++ = shift[n - m] * mode_gain[n];
    return row;
}

static sz_status solve_bin(const sz_problem *problem, const sz_bin *bin, void *work,
                           double complex *g, sz_error *error)
{
    const int speakers = problem->array->count;
    const truncation t = truncate_at(problem, bin->hz);
    workspace w = lay_out(&t, &SZ_SCRATCH_IN(work));

    /* A mode of size 1 drives each loudspeaker with exp(j n phi) / sqrt(count), an effort of 1. */
    double complex storage[2 * MAX_ORDER + 1], *mode_gain = storage + MAX_ORDER;
    expand_point_source(t.k, problem->array->radius, t.array, mode_gain);
    for (int n = -t.array; n <= t.array; n++) {
        mode_gain[n] *= sqrt(speakers);
        w.normal.diagonal[n + t.array] = bin->lambda;
    }
    double complex *row = w.translation;
    for (int z = 0; z < problem->zones; z++)
        row = translate(&t, t.zone[z], problem->zone[z].zone->region.position, mode_gain, row);
    for (int m = 0; m < t.rows; m++)
        w.normal.weight[m] = 1;
    const sz_status status = sz_normal_factor(&w.normal, w.translation, error);
    if (status != SZ_OK)
        return status;

    int wanted = 0;
    for (int z = 0; z < problem->bright_zones; z++) {
        expand_target(problem, &problem->zone[z], bin->hz, t.k, t.zone[z],
                      w.wanted + wanted + t.zone[z]);
        wanted += 2 * t.zone[z] + 1;
    }
    sz_normal_match(&w.normal, w.wanted, wanted, w.modes);
    for (int l = 0; l < speakers; l++) {
        const double angle = atan2(problem->array->position[l].y, problem->array->position[l].x);
        const double complex step = cexp(I * angle);
        double complex sum = 0;
        for (int i = t.columns - 1; i >= 0; i--)
            sum = sum * step + w.modes[i];
        g[l] = sum * cexp(-I * t.array * angle) / sqrt(speakers);
    }
    return SZ_OK;
}

const sz_method sz_method_synthesis = {.name = "synthesis",
                                       .uses_lambda = true,
                                       .check = check,
                                       .work_bytes = work_bytes,
                                       .solve_bin = solve_bin};
