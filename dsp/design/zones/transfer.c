#include "dsp/design/zones/transfer.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/scratch.h"

struct sz_transfer {
    const sz_problem *problem;
    sz_zone_source source;
    int count, speakers;
    sz_bin bin;
    int next_bin;         /* the one that a step would give, or -1 */
    double complex *h;    /* [count][speakers] */
    double complex *step; /* the same; in free field, once it is needed, each h's turn per bin */
    bool has_steps;
    const float **values;                /* [count], in the table */
    double variance[2][SZ_MAX_SPEAKERS]; /* by sz_role */
};

static sz_transfer lay_out(const sz_problem *problem, sz_scratch *scratch)
{
    sz_transfer self = {.problem = problem,
                        .count = problem->bright + problem->dark,
                        .speakers = problem->array->count,
                        .next_bin = -1};
    SZ_TAKE(scratch, sz_transfer, 1);
    self.h = SZ_TAKE(scratch, double complex, (size_t)self.count *self.speakers);
    self.step = SZ_TAKE(scratch, double complex, (size_t)self.count *self.speakers);
    self.values = SZ_TAKE(scratch, const float *, self.count);
    return self;
}

size_t sz_transfer_bytes(const sz_problem *problem)
{
    sz_scratch scratch = {0};
    lay_out(problem, &scratch);
    return scratch.used;
}

sz_transfer *sz_transfer_new(const sz_problem *problem, const sz_zone_source *source)
{
    sz_transfer *self = sz_alloc(sz_transfer_bytes(problem), 1);
    if (!self)
        return NULL;
    *self = lay_out(problem, &SZ_SCRATCH_IN(self));
    self->source = *source;
    self->bin.h = self->bin.array_h = self->h;
    for (int m = 0; source->table && m < self->count; m++)
        self->values[m] = sz_table_point(source->table, &problem->receiver[m]);
    return self;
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
    for (int m = 0; m < self->count; m++)
        for (int l = 0; l < self->speakers; l++)
            self->variance[m >= problem->bright][l] +=
                sz_room_variance(self->source.room, &problem->receiver[m], l, hz);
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

const sz_bin *sz_transfer_at_bin(sz_transfer *self, int bin)
{
    const double hz = bin * self->problem->grid.step_hz;
    if (self->source.table)
        look_up(self, bin);
    else if (bin == self->next_bin && self->problem->free_field)
        step(self);
    else
        evaluate(self, hz, self->h);
    self->next_bin = bin + 1;
    return finish(self, hz);
}
