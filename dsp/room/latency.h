/* The silence with which measured responses start when the converters' delay was left in them. A
 * target that does not wait for it asks for filters that start before their first tap. */
#pragma once

#include "dsp/scene/responses.h"

/* The first sample at which any response is within 20 dB of the peak, and clear of the noise. */
int sz_responses_arrival(const sz_responses *responses);

/* The latency that all responses share, in samples, or 0 when there is none to speak of. It leaves
 * the first sound whole, with its pre-ringing. `travel` is the time in seconds that sound takes
 * along the shortest path, which is no latency; NAN when it is unknown. */
int sz_responses_find_latency(const sz_responses *responses, double travel);

/* Takes that many samples, fewer than there are, off the start of every response. */
void sz_responses_remove_latency(sz_responses *responses, int samples);
