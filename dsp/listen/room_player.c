#include "dsp/listen/room_player.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/convolve/convolver.h"

enum {
    SECTION = SZ_MAX_ZONES, /* as many loudspeakers as one convolver takes */
    MAX_STREAMS = 3
};

typedef enum {
    STILL,
    LOADED, /* the audio thread is to take the other bank */
    FADING
} change_state;

typedef struct {
    sz_matrix matrix;
    sz_bank banks[2];
    float *bank_work;
    sz_convolver convolvers[MAX_STREAMS];
    /* Frames until all that one holds is zero. It then rests, which makes measuring cheap. */
    int ringing[MAX_STREAMS], longest_ringing;
} section;

struct sz_room_player {
    sz_room_playing how;
    int speakers, microphones, length, section_count;
    section sections[SZ_MAX_SPEAKERS / SECTION];
    float *gains, *frames;
    char *memory;
    int bank, fade_frames; /* of the last change */
    _Atomic int change;    /* change_state */
};

static void divide(sz_room_player *player, double rate, sz_arena *arena)
{
    const int period = player->how.period;
    player->gains = sz_arena_take(arena, period, sizeof(float));
    player->frames = sz_arena_take(arena, (size_t)SZ_MAX_LANES * period, sizeof(float));
    for (int i = 0; i < player->section_count; i++) {
        section *part = &player->sections[i];
        const int inputs = sz_min(SECTION, player->speakers - i * SECTION);
        const sz_partitioning plan =
            sz_partitioning_choose(inputs, player->microphones, player->length, period);
        sz_matrix_init(&part->matrix, inputs, player->microphones, &plan,
                       sz_kernel_best(sz_cpu_flags()), arena);
        for (int stream = 0; stream < player->how.streams; stream++) {
            sz_convolver_init(&part->convolvers[stream], &part->matrix, arena);
            if (player->how.live)
                part->convolvers[stream].swap_wait =
                    sz_partitioning_swap_wait(&plan, player->speakers * player->microphones, rate);
        }
        for (int bank = 0; bank < (player->how.length ? 2 : 1); bank++)
            sz_bank_init(&part->banks[bank], &part->matrix, arena);
        part->bank_work = sz_bank_work(&part->matrix, arena);
        part->longest_ringing = player->length + 6 * plan.level[plan.level_count - 1].hop;
    }
}

static bool load(sz_room_player *player, const sz_responses *responses, int bank)
{
    for (int i = 0; i < player->section_count; i++) {
        section *part = &player->sections[i];
        sz_filters *filters =
            sz_filters_new(part->matrix.inputs, player->microphones, player->length);
        if (!filters)
            return false;
        for (int input = 0; input < part->matrix.inputs; input++)
            for (int m = 0; m < player->microphones; m++)
                memcpy(sz_filter(filters, input, m), sz_response(responses, m, i * SECTION + input),
                       responses->length * sizeof(float));
        sz_bank_load(&part->banks[bank], &part->matrix, filters, part->bank_work);
        sz_filters_free(filters);
    }
    return true;
}

static void swap(sz_room_player *player)
{
    for (section *part = player->sections; part < player->sections + player->section_count; part++)
        for (int stream = 0; stream < player->how.streams; stream++)
            sz_convolver_swap(&part->convolvers[stream], &part->banks[player->bank],
                              player->fade_frames);
}

sz_status sz_room_player_new(const sz_responses *responses, sz_room_playing how,
                             sz_room_player **player, sz_error *error)
{
    *player = NULL;
    if (how.streams < 1 || how.streams > MAX_STREAMS)
        return sz_fail(error, "a room plays from 1 to %d streams", MAX_STREAMS);
    sz_room_player *made = calloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    made->how = how;
    made->speakers = responses->speakers;
    made->microphones = responses->microphones;
    made->length = sz_max(how.length, responses->length);
    made->section_count = (responses->speakers + SECTION - 1) / SECTION;
    sz_arena size = {0};
    divide(made, responses->rate, &size);
    made->memory = sz_alloc(size.used, 1);
    if (made->memory)
        divide(made, responses->rate, &(sz_arena){.base = made->memory});
    if (!made->memory || !load(made, responses, 0)) {
        sz_room_player_free(made);
        return sz_out_of_memory(error);
    }
    for (int n = 0; n < how.period; n++)
        made->gains[n] = (float)how.gain;
    swap(made);
    *player = made;
    return SZ_OK;
}

void sz_room_player_free(sz_room_player *player)
{
    if (player)
        free(player->memory);
    free(player);
}

bool sz_room_player_is_changing(const sz_room_player *player)
{
    return player->change != STILL;
}

sz_status sz_room_player_change(sz_room_player *player, const sz_responses *responses,
                                int fade_frames, sz_error *error)
{
    if (responses->length > player->how.length)
        return sz_refuse(error, "the responses have grown to %d samples, and there is room for %d",
                         responses->length, player->how.length);
    if (!load(player, responses, !player->bank))
        return sz_out_of_memory(error);
    player->bank = !player->bank;
    player->fade_frames = fade_frames;
    player->change = LOADED;
    return SZ_OK;
}

static bool is_silent(const float *const *signals, int count, int period)
{
    for (int i = 0; i < count; i++)
        for (int n = 0; n < period; n++)
            if (signals[i][n] != 0)
                return false;
    return true;
}

static void run_section(const sz_room_player *player, section *part, int stream,
                        const float *const *speakers, float *const *microphones)
{
    const int period = player->how.period;
    sz_convolver *convolver = &part->convolvers[stream];
    if (!is_silent(speakers, part->matrix.inputs, period))
        part->ringing[stream] = part->longest_ringing;
    if (part->ringing[stream] <= 0 && !sz_convolver_swapping(convolver))
        return;
    part->ringing[stream] = sz_max(part->ringing[stream] - period, 0);

    sz_convolver_run(convolver, speakers, player->gains);
    for (int g = 0; g < part->matrix.output_groups.count; g++) {
        const sz_group *group = &part->matrix.output_groups.group[g];
        const int lanes = group->kernel->lanes;
        sz_convolver_output(convolver, g, player->frames);
        for (int lane = 0; lane < group->channels; lane++)
            for (int n = 0; n < period; n++)
                microphones[group->first + lane][n] += player->frames[n * lanes + lane];
    }
}

void sz_room_player_run(sz_room_player *player, const float *const *speakers,
                        float *const *microphones)
{
    if (player->change == LOADED) {
        swap(player);
        player->change = FADING;
    }
    bool swapping = false;
    for (int i = 0; i < player->section_count; i++)
        for (int stream = 0; stream < player->how.streams; stream++) {
            section *part = &player->sections[i];
            run_section(player, part, stream, speakers + stream * player->speakers + i * SECTION,
                        microphones + stream * player->microphones);
            swapping |= sz_convolver_swapping(&part->convolvers[stream]);
        }
    if (!swapping && player->change == FADING)
        player->change = STILL;
}
