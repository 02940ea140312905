/* How a move in a room grows with the taps, the control points and the ears. */
#include <stdio.h>

#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "tools/bench/design/rig.h"
#include "tools/bench/timing.h"

enum {
    ROUNDS = 5
};

#define ROOM                                                                                       \
    "design.taps=8192 design.delay=4096 room.model=ism room.size=(8.088,7.346,2.865) "             \
    "room.origin=(4.044,1.0,1.485) room.t60=0.18 room.order=6 "
#define GRIDS(side) ROOM "zones.a.dark_grid=" #side " zones.b.dark_grid=" #side " "
#define DISCS(spacing)                                                                             \
    ROOM "zones.a.shape=disc zones.b.shape=disc zones.a.radius=0.142 zones.b.radius=0.142 "        \
         "zones.a.grid_spacing=" #spacing " zones.b.grid_spacing=" #spacing

#define HEAD(name, x, y) "{name=\"" #name "\";position=(" #x "," #y ");shape=\"head\";}"
#define HEADS(list)                                                                                \
    "zones=(" list ") programmes=({name=\"a\";zones=(\"a\");}) " ROOM                              \
    "tolerance.position=0.02 tolerance.heading=12"

static const struct {
    const char *label, *small, *large;
    bool new_air; /* and not a move, so that every zone is found again */
} pairs[] = {
    {"8192 to 81920 taps", ROOM, ROOM "design.taps=81920", false},
    {"50 to 512 dark points", GRIDS(5),
     GRIDS(16) "zones.a.grid_spacing=0.02 zones.b.grid_spacing=0.02", false},
    {"50 to 498 points of discs", DISCS(0.05), DISCS(0.016), false},
    {"64 to 512 ears, new air", HEADS(HEAD(a, 0, 1)),
     HEADS(HEAD(a, 0, 1) "," HEAD(b, 1, 1) "," HEAD(c, -1, 1) "," HEAD(d, 0, 2) "," HEAD(
         e, 1, 2) "," HEAD(f, -1, 2) "," HEAD(g, 0, 3) "," HEAD(h, 1, 3)),
     true},
};

static double time_change(sz_rig *rig, bool new_air)
{
    rig->settings->scene.room.speed_of_sound += new_air ? 0.1 : 0;
    const double start = sz_thread_seconds();
    sz_rig_redesign(rig, new_air ? SZ_CHANGE_NOTHING : SZ_CHANGE_POSITION, NULL);
    return sz_thread_seconds() - start;
}

int main(void)
{
    sz_blas_single_thread();
    printf(
        "A move among image sources, for 2 programmes and 39 loudspeakers; medians of CPU time.\n"
        "%-28s %9s %9s %6s (the aim is at most 13)\n",
        "", "from, ms", "to, ms", "ratio");
    for (int i = 0; i < SZ_COUNT(pairs); i++) {
        sz_rig small = sz_rig_new(pairs[i].small, sz_cpu_flags());
        sz_rig large = sz_rig_new(pairs[i].large, sz_cpu_flags());
        double from[ROUNDS], to[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            from[round] = time_change(&small, pairs[i].new_air);
            to[round] = time_change(&large, pairs[i].new_air);
        }
        const double before = sz_median(from, ROUNDS), after = sz_median(to, ROUNDS);
        printf("%-28s %9.1f %9.1f %6.1f\n", pairs[i].label, 1000 * before, 1000 * after,
               after / before);
        sz_rig_free(&small);
        sz_rig_free(&large);
    }
    return 0;
}
