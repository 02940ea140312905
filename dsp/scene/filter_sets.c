#include "dsp/scene/filter_sets.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const double quiet_share = 1e-4;

sz_filter_sets *sz_filter_sets_new(void)
{
    static _Atomic uint64_t made;
    sz_filter_sets *sets = calloc(1, sizeof *sets);
    if (sets)
        sets->serial = ++made;
    return sets;
}

const sz_filter_sets *sz_filter_sets_share(const sz_filter_sets *sets)
{
    if (sets)
        ((sz_filter_sets *)sets)->sharers++;
    return sets;
}

void sz_filter_sets_free(const sz_filter_sets *sets)
{
    sz_filter_sets *own = (sz_filter_sets *)sets;
    if (!own || atomic_fetch_sub(&own->sharers, 1) > 0)
        return;
    for (int s = 0; s < own->count; s++)
        for (int i = 0; i < own->set[s].count; i++)
            sz_filters_free(own->set[s].given[i].filters);
    free(own);
}

static bool same_filters(const sz_given_filters *a, const sz_given_filters *b)
{
    const sz_filters *x = a->filters, *y = b->filters;
    return !strcmp(a->input, b->input) && a->rate == b->rate && x->speakers == y->speakers &&
           x->taps == y->taps &&
           !memcmp(x->samples, y->samples, x->stride * x->speakers * sizeof *x->samples);
}

bool sz_filter_sets_equal(const sz_filter_sets *a, const sz_filter_sets *b)
{
    bool same = a->count == b->count;
    for (int s = 0; same && s < a->count; s++) {
        same = !strcmp(a->set[s].name, b->set[s].name) && a->set[s].count == b->set[s].count;
        for (int i = 0; same && i < a->set[s].count; i++)
            same = same_filters(&a->set[s].given[i], &b->set[s].given[i]);
    }
    return same;
}

static double energy_at(const sz_filters *filters, int tap)
{
    double sum = 0;
    for (int l = 0; l < filters->speakers; l++)
        sum += (double)sz_filter(filters, 0, l)[tap] * sz_filter(filters, 0, l)[tap];
    return sum;
}

static int quiet_taps(const sz_filters *filters, double allowed, bool from_end)
{
    int n = 0;
    while (n < filters->taps &&
           (allowed -= energy_at(filters, from_end ? filters->taps - 1 - n : n)) >= 0)
        n++;
    return n;
}

void sz_filter_set_summarise(sz_filter_set *set)
{
    set->quiet_start_s = set->quiet_end_s = INFINITY;
    for (const sz_given_filters *given = set->given; given < set->given + set->count; given++) {
        const sz_filters *filters = given->filters;
        double allowed = 0;
        for (int n = 0; n < filters->taps; n++)
            allowed += quiet_share * energy_at(filters, n);
        set->quiet_start_s =
            fmin(set->quiet_start_s, quiet_taps(filters, allowed, false) / given->rate);
        set->quiet_end_s = fmin(set->quiet_end_s, quiet_taps(filters, allowed, true) / given->rate);
    }
}

const sz_filter_set *sz_filter_set_named(const sz_filter_sets *sets, const char *name)
{
    for (int s = 0; sets && s < sets->count; s++)
        if (!strcmp(sets->set[s].name, name))
            return &sets->set[s];
    return sets && sets->count && !strcmp(name, SZ_DEFAULT_FILTER_SET) ? sets->set : NULL;
}

const sz_given_filters *sz_filter_set_input(const sz_filter_set *set, const char *input)
{
    for (int i = 0; set && i < set->count; i++)
        if (!strcmp(set->given[i].input, input))
            return &set->given[i];
    return NULL;
}
