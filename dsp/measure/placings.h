/* One set of responses from several placings of the same microphones. Every set here has variances
 * and the microphones' positions. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/responses.h"

/* Kelvin between a placing and the set that it joins. It moves an arrival 5 mm over 3 m. */
#define SZ_MOST_PLACING_KELVIN 1.0

/* The set's microphone within 1 mm of a position, or -1. */
int sz_microphone_at(const sz_responses *set, sz_point position);

/* Refuses a placing whose shape, loudspeakers or positions do not suit the set. Its samples are not
 * read. */
sz_status sz_placing_check(const sz_responses *set, const sz_responses *placing, sz_error *error);

/* How a placing's time base stands to the set's. */
typedef struct {
    double shift;     /* samples by which the placing is later */
    double tolerance; /* in samples; infinity when nothing could be told */
    double gain_db;   /* at the positions that both hold; 0 when there are none */
} sz_placing_offset;

/* By the positions that both hold, if the responses there are alike, and else by the arrivals.
 * Loudspeakers whose responses are zero are left out. False means out of memory. */
bool sz_placing_offset_of(const sz_responses *set, const sz_responses *placing,
                          sz_placing_offset *offset);

/* The set's microphones, and after them the placing's new ones. A position that both hold keeps its
 * number, and its responses too unless `replace`. The temperature is the mean over the microphones,
 * and is unknown if either one's is. NULL when out of memory. */
sz_responses *sz_placing_join(const sz_responses *set, const sz_responses *placing, bool replace);
