/* The audio group, the programmes' faders and the top-level keys. */
#include <string.h>

#include "control/params/sections.h"

#define GAIN_RANGE .min = SZ_SILENT_DB, .max = 24, .unit = "dB", .initial = "0"

static sz_status set_client(const sz_param *param, void *group, const cJSON *value, sz_error *error)
{
    if (cJSON_IsString(value) && (!value->valuestring[0] || strpbrk(value->valuestring, ":/")))
        return sz_param_refuse(param, value, error);
    return sz_param_store(param, group, value, error);
}

/* clang-format off */
const sz_param sz_audio_params[] = {
    {"client", SZ_PARAM_TEXT, SZ_FIELD(sz_settings, patch.client), .initial = "\"soundzone\"",
     .set = set_client, .allowed = "a name of 1 to 63 bytes in quotes, with no : or /",
     .help = "The JACK client's name, which starts the names of its ports."},
    {"sample_rate", SZ_PARAM_NUMBER, SZ_FIELD(sz_settings, scene.rate), .min = 100, .max = 768000,
     .unit = "Hz", .initial = "48000", .help = "For offline work. The daemon follows JACK."},
    {"connect", SZ_PARAM_TEXT, SZ_FIELD(sz_settings, patch.connect), .initial = "\"\"",
     .help = "Connects the outputs to the ports with this name and a number, such as "
             "\"system:playback_\". Empty connects nothing."},
    {"connect_first", SZ_PARAM_INTEGER, SZ_FIELD(sz_settings, patch.connect_first), .min = 0,
     .max = 4096, .initial = "1", .help = "The number of the port that out_1 goes to."},
    {"output_map", SZ_PARAM_INTEGER, SZ_LIST(sz_settings, patch.output_map, patch.output_map_count),
     .min = 0, .max = 4096,
     .help = "The playback port's number for each loudspeaker in turn, in place of connect_first."},
    {"fade_ms", SZ_PARAM_NUMBER, SZ_FIELD(sz_settings, mix.fade_ms), .min = 1, .max = 5000,
     .unit = "ms", .initial = "20", .reload = true,
     .help = "The length of the fade to new filters, gains and mutes."},
    {"move_fade_ms", SZ_PARAM_NUMBER, SZ_FIELD(sz_settings, mix.move_fade_ms), .min = 0,
     .max = 5000, .unit = "ms", .initial = "0", .reload = true,
     .help = "The length of the fade when a listener moves or turns. 0 takes fade_ms."},
    {"gain_db", SZ_PARAM_NUMBER, SZ_FIELD(sz_settings, mix.master.gain_db), GAIN_RANGE,
     .live = true, .help = "The master gain, ahead of the limiter. -120 or \"-inf\" is silence."},
    {"mute", SZ_PARAM_BOOL, SZ_FIELD(sz_settings, mix.master.mute), .initial = "false",
     .live = true, .help = "Silences every output."},
    {"ceiling_db", SZ_PARAM_NUMBER, SZ_FIELD(sz_settings, mix.ceiling_db), .min = -80, .max = 0,
     .unit = "dB", .initial = "-1", .reload = true,
     .help = "No output sample passes this level. No message can raise it."},
    {0},
};

const sz_param sz_fader_params[] = {
    {"gain_db", SZ_PARAM_NUMBER, SZ_FIELD(sz_fader, gain_db), GAIN_RANGE, .live = true,
     .help = "The gain of the programme. -120 or \"-inf\" is silence."},
    {"mute", SZ_PARAM_BOOL, SZ_FIELD(sz_fader, mute), .initial = "false", .live = true,
     .help = "Silences the programme. Its zones stay dark for the others."},
    {0},
};

const sz_param sz_top_params[] = {
    {"state", SZ_PARAM_PATH, SZ_FIELD(sz_settings, state_path),
     .help = "The file in which the daemon keeps the live settings. Nothing is saved without it."},
    {"record", SZ_PARAM_PATH, SZ_FIELD(sz_settings, record_folder),
     .help = "The folder in which the daemon writes, for each run, a script of what it played."},
    {0},
};
/* clang-format on */
