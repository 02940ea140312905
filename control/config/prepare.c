#include "control/config/prepare.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/room/copies.h"
#include "dsp/room/latency.h"
#include "dsp/room/tail.h"

#define LOWEST_RATE 100
#define HIGHEST_RATE 768000

/* With one variable for each zone, a zone that says nothing else takes all of its own. */
static sz_status share_out(sz_scene *scene, const int microphones[SZ_MAX_VARIABLES],
                           sz_error *error)
{
    const sz_reading *reading = &scene->room.reading;
    if (!microphones[0] || sz_max(reading->variable_count, 1) != scene->zone_count)
        return SZ_OK;
    for (int zone = 0, first = 1; zone < scene->zone_count; first += microphones[zone++]) {
        sz_region *region = &scene->zones[zone].region;
        if (region->microphone_count > 0 || (region->placed && reading->position_count > 0))
            continue;
        if (microphones[zone] > SZ_MAX_POINTS)
            return sz_refuse(error,
                             "zone \"%s\" would take %d microphones, above the limit of %d: "
                             "list some in its microphones",
                             scene->zones[zone].name, microphones[zone], SZ_MAX_POINTS);
        region->microphone_count = microphones[zone];
        for (int i = 0; i < microphones[zone]; i++)
            region->microphones[i] = first + i;
    }
    return SZ_OK;
}

static bool may_be_used(const sz_scene *scene, int microphone)
{
    for (int zone = 0; zone < scene->zone_count; zone++) {
        const sz_region *region = &scene->zones[zone].region;
        for (int i = 0; i < region->microphone_count; i++)
            if (region->microphones[i] == microphone + 1)
                return true;
        if (region->microphone_count == 0)
            return true;
    }
    return false;
}

/* A silent response is a fault of the measurement, and would pass for a perfectly dark point. */
static sz_status check_samples(const sz_scene *scene, const sz_responses *responses,
                               sz_error *error)
{
    int silent_microphone = -1, silent_speaker = -1;
    bool any_sound = false;
    for (int m = 0; m < responses->microphones; m++)
        for (int l = 0; l < responses->speakers; l++) {
            const float *response = sz_response(responses, m, l);
            bool sound = false;
            for (int n = 0; n < responses->length; n++) {
                /* The bound keeps every sum of a transform finite. */
                if (!(fabsf(response[n]) < 1e20F))
                    return sz_refuse(error,
                                     "sample %d from loudspeaker %d to microphone %d is %g, which "
                                     "is no pressure",
                                     n + 1, l + 1, m + 1, response[n]);
                sound |= response[n] != 0;
            }
            any_sound |= sound;
            if (!sound && silent_speaker < 0 && !scene->array.dead[l] && may_be_used(scene, m)) {
                silent_microphone = m;
                silent_speaker = l;
            }
        }
    if (!any_sound)
        return sz_refuse(error, "is all zeros");
    if (silent_speaker >= 0)
        return sz_refuse(error,
                         "the response from loudspeaker %d to microphone %d is all zeros: measure "
                         "it again, list the loudspeaker in array.off, or leave the microphone "
                         "out of the zones' lists",
                         silent_speaker + 1, silent_microphone + 1);
    return SZ_OK;
}

static sz_status check_shape(const sz_scene *scene, const sz_responses *responses, sz_error *error)
{
    const sz_reading *reading = &scene->room.reading;
    if (responses->speakers != scene->array.count)
        return sz_refuse(error, "holds the responses of %d loudspeakers, but the array has %d",
                         responses->speakers, scene->array.count);
    if (!(responses->rate >= LOWEST_RATE && responses->rate <= HIGHEST_RATE))
        return sz_refuse(error, "its rate of %g Hz is not from %d to %d Hz", responses->rate,
                         LOWEST_RATE, HIGHEST_RATE);
    if (reading->rate > 0 && reading->rate != responses->rate)
        return sz_refuse(error, "is at %g Hz, but room.sample_rate says %g Hz", responses->rate,
                         reading->rate);
    if (reading->position_count > 0 && reading->position_count != responses->microphones)
        return sz_refuse(error, "holds %d microphones, but room.microphone_positions lists %d",
                         responses->microphones, reading->position_count);
    return SZ_OK;
}

