#include "dsp/design/methods/variation.h"

#include "dsp/base/complex.h"

sz_graph sz_graph_take(sz_scratch *scratch, const sz_problem *problem)
{
    sz_graph graph = {0};
    size_t edges = 0;
    for (int z = problem->bright_zones; z < problem->zones; z++) {
        const int count = graph.points[graph.zones++] = problem->zone[z].count;
        edges += count * count;
    }
    graph.similarity = SZ_TAKE(scratch, double, edges);
    return graph;
}

static void connect_zone(const sz_receiver *receiver, int count, double *similarity)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < i; j++) {
            similarity[i * count + j] = sz_distance(receiver[i].position, receiver[j].position);
            sum += similarity[i * count + j];
        }
    const double pairs = count * (count - 1) / 2.0;
    for (int i = 0; i < count; i++) {
        similarity[i * count + i] = 0;
        for (int j = 0; j < i; j++) {
            /* Microphones with no positions all count as the mean distance apart. */
            const double ratio = sum > 0 ? similarity[i * count + j] * pairs / sum : 1;
            similarity[i * count + j] = similarity[j * count + i] = exp(-ratio * ratio / 2);
        }
    }
}

void sz_graph_connect(sz_graph *graph, const sz_problem *problem)
{
    const sz_receiver *receiver = problem->receiver + problem->bright;
    double *similarity = graph->similarity;
    for (int zone = 0; zone < graph->zones; zone++) {
        const int count = graph->points[zone];
        connect_zone(receiver, count, similarity);
        receiver += count;
        similarity += count * count;
    }
}

static double zone_variation(const double *similarity, int count, const double complex *p,
                             double complex *gradient)
{
    double magnitude[SZ_MAX_POINTS], variation = 0;
    for (int i = 0; i < count; i++)
        magnitude[i] = sqrt(sz_energy(p[i]));
    for (int i = 0; i < count; i++) {
        double laplacian = 0;
        for (int j = 0; j < count; j++)
            laplacian += similarity[i * count + j] * (magnitude[i] - magnitude[j]);
        variation += magnitude[i] * laplacian;
        gradient[i] = magnitude[i] > 0 ? p[i] * (laplacian / magnitude[i]) : 0;
    }
    return variation;
}

double sz_graph_variation(const sz_graph *graph, const double complex *p, double complex *gradient)
{
    const double *similarity = graph->similarity;
    double variation = 0;
    for (int zone = 0, first = 0; zone < graph->zones; zone++) {
        const int count = graph->points[zone];
        variation += zone_variation(similarity, count, p + first, gradient + first);
        first += count;
        similarity += count * count;
    }
    return variation;
}
