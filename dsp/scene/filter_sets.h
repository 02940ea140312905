/* Filters that were made elsewhere, in named sets, for the method "file". */
#pragma once

#include <stdint.h>

#include "dsp/base/filters.h"

/* The set that design.filters gives. */
#define SZ_DEFAULT_FILTER_SET "default"

enum {
    SZ_MAX_FILTER_SETS = 32 /* besides that one */
};

/* One input's. */
typedef struct {
    char input[SZ_NAME_SIZE + 8];
    double rate;
    sz_filters *filters; /* for one input, before trims */
} sz_given_filters;

typedef struct {
    char name[SZ_NAME_SIZE];
    int count;
    sz_given_filters given[SZ_MAX_INPUTS];
    double quiet_start_s, quiet_end_s; /* in which none of them has any energy to speak of */
} sz_filter_set;

/* They never change once a scene has them. */
typedef struct {
    int count;
    sz_filter_set set[SZ_MAX_FILTER_SETS + 1];
    uint64_t serial;     /* tells them from earlier ones at the same address */
    _Atomic int sharers; /* further owners, each of which frees them too */
} sz_filter_sets;

/* With no set. NULL when out of memory. */
sz_filter_sets *sz_filter_sets_new(void);
/* Adds an owner. Both accept NULL. */
const sz_filter_sets *sz_filter_sets_share(const sz_filter_sets *sets);
void sz_filter_sets_free(const sz_filter_sets *sets);

bool sz_filter_sets_equal(const sz_filter_sets *a, const sz_filter_sets *b);

/* Finds the quiet start and end, once the set has all its filters. */
void sz_filter_set_summarise(sz_filter_set *set);

/* NULL if there is none. Where no set is named "default", that name stands for the first. */
const sz_filter_set *sz_filter_set_named(const sz_filter_sets *sets, const char *name);
const sz_given_filters *sz_filter_set_input(const sz_filter_set *set, const char *input);