static sz_status check(sz_scene *scene, const sz_responses *responses, sz_error *error)
{
    sz_status status = share_out(scene, responses->source.variable_microphones, error);
    if (status == SZ_OK)
        status = check_shape(scene, responses, error);
    return status == SZ_OK ? check_samples(scene, responses, error) : status;
}

/* In seconds, from a loudspeaker to the nearest microphone, or else zone; NAN when unknown. */
static double shortest_travel(const sz_scene *scene, const sz_responses *responses)
{
    const sz_point *microphones = responses->microphone_position;
    const bool files_frame = microphones && scene->room.reading.position_count == 0;
    const bool placed = scene->array.kind != SZ_ARRAY_UNPLACED;
    const sz_point *speakers = placed && !(files_frame && responses->speaker_position)
                                   ? scene->array.position
                                   : responses->speaker_position;
    double shortest = NAN;
    for (int l = 0; speakers && l < responses->speakers; l++) {
        for (int m = 0; microphones && m < responses->microphones; m++)
            shortest = fmin(shortest, sz_distance(speakers[l], microphones[m]));
        for (int zone = 0; !microphones && zone < scene->zone_count; zone++)
            if (scene->zones[zone].region.placed)
                shortest =
                    fmin(shortest, sz_distance(speakers[l], scene->zones[zone].region.position));
    }
    return shortest / scene->room.speed_of_sound;
}

static sz_status remove_latency(const sz_scene *scene, sz_responses *responses, sz_error *error)
{
    const sz_latency *latency = &scene->room.reading.latency;
    const double samples =
        latency->given ? round(latency->seconds * responses->rate)
                       : sz_responses_find_latency(responses, shortest_travel(scene, responses));
    if (samples >= responses->length)
        return sz_refuse(error, "room.latency is %g s, but the responses last only %g s",
                         latency->seconds, responses->length / responses->rate);
    const int first_sound = latency->given && samples > 0 ? sz_responses_arrival(responses) : 0;
    if (latency->given && samples > first_sound)
        sz_warn(&responses->warnings, "room.latency of %g s cuts off sound, which starts at %.3g s",
                latency->seconds, first_sound / responses->rate);
    sz_responses_remove_latency(responses, (int)samples);
    return SZ_OK;
}

static sz_status place_microphones(const sz_reading *reading, sz_responses *responses,
                                   sz_error *error)
{
    if (reading->position_count == 0)
        return SZ_OK;
    free(responses->microphone_position);
    responses->microphone_position = sz_alloc(reading->position_count, sizeof(sz_point));
    if (!responses->microphone_position)
        return sz_out_of_memory(error);
    memcpy(responses->microphone_position, reading->positions,
           reading->position_count * sizeof(sz_point));
    return SZ_OK;
}

sz_status sz_responses_prepare(sz_scene *scene, sz_responses *responses, sz_error *error)
{
    sz_status status = check(scene, responses, error);
    if (status == SZ_OK)
        status = place_microphones(&scene->room.reading, responses, error);
    if (status == SZ_OK && !sz_responses_warn_of_copies(responses))
        status = sz_out_of_memory(error);
    if (status == SZ_OK)
        status = remove_latency(scene, responses, error);
    if (status == SZ_OK)
        status = sz_responses_trim(responses, &scene->room.reading.tail, error);
    if (status == SZ_OK && !sz_responses_summarise(responses))
        status = sz_out_of_memory(error);
    if (status == SZ_OK)
        scene->room.responses = responses;
    return status;
}

sz_status sz_responses_attach(sz_scene *scene, const sz_responses *responses, sz_error *error)
{
    const sz_status status = check(scene, responses, error);
    if (status == SZ_OK)
        scene->room.responses = responses;
    return status;
}
