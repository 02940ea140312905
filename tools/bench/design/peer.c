#include "tools/bench/design/peer.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/design/problems.h"

/* `a` is [speakers][points], which is BLAS's order, and `r` holds the distances likewise. */
static bool solve_bin(const sz_problem *problem, const double *r, double hz, double complex *a,
                      double complex *gram, double complex *g)
{
    const int points = problem->bright + problem->dark, speakers = problem->speakers;
    const double k = 2 * M_PI * hz / problem->speed_of_sound, xi = problem->settings->xi;
    const double bright = sqrt(xi / problem->bright), dark = sqrt((1 - xi) / problem->dark);
    const double path = sz_distance(problem->zone->zone->region.position, (sz_point){0});
    const double complex target =
        bright * cexp(-I * (k * path + 2 * M_PI * hz * problem->delay / problem->rate));
    for (int l = 0; l < speakers; l++) {
        g[l] = 0;
        for (int m = 0; m < points; m++) {
            const int i = l * points + m;
            a[i] =
                (m < problem->bright ? bright : dark) / (4 * M_PI * r[i]) * cexp(-I * (k * r[i]));
            if (m < problem->bright)
                g[l] += conj(a[i]) * target;
        }
    }
    cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, speakers, points, 1, a, points, 0, gram,
                speakers);
    for (int l = 0; l < speakers; l++)
        gram[l * speakers + l] += problem->settings->lambda.value;
    return LAPACKE_zposv_work(LAPACK_COL_MAJOR, 'L', speakers, 1, gram, speakers, g, speakers) == 0;
}

static bool solve_programme(const sz_problem *problem, double complex *weights)
{
    const int points = problem->bright + problem->dark, speakers = problem->speakers;
    double *r = sz_alloc((size_t)points * speakers, sizeof *r);
    double complex *a = sz_alloc((size_t)points * speakers, sizeof *a);
    double complex *gram = sz_alloc((size_t)speakers * (speakers + 1), sizeof *gram);
    bool solved = r && a && gram;
    for (int i = 0; solved && i < points * speakers; i++)
        r[i] = sz_distance(problem->receiver[i % points].position,
                           problem->array->position[i / points]);
    for (int bin = 0; solved && bin <= problem->taps / 2; bin++)
        solved = solve_bin(problem, r, bin * problem->rate / problem->taps, a, gram,
                           weights + bin * speakers);
    free(r);
    free(a);
    free(gram);
    return solved;
}

bool sz_peer_design(const sz_scene *scene, double complex *weights)
{
    bool solved = true;
    for (int zone = 0; solved && zone < scene->programme_count; zone++) {
        sz_stated_problem stated;
        solved = solve_programme(sz_problem_state(&stated, scene, zone),
                                 weights + zone * (scene->taps / 2 + 1) * scene->array.count);
    }
    return solved;
}
