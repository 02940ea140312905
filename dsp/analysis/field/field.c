#include "dsp/analysis/field/field.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/field/sounder.h"
#include "dsp/base/memory.h"

enum {
    PASSES = 5, /* each halves the distance between points */
    FREE_FIELD_BATCH = 32 * SZ_FIELD_LANES
};

struct sz_field {
    sz_scene basis;
    sz_field_view view;
    sz_sounder *sounder;
    bool at_microphones;
    int size;
    int *order;           /* [size]: the points, coarsest first */
    int pass_end[PASSES]; /* in `order` */
    int done;             /* how much of `order` has its level */
    float *level_db;
    float *cache; /* the transfer functions of the first points in `order` */
    int cache_room, cached;
    int batch_end;
    atomic_bool out_of_memory;
};

bool sz_field_is_at_microphones(const sz_scene *scene)
{
    return sz_room_is_measured(&scene->room);
}

sz_status sz_field_check(const sz_scene *scene, sz_error *error)
{
    if (sz_field_is_at_microphones(scene) && !scene->room.responses->microphone_position)
        return sz_refuse(error, "a measured room is known only at its microphones, and these "
                                "responses do not say where they stood");
    return SZ_OK;
}

sz_status sz_field_band(const sz_scene *scene, int input, double hz, sz_band *band, sz_error *error)
{
    sz_band bands[SZ_MAX_BANDS];
    const int count =
        sz_third_octaves(sz_scene_programme(scene, input)->design.band, scene->rate, bands);
    for (int i = 0; i < count; i++)
        if (hz > 0 && bands[i].number == sz_third_octave_number(hz)) {
            *band = bands[i];
            return SZ_OK;
        }
    const int programme = sz_scene_input(scene, input).programme;
    const char *kind = sz_scene_is_zones_own(scene, programme) ? "zone" : "programme";
    const char *name = scene->programmes[programme].name;
    if (count == 0)
        return sz_refuse(error, "%s %s has no band below Nyquist", kind, name);
    return sz_refuse(error, "%g Hz is outside the bands of %s %s, which run from %g to %g Hz", hz,
                     kind, name, bands[0].nominal_hz, bands[count - 1].nominal_hz);
}

static int stride_of(int pass)
{
    return 1 << (PASSES - 1 - pass);
}

/* Each pass takes in the far edge too, so that nothing has to be extrapolated. */
static bool is_on_lattice(const sz_field *field, int index, int stride)
{
    if (field->at_microphones)
        return stride == 1;
    const sz_grid *grid = &field->view.grid;
    const int column = index % grid->columns, row = index / grid->columns;
    return (column % stride == 0 || column == grid->columns - 1) &&
           (row % stride == 0 || row == grid->rows - 1);
}

static void order_points(sz_field *field)
{
    int count = 0;
    for (int pass = 0; pass < PASSES; pass++) {
        for (int index = 0; index < field->size; index++)
            if (is_on_lattice(field, index, stride_of(pass)) &&
                (pass == 0 || !is_on_lattice(field, index, stride_of(pass - 1))))
                field->order[count++] = index;
        field->pass_end[pass] = count;
    }
}

static sz_status allocate(sz_field *field, size_t cache_bytes, sz_error *error)
{
    const size_t point_bytes = sz_sounder_transfer_floats(field->sounder) * sizeof(float);
    if (!sz_sounder_is_free_field(field->sounder))
        field->cache_room = (int)fmin(field->size, (double)cache_bytes / point_bytes);
    field->cache = malloc(field->cache_room * point_bytes + 1);
    field->order = sz_alloc(field->size, sizeof *field->order);
    field->level_db = sz_alloc(field->size, sizeof *field->level_db);
    if (!field->cache || !field->order || !field->level_db)
        return sz_out_of_memory(error);
    order_points(field);
    return SZ_OK;
}

sz_status sz_field_new(const sz_scene *scene, const sz_field_view *view, size_t cache_bytes,
                       int workers, sz_field **field, sz_error *error)
{
    sz_status status = sz_field_check(scene, error);
    if (status != SZ_OK)
        return status;
    sz_field *made = sz_alloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    memcpy(&made->basis, scene, sizeof *scene);
    made->view = *view;
    made->at_microphones = sz_field_is_at_microphones(scene);
    made->size = made->at_microphones ? scene->room.responses->microphones
                                      : view->grid.columns * view->grid.rows;
    status = sz_sounder_new(scene, view->input, &view->band, workers, &made->sounder, error);
    if (status == SZ_OK)
        status = allocate(made, cache_bytes, error);
    if (status == SZ_OK)
        *field = made;
    else
        sz_field_free(made);
    return status;
}

void sz_field_free(sz_field *field)
{
    if (!field)
        return;
    sz_sounder_free(field->sounder);
    free(field->order);
    free(field->level_db);
    free(field->cache);
    free(field);
}

