#include <stdlib.h>

#include "dsp/measure/calibrate.h"
#include "formats/sound/sound.h"
#include "tools/measure/microphones.h"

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

sz_status sz_option_calibration(const sz_arguments *arguments, int count,
                                double pascals[SZ_MAX_MICROPHONES], sz_error *error)
{
    for (int i = 0; i < count; i++)
        pascals[i] = 1;
    if (!sz_option_given(arguments, "calibration"))
        return sz_option_given(arguments, "calibration-db")
                   ? sz_refuse(error, "--calibration-db needs --calibration")
                   : SZ_OK;

    double level_db = 94;
    int found = 0;
    const char *path = NULL;
    sz_status status = sz_option_number(arguments, "calibration-db", 60, 140, &level_db, error);
    for (int i = 0; status == SZ_OK && (path = sz_option_nth(arguments, "calibration", i)); i++)
        status = calibrate_file(path, level_db, count, &found, pascals, error);
    if (status != SZ_OK)
        return status;
    if (found != count)
        return sz_refuse(error, "the calibration recordings have %d channels for %d microphones",
                         found, count);

    const double usual = sz_median_of_microphones(pascals, count);
    for (int i = 0; i < count; i++) {
        const double off_db = fabs(20 * log10(pascals[i] / usual));
        if (off_db > MOST_FROM_MEDIAN_DB)
            return sz_refuse(error,
                             "the calibrator's tone on microphone %d is %.0f dB from the others'; "
                             "was the calibrator on it?",
                             i + 1, off_db);
    }
    return SZ_OK;
}
