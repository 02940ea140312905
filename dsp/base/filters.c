#include "dsp/base/filters.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"

sz_filters *sz_filters_new(int inputs, int speakers, int taps)
{
    sz_filters *filters = malloc(sizeof *filters);
    const size_t stride = ((size_t)taps + 15) / 16 * 16;
    float *samples = sz_alloc(stride * inputs * speakers, sizeof *samples);
    if (!filters || !samples) {
        free(filters);
        free(samples);
        return NULL;
    }
    *filters = (sz_filters){
        .inputs = inputs, .speakers = speakers, .taps = taps, .stride = stride, .samples = samples};
    memset(filters->on, true, sizeof filters->on);
    return filters;
}

void sz_filters_free(sz_filters *filters)
{
    if (filters)
        free(filters->samples);
    free(filters);
}

void sz_filters_copy(sz_filters *to, const sz_filters *from)
{
    memcpy(to->on, from->on, sizeof to->on);
    memcpy(to->samples, from->samples,
           from->stride * from->inputs * from->speakers * sizeof *to->samples);
}
