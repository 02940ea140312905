#include "tools/measure/room_player.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/convolve/convolver.h"
#include "engine/audio/denormals.h"
#include "engine/audio/guard.h"

enum {
    SECTION = SZ_MAX_ZONES /* as many loudspeakers as one convolver takes */
};

typedef struct {
    sz_matrix matrix;
    sz_convolver convolver;
    sz_bank bank;
    float *bank_work;
    /* Frames until all that it holds is zero. It then rests, which makes measuring cheap. */
    int ringing, longest_ringing;
} section;

struct sz_room_player {
    int period, section_count;
    section sections[SZ_MAX_SPEAKERS / SECTION];
    float *ones, *gains, *guarded, *frames;
    char *memory;
};

static void divide(sz_room_player *player, const sz_responses *responses, sz_arena *arena)
{
    const int period = player->period;
    player->ones = sz_arena_take(arena, period, sizeof(float));
    player->gains = sz_arena_take(arena, period, sizeof(float));
    player->guarded = sz_arena_take(arena, (size_t)SECTION * period, sizeof(float));
    player->frames = sz_arena_take(arena, (size_t)SZ_MAX_LANES * period, sizeof(float));
    for (int i = 0; i < player->section_count; i++) {
        section *part = &player->sections[i];
        const int inputs = sz_min(SECTION, responses->speakers - i * SECTION);
        const sz_partitioning plan =
            sz_partitioning_choose(inputs, responses->microphones, responses->length, period);
        sz_matrix_init(&part->matrix, inputs, responses->microphones, &plan,
                       sz_kernel_best(sz_cpu_flags()), arena);
        sz_convolver_init(&part->convolver, &part->matrix, arena);
        sz_bank_init(&part->bank, &part->matrix, arena);
        part->bank_work = sz_bank_work(&part->matrix, arena);
        part->longest_ringing = responses->length + 6 * plan.level[plan.level_count - 1].hop;
    }
}

static bool load(section *part, const sz_responses *responses, int first)
{
    sz_filters *filters =
        sz_filters_new(part->matrix.inputs, responses->microphones, responses->length);
    if (!filters)
        return false;
    for (int input = 0; input < part->matrix.inputs; input++)
        for (int m = 0; m < responses->microphones; m++)
            memcpy(sz_filter(filters, input, m), sz_response(responses, m, first + input),
                   responses->length * sizeof(float));
    sz_bank_load(&part->bank, &part->matrix, filters, part->bank_work);
    sz_convolver_swap(&part->convolver, &part->bank, 0);
    sz_filters_free(filters);
    return true;
}

sz_status sz_room_player_new(const sz_responses *responses, double gain, int period,
                             sz_room_player **player, sz_error *error)
{
    sz_room_player *made = calloc(1, sizeof *made);
    *player = NULL;
    if (!made)
        return sz_out_of_memory(error);
    made->period = period;
    made->section_count = (responses->speakers + SECTION - 1) / SECTION;
    sz_arena size = {0};
    divide(made, responses, &size);
    made->memory = sz_alloc(size.used, 1);
    bool ok = made->memory;
    if (ok)
        divide(made, responses, &(sz_arena){.base = made->memory});
    for (int n = 0; ok && n < period; n++) {
        made->ones[n] = 1;
        made->gains[n] = (float)gain;
    }
    for (int i = 0; ok && i < made->section_count; i++)
        ok = load(&made->sections[i], responses, i * SECTION);
    if (!ok) {
        sz_room_player_free(made);
        return sz_out_of_memory(error);
    }
    *player = made;
    return SZ_OK;
}

void sz_room_player_free(sz_room_player *player)
{
    if (player)
        free(player->memory);
    free(player);
}

int sz_room_player_period(const sz_room_player *player)
{
    return player->period;
}

static void run_section(const sz_room_player *player, section *part, const float *const *speakers,
                        float *const *microphones)
{
    const int period = player->period;
    const float *inputs[SECTION];
    for (int i = 0; i < part->matrix.inputs; i++) {
        float *row = player->guarded + (size_t)i * period, peak = 0;
        sz_guard(row, speakers[i], player->ones, period, &peak);
        inputs[i] = row;
        if (peak > 0)
            part->ringing = part->longest_ringing;
    }
    if (part->ringing <= 0)
        return;
    part->ringing -= period;

    sz_convolver_run(&part->convolver, inputs, player->gains);
    for (int g = 0; g < part->matrix.output_groups.count; g++) {
        const sz_group *group = &part->matrix.output_groups.group[g];
        const int lanes = group->kernel->lanes;
        sz_convolver_output(&part->convolver, g, player->frames);
        for (int lane = 0; lane < group->channels; lane++)
            for (int n = 0; n < period; n++)
                microphones[group->first + lane][n] += player->frames[n * lanes + lane];
    }
}

void sz_room_player_run(sz_room_player *player, const float *const *speakers,
                        float *const *microphones)
{
    const uint64_t mode = sz_denormals_flush();
    for (int i = 0; i < player->section_count; i++)
        run_section(player, &player->sections[i], speakers + i * SECTION, microphones);
    sz_denormals_restore(mode);
}
