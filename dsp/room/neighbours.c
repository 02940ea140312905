#include "dsp/room/neighbours.h"

#include <stdlib.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/room/microphones.h"
#include "dsp/room/sphere.h"

enum {
    MOST = SZ_DIFFUSE_RECEIVERS,
    FEWEST = 9,
    GROUP = 32, /* frequencies whose matrices are kept together */
};

/* Stands for noise, for errors in the positions, and for all that is not diffuse. */
static const double loading = 0.003;

sz_neighbours sz_neighbours_of(const sz_responses *responses, int microphone)
{
    const sz_point *position = responses->microphone_position;
    sz_neighbours near = {1, {microphone}};
    double distance[MOST] = {0};
    for (int m = 0; m < responses->microphones; m++) {
        const double d = sz_distance(position[m], position[microphone]);
        if (m == microphone || (near.count == MOST && d >= distance[MOST - 1] - 1e-9))
            continue;
        int i = near.count < MOST ? near.count++ : MOST - 1;
        for (; i > 1 && distance[i - 1] > d + 1e-9; i--) {
            distance[i] = distance[i - 1];
            near.microphone[i] = near.microphone[i - 1];
        }
        distance[i] = d;
        near.microphone[i] = m;
    }
    /* Those of another seat add nothing. */
    while (near.count > FEWEST && distance[near.count - 1] > 2.5 * distance[FEWEST - 1])
        near.count--;
    return near;
}

sz_estimator sz_estimator_for(const sz_room *room, const sz_receiver *receiver)
{
    const sz_responses *responses = room->settings.responses;
    const sz_point centre = sz_receiver_centre(receiver);
    sz_estimator self = {.room = room,
                         .receiver = *receiver,
                         .near =
                             sz_neighbours_of(responses, sz_nearest_microphone(responses, centre))};
    for (int i = 0; i < self.near.count; i++) {
        const sz_point way =
            sz_subtract(responses->microphone_position[self.near.microphone[i]], centre);
        self.distance[i] = fmax(sqrt(sz_dot(way, way)), 1e-6);
        if (sz_is_ear(receiver))
            self.cosine[i] =
                sz_dot(way, receiver->ear) / self.distance[i] / sz_head_radius(receiver);
    }
    return self;
}

static double wavenumber(const sz_room *room, int step)
{
    return 2 * M_PI * fmax(step, 0.01) * SZ_WEIGHT_STEP_HZ / room->settings.speed_of_sound;
}

static double sinc(double x)
{
    return x < 1e-6 ? 1 : sin(x) / x;
}

/* The inverse of K, with zeros for the neighbours that there are not. */
typedef struct {
    double at[MOST][MOST];
} inverse;

/* By Gauss and Jordan, which needs no pivoting for a definite matrix. */
static void invert(inverse *k, int count)
{
    for (int i = 0; i < count; i++) {
        const double pivot = 1 / k->at[i][i];
        double row[MOST];
        k->at[i][i] = 1;
        for (int j = 0; j < MOST; j++)
            row[j] = k->at[i][j] *= pivot;
        for (int other = 0; other < count; other++) {
            if (other == i)
                continue;
            const double factor = k->at[other][i];
            k->at[other][i] = 0;
            for (int j = 0; j < MOST; j++)
                k->at[other][j] -= factor * row[j];
        }
    }
}

/* The key is the first of the neighbours, and the group of frequencies. */
static void *make_inverses(const void *context, const double key[3], size_t *bytes)
{
    const sz_estimator *self = context;
    const sz_point *position = self->room->settings.responses->microphone_position;
    *bytes = GROUP * sizeof(inverse);
    inverse *group = sz_alloc(*bytes, 1);
    for (int f = 0; group && f < GROUP; f++) {
        const double k = wavenumber(self->room, (int)key[1] * GROUP + f);
        for (int i = 0; i < self->near.count; i++) {
            group[f].at[i][i] = 1 + loading;
            for (int j = 0; j < i; j++)
                group[f].at[i][j] = group[f].at[j][i] =
                    sinc(k * sz_distance(position[self->near.microphone[i]],
                                         position[self->near.microphone[j]]));
        }
        invert(&group[f], self->near.count);
    }
    return group;
}

size_t sz_neighbours_kept_bytes(double top_hz)
{
    return (size_t)(top_hz / SZ_WEIGHT_STEP_HZ + 2 * GROUP) * sizeof(inverse);
}

