/* soundzone room */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/measure/microphones.h"
#include "tools/cli/load.h"
#include "tools/measure/room_player.h"
#include "tools/measure/tool_jack.h"

enum {
    NOISE_FRAMES = 1 << 21
};

typedef struct {
    sz_tool_jack *jack;
    sz_responses *responses;
    double gain;
    float
        *noise; /* NULL, or NOISE_FRAMES from which each period takes a run of samples at random */
    bool correlated;
    sz_random random;
    int speakers, microphones;
    jack_port_t *speaker[SZ_MAX_SPEAKERS], *microphone[SZ_MAX_MICROPHONES], *loop_in, *loop_out;
    sz_room_player *_Atomic player;
    atomic_int period; /* of the last cycle */
    atomic_uint cycles;
} virtual_room;

/* --- The audio thread. --- */

static void start_with_noise(virtual_room *room, float *const *microphones, int count, int period)
{
    int from = 0;
    for (int m = 0; m < count; m++) {
        if (m == 0 || !room->correlated)
            from = sz_random_index(&room->random, NOISE_FRAMES - period);
        if (room->noise)
            memcpy(microphones[m], room->noise + from, period * sizeof(float));
        else
            memset(microphones[m], 0, period * sizeof(float));
    }
}

/* As a converter does. */
static void clip(float *samples, int period)
{
    for (int n = 0; n < period; n++)
        samples[n] = samples[n] < -1 ? -1 : samples[n] < 1 ? samples[n] : 1;
}

static void process(void *context, int period)
{
    virtual_room *room = context;
    const float *speakers[SZ_MAX_SPEAKERS];
    float *microphones[SZ_MAX_MICROPHONES];
    const int count = room->microphones;
    for (int i = 0; i < room->speakers; i++)
        speakers[i] = jack_port_get_buffer(room->speaker[i], period);
    for (int m = 0; m < count; m++)
        microphones[m] = jack_port_get_buffer(room->microphone[m], period);
    start_with_noise(room, microphones, count, period);
    sz_room_player *player = room->player;
    if (sz_room_player_period(player) == period)
        sz_room_player_run(player, speakers, microphones);
    for (int m = 0; m < count; m++)
        clip(microphones[m], period);
    memmove(jack_port_get_buffer(room->loop_out, period),
            jack_port_get_buffer(room->loop_in, period), period * sizeof(float));
    room->period = period;
    room->cycles++;
}

/* --- The main thread. --- */

static sz_status read_options(virtual_room *room, const sz_arguments *arguments, sz_error *error)
{
    double gain_db = 0, noise_db = 0;
    sz_status status = sz_option_number(arguments, "gain", -100, 60, &gain_db, error);
    if (status == SZ_OK)
        status = sz_option_number(arguments, "noise", -200, -20, &noise_db, error);
    room->gain = sz_gain_from_db(gain_db);
    room->correlated = sz_option_given(arguments, "correlated");
    if (status != SZ_OK)
        return status;
    if (!sz_option_given(arguments, "noise"))
        return room->correlated ? sz_refuse(error, "--correlated needs --noise") : SZ_OK;
    room->noise = sz_alloc(NOISE_FRAMES, sizeof(float));
    if (!room->noise)
        return sz_out_of_memory(error);
    const double deviation = sz_gain_from_db(noise_db);
    for (int n = 0; n < NOISE_FRAMES; n++)
        room->noise[n] = (float)(deviation * sz_random_normal(&room->random));
    return SZ_OK;
}

static sz_status find_microphones(const sz_scene *scene, sz_microphones *microphones,
                                  sz_error *error)
{
    sz_status status = sz_microphones_of(scene, microphones, error);
    if (status != SZ_OK || scene->room.responses)
        return status;
    if (!microphones->placed)
        return sz_refuse(error, "a modelled room needs the microphones' positions, and the zones "
                                "list only their numbers");
    for (int m = 0; status == SZ_OK && m < microphones->count; m++) {
        if (sz_is_ear(&microphones->probe[m]))
            return sz_room_check_zones(scene, error);
        const sz_region point = {.placed = true,
                                 .position = microphones->probe[m].position,
                                 .bright_grid = 1,
                                 .dark_grid = 1};
        status = sz_room_check_region(&scene->room, &point, error);
        if (status != SZ_OK)
            sz_error_prefix(error, "microphone %d", m + 1);
    }
    return status;
}

