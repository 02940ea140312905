/* soundzone identify */
#include <stdio.h>
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/measure/survey.h"
#include "tools/measure/wiring.h"

typedef struct {
    double level_db, seconds;
    bool wanted[SZ_MAX_SPEAKERS];
} request;

static sz_status read_request(const sz_arguments *arguments, const sz_settings *settings,
                              request *asked, sz_error *error)
{
    const sz_array *array = &settings->scene.array;
    const char *text = NULL;
    for (int i = 0; i < array->count; i++)
        asked->wanted[i] = !sz_option_given(arguments, "speaker") && !array->dead[i];
    for (int i = 0; (text = sz_option_nth(arguments, "speaker", i)); i++) {
        char *end = NULL;
        const long number = strtol(text, &end, 10);
        if (*end || number < 1 || number > array->count)
            return sz_refuse(error, "--speaker takes a number from 1 to %d, not \"%s\"",
                             array->count, text);
        asked->wanted[number - 1] = true;
    }
    const sz_status status = sz_option_level(arguments, settings, &asked->level_db, error);
    return status == SZ_OK ? sz_option_number(arguments, "seconds", 0.1, 30, &asked->seconds, error)
                           : status;
}

static void announce(const sz_settings *settings, int speaker)
{
    const sz_array *array = &settings->scene.array;
    const sz_point at = array->position[speaker];
    char port[SZ_PORT_NAME_SIZE];
    sz_wiring_speaker_port(settings, speaker, port);
    printf("loudspeaker %d on %s", speaker + 1, port);
    if (array->kind != SZ_ARRAY_UNPLACED)
        printf(", at (%.2f, %.2f, %.2f)", at.x, at.y, at.z);
    printf("\n");
    fflush(stdout);
}

static sz_status play_bursts(sz_rig *rig, const sz_settings *settings, const request *asked,
                             sz_error *error)
{
    /* The design band is what the loudspeakers are known to bear. */
    const sz_array *array = &settings->scene.array;
    const double rate = sz_rig_rate(rig), *band = settings->design.band;
    const sz_sweep shape = {rate, asked->seconds, fmin(fmax(band[0], 20), rate / 4), band[1]};
    const int frames = sz_sweep_frames(&shape), pause = (int)(rate / 2);
    float *burst = sz_alloc(frames, sizeof *burst);
    if (!burst)
        return sz_out_of_memory(error);
    sz_burst_fill(&shape, burst);

    sz_status status = sz_rig_start(rig, frames + pause, error);
    for (int speaker = 0; status == SZ_OK && speaker < array->count; speaker++) {
        if (!asked->wanted[speaker])
            continue;
        announce(settings, speaker);
        const sz_take take = {.signal = burst,
                              .signal_frames = frames,
                              .frames = frames + pause,
                              .output = {speaker},
                              .gain = {sz_trimmed_gain(asked->level_db, &array->trim[speaker])}};
        sz_take_result result;
        status = sz_rig_take(rig, &take, &result, error);
    }
    free(burst);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL;
    sz_rig *rig = NULL;
    request asked = {.level_db = -40, .seconds = 0.5};
    sz_status status = sz_load_unchecked(arguments, &settings, error);
    if (status == SZ_OK)
        status = sz_wiring_check(settings, error);
    if (status == SZ_OK)
        status = read_request(arguments, settings, &asked, error);
    if (status == SZ_OK)
        status = sz_wiring_open(arguments, "soundzone-identify", &rig, error);
    if (status == SZ_OK)
        status = sz_wire_speakers(rig, settings, asked.wanted, error);
    if (status == SZ_OK)
        status = play_bursts(rig, settings, &asked, error);
    sz_rig_close(rig);
    sz_unload(settings);
    return status;
}

static const sz_option options[] = {
    {"speaker", 0, "N", "play only this loudspeaker, even if it is in array.off; may be repeated"},
    {"level", 0, "DB", "the bursts' peak, in dB of full scale (-40)"},
    {"seconds", 0, "SECONDS", "the length of each burst (0.5)"},
    SZ_WAIT_OPTION,
    {0},
};

const sz_command sz_command_identify = {
    .name = "identify",
    .usage = "CONF",
    .summary = "play a quiet burst on each loudspeaker, to check the patch",
    .description = "Each burst is pink noise within design.band. It goes straight to the port that "
                   "the daemon would use for that loudspeaker, at its trim's gain, while its "
                   "number, port and position are printed. Those in array.off are left out.",
    .options = options,
    .takes_config = true,
    .run = run,
};
