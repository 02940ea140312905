#include "dsp/analysis/evaluation/spread_draws.h"

#include "dsp/base/random.h"

enum {
    TERMS = 4 /* a constant, and then x, y and z */
};

/* A golden-angle spiral with the normal distribution's radii, and another sequence for z. */
static void raw_draw(const double start[2], int index, int count, double draw[TERMS])
{
    const double radius = sqrt(-2 * log(1 - (index + 0.5) / count));
    const double angle = 2 * M_PI * (start[0] + index * (sqrt(5) - 1) / 2);
    const double share = (fmod(start[1] + index * M_SQRT2, 1) * (count - 1) + 0.5) / count;
    draw[0] = 1;
    draw[1] = radius * cos(angle);
    draw[2] = radius * sin(angle);
    /* Tukey's approximation of the normal quantile. */
    draw[3] = 4.91 * (pow(share, 0.14) - pow(1 - share, 0.14));
}

sz_point sz_spread_draw(uint64_t seed, int index, int count)
{
    sz_random random = {seed};
    double start[2], draw[TERMS], moment[TERMS][TERMS] = {{0}};
    start[0] = sz_random_uniform(&random, 0, 1);
    start[1] = sz_random_uniform(&random, 0, 1);
    for (int n = 0; n < count; n++) {
        raw_draw(start, n, count, draw);
        for (int i = 0; i < TERMS; i++)
            for (int j = 0; j < TERMS; j++)
                moment[i][j] += draw[i] * draw[j] / count;
    }
    raw_draw(start, index, count, draw);
    /* Gram-Schmidt over the whole set, by elimination on its moments. */
    for (int i = 0; i < TERMS && count >= TERMS; i++) {
        for (int j = i + 1; j < TERMS; j++) {
            const double shared = moment[j][i] / moment[i][i];
            draw[j] -= shared * draw[i];
            for (int k = i; k < TERMS; k++)
                moment[j][k] -= shared * moment[i][k];
        }
        draw[i] /= sqrt(moment[i][i]);
    }
    return (sz_point){draw[1], draw[2], draw[3]};
}
