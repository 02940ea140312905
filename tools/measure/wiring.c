#include "tools/measure/wiring.h"

#include <stdio.h>

#include "formats/measurement/calibration.h"

sz_status sz_wiring_open(const sz_arguments *arguments, const char *client, sz_rig **rig,
                         sz_error *error)
{
    double seconds = 20;
    const sz_status status = sz_option_number(arguments, "wait", 0, 3600, &seconds, error);
    return status == SZ_OK ? sz_rig_open(client, seconds, rig, error) : status;
}

sz_status sz_wiring_check(const sz_settings *settings, sz_error *error)
{
    const sz_patch_settings *patch = &settings->patch;
    const int speakers = settings->scene.array.count;
    if (speakers < 1)
        return sz_refuse(error, "the config has no array");
    if (!patch->connect[0])
        return sz_refuse(error, "audio.connect does not name the loudspeakers' ports; add "
                                "--set audio.connect=system:playback_ or the like");
    if (patch->output_map_count && patch->output_map_count != speakers)
        return sz_refuse(error, "the output map has %d entries for %d loudspeakers",
                         patch->output_map_count, speakers);
    return SZ_OK;
}

void sz_wiring_speaker_port(const sz_settings *settings, int speaker, char port[SZ_PORT_NAME_SIZE])
{
    const sz_patch_settings *patch = &settings->patch;
    snprintf(port, SZ_PORT_NAME_SIZE, "%s%d", patch->connect,
             patch->output_map_count ? patch->output_map[speaker] : patch->connect_first + speaker);
}

sz_status sz_wire_speakers(sz_rig *rig, const sz_settings *settings, const bool *wanted,
                           sz_error *error)
{
    for (int speaker = 0; speaker < settings->scene.array.count; speaker++) {
        char port[SZ_PORT_NAME_SIZE];
        sz_wiring_speaker_port(settings, speaker, port);
        const sz_status status = sz_rig_add_output(rig, wanted[speaker] ? port : NULL, error);
        if (status != SZ_OK) {
            sz_error_prefix(error, "loudspeaker %d", speaker + 1);
            return status;
        }
    }
    return SZ_OK;
}

sz_status sz_wire_microphones(sz_rig *rig, const sz_arguments *arguments, int count,
                              sz_error *error)
{
    const char *prefix = sz_option_text(arguments, "capture", "system:capture_");
    int first = 1;
    sz_status status = sz_option_integer(arguments, "capture-first", 0, 9999, &first, error);
    for (int microphone = 0; status == SZ_OK && microphone < count; microphone++) {
        char port[SZ_PORT_NAME_SIZE];
        snprintf(port, sizeof port, "%s%d", prefix, first + microphone);
        status = sz_rig_add_input(rig, port, error);
        if (status != SZ_OK)
            sz_error_prefix(error, "microphone %d of %d", microphone + 1, count);
    }
    return status;
}

sz_status sz_option_level(const sz_arguments *arguments, const sz_settings *settings,
                          double *level_db, sz_error *error)
{
    const sz_status status = sz_option_number(arguments, "level", -100, 0, level_db, error);
    if (status != SZ_OK)
        return status;
    double boost_db = 0;
    for (int speaker = 0; speaker < settings->scene.array.count; speaker++)
        boost_db = fmax(boost_db, settings->scene.array.trim[speaker].gain_db);
    if (*level_db + boost_db > settings->mix.ceiling_db)
        return sz_refuse(error, "a level of %g dB would pass audio.ceiling_db; %g is the most",
                         *level_db, settings->mix.ceiling_db - boost_db);
    return SZ_OK;
}

sz_status sz_option_calibration(const sz_arguments *arguments, int count,
                                double pascals[SZ_MAX_MICROPHONES], sz_error *error)
{
    const char *paths[SZ_MAX_MICROPHONES + 1];
    int files = 0;
    while (files <= SZ_MAX_MICROPHONES &&
           (paths[files] = sz_option_nth(arguments, "calibration", files)))
        files++;
    for (int i = 0; i < count; i++)
        pascals[i] = 1;
    if (!files)
        return sz_option_given(arguments, "calibration-db")
                   ? sz_refuse(error, "--calibration-db needs --calibration")
                   : SZ_OK;
    double level_db = 94;
    const sz_status status =
        sz_option_number(arguments, "calibration-db", 60, 140, &level_db, error);
    return status == SZ_OK ? sz_calibration_read(paths, files, level_db, count, pascals, error)
                           : status;
}
