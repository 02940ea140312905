#include "dsp/design/room/table.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/base/wide.h"

enum {
    MOST_POINTS = 2 * SZ_MAX_ZONES * SZ_MAX_POINTS
};

typedef struct {
    sz_receiver receiver;
    float *values;
    bool filled;
} entry;

struct sz_table {
    int speakers;
    sz_bins bins;
    int count;
    entry *entries;
};

sz_table *sz_table_new(void)
{
    return calloc(1, sizeof(sz_table));
}

void sz_table_clear(sz_table *table)
{
    for (int i = 0; i < table->count; i++)
        free(table->entries[i].values);
    free(table->entries);
    table->entries = NULL;
    table->count = 0;
    table->bins = (sz_bins){0, 0};
}

void sz_table_free(sz_table *table)
{
    if (table)
        sz_table_clear(table);
    free(table);
}

static entry *find(entry *entries, int count, const sz_receiver *receiver)
{
    for (int i = 0; i < count; i++)
        if (sz_same_receiver(&entries[i].receiver, receiver))
            return &entries[i];
    return NULL;
}

static int tiles_in(int bins)
{
    return (bins + SZ_TILE - 1) / SZ_TILE;
}

static size_t floats_per_tile(int speakers)
{
    return (size_t)speakers * 2 * SZ_TILE;
}

static size_t tile_bytes(int receivers, int speakers)
{
    return receivers * floats_per_tile(speakers) * sizeof(float);
}

static size_t spectrum_length(sz_bin_grid grid)
{
    return (size_t)grid.size / 2 + SZ_TILE;
}

size_t sz_table_floats(int sources, int bins)
{
    return tiles_in(bins) * floats_per_tile(sources);
}

static size_t spectrum_bytes(sz_bin_grid grid)
{
    return 2 * spectrum_length(grid) * sizeof(double);
}

size_t sz_tabulate_bytes(const sz_room_settings *room, sz_bin_grid grid)
{
    return sz_stage_bytes(2 * spectrum_bytes(grid) + sz_room_model_work_bytes(room, grid.size) +
                          (1 << 18));
}

size_t sz_table_bytes(const sz_room_settings *room, int receivers, int speakers, sz_bin_grid grid,
                      int capacity)
{
    return tile_bytes(receivers, speakers) * tiles_in(capacity) +
           (2 * sizeof(entry) + sizeof(sz_receiver) + sizeof(float *)) * MOST_POINTS +
           sz_tabulate_bytes(room, grid);
}

/* Points that stay keep their values, and new ones take over the memory of those that go. */
static bool adopt(sz_table *table, const sz_receiver *receivers, int count)
{
    entry *entries = sz_alloc(count, sizeof *entries);
    if (!entries)
        return false;
    for (int i = 0; i < count; i++) {
        entries[i].receiver = receivers[i];
        entry *old = find(table->entries, table->count, &entries[i].receiver);
        if (old && old->values) {
            entries[i] = *old;
            old->values = NULL;
        }
    }
    int taker = 0;
    for (int i = 0; i < table->count; i++) {
        while (taker < count && entries[taker].values)
            taker++;
        if (taker < count)
            entries[taker].values = table->entries[i].values;
        else
            free(table->entries[i].values);
    }
    free(table->entries);
    table->entries = entries;
    table->count = count;
    const size_t floats = sz_table_floats(table->speakers, table->bins.end - table->bins.first);
    for (int i = 0; i < count; i++) {
        if (!entries[i].values)
            entries[i].values = sz_alloc(floats, sizeof(float));
        if (!entries[i].values)
            return false;
    }
    return true;
}

typedef struct {
    const sz_table_request *request;
    float *const *values;
    int sources, per_task;
    size_t slot_bytes;
} filling;

static void *open_spectrum(void *argument)
{
    const filling *work = argument;
    return sz_alloc(work->slot_bytes, 1);
}

SZ_INLINE void narrow(const double *restrict re, const double *restrict im, sz_bins bins,
                      size_t stride, float *restrict tile)
{
    for (int bin = bins.first; bin < bins.end; bin += SZ_TILE, tile += stride)
        for (int k = 0; k < SZ_TILE; k++) {
            tile[k] = (float)re[bin + k];
            tile[SZ_TILE + k] = (float)im[bin + k];
        }
}

