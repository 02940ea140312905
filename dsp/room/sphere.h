/* A head as a rigid sphere: the pressure on it, over what the same source gives at its centre in
 * free field (Duda and Martens, "Range dependence of the response of a spherical head model").
 *
 * `nearness` is the sphere's radius over the source's distance from its centre, and 0 for a plane
 * wave. `cosine` is of the angle between the ear and the source, as seen from the centre. */
#pragma once

#include <complex.h>

enum {
    SZ_MAX_SPHERE_TERMS = 400
};

/* The series for a nearer source converges too slowly, so it counts as this near. */
#define SZ_MAX_NEARNESS 0.8

/* How many terms of the series count. */
int sz_sphere_terms(double ka, double nearness);

/* The mode strengths b[terms], which take the place of the free field's j_n(ka). */
void sz_sphere_modes(double ka, int terms, double complex *b);

/* (2n + 1) P_n(cosine), for n below `terms`. */
void sz_legendre_weights(double cosine, int terms, double *weights);

double complex sz_sphere_at(double ka, double nearness, double cosine);

/* For many plane waves at one frequency: the terms j^n b_n, and then their sum for one wave. */
void sz_sphere_plane_modes(double ka, int terms, double complex *modes);
double complex sz_sphere_plane_sum(const double complex *modes, int terms, double cosine);
