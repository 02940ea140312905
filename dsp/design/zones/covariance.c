#include "dsp/design/zones/covariance.h"

#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/zones/image.h"

enum {
    MOST_AT_ONCE = 64, /* receivers: more would leave the cache */
    FEWEST_AT_ONCE = 4,
    WORK_BYTES = 64 << 20,
    MOST_SOURCES = SZ_MAX_SPEAKERS + 2,
    MOST_BLENDED = 4 * SZ_MAX_BLEND_REACH,
};

size_t sz_covariance_bytes(int sources, int bins)
{
    return (size_t)(bins + SZ_TILE) * sz_triangle(sources) * sizeof(double complex);
}

bool sz_covariance_shape(sz_covariance *covariance, const sz_lane_kernel *kernel, int sources,
                         sz_bins bins)
{
    const size_t bytes = sz_covariance_bytes(sources, bins.end - bins.first);
    if (bytes > covariance->capacity || bytes < covariance->capacity / 2) {
        free(covariance->values);
        covariance->values = sz_alloc(bytes, 1);
        covariance->capacity = covariance->values ? bytes : 0;
    }
    covariance->kernel = kernel;
    covariance->sources = sources;
    covariance->bins = bins;
    return covariance->values;
}

void sz_covariance_free(sz_covariance *covariance)
{
    free(covariance->values);
    *covariance = (sz_covariance){0};
}

/* Even shares of the receivers. */
static int at_once(int receivers, int sources, int bins)
{
    const int fitting = (int)(WORK_BYTES / (sizeof(float) * sz_table_floats(sources, bins) + 1));
    const int most = sz_max(FEWEST_AT_ONCE, sz_min(fitting, MOST_AT_ONCE));
    const int turns = (receivers + most - 1) / most;
    return (receivers + turns - 1) / turns;
}

static size_t slot_bytes(int sources)
{
    return sizeof(double complex) * SZ_MAX_LANES * MOST_AT_ONCE * sources;
}

size_t sz_covariance_sum_bytes(int receivers, int sources, int bins)
{
    const size_t each = sizeof(float) * sz_table_floats(sources, bins);
    const size_t most = each * FEWEST_AT_ONCE > WORK_BYTES ? each * FEWEST_AT_ONCE : WORK_BYTES;
    const size_t all = each * sz_min(receivers, MOST_AT_ONCE);
    return (all < most ? all : most) + sz_stage_bytes(slot_bytes(sources));
}

typedef struct {
    const sz_covariance *covariance;
    sz_bin_grid grid;
    int speakers, image, sources, count, source[MOST_SOURCES];
    float *values[MOST_AT_ONCE];
    double root_weight;
    bool add;
} summing;

static void *open_slot(void *argument)
{
    const summing *work = argument;
    return sz_alloc(slot_bytes(work->sources), 1);
}

static sz_status sum_tile(void *argument, void *slot, int tile, sz_error *error)
{
    (void)error;
    const summing *work = argument;
    const sz_covariance *covariance = work->covariance;
    const sz_lane_kernel *kernel = covariance->kernel;
    const int first = covariance->bins.first + tile * SZ_TILE;
    const size_t offset = sz_table_floats(work->sources, tile * SZ_TILE);
    const int each = work->image < 0 ? 1 : 2, rows = work->count / each;
    const int sources = work->image < 0 ? work->sources : work->speakers;
    for (int m = 0; work->image >= 0 && m < work->count; m += 2)
        sz_image_rows(work->values[m] + offset, work->values[m + 1] + offset, sources,
                      sources + work->image, first, work->grid);
    double *x = slot;
    for (int k = 0; k < SZ_TILE && first + k < covariance->bins.end; k += kernel->lanes) {
        for (int m = 0; m < rows; m++)
            kernel->look_up(x + 2 * kernel->lanes * m, rows, work->values[each * m] + offset + k,
                            work->source, sources, work->root_weight);
        kernel->correlate(x, sources, rows, work->add, sz_covariance_at(covariance, first + k));
    }
    return SZ_OK;
}