static void narrow_plain(const double *restrict re, const double *restrict im, sz_bins bins,
                         size_t stride, float *restrict tile)
{
    narrow(re, im, bins, stride, tile);
}

SZ_WIDE void narrow_wide(const double *restrict re, const double *restrict im, sz_bins bins,
                         size_t stride, float *restrict tile)
{
    narrow(re, im, bins, stride, tile);
}

static sz_status fill_some(void *argument, void *slot, int index, sz_error *error)
{
    const filling *work = argument;
    const sz_table_request *request = work->request;
    const int speakers = work->sources - request->waves, size = request->grid.size;
    const size_t length = spectrum_length(request->grid);
    double *re = slot, *im = re + length;
    for (int i = index * work->per_task; i < (index + 1) * work->per_task; i++) {
        const int m = i / work->sources, source = i % work->sources;
        const sz_receiver *receiver = &request->receivers[m];
        const bool made = source < speakers
                              ? sz_room_spectrum(request->room, receiver, source, size,
                                                 request->bins.end, im + length, re, im)
                              : sz_room_arrival_spectrum(
                                    request->room, receiver,
                                    request->arrivals[m * request->waves + source - speakers], size,
                                    request->bins.end, re, im);
        if (!made)
            return sz_out_of_memory(error);
        (sz_runs_wide() ? narrow_wide : narrow_plain)(re, im, request->bins,
                                                      floats_per_tile(work->sources),
                                                      work->values[m] + floats_per_tile(source));
    }
    return SZ_OK;
}

sz_status sz_tabulate(const sz_table_request *request, float *const *values, const sz_job *job,
                      sz_error *error)
{
    const int sources = sz_room_speakers(request->room) + request->waves;
    /* A room is quickest with all of a receiver's sources in a row, but few tasks share out badly.
     */
    const filling work = {.request = request,
                          .values = values,
                          .sources = sources,
                          .per_task = request->count >= 12 * sz_job_workers(job) ? sources : 1,
                          .slot_bytes = spectrum_bytes(request->grid) +
                                        sz_room_work_bytes(request->room, request->grid.size)};
    const sz_stage stage = {.count = request->count * sources / work.per_task,
                            .argument = (void *)&work,
                            .operations = 100.0 * request->grid.size * request->count * sources,
                            .slot_bytes = work.slot_bytes,
                            .open = open_spectrum,
                            .close = free,
                            .run = fill_some};
    return sz_stage_run(&stage, job, error);
}

sz_status sz_table_fill(sz_table *table, const sz_table_request *request, const sz_job *job,
                        int *computed, sz_error *error)
{
    if (request->bins.first != table->bins.first || request->bins.end != table->bins.end)
        sz_table_clear(table);
    table->speakers = sz_room_speakers(request->room);
    table->bins = request->bins;
    sz_receiver *receivers = sz_alloc(request->count, sizeof *receivers);
    float **values = sz_alloc(request->count, sizeof *values);
    sz_status status = receivers && values && adopt(table, request->receivers, request->count)
                           ? SZ_OK
                           : sz_out_of_memory(error);
    sz_table_request lacking = *request;
    lacking.receivers = receivers;
    lacking.count = 0;
    for (int i = 0; status == SZ_OK && i < table->count; i++)
        if (!table->entries[i].filled) {
            receivers[lacking.count] = table->entries[i].receiver;
            values[lacking.count++] = table->entries[i].values;
        }
    *computed = lacking.count;
    if (status == SZ_OK)
        status = sz_tabulate(&lacking, values, job, error);
    for (int i = 0; status == SZ_OK && i < table->count; i++)
        table->entries[i].filled = true;
    free(receivers);
    free(values);
    return status;
}

const float *sz_table_point(const sz_table *table, const sz_receiver *receiver)
{
    return find(table->entries, table->count, receiver)->values;
}

size_t sz_table_offset(const sz_table *table, int bin)
{
    return (bin - table->bins.first) / SZ_TILE * floats_per_tile(table->speakers) + bin % SZ_TILE;
}
