/* Positions, decibels and other small arithmetic. */
#pragma once

#include <math.h>
#include <stdbool.h>

/* Metres. A line array lies on the x axis and faces +y; z is up. */
typedef struct {
    double x, y, z;
} sz_point;

static inline sz_point sz_add(sz_point a, sz_point b)
{
    return (sz_point){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline sz_point sz_subtract(sz_point a, sz_point b)
{
    return (sz_point){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline sz_point sz_scaled(sz_point a, double factor)
{
    return (sz_point){a.x * factor, a.y * factor, a.z * factor};
}

static inline bool sz_same_point(sz_point a, sz_point b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline double sz_dot(sz_point a, sz_point b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double sz_distance(sz_point a, sz_point b)
{
    const sz_point between = sz_subtract(a, b);
    return sqrt(sz_dot(between, between));
}

static inline double sz_gain_from_db(double db)
{
    return pow(10, db / 20);
}

/* Silence reads as -300 dB, so that a level is always finite. */
static inline double sz_db_from_energy(double energy)
{
    return 10 * log10(fmax(energy, 1e-30));
}

static inline int sz_min(int a, int b)
{
    return a < b ? a : b;
}

static inline int sz_max(int a, int b)
{
    return a > b ? a : b;
}

/* The least power of two that is no less than n. */
static inline int sz_power_of_two(int n)
{
    int power = 1;
    while (power < n)
        power *= 2;
    return power;
}
