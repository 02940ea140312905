/* What other threads ask of the hub: its settings, how far a change is, and what is unsaved. */
#include <string.h>

#include "control/live/hub_inside.h"
#include "control/live/state.h"

sz_mark sz_hub_mark(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    const sz_mark mark = hub->mark;
    pthread_mutex_unlock(&hub->lock);
    return mark;
}

uint64_t sz_hub_revision(sz_hub *hub)
{
    return sz_hub_mark(hub).revision;
}

uint64_t sz_hub_settings(sz_hub *hub, sz_settings *settings)
{
    pthread_mutex_lock(&hub->lock);
    sz_hub_follow_rate(hub);
    memcpy(settings, hub->blind ? sz_hub_settings_before(hub) : &hub->settings, sizeof *settings);
    const uint64_t revision = hub->mark.revision;
    pthread_mutex_unlock(&hub->lock);
    return revision;
}

bool sz_hub_faded_in(sz_hub *hub, sz_mark mark, sz_error *failure)
{
    sz_player_state player;
    sz_redesign_state design;
    sz_player_read(hub->engine.player, &player);
    sz_redesign_read(hub->engine.redesign, &design);
    const bool mixed = player.settled_mix >= mark.mix;
    const bool faded = player.settled_scene >= mark.scene;
    const bool failed = !faded && design.failed_revision >= mark.scene;
    sz_error_set(failure, "%s", failed ? design.error.text : "");
    return failed ? mixed || !player.sounding : faded && mixed;
}

bool sz_hub_reached(sz_hub *hub, sz_mark mark, sz_error *failure)
{
    const bool switching = hub->switching;
    mark.mix = mark.mix > hub->mix_after_switch ? mark.mix : hub->mix_after_switch;
    const bool reached = sz_hub_faded_in(hub, mark, failure);
    if (failure && failure->text[0] && hub->blind)
        sz_error_set(failure, "the record has the reason");
    return reached && !switching;
}

bool sz_hub_designing(sz_hub *hub)
{
    sz_redesign_state design;
    sz_redesign_read(hub->engine.redesign, &design);
    return design.busy;
}

void sz_hub_meters(sz_hub *hub, sz_meters *meters)
{
    sz_player_state player;
    sz_player_read(hub->engine.player, &player);
    *meters = player.sounding && !hub->blind ? player.meters : (sz_meters){0};
}

bool sz_hub_playing(sz_hub *hub, sz_playing *playing)
{
    return !hub->blind && sz_player_copy_design(hub->engine.player, playing);
}

sz_wake sz_hub_news(sz_hub *hub)
{
    return hub->engine.news;
}

const char *sz_hub_stall(sz_hub *hub, double design_step_s)
{
    return sz_engine_stall(&hub->engine, design_step_s);
}

/* --- Saving. --- */

sz_wake sz_hub_unsaved(sz_hub *hub)
{
    return hub->unsaved;
}

sz_unsaved sz_hub_take_unsaved(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    sz_unsaved unsaved = {.revision = hub->mark.revision};
    if (hub->settings_revision > hub->saved_revision)
        unsaved.changes = sz_state_changes(hub->config_values, sz_hub_settings_before(hub));
    if (hub->mark.presets > hub->saved_revision)
        unsaved.presets = cJSON_Duplicate(hub->presets, true);
    pthread_mutex_unlock(&hub->lock);
    return unsaved;
}

void sz_hub_note_saved(sz_hub *hub, uint64_t revision, const sz_error *state_error,
                       const sz_error *presets_error)
{
    pthread_mutex_lock(&hub->lock);
    hub->tried_revision = revision;
    if (!state_error->text[0] && !presets_error->text[0])
        hub->saved_revision = revision;
    hub->state_error = *state_error;
    hub->presets_error = *presets_error;
    pthread_mutex_unlock(&hub->lock);
    sz_wake_raise(hub->engine.news);
}

bool sz_hub_presets_written(sz_hub *hub, sz_mark mark, sz_error *failure)
{
    pthread_mutex_lock(&hub->lock);
    const bool tried = hub->tried_revision >= mark.presets;
    sz_error_set(failure, "%s", tried ? hub->presets_error.text : "");
    pthread_mutex_unlock(&hub->lock);
    return tried;
}
