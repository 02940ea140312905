/* How long a change of scene takes to become a bank that is ready to play. */
#include <cblas.h>
#include <stdio.h>

#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/workers.h"
#include "dsp/design/vector/kernel.h"
#include "tools/bench/design/peer.h"
#include "tools/bench/design/rig.h"
#include "tools/bench/timing.h"

enum {
    ROUNDS = 15,
    IN_A_ROW = 3, /* as when a listener is dragged */
};

#define AUTO "design.lambda=auto design.xi=0.1"
#define LONG "design.taps=8192 design.delay=4096"
#define ROOM                                                                                       \
    LONG " room.model=ism room.size=(8.088,7.346,2.865) room.origin=(4.044,1.0,1.485) "            \
         "room.t60=0.18 room.order=6"

typedef struct {
    const char *label, *assignments;
    sz_rig_change change;
    unsigned cpu_without; /* flags to do without */
    bool general_only;
} workload;

static const workload workloads[] = {
    {.label = "a move", .assignments = ""},
    {.label = "  with AVX2", .assignments = "", .cpu_without = SZ_CPU_AVX512},
    {.label = "  with plain C", .assignments = "", .cpu_without = ~0U},
    {.label = "  by the general path", .assignments = "", .general_only = true},
    {.label = "  lambda auto, xi 0.1", .assignments = AUTO},
    {.label = "  subarray auto", .assignments = "design.subarray=auto"},
    {.label = "  level hold", .assignments = "design.level=hold"},
    {.label = "  all three", .assignments = AUTO " design.subarray=auto design.level=hold"},
    {.label = "  20480 taps", .assignments = "design.taps=20480"},
    {.label = "  101 points", .assignments = "zones.a.dark_grid=10 zones.b.dark_grid=10"},
    {.label = "one zone's lambda", .assignments = "", .change = SZ_CHANGE_ONE_LAMBDA},
    {.label = "8192 taps: a move", .assignments = LONG},
    {.label = "  in a room", .assignments = ROOM},
    {.label = "  lambda, in a room", .assignments = ROOM, .change = SZ_CHANGE_LAMBDA},
};

enum {
    WORKLOADS = SZ_COUNT(workloads),
    PLAIN_MOVE = 0,
    AUTO_MOVE = 4,
};

static double time_peer(const sz_scene *scene, double complex *weights)
{
    sz_error error;
    const double start = sz_thread_seconds();
    sz_rig_require(sz_peer_design(scene, weights) ? SZ_OK : sz_fail(&error, "the peer failed"),
                   &error);
    return sz_thread_seconds() - start;
}

/* The race is fair only if both sides solve the same problem. */
static void check_peer(const sz_scene *scene, const double complex *weights)
{
    const int bin = scene->taps / 32, speakers = scene->array.count;
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        const double complex *theirs = weights + (input * (scene->taps / 2 + 1) + bin) * speakers;
        double complex ours[SZ_MAX_SPEAKERS];
        sz_error error;
        sz_rig_require(
            sz_design_weights(scene, input, bin * scene->rate / scene->taps, ours, &error), &error);
        for (int l = 0; l < speakers; l++)
            if (!(cabs(ours[l] - theirs[l]) < 1e-9))
                sz_rig_require(sz_fail(&error, "the peer's weights are not ours"), &error);
    }
}

static void print_verdict(const char *what, double ratio, const char *aim, bool met)
{
    printf("%s: %.1f times (%s: %s)\n", what, ratio, aim, met ? "met" : "MISSED");
}

static void race(void)
{
    static double times[WORKLOADS][ROUNDS * IN_A_ROW];
    sz_rig rigs[WORKLOADS];
    for (int i = 0; i < WORKLOADS; i++) {
        rigs[i] = sz_rig_new(workloads[i].assignments, sz_cpu_flags() & ~workloads[i].cpu_without);
        sz_designer_set_options(rigs[i].designer,
                                (sz_designer_options){.general_only = workloads[i].general_only});
    }
    const sz_scene *scene = &rigs[PLAIN_MOVE].settings->scene;
    static double complex weights[2 * 1025 * 39];
    double peer_times[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        peer_times[round] = time_peer(scene, weights);
        check_peer(scene, weights);
        for (int i = 0; i < WORKLOADS; i++)
            for (int run = 0; run < IN_A_ROW; run++) {
                const double start = sz_thread_seconds();
                sz_rig_redesign(&rigs[i], workloads[i].change, NULL);
                times[i][round * IN_A_ROW + run] = sz_thread_seconds() - start;
            }
    }
    const double peer = sz_median(peer_times, ROUNDS);
    double ours[WORKLOADS];
    printf("%-24s %9s %10s\n%-24s %9.2f\n", "", "CPU, ms", "bound, MiB", "cexp, zherk and zposv",
           1000 * peer);
    for (int i = 0; i < WORKLOADS; i++) {
        ours[i] = sz_median(times[i], ROUNDS * IN_A_ROW);
        printf("%-24s %9.2f %10.0f\n", workloads[i].label, 1000 * ours[i],
               sz_design_bytes(&rigs[i].settings->scene) / 1048576.0);
        sz_rig_free(&rigs[i]);
    }
    const double speed = peer / ours[PLAIN_MOVE], cost = ours[AUTO_MOVE] / ours[PLAIN_MOVE];
    print_verdict("speed against per-bin LAPACK", speed, "at least 20", speed >= 20);
    print_verdict("cost of lambda auto", cost, "at most 8", cost <= 8);
}

/* By the clock on the wall, so this needs a quiet machine. */
static void spread(void)
{
    sz_workers *workers = sz_workers_new(0);
    const sz_job job = sz_workers_job(workers);
    sz_rig rig = sz_rig_new(ROOM, sz_cpu_flags());
    double times[2][ROUNDS];
    for (int run = 0; run < 2 * ROUNDS; run++) {
        const double start = sz_wall_seconds();
        sz_rig_redesign(&rig, SZ_CHANGE_POSITION, run % 2 ? &job : NULL);
        times[run % 2][run / 2] = sz_wall_seconds() - start;
    }
    printf("a move in a room, wall time: %.1f ms on one core, %.1f ms on %d\n",
           1000 * sz_median(times[0], ROUNDS), 1000 * sz_median(times[1], ROUNDS),
           sz_job_workers(&job));
    sz_rig_free(&rig);
    sz_workers_free(workers);
}

int main(void)
{
    sz_blas_single_thread();
    printf("Scene to ready bank: 2 programmes, 39 loudspeakers, 2048 taps, 128 frames; medians.\n"
           "Our kernel is %s, and OpenBLAS's is %s.\n",
           sz_lane_kernel_for(sz_cpu_flags())->name, openblas_get_corename());
    race();
    spread();
    return 0;
}
