/* With h_n the outgoing spherical Hankel function, let g_n(x) = -jx exp(jx) h_n(x), which is a
 * polynomial in 1 / x that tends to j^n. Then b_n = exp(jka) / ((n + 1) g_n(ka) - ka g_(n-1)(ka)),
 * and the pressure is the sum of (2n + 1) b_n g_n(kr) P_n(cosine). */
#include "dsp/room/sphere.h"

#include "dsp/base/complex.h"
#include "dsp/base/maths.h"

static const double least_ka = 1e-3; /* nothing changes below it, but g_n has a pole at 0 */

int sz_sphere_terms(double ka, double nearness)
{
    const double near = nearness > 0 ? log(1e-5) / log(fmin(nearness, SZ_MAX_NEARNESS)) : 0;
    return (int)fmin(ka + fmax(4 * cbrt(ka) + 4, near + 1), SZ_MAX_SPHERE_TERMS);
}

void sz_sphere_modes(double ka, int terms, double complex *b)
{
    const double x = fmax(ka, least_ka);
    const double complex turn = sz_complex(cos(x), sin(x));
    double complex before = -I, g = 1;
    for (int n = 0; n < terms; n++) {
        const double complex divisor = (n + 1) * g - x * before;
        const double size = sz_energy(divisor);
        b[n] = sz_product(turn, conj(divisor)) / size;
        if (size > 1e250) {
            b[n] = 0;
            continue;
        }
        const double complex next = (2 * n + 1) / x * g - before;
        before = g;
        g = next;
    }
}

void sz_legendre_weights(double cosine, int terms, double *weights)
{
    double before = 0, p = 1;
    for (int n = 0; n < terms; n++) {
        weights[n] = (2 * n + 1) * p;
        const double next = (weights[n] * cosine - n * before) * (1.0 / (n + 1));
        before = p;
        p = next;
    }
}

double complex sz_sphere_at(double ka, double nearness, double cosine)
{
    const int terms = sz_sphere_terms(ka, nearness);
    double complex b[SZ_MAX_SPHERE_TERMS], before = -I, g = 1, sum = 0;
    double weights[SZ_MAX_SPHERE_TERMS];
    sz_sphere_modes(ka, terms, b);
    sz_legendre_weights(cosine, terms, weights);
    const double inverse_kr = fmin(nearness, SZ_MAX_NEARNESS) / fmax(ka, least_ka);
    for (int n = 0; n < terms && b[n] != 0; n++) {
        sum += weights[n] * sz_product(b[n], g);
        const double complex next = (2 * n + 1) * inverse_kr * g - before;
        before = g;
        g = next;
    }
    return ka > 0 ? sum : creal(sum);
}

void sz_sphere_plane_modes(double ka, int terms, double complex *modes)
{
    sz_sphere_modes(ka, terms, modes);
    double complex power = 1;
    for (int n = 0; n < terms; n++, power = sz_product(power, I))
        modes[n] = sz_product(modes[n], power);
}

double complex sz_sphere_plane_sum(const double complex *modes, int terms, double cosine)
{
    double weights[SZ_MAX_SPHERE_TERMS];
    sz_legendre_weights(cosine, terms, weights);
    double complex sum = 0;
    for (int n = 0; n < terms; n++)
        sum += weights[n] * modes[n];
    return sum;
}
