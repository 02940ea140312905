#include "dsp/measure/duplicates.h"

#include "dsp/measure/repeats.h"
#include "dsp/measure/statistics.h"

static const double SPEED_OF_SOUND = 343;
/* Metres by which two paths are taken to differ when there are no positions, and by which they
 * must differ before a part in common counts. */
static const double UNPLACED_PATH = 0.01, CLEAR_PATH = 0.05;
/* A copy differs by less than this share of what its position calls for. */
static const double COPY = 0.01;
/* The sum of two equal sounds has half its energy in common with each. */
static const double SHARED = 0.25;

typedef struct {
    int microphone, speaker;
} path;

typedef struct {
    int count;                 /* of the pairs of paths that were compared */
    int apart;                 /* of those, how many should have nothing in common */
    double unshared, expected; /* sums of shares of the energy: as found, and as placed */
} evidence;

/* The share of a response's energy that it does not have in common with itself `lag` later. */
static double unshared_at(const float *response, int length, double energy, double lag)
{
    const int whole = sz_min(sz_max((int)lag, 1), length);
    const double rho = sz_inner_product(response, response + whole, length - whole) / energy;
    return (rho > 0 ? 1 - rho * rho : 1) * fmin(lag * lag, 1);
}

static double metres_of(const sz_responses *set, const sz_trim *trims, path p)
{
    return sz_distance(set->speaker_position[p.speaker], set->microphone_position[p.microphone]) +
           (trims ? trims[p.speaker].delay_ms / 1000 * SPEED_OF_SOUND : 0);
}

/* False as soon as the two are plainly different. */
static bool add_evidence(const sz_responses *set, const sz_trim *trims, path a, path b,
                         evidence *sum)
{
    const int length = set->length;
    const float *x = sz_response(set, a.microphone, a.speaker);
    const float *y = sz_response(set, b.microphone, b.speaker);
    const double xx = sz_inner_product(x, x, length), yy = sz_inner_product(y, y, length);
    if (xx == 0 || yy == 0)
        return true;
    const double shared = pow(sz_inner_product(x, y, length), 2) / (xx * yy);
    if (shared < SHARED)
        return false;
    const bool placed = set->speaker_position && set->microphone_position;
    const double metres =
        placed ? fabs(metres_of(set, trims, a) - metres_of(set, trims, b)) : UNPLACED_PATH;
    const double samples_a_metre = set->rate / SPEED_OF_SOUND;
    const double snr_db = sz_snr_db(x, length, sz_response_variance(set, a.microphone, a.speaker),
                                    set->variance_bins);
    const double noise = 3 * pow(10, -snr_db / 10);
    sum->count++;
    sum->unshared += fmax(1 - shared, 1e-9);
    sum->expected += fmax(unshared_at(x, length, xx, metres * samples_a_metre) - noise, 0);
    sum->apart += metres > CLEAR_PATH &&
                  unshared_at(x, length, xx, CLEAR_PATH / 2 * samples_a_metre) - noise > 0.8;
    return true;
}

static bool find(const sz_responses *set, const sz_trim *trims, bool speakers, sz_duplicate *found)
{
    const int count = speakers ? set->speakers : set->microphones;
    const int others = speakers ? set->microphones : set->speakers;
    /* With no positions, one path proves nothing: both may be equally far from its other end. */
    const int least = set->speaker_position && set->microphone_position ? 1 : 2;
    for (int second = 1; second < count; second++)
        for (int first = 0; first < second; first++) {
            evidence sum = {0};
            bool alike = true;
            for (int i = 0; alike && i < others; i++)
                alike = speakers
                            ? add_evidence(set, trims, (path){i, first}, (path){i, second}, &sum)
                            : add_evidence(set, trims, (path){first, i}, (path){second, i}, &sum);
            *found = (sz_duplicate){first, second, sum.unshared < COPY * sum.expected};
            if (alike && sum.count >= least && (found->whole || sum.apart >= 2))
                return true;
        }
    return false;
}

bool sz_find_duplicate_microphones(const sz_responses *responses, sz_duplicate *found)
{
    return find(responses, NULL, false, found);
}

bool sz_find_duplicate_speakers(const sz_responses *responses, const sz_trim *trims,
                                sz_duplicate *found)
{
    return find(responses, trims, true, found);
}
