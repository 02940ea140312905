/* The audio path on 64-bit Arm, for tests/e2e/test_neon.py to cross-compile and emulate.
 * Prints each trial's kernel and its error in dB, then what the whole path made of bad input. */
#include <math.h>
#include <stdio.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "engine/audio/path.h"
#include "tests/dsp/convolve/reference.h"

enum {
    PERIOD = 50,
    OUTPUTS = 6
};

static int print_limited_peak(void)
{
    const sz_path_shape shape = {1, OUTPUTS, 100, PERIOD, 48000, sz_cpu_flags(), 0};
    sz_random random = {1};
    sz_path *path;
    if (sz_path_new(&shape, &(sz_mix){.ceiling_db = -20, .fade_ms = 1}, &path, NULL))
        return 1;
    sz_filters *filters = random_filters(&random, 1, OUTPUTS, shape.taps);
    sz_path_set_filters(path, filters, 1);
    float input[PERIOD], played[OUTPUTS][PERIOD], *outputs[OUTPUTS];
    double peak = 0;
    for (int output = 0; output < OUTPUTS; output++)
        outputs[output] = played[output];
    for (int turn = 0; turn < 20; turn++) {
        for (int n = 0; n < PERIOD; n++)
            input[n] = n == turn ? NAN : (float)sz_random_normal(&random);
        sz_path_process(path, (const float *[]){input}, outputs);
        for (int n = 0; n < OUTPUTS * PERIOD; n++) {
            const float sample = played[n / PERIOD][n % PERIOD];
            peak = isnan(sample) ? INFINITY : fmax(peak, fabsf(sample));
        }
    }
    printf("peak %.9f\n", peak);
    sz_filters_free(filters);
    sz_path_free(path);
    return 0;
}

int main(void)
{
    /* Inputs, outputs, taps, period. */
    const int shapes[][4] = {{2, 5, 700, 16}, {5, 3, 300, 17}, {2, 6, 2048, 128}, {1, 2, 9000, 64}};
    const sz_kernel *kernel = sz_kernel_best(sz_cpu_flags());
    for (int row = 0; row < SZ_COUNT(shapes); row++) {
        const int *shape = shapes[row];
        const sz_partitioning plan = sz_partitioning_choose(shape[0], shape[1], shape[2], shape[3]);
        printf("%s %.1f\n", kernel->name,
               trial_error_db(&(trial){kernel, shape[0], shape[1], shape[2], plan, row}));
    }
    return print_limited_peak();
}
