/* A set of impulse responses from each loudspeaker to each microphone. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/base/error.h"
#include "dsp/base/maths.h"

enum {
    SZ_MAX_RESPONSES_MIB = 2048, /* for the samples of one set */
    SZ_MAX_VARIABLES = 8,
    SZ_MAX_WARNINGS = 6,
    SZ_FILE_NAME_SIZE = 256,
};

/* What may be wrong with a set, though it can be used. They do not name its path. */
typedef struct {
    int count;
    sz_error line[SZ_MAX_WARNINGS];
} sz_warnings;

#define sz_warn(warnings, ...)                                                                     \
    sz_error_set((warnings)->count < SZ_MAX_WARNINGS ? &(warnings)->line[(warnings)->count++]      \
                                                     : NULL,                                       \
                 __VA_ARGS__)

typedef char sz_file_name[SZ_FILE_NAME_SIZE];

/* The files of a folder. Along an axis that they are not divided by, there is one. */
typedef struct {
    int speakers, microphones;
    bool by_speaker, by_microphone;
    sz_file_name *name; /* [microphone][speaker]; empty for a loudspeaker that has none */
} sz_source_files;

/* What a reader knows besides the samples. All zero for a set that was made in memory. */
typedef struct {
    sz_source_files files;
    int variable_microphones[SZ_MAX_VARIABLES]; /* how many came from each array */
    bool aligned;                               /* its latency was taken out when it was measured */
    size_t reading_bytes; /* the most memory that reading took besides the set */
    uint64_t stamp;       /* of the files' sizes and times */
} sz_responses_source;

typedef struct {
    int speakers, microphones, length;
    double rate;
    double temperature;            /* of the air while measuring, in Celsius; NAN when unknown */
    float *samples;                /* [microphone][speaker][length] */
    sz_point *speaker_position;    /* NULL when unknown */
    sz_point *microphone_position; /* NULL when unknown */
    /* The variance of each response's unscaled DFT, in the samples' units squared, at
     * variance_bins frequencies evenly spaced from 0 to rate / 2. NULL when unknown. */
    int variance_bins;
    float *variance; /* [microphone][speaker][variance_bins] */
    /* The whole set's mean |H|^2, spaced likewise, once sz_responses_summarise has kept it. */
    int power_bins;
    double *power;
    int decay;      /* likewise: the samples after which a ten-thousandth of the energy is left */
    double latency; /* the seconds that were taken off the start of every response */
    int stored_length; /* before that and the tail were; the memory stays taken */
    sz_responses_source source;
    sz_warnings warnings;
    _Atomic int sharers; /* further owners, each of which frees it too */
} sz_responses;

/* Zero samples, and no temperature, positions or variances. NULL when out of memory. */
sz_responses *sz_responses_new(int speakers, int microphones, int length, double rate);
/* The same for sizes that a file states: it refuses a set above the limit. */
sz_status sz_responses_make(double speakers, double microphones, double length, double rate,
                            sz_responses **responses, sz_error *error);
/* Adds an owner, who frees it too. Accepts NULL. */
sz_responses *sz_responses_share(const sz_responses *responses);
/* Also frees the positions and the variances. */
void sz_responses_free(sz_responses *responses);
/* The most memory that the set has taken, with that for reading and preparing it. */
size_t sz_responses_bytes(const sz_responses *responses);

/* Makes sz_responses_band_power quick. The samples must not change after it. Both return false
 * when out of memory. */
bool sz_responses_summarise(sz_responses *responses);
/* The mean |H|^2 of all the responses, between two frequencies up to rate / 2. */
bool sz_responses_band_power(const sz_responses *responses, double low_hz, double high_hz,
                             double *power);

static inline float *sz_response(const sz_responses *responses, int microphone, int speaker)
{
    return responses->samples +
           ((size_t)microphone * responses->speakers + speaker) * responses->length;
}

static inline float *sz_response_variance(const sz_responses *responses, int microphone,
                                          int speaker)
{
    return responses->variance +
           ((size_t)microphone * responses->speakers + speaker) * responses->variance_bins;
}

static inline char *sz_source_file(const sz_source_files *files, int microphone, int speaker)
{
    return files->name[(files->by_microphone ? microphone : 0) * files->speakers +
                       (files->by_speaker ? speaker : 0)];
}