static sz_status render(virtual_room *room, const sz_arguments *arguments,
                        const sz_settings *settings, const sz_microphones *microphones,
                        sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    const double rate = jack_get_sample_rate(sz_tool_jack_client(room->jack));
    room->speakers = scene->array.count;
    room->microphones = microphones->count;
    /* The convolver's spectra take about twice the room of the samples, and those are kept too. */
    const int length = sz_room_length(&scene->room, rate);
    if (3.0 * sizeof(float) * length * room->speakers * room->microphones >
        SZ_MEMORY_BUDGET_MIB * 1048576.0)
        return sz_refuse(error,
                         "%d x %d responses of %.2f s would pass the memory budget of %d MiB",
                         room->speakers, room->microphones, length / rate, SZ_MEMORY_BUDGET_MIB);
    sz_room *model = NULL;
    sz_status status =
        sz_room_new(&scene->room, &scene->array, rate, settings->design.band, &model, error);
    if (status == SZ_OK)
        status = sz_room_responses(model, microphones->probe, microphones->count, 0,
                                   sz_command_job(arguments), &room->responses, error);
    sz_room_free(model);
    return status;
}

static sz_status add_ports(virtual_room *room, sz_error *error)
{
    sz_status status = SZ_OK;
    for (int i = 0; status == SZ_OK && i < room->speakers; i++)
        status = sz_tool_jack_port(room->jack, "speaker_", i + 1, false, &room->speaker[i], error);
    for (int m = 0; status == SZ_OK && m < room->microphones; m++)
        status =
            sz_tool_jack_port(room->jack, "microphone_", m + 1, true, &room->microphone[m], error);
    if (status == SZ_OK)
        status = sz_tool_jack_port(room->jack, "loop_in", 0, false, &room->loop_in, error);
    return status == SZ_OK
               ? sz_tool_jack_port(room->jack, "loop_out", 0, true, &room->loop_out, error)
               : status;
}

static void announce(const virtual_room *room, int period)
{
    printf("playing %d loudspeakers to %d microphones, with a period of %d\n", room->speakers,
           room->microphones, period);
    fflush(stdout);
}

static sz_status follow_period(virtual_room *room, sz_error *error)
{
    const int period = room->period;
    if (period == sz_room_player_period(room->player))
        return SZ_OK;
    sz_room_player *player = NULL;
    sz_status status = sz_room_player_new(room->responses, room->gain, period, &player, error);
    if (status != SZ_OK)
        return status;
    /* Once a cycle has ended, none is left that could have read the old player. */
    sz_room_player *old = atomic_exchange(&room->player, player);
    const unsigned cycles = room->cycles;
    while (status == SZ_OK && room->cycles == cycles)
        status = sz_tool_jack_wait(room->jack, error);
    if (status != SZ_OK)
        return status;
    sz_room_player_free(old);
    announce(room, period);
    return SZ_OK;
}

static sz_status play(virtual_room *room, sz_error *error)
{
    const int period = (int)jack_get_buffer_size(sz_tool_jack_client(room->jack));
    sz_room_player *player = NULL;
    sz_status status = sz_room_player_new(room->responses, room->gain, period, &player, error);
    room->player = player;
    room->period = period;
    if (status == SZ_OK)
        status = add_ports(room, error);
    if (status == SZ_OK)
        status = sz_tool_jack_start(room->jack, process, room, error);
    if (status == SZ_OK)
        announce(room, period);
    while (status == SZ_OK && !sz_interrupted()) {
        status = sz_tool_jack_wait(room->jack, error);
        if (status == SZ_OK)
            status = follow_period(room, error);
    }
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    /* Static, since after a hang the audio thread outlives this call. */
    static virtual_room room;
    sz_settings *settings = NULL;
    sz_microphones microphones;
    sz_status status = sz_load_with_latency(arguments, &settings, error);
    if (status == SZ_OK)
        status = read_options(&room, arguments, error);
    if (status == SZ_OK)
        status = find_microphones(&settings->scene, &microphones, error);
    if (status == SZ_OK)
        status = sz_tool_jack_open(sz_option_text(arguments, "client", "room"),
                                   SZ_SERVER_WAIT_SECONDS, &room.jack, error);
    if (status == SZ_OK)
        status = render(&room, arguments, settings, &microphones, error);
    if (status == SZ_OK)
        status = play(&room, error);
    if (sz_tool_jack_close(room.jack)) {
        sz_room_player_free(room.player);
        free(room.noise);
    }
    sz_responses_free(room.responses);
    sz_unload(settings);
    return status;
}

static const sz_option options[] = {
    {"client", 0, "NAME", "the JACK client's name (room)"},
    {"gain", 0, "DB", "the microphones' gain (0)"},
    {"noise", 0, "DB", "add white noise of this RMS level, in dB of full scale"},
    {"correlated", 0, NULL, "give every microphone the same noise"},
    {0},
};

const sz_command sz_command_room = {
    .name = "room",
    .usage = "CONF",
    .summary = "play the config's room as a JACK client, until interrupted",
    .description =
        "Stands in for the loudspeakers, the room and the microphones, so that measure, verify and "
        "the daemon can be tried with no hardware. What goes into room:speaker_N comes out of "
        "room:microphone_N as the room would carry it, and clips at full scale. room:loop_in and "
        "room:loop_out are a loopback cable. It connects nothing itself.",
    .options = options,
    .takes_config = true,
    .run = run,
};
