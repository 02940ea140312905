#include "dsp/design/zones/transfer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/scratch.h"
#include "dsp/design/zones/image.h"

struct sz_transfer {
    const sz_problem *problem;
    sz_problem of_rows;
    sz_zone_source source;
    int count, speakers;
    sz_bin bin;
    int next_bin;         /* the one that a step would give, or -1 */
    double complex *h;    /* [count][speakers] */
    double complex *step; /* the same; in free field, once it is needed, each h's turn per bin */
    bool has_steps;
    double complex *target, *sum; /* for averages: [bright], and [speakers + 1][speakers + 1] */
    const float **values;         /* [count], in the table */
    double variance[2][SZ_MAX_SPEAKERS]; /* by sz_role */
};

sz_problem sz_problem_of_rows(const sz_problem *problem, bool averaged)
{
    sz_problem of_rows = *problem;
    if (averaged) {
        of_rows.bright = problem->array->count + 1;
        of_rows.dark = problem->dark ? problem->array->count : 0;
    }
    return of_rows;
}

static sz_transfer lay_out(const sz_problem *problem, bool averaged, sz_scratch *scratch)
{
    sz_transfer self = {.problem = problem,
                        .of_rows = sz_problem_of_rows(problem, averaged),
                        .speakers = problem->array->count,
                        .next_bin = -1};
    self.count = self.of_rows.bright + self.of_rows.dark;
    const size_t side = averaged ? self.speakers + 1 : 0;
    SZ_TAKE(scratch, sz_transfer, 1);
    self.h = SZ_TAKE(scratch, double complex, (size_t)self.count *self.speakers);
    self.step = SZ_TAKE(scratch, double complex, (size_t)self.count *self.speakers);
    self.target = SZ_TAKE(scratch, double complex, side);
    self.sum = SZ_TAKE(scratch, double complex, side *side);
    self.values = SZ_TAKE(scratch, const float *, self.count);
    return self;
}

size_t sz_transfer_bytes(const sz_problem *problem, bool averaged)
{
    sz_scratch scratch = {0};
    lay_out(problem, averaged, &scratch);
    return scratch.used;
}

sz_transfer *sz_transfer_new(const sz_problem *problem, const sz_zone_source *source)
{
    sz_transfer *self = sz_alloc(sz_transfer_bytes(problem, source->averages), 1);
    if (!self)
        return NULL;
    *self = lay_out(problem, source->averages, &SZ_SCRATCH_IN(self));
    self->source = *source;
    self->bin.h = self->bin.array_h = self->h;
    self->bin.target = source->averages ? self->target : NULL;
    for (int m = 0; source->table && m < self->count; m++)
        self->values[m] = sz_table_point(source->table, &problem->receiver[m]);
    return self;
}

const sz_problem *sz_transfer_problem(const sz_transfer *self)
{
    return &self->of_rows;
}

/* What a sum over a role's points is scaled by, so that a mean over its rows is the points' mean.
 */
static double row_scale(const sz_transfer *self, sz_role role)
{
    const sz_problem *rows = &self->of_rows, *points = self->problem;
    if (!points->by_means)
        return 1;
    return role == SZ_BRIGHT ? (double)rows->bright / points->bright
                             : (double)rows->dark / points->dark;
}

void sz_transfer_free(sz_transfer *self)
{
    free(self);
}

void sz_transfer_restart(sz_transfer *self)
{
    self->next_bin = -1;
}

static void evaluate(const sz_transfer *self, double hz, double complex *h)
{
    for (int m = 0; m < self->count; m++)
        sz_room_at(self->source.room, &self->problem->receiver[m], hz, h + m * self->speakers);
}

static const sz_bin *finish(sz_transfer *self, double hz)
{
    const sz_problem *problem = self->problem;
    self->bin.hz = hz;
    if (!problem->settings->uncertainty)
        return &self->bin;
    memset(self->variance, 0, sizeof self->variance);
    for (int m = 0; m < problem->bright + problem->dark; m++) {
        const sz_role role = m < problem->bright ? SZ_BRIGHT : SZ_DARK;
        for (int l = 0; l < self->speakers; l++)
            self->variance[role][l] +=
                row_scale(self, role) *
                sz_room_variance(self->source.room, &problem->receiver[m], l, hz);
    }
    self->bin.bright_variance = self->variance[SZ_BRIGHT];
    self->bin.dark_variance = self->variance[SZ_DARK];
    return &self->bin;
}

const sz_bin *sz_transfer_at_hz(sz_transfer *self, double hz)
{
    evaluate(self, hz, self->h);
    sz_transfer_restart(self);
    return finish(self, hz);
}

