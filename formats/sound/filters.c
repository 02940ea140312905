#include "formats/sound/filters.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/sound/sound.h"

#define TRIMS_COMMENT "soundzone filters 1, with the trims "

enum {
    COMMENT_SIZE = 64,
    LOWEST_RATE = 100,
    HIGHEST_RATE = 768000
};

/* Tells one array's trims from another's by an FNV-1a hash. False if it has none. */
static bool name_trims(const sz_array *array, char comment[COMMENT_SIZE])
{
    uint64_t hash = 0xcbf29ce484222325;
    bool any = false;
    for (const sz_trim *trim = array->trim; trim < array->trim + array->count; trim++) {
        const int64_t parts[] = {llround(1e6 * trim->gain_db), llround(1e6 * trim->delay_ms),
                                 trim->inverted};
        for (int i = 0; i < 3; i++) {
            hash = (hash ^ (uint64_t)parts[i]) * 0x100000001b3;
            any |= parts[i] != 0;
        }
    }
    snprintf(comment, COMMENT_SIZE, TRIMS_COMMENT "%016" PRIx64, hash);
    return any;
}

sz_status sz_filter_file_write(const char *path, const float *taps, int count, double rate,
                               const sz_array *array, bool trimmed, sz_error *error)
{
    sz_sound_file *file = NULL;
    char comment[COMMENT_SIZE];
    sz_status status =
        sz_sound_create(path, &(sz_sound){array->count, count, rate, NULL}, &file, error);
    if (!status && trimmed && name_trims(array, comment))
        status = sz_sound_set_comment(file, comment, error);
    for (int n = 0; !status && n < count; n++) {
        float frame[SZ_MAX_SPEAKERS];
        for (int l = 0; l < array->count; l++)
            frame[l] = taps[(size_t)l * count + n];
        status = sz_sound_put(file, frame, 1, error);
    }
    if (!status)
        status = sz_sound_commit(file, error);
    sz_sound_close(file);
    return status;
}

static sz_status check_header(const sz_sound *shape, const char *comment, const sz_array *array,
                              bool *trimmed, sz_error *error)
{
    if (shape->channels != array->count)
        return sz_refuse(error, "has %d channel%s, and needs one for each of the %d loudspeakers",
                         shape->channels, shape->channels == 1 ? "" : "s", array->count);
    if (shape->frames > SZ_MAX_TAPS)
        return sz_refuse(error, "has %zu taps, and the limit is %d", shape->frames, SZ_MAX_TAPS);
    if (!(shape->rate >= LOWEST_RATE && shape->rate <= HIGHEST_RATE))
        return sz_refuse(error, "its rate of %g Hz is not from %d to %d Hz", shape->rate,
                         LOWEST_RATE, HIGHEST_RATE);
    char ours[COMMENT_SIZE];
    *trimmed = name_trims(array, ours) && !strncmp(comment, TRIMS_COMMENT, strlen(TRIMS_COMMENT));
    if (*trimmed && strcmp(comment, ours) != 0)
        return sz_refuse(error, "holds other trims than array.trim, and both would apply; write it "
                                "with `soundzone design --no-trims`");
    return SZ_OK;
}

static sz_status take_frames(const char *path, const float *frames, sz_filters *filters,
                             sz_error *error)
{
    memset(filters->on, false, sizeof filters->on);
    for (int n = 0; n < filters->taps; n++)
        for (int l = 0; l < filters->speakers; l++) {
            const float tap = *frames++;
            if (!(fabsf(tap) <= SZ_MAX_TAP))
                return sz_refuse(
                    error, "%s: tap %d of loudspeaker %d is %g, and must be finite and within %g",
                    path, n + 1, l + 1, tap, SZ_MAX_TAP);
            sz_filter(filters, 0, l)[n] = tap;
            filters->on[0][l] |= tap != 0;
        }
    return SZ_OK;
}

sz_status sz_filter_file_read(const char *path, const sz_array *array, sz_given_filters *given,
                              bool *trimmed, sz_error *error)
{
    sz_sound_file *file = NULL;
    sz_sound sound;
    sz_status status = sz_sound_open(path, &sound, &file, error);
    if (status)
        return status;
    float *frames = NULL;
    status = check_header(&sound, sz_sound_comment(file), array, trimmed, error);
    if (status) {
        sz_error_prefix(error, "%s", path);
    } else {
        given->rate = sound.rate;
        given->filters = sz_filters_new(1, sound.channels, (int)sound.frames);
        frames = calloc(sound.frames, sound.channels * sizeof *frames);
        status = given->filters && frames ? sz_sound_get(file, frames, sound.frames, error)
                                          : sz_out_of_memory(error);
    }
    if (!status)
        status = take_frames(path, frames, given->filters, error);
    free(frames);
    sz_sound_close(file);
    return status;
}
