#include "formats/measurement/calibration.h"

#include <math.h>
#include <stdlib.h>

#include "dsp/measure/calibrate.h"
#include "dsp/measure/statistics.h"
#include "formats/sound/sound.h"

/* A microphone that was skipped still hears the calibrator on its neighbour, but far fainter. */
static const double MOST_FROM_MEDIAN_DB = 20;

/* Adds the file's channels to *found, and calibrates those among the first `count`. */
static sz_status calibrate_file(const char *path, double level_db, int count, int *found,
                                double *pascals, sz_error *error)
{
    sz_sound sound = {0};
    sz_status status = sz_sound_read(path, &sound, error);
    for (int channel = 0; status == SZ_OK && channel < sound.channels; channel++, ++*found) {
        if (*found < count)
            status = sz_calibrate(sound.samples + channel, sound.frames, sound.channels, sound.rate,
                                  level_db, &pascals[*found], error);
        if (status != SZ_OK)
            sz_error_prefix(error, "%s: microphone %d", path, *found + 1);
    }
    free(sound.samples);
    return status;
}

sz_status sz_calibration_read(const char *const *paths, int path_count, double level_db,
                              int microphones, double *pascals, sz_error *error)
{
    int found = 0;
    sz_status status = SZ_OK;
    for (int i = 0; status == SZ_OK && i < path_count; i++)
        status = calibrate_file(paths[i], level_db, microphones, &found, pascals, error);
    if (status != SZ_OK)
        return status;
    if (found != microphones)
        return sz_refuse(error, "the calibration recordings have %d channels for %d microphones",
                         found, microphones);

    const double usual = sz_median(pascals, microphones);
    for (int i = 0; i < microphones; i++) {
        const double off_db = fabs(20 * log10(pascals[i] / usual));
        if (off_db > MOST_FROM_MEDIAN_DB)
            return sz_refuse(error,
                             "the calibrator's tone on microphone %d is %.0f dB from the others'; "
                             "was the calibrator on it?",
                             i + 1, off_db);
    }
    return SZ_OK;
}
