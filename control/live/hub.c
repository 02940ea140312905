#include "control/live/hub.h"

#include <stdlib.h>
#include <string.h>

#include "control/live/hub_inside.h"
#include "control/live/packet.h"
#include "control/live/presets.h"
#include "control/live/state.h"
#include "control/params/address.h"
#include "control/params/param.h"
#include "control/params/pattern.h"
#include "dsp/design/methods/file.h"
#include "engine/clock.h"
#include "engine/log.h"

enum {
    MAX_PATTERNS = 64
};

#define DIFFERS(a, b) (memcmp(&(a), &(b), sizeof(a)) != 0)

sz_status sz_hub_start(const sz_settings *config, const sz_settings *settings, const cJSON *presets,
                       sz_hub **hub, sz_error *error)
{
    sz_hub *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    pthread_mutex_init(&self->lock, NULL);
    pthread_mutex_init(&self->mix_lock, NULL);
    memcpy(&self->first_config, config, sizeof *config);
    memcpy(&self->settings, settings, sizeof *settings);
    self->started_at = sz_now();
    self->mark = (sz_mark){SZ_FIRST_REVISION, SZ_FIRST_REVISION, SZ_FIRST_REVISION, 0, 0};
    self->save_poses_at = INFINITY;
    self->mix = settings->mix;
    self->mix_revision = SZ_FIRST_REVISION;
    self->settings_revision = SZ_FIRST_REVISION; /* an early save shows that saving works */
    self->config_values = sz_params_live_values(config);
    self->presets = cJSON_Duplicate(presets, true);
    sz_status status = self->config_values && (self->presets || !presets)
                           ? sz_wake_open(&self->unsaved, error)
                           : sz_out_of_memory(error);
    if (status == SZ_OK && settings->record_folder[0])
        status = sz_record_open(settings, &self->record, error);
    if (status == SZ_OK)
        status = sz_engine_start(&self->engine, &settings->patch, &settings->scene, &settings->mix,
                                 self->record ? sz_record_timeline(self->record) : NULL, error);
    if (status == SZ_OK && self->record)
        status = sz_record_start(self->record, &self->engine, error);
    if (status != SZ_OK) {
        sz_hub_stop(self);
        return status;
    }
    sz_wake_raise(self->unsaved);
    *hub = self;
    return SZ_OK;
}

static void release_sets(sz_held_sets **first)
{
    for (sz_held_sets *held; (held = *first); free(held)) {
        *first = held->earlier;
        sz_filter_sets_free(held->sets);
    }
}

bool sz_hub_stop(sz_hub *hub)
{
    if (!hub)
        return true;
    sz_hub_drop_comparison(hub);
    sz_record_end(hub->record);
    sz_engine_stop(&hub->engine);
    const bool recorded = sz_record_close(hub->record);
    cJSON_Delete(hub->blind_status);
    cJSON_Delete(hub->loaded.values);
    release_sets(&hub->held);
    sz_wake_close(hub->unsaved);
    cJSON_Delete(hub->config_values);
    cJSON_Delete(hub->presets);
    pthread_mutex_destroy(&hub->mix_lock);
    pthread_mutex_destroy(&hub->lock);
    free(hub);
    return recorded;
}

/* --- The mix: gains and mutes, which need no design. --- */

/* The caller holds mix_lock. */
static void play_mix(sz_hub *hub)
{
    sz_mix mix = hub->mix;
    for (int fader = 0; fader <= SZ_MASTER_FADER; fader++)
        (fader == SZ_MASTER_FADER ? &mix.master : &mix.programme[fader])->mute |=
            hub->early_mutes[fader] > 0;
    sz_player_set_mix(hub->engine.player, &mix, hub->mix_revision);
}

void sz_hub_set_mix(sz_hub *hub, const sz_mix *mix, uint64_t revision)
{
    pthread_mutex_lock(&hub->mix_lock);
    hub->mix = *mix;
    hub->mix_revision = revision;
    play_mix(hub);
    pthread_mutex_unlock(&hub->mix_lock);
}

void sz_hub_count_mutes(sz_hub *hub, sz_mutes mutes, int step)
{
    if (!mutes)
        return;
    pthread_mutex_lock(&hub->mix_lock);
    for (int fader = 0; fader <= SZ_MASTER_FADER; fader++)
        hub->early_mutes[fader] += mutes >> fader & 1 ? step : 0;
    play_mix(hub);
    pthread_mutex_unlock(&hub->mix_lock);
}

sz_mutes sz_hub_begin_mutes(sz_hub *hub, const cJSON *messages)
{
    sz_mutes mutes = 0;
    for (const cJSON *each = messages ? messages->child : NULL; each; each = each->next) {
        const char *address = sz_message_address(each);
        bool on = false;
        const sz_mutes named = address ? sz_address_read_mutes(&hub->first_config, address,
                                                               sz_message_arguments(each), &on)
                                       : 0;
        mutes = on ? mutes | named : mutes & ~named;
    }
    sz_hub_count_mutes(hub, mutes, 1);
    return mutes;
}

void sz_hub_end_mutes(sz_hub *hub, sz_mutes mutes)
{
    sz_hub_count_mutes(hub, mutes, -1);
}

