#include "engine/engine.h"

static const double closing_stall_s = 10;

static void design_finished(void *context)
{
    sz_engine *engine = context;
    sz_wake_raise(engine->news);
    sz_link_latency_may_have_changed(engine->link);
}

sz_status sz_engine_start(sz_engine *engine, const sz_patch_settings *patch, const sz_scene *scene,
                          const sz_mix *mix, sz_timeline *timeline, sz_error *error)
{
    sz_status status = sz_wake_open(&engine->news, error);
    if (status != SZ_OK)
        return status;
    engine->player = sz_player_new(engine->news);
    engine->link = sz_link_new(patch, scene);
    if (!engine->player || !engine->link)
        return sz_out_of_memory(error);
    sz_player_keep_timeline(engine->player, timeline);
    status = sz_redesign_start(engine->player, design_finished, engine, &engine->redesign, error);
    if (status != SZ_OK)
        return status;
    sz_player_set_mix(engine->player, mix, SZ_FIRST_REVISION);
    sz_redesign_set_scene(engine->redesign, scene, SZ_FIRST_REVISION);
    return sz_link_start(engine->link, engine->player, engine->redesign, error);
}

void sz_engine_stop(sz_engine *engine)
{
    if (engine->player)
        sz_player_fade_out(engine->player);
    sz_redesign_stop(engine->redesign);
    sz_link_free(engine->link);
    sz_redesign_free(engine->redesign);
    sz_player_free(engine->player);
    sz_wake_close(engine->news);
    *engine = (sz_engine){0};
}

double sz_engine_move_delay(const sz_engine *engine)
{
    sz_link_state link;
    sz_player_state player;
    sz_redesign_state design;
    sz_link_read(engine->link, &link);
    sz_player_read(engine->player, &player);
    sz_redesign_read(engine->redesign, &design);
    /* A bank waits for the next period: half of one, on average. */
    const double jack_s =
        player.rate ? (player.period / 2.0 + link.playback_latency) / player.rate : 0;
    return design.move_s + sz_player_move_delay(engine->player, design.move_gap_s) + jack_s;
}

const char *sz_engine_stall(const sz_engine *engine, double design_step_s)
{
    sz_link_state link;
    sz_redesign_state design;
    sz_link_read(engine->link, &link);
    sz_redesign_read(engine->redesign, &design);
    if (link.unheard_s > SZ_AUDIO_STALL_S)
        return "the audio thread has stalled";
    if (link.closing_s > closing_stall_s)
        return "the JACK library has stalled while leaving a dead server";
    return design.unheard_s > design_step_s ? "the design thread has stalled" : NULL;
}
