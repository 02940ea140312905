#include "dsp/design/room/table.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"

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

int sz_table_capacity(int receivers, int speakers, int bins, size_t budget)
{
    const int fitting =
        (int)fmin(fmax(1, (double)budget / tile_bytes(receivers, speakers)), tiles_in(bins));
    /* Passes of even length need no more memory than their number makes necessary. */
    const int passes = (tiles_in(bins) + fitting - 1) / fitting;
    return (tiles_in(bins) + passes - 1) / passes * SZ_TILE;
}

static size_t spectrum_length(sz_bin_grid grid)
{
    return (size_t)grid.size / 2 + SZ_TILE;
}

size_t sz_table_bytes(int receivers, int speakers, sz_bin_grid grid, int capacity)
{
    const size_t room_work = (size_t)64 * grid.size + (1 << 20);
    return tile_bytes(receivers, speakers) * tiles_in(capacity) + 2 * sizeof(entry) * MOST_POINTS +
           sz_stage_bytes(2 * spectrum_length(grid) * sizeof(double) + room_work);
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
    const size_t floats =
        tiles_in(table->bins.end - table->bins.first) * floats_per_tile(table->speakers);
    for (int i = 0; i < count; i++) {
        if (!entries[i].values)
            entries[i].values = sz_alloc(floats, sizeof(float));
        if (!entries[i].values)
            return false;
    }
    return true;
}

typedef struct {
    const sz_table *table;
    const sz_room *room;
    sz_bin_grid grid;
    size_t slot_bytes;
    int lacking[MOST_POINTS];
} filling;

static void *open_spectrum(void *argument)
{
    const filling *work = argument;
    return sz_alloc(work->slot_bytes, 1);
}

static void narrow(const double *restrict from, float *restrict to)
{
    for (int k = 0; k < SZ_TILE; k++)
        to[k] = (float)from[k];
}

static sz_status fill_one(void *argument, void *slot, int index, sz_error *error)
{
    const filling *work = argument;
    const sz_table *table = work->table;
    const entry *point = &table->entries[work->lacking[index / table->speakers]];
    const int speaker = index % table->speakers;
    const size_t length = spectrum_length(work->grid);
    double *re = slot, *im = re + length;
    if (!sz_room_spectrum(work->room, &point->receiver, speaker, work->grid.size, table->bins.end,
                          im + length, re, im))
        return sz_out_of_memory(error);
    for (int bin = table->bins.first; bin < table->bins.end; bin += SZ_TILE) {
        float *tile = point->values + sz_table_offset(table, bin) + floats_per_tile(speaker);
        narrow(re + bin, tile);
        narrow(im + bin, tile + SZ_TILE);
    }
    return SZ_OK;
}

sz_status sz_table_fill(sz_table *table, const sz_room *room, const sz_receiver *receivers,
                        int count, sz_bin_grid grid, sz_bins bins, const sz_job *job, int *computed,
                        sz_error *error)
{
    if (bins.first != table->bins.first || bins.end != table->bins.end)
        sz_table_clear(table);
    table->speakers = sz_room_speakers(room);
    table->bins = bins;
    if (!adopt(table, receivers, count))
        return sz_out_of_memory(error);
    filling work = {.table = table,
                    .room = room,
                    .grid = grid,
                    .slot_bytes = 2 * spectrum_length(grid) * sizeof(double) +
                                  sz_room_work_bytes(room, grid.size)};
    *computed = 0;
    for (int i = 0; i < table->count; i++)
        if (!table->entries[i].filled)
            work.lacking[(*computed)++] = i;
    const sz_stage stage = {.count = *computed * table->speakers,
                            .argument = &work,
                            .operations = 100.0 * grid.size * *computed * table->speakers,
                            .slot_bytes = work.slot_bytes,
                            .open = open_spectrum,
                            .close = free,
                            .run = fill_one};
    const sz_status status = sz_stage_run(&stage, job, error);
    for (int i = 0; status == SZ_OK && i < table->count; i++)
        table->entries[i].filled = true;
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
