#include "dsp/room/copies.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"

enum {
    /* A simulation of a symmetric layout has many equal responses, and a slip makes few. */
    MOST_COPIED_PAIRS = 2
};

typedef struct {
    uint64_t hash; /* 0 for silence */
    int index;
} fingerprint;

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static uint64_t hash_of(const float *samples, int length)
{
    uint64_t hash = 1;
    bool sound = false;
    for (int n = 0; n < length; n++) {
        uint32_t bits;
        memcpy(&bits, &samples[n], sizeof bits);
        hash = mix(hash, bits);
        sound |= samples[n] != 0;
    }
    return sound ? hash : 0;
}

static int by_hash(const void *first, const void *second)
{
    const fingerprint *a = first, *b = second;
    return a->hash != b->hash ? (a->hash < b->hash ? -1 : 1) : a->index - b->index;
}

/* Counts those that repeat an earlier one, and gives the first such and its original. */
static int find_copies(fingerprint *prints, int count, int pair[2])
{
    qsort(prints, count, sizeof *prints, by_hash);
    int copies = 0;
    for (int i = 1; i < count; i++)
        if (prints[i].hash && prints[i].hash == prints[i - 1].hash &&
            (copies++ == 0 || prints[i].index < pair[1])) {
            pair[0] = prints[i - 1].index;
            pair[1] = prints[i].index;
        }
    return copies;
}

static bool warn_of_axis(sz_responses *responses, bool speakers, fingerprint *prints, int count)
{
    const sz_source_files *files = &responses->source.files;
    int pair[2];
    if (!find_copies(prints, count, pair))
        return false;
    sz_error names = {""};
    if (files->by_speaker == speakers && files->by_microphone == !speakers)
        sz_error_set(&names, " (%s and %s)", files->name[pair[0]], files->name[pair[1]]);
    sz_warn(&responses->warnings, "%s %d and %d%s have the very same responses: is one a copy?",
            speakers ? "loudspeakers" : "microphones", pair[0] + 1, pair[1] + 1, names.text);
    return true;
}

bool sz_responses_warn_of_copies(sz_responses *responses)
{
    const int speakers = responses->speakers, microphones = responses->microphones;
    const int pairs = speakers * microphones;
    fingerprint *of_pair = sz_alloc((size_t)pairs + speakers + microphones, sizeof *of_pair);
    if (!of_pair)
        return false;
    fingerprint *of_speaker = of_pair + pairs, *of_microphone = of_speaker + speakers;
    for (int i = 0; i < pairs; i++) {
        const int m = i / speakers, l = i % speakers;
        const uint64_t hash = hash_of(sz_response(responses, m, l), responses->length);
        of_pair[i] = (fingerprint){hash, i};
        of_speaker[l] = (fingerprint){mix(of_speaker[l].hash, hash), l};
        of_microphone[m] = (fingerprint){mix(of_microphone[m].hash, hash), m};
    }
    bool warned = warn_of_axis(responses, true, of_speaker, speakers);
    warned |= warn_of_axis(responses, false, of_microphone, microphones);

    const sz_source_files *files = &responses->source.files;
    int pair[2];
    const int copies = find_copies(of_pair, pairs, pair);
    if (!warned && files->by_speaker && files->by_microphone && copies > 0 &&
        copies <= MOST_COPIED_PAIRS)
        sz_warn(&responses->warnings, "%s and %s have the very same samples: is one a copy?",
                files->name[pair[0]], files->name[pair[1]]);
    free(of_pair);
    return true;
}
