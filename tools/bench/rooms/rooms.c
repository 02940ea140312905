/* What a room model costs: a move against the same one in free field, and an evaluation. */
#include <stdio.h>

#include "dsp/analysis/evaluation/evaluate.h"
#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "tools/bench/design/rig.h"
#include "tools/bench/timing.h"

enum {
    ROUNDS = 15
};

#define LONG "design.taps=8192 design.delay=4096"
#define BOX " room.size=(8.088,7.346,2.865) room.origin=(4.044,1.0,1.485) room.t60=0.18"

static const struct {
    const char *label, *assignments;
} rooms[] = {
    {"point", LONG},
    {"ism, order 6", LONG BOX " room.model=ism"},
    {"ism, six octaves", LONG BOX " room.model=ism room.absorption=((0.3,0.4,0.5,0.5,0.6,0.6))"},
    {"piston", LONG " room.model=piston"},
    {"modal", LONG BOX " room.model=modal"},
    {"point, 2048 taps", ""},
};

enum {
    ROOMS = SZ_COUNT(rooms),
    FREE_FIELD = 0,
    IMAGES = 1,
};

static double time_move(sz_rig *rig)
{
    const double start = sz_thread_seconds();
    sz_rig_redesign(rig, SZ_CHANGE_POSITION, NULL);
    return sz_thread_seconds() - start;
}

static double time_evaluation(const sz_rig *rig)
{
    sz_evaluation evaluation;
    sz_error error;
    const double start = sz_thread_seconds();
    sz_rig_require(
        sz_evaluate(&rig->settings->scene, rig->filters, NULL, NULL, &evaluation, &error), &error);
    return sz_thread_seconds() - start;
}

int main(void)
{
    sz_blas_single_thread();
    sz_rig rigs[ROOMS];
    double moves[ROOMS][ROUNDS], evaluations[ROOMS][ROUNDS / 5];
    for (int i = 0; i < ROOMS; i++)
        rigs[i] = sz_rig_new(rooms[i].assignments, sz_cpu_flags());
    for (int round = 0; round < ROUNDS; round++)
        for (int i = 0; i < ROOMS; i++) {
            moves[i][round] = time_move(&rigs[i]);
            if (round % 5 == 0)
                evaluations[i][round / 5] = time_evaluation(&rigs[i]);
        }
    printf("2 programmes, 39 loudspeakers, 8192 taps; medians of CPU time.\n%-18s %9s %9s %13s\n",
           "", "move, ms", "/ point", "evaluate, ms");
    const double free_field = sz_median(moves[FREE_FIELD], ROUNDS);
    for (int i = 0; i < ROOMS; i++) {
        const double move = sz_median(moves[i], ROUNDS);
        printf("%-18s %9.1f %9.1f %13.1f\n", rooms[i].label, 1000 * move, move / free_field,
               1000 * sz_median(evaluations[i], ROUNDS / 5));
        sz_rig_free(&rigs[i]);
    }
    const double ratio = sz_median(moves[IMAGES], ROUNDS) / free_field;
    printf("a move among image sources: %.1f times free field (under 10: %s)\n", ratio,
           ratio < 10 ? "met" : "MISSED");
    return 0;
}