sz_status sz_covariance_sum(sz_covariance *covariance, const sz_table_request *request,
                            double weight, int image, sz_covariance_work *work, const sz_job *job,
                            sz_error *error)
{
    const int bins = request->bins.end - request->bins.first;
    summing sum = {.covariance = covariance,
                   .grid = request->grid,
                   .speakers = sz_room_speakers(request->room),
                   .image = image,
                   .sources = sz_room_speakers(request->room) + request->waves,
                   .root_weight = sqrt(weight)};
    const int share = at_once(request->count, sum.sources, bins) & (image < 0 ? ~0 : ~1);
    const size_t floats = sz_table_floats(sum.sources, bins);
    if (work->capacity < share * floats) {
        free(work->values);
        work->values = sz_alloc(share * floats, sizeof(float));
        work->capacity = work->values ? share * floats : 0;
        if (!work->values)
            return sz_out_of_memory(error);
    }
    for (int source = 0; source < sum.sources; source++)
        sum.source[source] = source;
    for (int m = 0; m < share; m++)
        sum.values[m] = work->values + m * floats;

    sz_status status = SZ_OK;
    for (int first = 0; first < request->count && status == SZ_OK; first += share) {
        sz_table_request some = *request;
        some.count = sum.count = sz_min(share, request->count - first);
        some.receivers += first;
        if (request->waves)
            some.arrivals += first * request->waves;
        sum.add = first > 0;
        const sz_job turn = sz_job_part(job, (double)first / request->count,
                                        (double)(first + some.count) / request->count);
        const sz_job tabulating = sz_job_part(&turn, 0, 0.7), adding = sz_job_part(&turn, 0.7, 1);
        const sz_stage stage = {.count = (bins + SZ_TILE - 1) / SZ_TILE,
                                .argument = &sum,
                                .operations = 4.0 * bins * sum.count * sum.sources * sum.sources,
                                .slot_bytes = slot_bytes(sum.sources),
                                .open = open_slot,
                                .close = free,
                                .run = sum_tile};
        status = sz_tabulate(&some, sum.values, &tabulating, error);
        if (status == SZ_OK)
            status = sz_stage_run(&stage, &adding, error);
    }
    return status;
}

/* A Gaussian that is narrower than a bin would lose its variance by sampling. Three points that
 * keep it serve in its place, and their centre is a bin. */
static double bell(double offset, double deviation)
{
    const double variance = deviation * deviation;
    if (deviation >= 0.7)
        return exp(-offset * offset / (2 * variance));
    return fabs(offset) < 0.5 ? 1 - variance : fabs(offset) < 1.5 ? variance / 2 : 0;
}

void sz_covariance_blend(const sz_covariance *from, const double *centre, const double *deviation,
                         const double *gain, int entries, bool add, double *vector)
{
    const int lanes = from->kernel->lanes, last_bin = from->bins.end - 1;
    const double reach = fmin(3 * deviation[lanes - 1] + 1, SZ_MAX_BLEND_REACH);
    const int first = sz_min(sz_max((int)ceil(centre[0] - reach), from->bins.first), last_bin);
    const int last = sz_min((int)floor(centre[lanes - 1] + reach), last_bin);
    const int count = sz_max(1, sz_min(last - first + 1, MOST_BLENDED));
    const double *bins[MOST_BLENDED];
    double weights[MOST_BLENDED * SZ_MAX_LANES];
    for (int lane = 0; lane < lanes; lane++) {
        double sum = 0;
        for (int i = 0; i < count; i++) {
            const double offset = first + i - centre[lane];
            const bool within = fabs(offset) <= fmin(3 * deviation[lane] + 1, SZ_MAX_BLEND_REACH);
            sum += weights[i * lanes + lane] = within ? bell(offset, deviation[lane]) : 0;
        }
        for (int i = 0; i < count && sum > 0; i++)
            weights[i * lanes + lane] *= gain[lane] / sum;
    }
    for (int i = 0; i < count; i++)
        bins[i] = sz_covariance_at(from, first + i);
    from->kernel->blend(bins, weights, count, entries, add, vector);
}