bool sz_field_fits(const sz_field *field, const sz_scene *scene, const sz_field_view *view)
{
    const sz_scene *basis = &field->basis;
    const sz_field_view *own = &field->view;
    return view->input == own->input && view->band.low_hz == own->band.low_hz &&
           view->band.high_hz == own->band.high_hz &&
           !memcmp(&view->grid, &own->grid, sizeof view->grid) && scene->rate == basis->rate &&
           scene->taps == basis->taps && scene->array.count == basis->array.count &&
           !memcmp(scene->array.position, basis->array.position, sizeof basis->array.position) &&
           !memcmp(&scene->room, &basis->room, sizeof basis->room) &&
           !memcmp(sz_scene_programme(scene, own->input)->design.band,
                   sz_scene_programme(basis, own->input)->design.band, sizeof(double[2]));
}

sz_status sz_field_start(sz_field *field, const sz_filters *filters, sz_error *error)
{
    field->done = 0;
    if (!sz_sounder_play(field->sounder, filters, field->view.input))
        return sz_out_of_memory(error);
    return SZ_OK;
}

static void sound_free_field(void *argument, int task, int worker)
{
    (void)worker;
    sz_field *field = argument;
    const int first = field->done + task * SZ_FIELD_LANES;
    const int count = sz_min(SZ_FIELD_LANES, field->batch_end - first);
    sz_point points[SZ_FIELD_LANES] = {0};
    for (int lane = 0; lane < count; lane++)
        points[lane] = sz_grid_point(&field->view.grid, field->order[first + lane]);
    float energy[SZ_FIELD_LANES];
    sz_sounder_free_field(field->sounder, points, energy);
    for (int lane = 0; lane < count; lane++)
        field->level_db[field->order[first + lane]] = sz_db_from_energy(energy[lane]);
}

static void sound_room(void *argument, int task, int worker)
{
    sz_field *field = argument;
    const int place = field->done + task, index = field->order[place];
    float *kept = place < field->cache_room
                      ? field->cache + place * sz_sounder_transfer_floats(field->sounder)
                      : NULL;
    const float *transfer = kept;
    if (place >= field->cached) {
        const sz_receiver receiver = field->at_microphones
                                         ? (sz_receiver){.microphone = index}
                                         : sz_receiver_at(sz_grid_point(&field->view.grid, index));
        transfer = sz_sounder_transfer(field->sounder, &receiver, worker, kept);
    }
    if (transfer)
        field->level_db[index] = sz_db_from_energy(sz_sounder_energy(field->sounder, transfer));
    else
        field->out_of_memory = true;
}

sz_status sz_field_refine(sz_field *field, const sz_job *job, sz_error *error)
{
    const bool free_field = sz_sounder_is_free_field(field->sounder);
    const int batch = sz_job_workers(job) * (free_field ? FREE_FIELD_BATCH : 1);
    while (field->done < field->size) {
        const int count = sz_min(batch, field->size - field->done);
        field->batch_end = field->done + count;
        if (free_field)
            sz_job_spread(job, (count - 1) / SZ_FIELD_LANES + 1, sound_free_field, field);
        else
            sz_job_spread(job, count, sound_room, field);
        if (atomic_exchange(&field->out_of_memory, false))
            return sz_out_of_memory(error);
        field->done = field->batch_end;
        field->cached = sz_max(field->cached, sz_min(field->done, field->cache_room));
        sz_job_progress(job, (double)field->done / field->size);
        if (field->done < field->size && sz_job_cancelled(job))
            return SZ_CANCELLED;
    }
    return SZ_OK;
}

int sz_field_coarseness(const sz_field *field)
{
    for (int pass = PASSES - 1; pass >= 0; pass--)
        if (field->pass_end[pass] > 0 && field->done >= field->pass_end[pass])
            return stride_of(pass);
    return 0;
}

int sz_field_size(const sz_field *field)
{
    return field->size;
}

/* The computed places on either side of `at`, and how far it is from the first to the second. */
typedef struct {
    int low, high;
    float share;
} span;

static span span_at(int at, int stride, int count)
{
    const int low = at / stride * stride, high = sz_min(low + stride, count - 1);
    return (span){low, high, high > low ? (float)(at - low) / (high - low) : 0};
}

static float between(const float *row, span across)
{
    return row[across.low] + across.share * (row[across.high] - row[across.low]);
}

void sz_field_levels(const sz_field *field, float *level_db)
{
    const int stride = sz_field_coarseness(field);
    if (stride <= 1) {
        memcpy(level_db, field->level_db, field->size * sizeof *level_db);
        return;
    }
    const int columns = field->view.grid.columns, rows = field->view.grid.rows;
    for (int row = 0; row < rows; row++) {
        const span up = span_at(row, stride, rows);
        for (int column = 0; column < columns; column++) {
            const span across = span_at(column, stride, columns);
            const float below = between(field->level_db + up.low * columns, across);
            const float above = between(field->level_db + up.high * columns, across);
            level_db[row * columns + column] = below + up.share * (above - below);
        }
    }
}