/* --- Changes. Each is made to the draft, under the lock. --- */

/* The engine follows JACK's rate by itself, but changes have to be checked against it. */
void sz_hub_follow_rate(sz_hub *hub)
{
    sz_player_state player;
    sz_player_read(hub->engine.player, &player);
    if (player.rate > 0)
        hub->settings.scene.rate = player.rate;
    sz_scene_set_length(&hub->settings.scene);
}

static void begin(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    sz_hub_follow_rate(hub);
    memcpy(&hub->draft, &hub->settings, sizeof hub->draft);
}

uint64_t sz_hub_announce(sz_hub *hub)
{
    sz_wake_raise(hub->engine.news);
    sz_wake_raise(hub->unsaved);
    return hub->mark.edit = ++hub->mark.revision;
}

sz_status sz_hub_commit(sz_hub *hub, sz_error *error)
{
    if (!DIFFERS(hub->draft, hub->settings))
        return SZ_OK;
    /* A mute must get through even if the scene does not fit a new sample rate. */
    const bool new_scene = DIFFERS(hub->draft.scene, hub->settings.scene);
    const sz_status status = new_scene ? sz_settings_check(&hub->draft, error) : SZ_OK;
    if (status != SZ_OK)
        return status;
    const uint64_t revision = hub->settings_revision = sz_hub_announce(hub);
    if (new_scene) {
        hub->mark.scene = revision;
        sz_redesign_set_scene(hub->engine.redesign, &hub->draft.scene, revision);
    }
    if (DIFFERS(hub->draft.mix, hub->settings.mix)) {
        hub->mark.mix = revision;
        sz_hub_set_mix(hub, &hub->draft.mix, revision);
    }
    memcpy(&hub->settings, &hub->draft, sizeof hub->settings);
    return SZ_OK;
}

/* What a change has of its own until it is taken. */
typedef struct {
    cJSON *presets; /* a copy, made when it first alters one */
    bool relabels;
    sz_loaded_preset loaded;
    int patterns;
} change;

static void relabel(change *made, const char *name, const sz_settings *settings)
{
    made->relabels = true;
    cJSON_Delete(made->loaded.values);
    made->loaded.values = name[0] ? sz_params_live_values(settings) : NULL;
    stpcpy(made->loaded.name, name);
}

static sz_status apply_preset(sz_hub *hub, const char *address, const cJSON *arguments,
                              change *made, sz_error *error)
{
    const sz_status status =
        sz_presets_apply(hub->presets, &made->presets, &hub->draft, address, arguments, error);
    if (status != SZ_OK || sz_is_release(arguments))
        return status;
    char name[SZ_PRESET_NAME_SIZE + 1];
    if (strcmp(sz_preset_split(address, arguments, name), "delete") != 0)
        relabel(made, name, &hub->draft);
    else if (!strcmp(name, made->relabels ? made->loaded.name : hub->loaded.name))
        relabel(made, "", NULL);
    return SZ_OK;
}

static const char *compare_verb(const char *address)
{
    const size_t length = strlen("/compare/");
    return address && !strncmp(address, "/compare/", length) && !sz_address_is_ignored(address)
               ? address + length
               : NULL;
}

static sz_status apply_one(sz_hub *hub, const char *address, const cJSON *arguments, change *made,
                           sz_error *error)
{
    if (sz_address_is_ignored(address) || sz_pose_zone(&hub->draft, address) >= 0)
        return SZ_OK;
    if (strcmp(address, "/mark") == 0 && !arguments->child)
        return sz_refuse(error, "takes a text");
    if (strcmp(address, "/mark") == 0)
        return hub->record ? SZ_OK : sz_refuse(error, SZ_NO_RECORD);
    if (compare_verb(address))
        return sz_refuse(error, "must be the only change in its bundle");
    if (hub->comparison && strcmp(address, "/master/mute") != 0)
        return sz_refuse(error, "a comparison is running: stop it first");
    if (strcmp(address, "/reset") == 0 && sz_is_release(arguments))
        return SZ_OK;
    if (strcmp(address, "/reset") == 0) {
        relabel(made, "", NULL);
        return sz_preset_recall(&hub->draft, hub->config_values, error);
    }
    if (strncmp(address, "/preset/", strlen("/preset/")) == 0)
        return apply_preset(hub, address, arguments, made, error);
    if (sz_is_pattern(address) && ++made->patterns > MAX_PATTERNS)
        return sz_refuse(error, "a bundle may have at most %d patterns", MAX_PATTERNS);
    return sz_address_apply(&hub->draft, address, arguments, error);
}

