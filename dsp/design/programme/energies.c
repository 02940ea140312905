#include "dsp/design/programme/energies.h"

#include "dsp/base/complex.h"

sz_bin_energies sz_bin_judge(const sz_problem *problem, const sz_bin *bin, const double complex *g)
{
    const int bright = problem->bright, speakers = problem->speakers;
    sz_bin_energies mean = {.effort = creal(sz_inner(g, g, speakers))};
    for (int m = 0; m < bright + problem->dark; m++) {
        const double complex pressure = sz_pressure(bin->h + m * speakers, g, speakers);
        if (m >= bright) {
            mean.dark += sz_energy(pressure) / problem->dark;
            continue;
        }
        mean.bright += sz_energy(pressure) / bright;
        mean.target += sz_energy(bin->target[m]) / bright;
        mean.error += sz_energy(pressure - bin->target[m]) / bright;
        mean.overlap += sz_product(conj(bin->target[m]), pressure) / bright;
    }
    return mean;
}