static void look_up(sz_transfer *self, int bin)
{
    const size_t offset = sz_table_offset(self->source.table, bin);
    double complex *h = self->h;
    for (int m = 0; m < self->count; m++) {
        const float *value = self->values[m] + offset;
        for (int l = 0; l < self->speakers; l++, value += 2 * SZ_TILE)
            *h++ = sz_complex(value[0], value[SZ_TILE]);
    }
}

static void step(sz_transfer *self)
{
    const int size = self->count * self->speakers;
    if (!self->has_steps) {
        evaluate(self, self->problem->grid.step_hz, self->step);
        for (int i = 0; i < size; i++)
            self->step[i] /= sqrt(sz_energy(self->step[i]));
        self->has_steps = true;
    }
    for (int i = 0; i < size; i++)
        self->h[i] = sz_product(self->h[i], self->step[i]);
}

static void add_covariance(const sz_transfer *self, const sz_covariance *covariance, int target_row,
                           double weight, int size, int bin)
{
    const double *at = sz_covariance_at(covariance, bin);
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++)
            self->sum[i * size + j] +=
                weight * sz_covariance_entry(at, covariance->kernel->lanes,
                                             i < self->speakers ? i : target_row,
                                             j < self->speakers ? j : target_row);
}

/* The lower triangle of a role's summed covariance. The bright one ends with the target's row. */
static void add_up(const sz_transfer *self, sz_role role, int size, int bin)
{
    const sz_problem *problem = self->problem;
    const sz_averages *averages = self->source.averages;
    memset(self->sum, 0, sizeof *self->sum * size * size);
    for (int z = 0; z < problem->zones; z++) {
        int target_row;
        const sz_covariance *own = sz_averages_of(averages, problem, z, &target_row);
        const sz_covariance *image = sz_averages_image(averages, problem, z, bin);
        if (problem->zone[z].role == role)
            add_covariance(self, own, target_row, 1, size, bin);
        else if (image)
            add_covariance(self, image, 0, sz_image_weight(problem, &problem->zone[z]), size, bin);
    }
}

/* Cholesky's method in place, for a matrix that need not be definite: a column that has only
 * rounding error left becomes zero. */
static void factor(double complex *a, int size, double least)
{
    for (int j = 0; j < size; j++) {
        const double complex *row = a + j * size;
        const double pivot = creal(row[j] - sz_inner(row, row, j));
        const double scale = pivot > least ? 1 / sqrt(pivot) : 0;
        for (int i = j + 1; i < size; i++)
            a[i * size + j] = scale * (a[i * size + j] - sz_inner(row, a + i * size, j));
        a[j * size + j] = scale * pivot;
    }
}

/* Each column of the factor serves as a row of transfer functions, with its target. */
static void rows_from_averages(sz_transfer *self, sz_role role, int bin)
{
    const sz_problem *rows = &self->of_rows;
    const int size = role == SZ_BRIGHT ? rows->bright : rows->dark, speakers = self->speakers;
    if (size == 0)
        return;
    add_up(self, role, size, bin);
    /* Without the loading, rounding error would grow from each nearly empty column to the next. */
    double trace = 0;
    for (int l = 0; l < speakers; l++)
        trace += creal(self->sum[l * size + l]);
    for (int l = 0; l < speakers; l++)
        self->sum[l * size + l] += 1e-14 * trace;
    factor(self->sum, size, 1e-16 * trace);
    const double scale = sqrt(row_scale(self, role));
    const double complex delay =
        sz_delay_phasor(bin * rows->grid.step_hz, rows->delay / rows->rate);
    double complex *h = self->h + (role == SZ_BRIGHT ? 0 : rows->bright * speakers);
    for (int m = 0; m < size; m++) {
        for (int l = 0; l < speakers; l++)
            *h++ = l >= m ? scale * self->sum[l * size + m] : 0;
        if (role == SZ_BRIGHT)
            self->target[m] = scale * sz_product(delay, self->sum[speakers * size + m]);
    }
}

const sz_bin *sz_transfer_at_bin(sz_transfer *self, int bin)
{
    const double hz = bin * self->problem->grid.step_hz;
    for (sz_role role = SZ_BRIGHT; self->source.averages && role <= SZ_DARK; role++)
        rows_from_averages(self, role, bin);
    if (self->source.averages)
        return finish(self, hz);
    if (self->source.table)
        look_up(self, bin);
    else if (bin == self->next_bin && self->problem->free_field)
        step(self);
    else
        evaluate(self, hz, self->h);
    self->next_bin = bin + 1;
    return finish(self, hz);
}
