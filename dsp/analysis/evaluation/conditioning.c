#include "dsp/analysis/evaluation/conditioning.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/analysis/evaluation/judging.h"
#include "dsp/base/memory.h"
#include "dsp/room/modal.h"

typedef struct {
    const sz_judging *judging;
    const sz_room *room;
    sz_stated_problem stated;
    int index[SZ_MAX_RECEIVERS];
    sz_band_conditioning *bands;
    atomic_bool failed;
} study;

static bool condition_number(const study *s, double hz, double *number)
{
    const sz_problem *problem = &s->stated.problem;
    const int rows = problem->bright + problem->dark, columns = problem->speakers,
              rank = sz_min(rows, columns);
    double complex *h = sz_alloc(rows + 1, columns * sizeof *h); /* OpenBLAS reads past the end */
    if (!h)
        return false;
    for (int m = 0; m < rows; m++) {
        double complex all[SZ_MAX_SPEAKERS];
        sz_room_at(s->room, &problem->receiver[m], hz, all);
        for (int l = 0; l < columns; l++)
            h[m * columns + l] = all[problem->speaker[l]];
    }
    double singular[SZ_MAX_SPEAKERS], unused[SZ_MAX_SPEAKERS];
    const bool ok = LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'N', columns, rows, h, columns, singular,
                                   NULL, 1, NULL, 1, unused) == 0;
    if (ok)
        *number = pow(singular[0] / fmax(singular[rank - 1], DBL_EPSILON * singular[0]), 2);
    free(h);
    return ok;
}

/* The singular values of the points' excited modes, from their Gram matrix. */
static bool freedom(const sz_modes *modes, const sz_point *points, int count, double hz,
                    int *degrees)
{
    const int width = sz_modes_count(modes);
    double *excited = sz_alloc(count, width * sizeof *excited);
    double *gram = sz_alloc(count, count * sizeof *gram), *squared = sz_alloc(count, sizeof *gram);
    bool ok = excited && gram && squared;
    for (int i = 0; ok && i < count; i++)
        sz_modes_excited(modes, points[i], hz, excited + (size_t)i * width);
    if (ok) {
        cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, count, width, 1, excited, width, 0, gram,
                    count);
        ok = LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', count, gram, count, squared) == 0;
    }
    for (int i = 0; ok && i < count; i++)
        *degrees += squared[i] >= pow(SZ_FREEDOM_THRESHOLD, 2) * squared[count - 1];
    free(excited);
    free(gram);
    free(squared);
    return ok;
}

static bool both_freedoms(const study *s, double hz, sz_band_conditioning *result)
{
    const sz_modes *modes = sz_room_modes(s->room);
    if (!modes || hz > s->judging->judged.room.modal_limit)
        return true;
    const sz_problem *problem = &s->stated.problem;
    sz_point listening[SZ_MAX_RECEIVERS], playing[SZ_MAX_SPEAKERS];
    for (int m = 0; m < problem->bright + problem->dark; m++)
        listening[m] = problem->receiver[m].position;
    for (int l = 0; l < problem->speakers; l++)
        playing[l] = s->judging->judged.array.position[problem->speaker[l]];
    return freedom(modes, listening, problem->bright + problem->dark, hz, &result->observable) &&
           freedom(modes, playing, problem->speakers, hz, &result->controllable);
}

static void band_task(void *argument, int b, int worker)
{
    (void)worker;
    study *s = argument;
    const sz_problem *problem = &s->stated.problem;
    const sz_band *band = &s->judging->bands[problem->input][b];
    const double hz = fmin(fmax(band->centre_hz, band->low_hz), band->high_hz);
    s->bands[b].condition_number = NAN;
    if (problem->speakers == 0 || sz_job_cancelled(s->judging->job))
        return;
    if (!condition_number(s, hz, &s->bands[b].condition_number) ||
        !both_freedoms(s, hz, &s->bands[b]))
        s->failed = true;
}

static sz_status study_inputs(const sz_judging *judging, const sz_room *room,
                              sz_conditioning *conditioning, sz_error *error)
{
    study *s = sz_alloc(1, sizeof *s);
    if (!s)
        return sz_out_of_memory(error);
    s->judging = judging;
    s->room = room;
    for (int input = 0; input < judging->inputs; input++) {
        sz_judging_problem(judging, input, &s->stated, s->index);
        s->bands = conditioning->band[input];
        sz_job_spread(judging->job, judging->band_count[input], band_task, s);
    }
    const bool failed = s->failed;
    free(s);
    if (failed)
        return sz_fail(
            error, "out of memory, or the transfer functions' singular values did not converge");
    return sz_job_cancelled(judging->job) ? SZ_CANCELLED : SZ_OK;
}

sz_status sz_find_conditioning(const sz_scene *scene, const sz_filters *filters, const sz_job *job,
                               sz_conditioning *conditioning, sz_error *error)
{
    memset(conditioning, 0, sizeof *conditioning);
    sz_judging *judging;
    sz_room *room = NULL;
    sz_status status = sz_judging_new(scene, filters, &(sz_conditions){0}, job, &judging, error);
    if (status == SZ_OK)
        status = sz_scene_room(scene, &room, error);
    if (status == SZ_OK)
        status = study_inputs(judging, room, conditioning, error);
    sz_room_free(room);
    sz_judging_free(judging);
    return status;
}
