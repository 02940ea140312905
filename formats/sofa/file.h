/* What reading and writing SOFA share: our own names in it, and its small variables. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/error.h"

#define SZ_SOFA_VERSION "1"
#define SZ_SOFA_VERSION_NAME "SoundzoneFormatVersion"
#define SZ_SOFA_VARIANCE "SoundzoneVariance"
#define SZ_SOFA_ZERO_CELSIUS 273.15 /* kelvin */

/* SOFA's dimensions, in the order of their one-letter names in SZ_SOFA_AXES. */
typedef enum {
    SZ_SOFA_M, /* measurements */
    SZ_SOFA_R, /* receivers */
    SZ_SOFA_E, /* emitters */
    SZ_SOFA_C, /* coordinates */
    SZ_SOFA_N, /* samples */
    SZ_SOFA_I, /* always 1 */
    SZ_SOFA_AXIS_COUNT
} sz_sofa_axis;

#define SZ_SOFA_AXES "MRECNI"

/* An open file, and the lengths of its dimensions. */
typedef struct {
    int id;
    size_t size[SZ_SOFA_AXIS_COUNT];
    size_t emitters; /* with responses of their own: 1 when a source's all sound together */
} sz_sofa_file;

typedef struct {
    int id;
    char axes[8]; /* the dimensions' names in order, such as "MRN"; '?' for an unknown one */
} sz_sofa_variable;

/* False when the file has no such variable. */
bool sz_sofa_find(const sz_sofa_file *file, const char *name, sz_sofa_variable *variable);

/* A text attribute of a variable or of NC_GLOBAL; empty when there is none. */
void sz_sofa_text(const sz_sofa_file *file, int variable, const char *name, char *text,
                  size_t size);

/* A variable held whole. Along an axis that it lacks, it repeats. */
typedef struct {
    int id;
    double *values; /* NULL when the file has no such variable; the caller frees it */
    size_t count, stride[SZ_SOFA_AXIS_COUNT];
} sz_sofa_table;

/* Refuses a value that is not finite, and an axis that is not among `allowed`, such as "MCI". */
sz_status sz_sofa_table_read(const sz_sofa_file *file, const char *name, const char *allowed,
                             sz_sofa_table *table, sz_error *error);

static inline const double *sz_sofa_table_at(const sz_sofa_table *table, size_t m, size_t r,
                                             size_t e)
{
    return table->values + m * table->stride[SZ_SOFA_M] + r * table->stride[SZ_SOFA_R] +
           e * table->stride[SZ_SOFA_E];
}

/* Also false for the value that netCDF gives to what was never written. */
static inline bool sz_sofa_is_number(double value)
{
    return value > -1e30 && value < 1e30;
}
