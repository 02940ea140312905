/* How uneven the dark zones are: the total variation of the pressure's magnitude on a graph of the
 * control points, equations 2.32 to 2.34 of Köhne and Seindal. Each dark zone is its own graph. */
#pragma once

#include <complex.h>

#include "dsp/base/scratch.h"
#include "dsp/design/programme/problem.h"

typedef struct {
    int zones, points[SZ_MAX_PROBLEM_ZONES];
    double *similarity; /* each zone's [points][points], one after another */
} sz_graph;

sz_graph sz_graph_take(sz_scratch *scratch, const sz_problem *problem);

/* Fills in the similarities from the dark points' positions. */
void sz_graph_connect(sz_graph *graph, const sz_problem *problem);

/* The variation of p[dark]. A small step dp changes it by 2 Re(gradient' dp). */
double sz_graph_variation(const sz_graph *graph, const double complex *p, double complex *gradient);