double sz_diffuse_energy(const sz_receiver *receiver, double k)
{
    if (!sz_is_ear(receiver))
        return 1;
    const double ka = k * sz_head_radius(receiver);
    const int terms = sz_sphere_terms(ka, 0);
    double complex b[SZ_MAX_SPHERE_TERMS];
    sz_sphere_modes(ka, terms, b);
    double energy = 0;
    for (int n = 0; n < terms; n++)
        energy += (2 * n + 1) * sz_energy(b[n]);
    return energy;
}

typedef struct {
    double re[MOST], im[MOST];
} row;

/* The sum of (2n + 1) b_n j_n(kr) P_n(cosine) for each neighbour. The recurrence for j_n is stable
 * upwards only until n passes kr, but its error then grows as y_n(kr), which b_n outweighs while r
 * is not far below the head's radius. So only neighbours near the centre stop early. */
static void correlate_ear(const sz_estimator *self, double k, row *kappa)
{
    const double ka = k * sz_head_radius(&self->receiver);
    const int terms = sz_sphere_terms(ka, 0);
    double complex b[SZ_MAX_SPHERE_TERMS];
    sz_sphere_modes(ka, terms, b);
    double j[MOST] = {0}, j_before[MOST] = {0}, p[MOST], p_before[MOST] = {0};
    double inverse_kr[MOST] = {0}, last[MOST] = {0};
    for (int i = 0; i < self->near.count; i++) {
        const double kr = k * self->distance[i];
        inverse_kr[i] = 1 / kr;
        j[i] = sin(kr) / kr;
        j_before[i] = cos(kr) / kr;
        last[i] = kr < 1e-3 ? 1 : kr < 0.1 ? 2.5 : 1.5 * kr + 5;
    }
    for (int i = 0; i < MOST; i++)
        p[i] = 1;
    for (int n = 0; n < terms; n++) {
        const double re = (2 * n + 1) * creal(b[n]), im = (2 * n + 1) * cimag(b[n]);
        const double rise = (2 * n + 1.0) / (n + 1), fall = n / (n + 1.0);
        for (int i = 0; i < MOST; i++) {
            kappa->re[i] += re * j[i] * p[i];
            kappa->im[i] += im * j[i] * p[i];
            const double next_j = (2 * n + 1) * inverse_kr[i] * j[i] - j_before[i];
            const double next_p = rise * self->cosine[i] * p[i] - fall * p_before[i];
            j_before[i] = j[i];
            j[i] = n < last[i] ? next_j : 0;
            p_before[i] = p[i];
            p[i] = next_p;
        }
    }
}

bool sz_estimator_weights(const sz_estimator *self, int first, int count, float complex *weights,
                          double *unknown)
{
    const inverse *group = NULL;
    for (int step = first; step < first + count; step++, weights += MOST) {
        const int group_number = step / GROUP;
        if (!group || step % GROUP == 0)
            group = sz_cache_get(self->room->cache, make_inverses, self,
                                 (double[3]){self->near.microphone[0], group_number});
        if (!group)
            return false;
        const double k = wavenumber(self->room, step);
        row kappa = {0}, sum = {0};
        if (sz_is_ear(&self->receiver))
            correlate_ear(self, k, &kappa);
        else
            for (int i = 0; i < self->near.count; i++)
                kappa.re[i] = sinc(k * self->distance[i]);
        for (int i = 0; i < self->near.count; i++)
            for (int j = 0; j < MOST; j++) {
                sum.re[j] += kappa.re[i] * group[step % GROUP].at[i][j];
                sum.im[j] += kappa.im[i] * group[step % GROUP].at[i][j];
            }
        double known = 0;
        for (int i = 0; i < MOST; i++) {
            weights[i] = (float complex)sz_complex(sum.re[i], sum.im[i]);
            known += sum.re[i] * kappa.re[i] + sum.im[i] * kappa.im[i];
        }
        if (unknown)
            unknown[step - first] = fmax(sz_diffuse_energy(&self->receiver, k) - known, 0);
    }
    return true;
}

double sz_neighbours_unknown_share(const sz_room *room, const sz_receiver *receiver, double hz)
{
    const sz_estimator estimator = sz_estimator_for(room, receiver);
    float complex weights[MOST];
    double unknown = NAN;
    const int step = (int)lround(hz / SZ_WEIGHT_STEP_HZ);
    return sz_estimator_weights(&estimator, step, 1, weights, &unknown) ? unknown : NAN;
}
