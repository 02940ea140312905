/* soundzone room */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/measure/microphones.h"
#include "engine/audio/denormals.h"
#include "engine/audio/guard.h"
#include "engine/clock.h"
#include "tools/cli/load.h"
#include "tools/measure/followed.h"
#include "tools/measure/tool_jack.h"

enum {
    NOISE_FRAMES = 1 << 21
};

static const double follow_gap_s = 0.02;

/* For one period size: a player of all the microphones, or one for each listener's two ears. */
typedef struct {
    int period, count;
    sz_listener each[SZ_MAX_ZONES];
    float *guarded; /* [loudspeaker][period], and then a period of ones */
} players;

typedef struct {
    sz_tool_jack *jack;
    sz_responses *responses; /* or, with --follow: */
    sz_followed followed;
    double gain;
    float
        *noise; /* NULL, or NOISE_FRAMES from which each period takes a run of samples at random */
    bool correlated;
    sz_random random;
    int speakers, microphones;
    jack_port_t *speaker[SZ_MAX_SPEAKERS], *microphone[SZ_MAX_MICROPHONES], *loop_in, *loop_out;
    players *_Atomic players;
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

static void carry(const virtual_room *room, const players *with, float *const *microphones)
{
    const int period = with->period;
    const float *speakers[SZ_MAX_SPEAKERS], *ones = with->guarded + room->speakers * period;
    const uint64_t mode = sz_denormals_flush();
    for (int i = 0; i < room->speakers; i++) {
        float *row = with->guarded + i * period;
        sz_guard(row, jack_port_get_buffer(room->speaker[i], period), ones, period, &(float){0});
        speakers[i] = row;
    }
    for (int i = 0; i < with->count; i++)
        sz_room_player_run(with->each[i].player, speakers, microphones + 2 * i);
    sz_denormals_restore(mode);
}

static void process(void *context, int period)
{
    virtual_room *room = context;
    float *microphones[SZ_MAX_MICROPHONES];
    const int count = room->microphones;
    for (int m = 0; m < count; m++)
        microphones[m] = jack_port_get_buffer(room->microphone[m], period);
    start_with_noise(room, microphones, count, period);
    const players *with = room->players;
    if (with->period == period)
        carry(room, with, microphones);
    for (int m = 0; m < count; m++)
        clip(microphones[m], period);
    memmove(jack_port_get_buffer(room->loop_out, period),
            jack_port_get_buffer(room->loop_in, period), period * sizeof(float));
    room->period = period;
    room->cycles++;
    if (room->followed.settings)
        sz_tool_jack_wake(room->jack);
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

static sz_status read_following(virtual_room *room, const sz_arguments *arguments,
                                sz_settings *settings, sz_error *error)
{
    if (!sz_option_given(arguments, "follow"))
        return sz_option_given(arguments, "port") ? sz_refuse(error, "--port needs --follow")
                                                  : SZ_OK;
    static const sz_trim none[SZ_MAX_SPEAKERS];
    if (memcmp(settings->scene.array.trim, none, sizeof none) != 0)
        fputs("warning: this room's loudspeakers have no faults for array.trim to undo; start the "
              "daemon with --set 'array.trim=()'\n",
              stderr);
    room->followed = (sz_followed){
        .settings = settings, .port = settings->osc.port, .job = sz_command_job(arguments)};
    const sz_status status =
        sz_option_integer(arguments, "port", 1, 65535, &room->followed.port, error);
    return status != SZ_OK || room->followed.port
               ? status
               : sz_refuse(error, "osc.port is 0, so --follow needs the daemon's --port");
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
    if (room->followed.settings) {
        room->followed.room = model;
        room->followed.rate = rate;
        return status;
    }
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

static void free_players(players *made)
{
    for (int i = 0; made && i < made->count; i++)
        sz_room_player_free(made->each[i].player);
    if (made)
        free(made->guarded);
    free(made);
}

static sz_status new_players(const virtual_room *room, int period, players **made, sz_error *error)
{
    const sz_followed *followed = &room->followed;
    const sz_room_playing how = {.period = period, .gain = room->gain, .streams = 1, .live = true};
    players *all = calloc(1, sizeof *all);
    if (!all)
        return sz_out_of_memory(error);
    all->period = period;
    all->count = followed->settings ? followed->settings->scene.zone_count : 1;
    all->guarded = sz_alloc(room->speakers + 1, period * sizeof(float));
    for (int n = 0; all->guarded && n < period; n++)
        all->guarded[room->speakers * period + n] = 1;
    sz_status status = all->guarded ? SZ_OK : sz_out_of_memory(error);
    for (int i = 0; status == SZ_OK && i < all->count; i++)
        status = followed->settings
                     ? sz_listener_start(&all->each[i], &followed->settings->scene, followed->room,
                                         i, how, followed->job, error)
                     : sz_room_player_new(room->responses, how, &all->each[i].player, error);
    if (status == SZ_OK)
        *made = all;
    else
        free_players(all);
    return status;
}

static sz_status follow_period(virtual_room *room, sz_error *error)
{
    const int period = room->period;
    if (period == room->players->period)
        return SZ_OK;
    players *made = NULL;
    sz_status status = new_players(room, period, &made, error);
    if (status != SZ_OK)
        return status;
    /* Once a cycle has ended, none is left that could have read the old player. */
    players *old = atomic_exchange(&room->players, made);
    const unsigned cycles = room->cycles;
    while (status == SZ_OK && room->cycles == cycles)
        status = sz_tool_jack_wait(room->jack, error);
    if (status != SZ_OK)
        return status;
    free_players(old);
    announce(room, period);
    return SZ_OK;
}

static sz_status play(virtual_room *room, sz_error *error)
{
    const int period = (int)jack_get_buffer_size(sz_tool_jack_client(room->jack));
    players *made = NULL;
    sz_status status = new_players(room, period, &made, error);
    room->players = made;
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
        if (status == SZ_OK && room->followed.settings) {
            status = sz_follow_daemon(&room->followed, room->players->each, error);
            sz_sleep(follow_gap_s);
        }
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
        status = read_following(&room, arguments, settings, error);
    if (status == SZ_OK && room.followed.settings)
        microphones.count = 2 * settings->scene.zone_count;
    else if (status == SZ_OK)
        status = find_microphones(&settings->scene, &microphones, error);
    if (status == SZ_OK)
        status = sz_tool_jack_open(sz_option_text(arguments, "client", "room"),
                                   SZ_SERVER_WAIT_SECONDS, &room.jack, error);
    if (status == SZ_OK)
        status = render(&room, arguments, settings, &microphones, error);
    if (status == SZ_OK)
        status = play(&room, error);
    if (sz_tool_jack_close(room.jack)) {
        free_players(room.players);
        free(room.noise);
    }
    sz_responses_free(room.responses);
    sz_room_free(room.followed.room);
    sz_unload(settings);
    return status;
}

static const sz_option options[] = {
    {"client", 0, "NAME", "the JACK client's name (room)"},
    {"gain", 0, "DB", "the microphones' gain (0)"},
    {"noise", 0, "DB", "add white noise of this RMS level, in dB of full scale"},
    {"correlated", 0, NULL, "give every microphone the same noise"},
    {"follow", 0, NULL, "put the microphones in the ears of the daemon's listeners, as they move"},
    {"port", 'p', "PORT", "for --follow: the daemon's (the config's osc.port)"},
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
        "room:loop_out are a loopback cable. It connects nothing itself.\n\n"
        "With --follow, microphones 1 and 2 are the first zone's left and right ear, 3 and 4 the "
        "next zone's, and so on. Connect a pair to headphones, and drag that listener about on the "
        "page.",
    .options = options,
    .takes_config = true,
    .run = run,
};