static sz_status apply_change(sz_hub *hub, const cJSON *messages, const char **refused,
                              sz_error *error)
{
    const cJSON none = {.type = cJSON_Array};
    change made = {0};
    sz_status status = SZ_OK;
    for (const cJSON *each = messages->child; each && status == SZ_OK; each = each->next) {
        const char *address = sz_message_address(each);
        const cJSON *arguments = sz_message_arguments(each);
        arguments = arguments ? arguments : &none;
        *refused = address ? address : "";
        if (!address || !cJSON_IsArray(arguments))
            status = sz_refuse(error, "a message needs an address and a list of arguments");
        else if (compare_verb(address) && !messages->child->next)
            return sz_hub_compare(hub, compare_verb(address), arguments, error);
        else
            status = apply_one(hub, address, arguments, &made, error);
    }
    if (status == SZ_OK)
        status = sz_hub_commit(hub, error);
    if (status == SZ_OK && made.presets) {
        cJSON *earlier = hub->presets;
        hub->presets = made.presets;
        made.presets = earlier;
        hub->mark.presets = sz_hub_announce(hub);
    }
    if (status == SZ_OK && made.relabels) {
        cJSON *earlier = hub->loaded.values;
        hub->loaded = made.loaded;
        made.loaded.values = earlier;
    }
    cJSON_Delete(made.presets);
    cJSON_Delete(made.loaded.values);
    return status;
}

static void record_change(const sz_hub *hub, const char *sender, const cJSON *messages,
                          const char *refusal)
{
    for (const cJSON *each = messages->child; hub->record && each; each = each->next) {
        const char *address = sz_message_address(each);
        if (address && sz_pose_zone(&hub->settings, address) < 0)
            sz_record_message(hub->record, sender, each, refusal);
    }
}

sz_status sz_hub_apply(sz_hub *hub, const char *sender, const cJSON *messages, const char **refused,
                       sz_error *error)
{
    return sz_hub_apply_from(hub, sender, sz_now(), messages, refused, error);
}

sz_status sz_hub_apply_from(sz_hub *hub, const char *sender, double time, const cJSON *messages,
                            const char **refused, sz_error *error)
{
    *refused = "";
    if (!cJSON_IsArray(messages))
        return sz_refuse(error, "expected a list of messages");
    const sz_mutes mutes = sz_hub_begin_mutes(hub, messages);
    begin(hub);
    sz_status status = apply_change(hub, messages, refused, error);
    record_change(hub, sender, messages, status == SZ_OK ? NULL : error->text);
    if (status == SZ_OK)
        status = sz_hub_take_poses(hub, sender, messages, time, refused, error);
    else
        sz_hub_take_poses(hub, sender, messages, time, &(const char *){NULL}, NULL);
    pthread_mutex_unlock(&hub->lock);
    sz_hub_end_mutes(hub, mutes);
    return status;
}

static sz_status reload(sz_hub *hub, const sz_settings *config, sz_error *error)
{
    if (hub->comparison)
        return sz_refuse(error, "a comparison is running");
    char restart_key[sizeof hub->restart_key];
    memcpy(&hub->draft, &hub->first_config, sizeof hub->draft);
    sz_params_take_live(&hub->draft, config, restart_key);
    hub->draft.scene.rate = hub->settings.scene.rate;
    sz_scene_set_length(&hub->draft.scene);

    cJSON *values = sz_params_live_values(&hub->draft);
    cJSON *changes = sz_state_changes(hub->config_values, &hub->settings);
    sz_held_sets *held = malloc(sizeof *held);
    sz_status status = values && changes && held ? sz_state_apply(&hub->draft, changes, error)
                                                 : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = sz_hub_commit(hub, error);
    if (status == SZ_OK) {
        if (hub->held && sz_hub_reached(hub, hub->held->since, NULL))
            release_sets(&hub->held->earlier);
        *held =
            (sz_held_sets){sz_filter_sets_share(config->scene.filter_sets), hub->mark, hub->held};
        hub->held = held;
        held = NULL;
        cJSON *earlier = hub->config_values;
        hub->config_values = values;
        values = earlier;
        memcpy(hub->restart_key, restart_key, sizeof restart_key);
        hub->settings_revision =
            sz_hub_announce(hub); /* the state is saved relative to the config */
    } else if (restart_key[0]) {
        sz_error_prefix(error, "the edit of %s needs a restart, and without it", restart_key);
    }
    free(held);
    cJSON_Delete(values);
    cJSON_Delete(changes);
    return status;
}

void sz_hub_reload(sz_hub *hub, const sz_settings *config, const sz_error *why_not)
{
    begin(hub);
    sz_error *error = &hub->reload_error;
    const uint64_t sets_before = hub->settings.scene.filter_sets_serial;
    sz_error_set(error, "%s", config ? "" : why_not->text);
    if (!config || reload(hub, config, error) != SZ_OK)
        sz_log(SZ_LOG_ERROR, "the config was not reloaded, so the scene stays as it was: %s",
               error->text);
    else if (hub->restart_key[0])
        sz_log(SZ_LOG_WARNING, "reloaded the config, but the edit of %s needs a restart",
               hub->restart_key);
    else
        sz_log(SZ_LOG_INFO, "reloaded the config");
    sz_record_note(hub->record, "reload: %s", error->text[0] ? error->text : "done");
    hub->reloads++;
    const bool new_sets = hub->settings.scene.filter_sets_serial != sets_before;
    pthread_mutex_unlock(&hub->lock);
    if (new_sets && config)
        sz_record_filter_sets(hub->record, "reload", config->scene.filter_sets);
}
