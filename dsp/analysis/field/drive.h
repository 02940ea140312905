/* What each loudspeaker plays within one band, at evenly spaced frequencies. */
#pragma once

#include "dsp/base/bands.h"
#include "dsp/base/filters.h"

enum {
    SZ_DRIVE_MAX_FREQUENCIES = 512
};

/* Frequency i is bin first + i * stride of a transform of fft_size. */
typedef struct {
    int speakers, fft_size, first, stride, count;
    double bin_hz;
    float weight[SZ_DRIVE_MAX_FREQUENCIES]; /* each frequency's share of the band; they sum to 1 */
    bool on[SZ_MAX_SPEAKERS];
    float *re, *im; /* [speakers][count] */
} sz_drive;

/* Takes frequencies close enough for responses that last `length` samples, but no more than
 * `most`. NULL when out of memory. */
sz_drive *sz_drive_new(const sz_band *band, double rate, int speakers, int length, int most);
void sz_drive_free(sz_drive *drive);

/* The filters are no longer than `length`. False means out of memory. */
bool sz_drive_set(sz_drive *drive, const sz_filters *filters, int input);

static inline double sz_drive_hz(const sz_drive *drive, int index)
{
    return (drive->first + index * drive->stride) * drive->bin_hz;
}
