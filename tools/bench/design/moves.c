/* What it takes to follow a head in conf/listeners.conf, and what the filters lose meanwhile. */
#include <stdio.h>
#include <string.h>

#include "dsp/analysis/evaluation/ears.h"
#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/workers.h"
#include "tools/bench/design/peer.h"
#include "tools/bench/design/rig.h"
#include "tools/bench/timing.h"

enum {
    MOVES = 48, /* on one core and on all, in turn */
    SIDE = 7,   /* microphones, 10 cm apart round each seat */
};

/* A move of 3 x 3 points among image sources at 8192 taps took this share of the LAPACK peer's time
 * in version 0.1.0. */
static const double yardstick_in_peers = 0.51;
static const double step_m = 0.012; /* 0.3 m/s, for 40 ms */

typedef struct {
    const char *label, *assignments;
    int mover;
    unsigned cpu_without;
    bool measured;
} workload;

static const workload workloads[] = {
    {.label = "listener a moves", .assignments = ""},
    {.label = "listener b moves", .assignments = "", .mover = 1},
    {.label = "  solved with AVX2", .assignments = "", .mover = 1, .cpu_without = SZ_CPU_AVX512},
    {.label = "  in a measured room", .assignments = "", .mover = 1, .measured = true},
    {.label = "  both stereo",
     .mover = 1,
     .assignments = "programmes.a.channels=stereo programmes.b.channels=stereo"},
    {.label = "  both binaural",
     .mover = 1,
     .assignments = "programmes.a.channels=binaural programmes.b.channels=binaural"},
};

/* The simulated room gives the responses, which the scene then takes for measured. */
static sz_responses *measure(sz_scene *scene)
{
    sz_receiver grid[2 * SIDE * SIDE], *next = grid;
    for (int zone = 0; zone < 2; zone++)
        for (int row = -SIDE / 2; row <= SIDE / 2; row++)
            for (int column = -SIDE / 2; column <= SIDE / 2; column++)
                *next++ = sz_receiver_at(sz_add(scene->zones[zone].region.position,
                                                (sz_point){0.1 * column, 0.1 * row, 0}));
    sz_error error;
    sz_room *room;
    sz_responses *responses;
    sz_rig_require(sz_scene_room(scene, &room, &error), &error);
    sz_rig_require(sz_room_responses(room, grid, SZ_COUNT(grid), 0, NULL, &responses, &error),
                   &error);
    sz_rig_require(sz_responses_summarise(responses) ? SZ_OK : sz_out_of_memory(&error), &error);
    sz_room_free(room);
    while (strcmp(sz_room_model_name(scene->room.model), "measured") != 0)
        scene->room.model++;
    scene->room.responses = responses;
    scene->room.normalise = false;
    return responses;
}

static double time_peer(void)
{
    static double complex weights[2 * 1025 * 39];
    sz_settings *settings = sz_rig_settings(NULL, "");
    sz_error error;
    const double start = sz_thread_seconds();
    sz_rig_require(sz_peer_design(&settings->scene, weights) ? SZ_OK
                                                             : sz_fail(&error, "the peer failed"),
                   &error);
    const double time = sz_thread_seconds() - start;
    free(settings);
    return time;
}

static sz_ears_contrast judge(const sz_rig *rig, const sz_job *job)
{
    sz_ears_contrast ears;
    sz_error error;
    sz_rig_require(sz_evaluate_ears(&rig->settings->scene, rig->filters, NULL, job, &ears, &error),
                   &error);
    return ears;
}

/* Round a circle of 0.12 m, so that the listener stays among the microphones. */
static void step(sz_rig *rig, int mover)
{
    const double angle = rig->runs * step_m / 0.12;
    sz_point *position = &rig->settings->scene.zones[mover].region.position;
    *position = sz_add(*position, (sz_point){step_m * cos(angle + 1), -step_m * sin(angle + 1), 0});
}

static void walk(const char *path, const workload *work, const sz_job *job)
{
    sz_settings *settings = sz_rig_settings(path, work->assignments);
    sz_responses *responses = work->measured ? measure(&settings->scene) : NULL;
    sz_rig rig = sz_rig_of(settings, sz_cpu_flags() & ~work->cpu_without);
    double cpu[MOVES / 2], wall[MOVES / 2], peer[MOVES / 2];
    for (int move = 0; move < MOVES; move++) {
        step(&rig, work->mover);
        const bool alone = move % 2;
        const double start = alone ? sz_thread_seconds() : sz_wall_seconds();
        sz_rig_redesign(&rig, SZ_CHANGE_FOLLOWED, alone ? NULL : job);
        if (alone) {
            cpu[move / 2] = sz_thread_seconds() - start;
            peer[move / 2] = time_peer();
        } else {
            wall[move / 2] = sz_wall_seconds() - start;
        }
    }
    const sz_ears_contrast moving = judge(&rig, job);
    const double start = sz_thread_seconds();
    sz_rig_redesign(&rig, SZ_CHANGE_NOTHING, NULL);
    const double settling = sz_thread_seconds() - start;
    const sz_ears_contrast settled = judge(&rig, job);
    double lost_db = -INFINITY;
    for (int input = 0; input < rig.filters->inputs; input++)
        lost_db = fmax(lost_db, settled.mean_db[input] - moving.mean_db[input]);
    const double time = sz_median(cpu, MOVES / 2), spread = sz_median(wall, MOVES / 2);
    printf("%-22s %8.1f %11.2f %9.1f %7.2f %9.2f %11.0f\n", work->label, 1000 * time,
           time / (yardstick_in_peers * sz_median(peer, MOVES / 2)), 1000 * spread, spread / time,
           lost_db, 1000 * settling);
    sz_rig_free(&rig);
    sz_responses_free(responses);
}

int main(int argc, char **argv)
{
    sz_blas_single_thread();
    if (argc < 2) {
        fprintf(stderr, "usage: bench_moves conf/listeners.conf [ROW]\n");
        return 2;
    }
    sz_workers *workers = sz_workers_new(0);
    const sz_job job = sz_workers_job(workers);
    printf(
        "Scene to ready bank for both programmes, in steps of %g mm; medians. Wall time is on %d "
        "cores.\nThe aims are at most 3 yardsticks, 0.6 of the CPU time, and 1 dB lost at the "
        "ears.\n"
        "%-22s %8s %11s %9s %7s %9s %11s\n",
        1000 * step_m, sz_job_workers(&job), "", "CPU, ms", "yardsticks", "wall, ms", "/ CPU",
        "lost, dB", "settle, ms");
    for (int i = 0; i < SZ_COUNT(workloads); i++)
        if (argc < 3 || strtol(argv[2], NULL, 10) == i + 1)
            walk(argv[1], &workloads[i], &job);
    sz_workers_free(workers);
    return 0;
}
