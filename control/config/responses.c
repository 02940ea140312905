#include "control/config/responses.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "dsp/acoustics/room.h"
#include "dsp/acoustics/tail.h"
#include "dsp/base/memory.h"
#include "formats/responses/formats.h"
#include "formats/sofa/sofa.h"

#define LOWEST_RATE 100
#define HIGHEST_RATE 768000

typedef enum {
    WAV_FOLDER,
    MAT,
    SOFA
} format;

static bool starts(const char *bytes, const char *start)
{
    return !strncmp(bytes, start, strlen(start));
}

/* By its first bytes, since names get changed. */
static sz_status recognise(const char *path, format *found, sz_error *error)
{
    struct stat about;
    if (stat(path, &about))
        return sz_refuse(error, "%s: cannot open it: %m", path);
    *found = WAV_FOLDER;
    if (S_ISDIR(about.st_mode))
        return SZ_OK;
    if (!S_ISREG(about.st_mode))
        return sz_refuse(error, "%s: is neither a file nor a folder", path);
    FILE *file = fopen(path, "rb");
    if (!file)
        return sz_refuse(error, "%s: cannot open it: %m", path);
    char head[129] = "";
    const size_t size = fread(head, 1, sizeof head - 1, file);
    fclose(file);

    const char *dot = strrchr(path, '.');
    const bool mat = starts(head, "MATLAB") || starts(head + 126, "IM") || starts(head + 126, "MI");
    *found = mat ? MAT : SOFA;
    if (size == 0)
        return sz_refuse(error, "%s: is empty", path);
    if (starts(head, "RIFF") || starts(head, "RF64"))
        return sz_refuse(error,
                         "%s: is one WAV file, but room.responses takes the folder that holds one "
                         "for each loudspeaker",
                         path);
    if (!mat && dot && !strcasecmp(dot, ".mat"))
        return sz_refuse(error, "%s: is no MAT file of version 5 to 7.3: save it with -v7", path);
    if (!mat && !starts(head, "\x89HDF") && !starts(head, "CDF"))
        return sz_refuse(error, "%s: is not a SOFA file, a MAT file or a folder of WAV files",
                         path);
    return SZ_OK;
}

/* With one variable for each zone, a zone that says nothing else takes all of its own. */
static sz_status share_out(sz_scene *scene, const int microphones[SZ_MAX_VARIABLES],
                           sz_error *error)
{
    const sz_reading *reading = &scene->room.reading;
    if (sz_max(reading->variable_count, 1) != scene->zone_count)
        return SZ_OK;
    for (int zone = 0, first = 1; zone < scene->zone_count; first += microphones[zone++]) {
        sz_region *region = &scene->zones[zone].region;
        if (region->microphone_count > 0 || (region->placed && reading->position_count > 0))
            continue;
        if (microphones[zone] > SZ_MAX_POINTS)
            return sz_refuse(error,
                             "%s: zone \"%s\" would take %d microphones, above the limit of %d: "
                             "list some in its microphones",
                             scene->room.responses_path, scene->zones[zone].name, microphones[zone],
                             SZ_MAX_POINTS);
        region->microphone_count = microphones[zone];
        for (int i = 0; i < microphones[zone]; i++)
            region->microphones[i] = first + i;
    }
    return SZ_OK;
}

static sz_status read_file(sz_scene *scene, sz_responses **responses, sz_error *error)
{
    const char *path = scene->room.responses_path;
    format found;
    sz_status status = recognise(path, &found, error);
    if (status != SZ_OK)
        return status;
    if (found == WAV_FOLDER)
        return sz_wav_folder_read(path, scene->array.count, scene->array.dead, responses, error);
    if (found == SOFA)
        return sz_sofa_read(path, responses, error);
    int microphones[SZ_MAX_VARIABLES];
    status =
        sz_mat_read(path, &scene->room.reading, scene->array.count, responses, microphones, error);
    return status == SZ_OK ? share_out(scene, microphones, error) : status;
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

static sz_status prepare(const sz_reading *reading, sz_responses *responses, sz_error *error)
{
    if (reading->position_count > 0) {
        free(responses->microphone_position);
        responses->microphone_position = sz_alloc(reading->position_count, sizeof(sz_point));
        if (!responses->microphone_position)
            return sz_out_of_memory(error);
        memcpy(responses->microphone_position, reading->positions,
               reading->position_count * sizeof(sz_point));
    }
    const sz_status status = sz_responses_trim(responses, &reading->tail, error);
    if (status == SZ_OK && !sz_responses_summarise(responses))
        return sz_out_of_memory(error);
    return status;
}

sz_status sz_responses_load(sz_settings *settings, sz_error *error)
{
    sz_scene *scene = &settings->scene;
    if (!sz_room_is_measured(&scene->room))
        return SZ_OK;
    scene->room.responses = NULL;
    if (!scene->room.responses_path[0])
        return sz_room_check(&scene->room, &scene->array, error);
    sz_responses *responses = NULL;
    sz_status status = read_file(scene, &responses, error);
    if (status == SZ_OK) {
        status = check_shape(scene, responses, error);
        if (status == SZ_OK)
            status = check_samples(scene, responses, error);
        if (status == SZ_OK)
            status = prepare(&scene->room.reading, responses, error);
        if (status != SZ_OK)
            sz_error_prefix(error, "%s", scene->room.responses_path);
    }
    if (status == SZ_OK)
        scene->room.responses = responses;
    else
        sz_responses_free(responses);
    return status;
}
