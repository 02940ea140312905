/* The hub's A/B switch between two presets. docs/record.md describes it. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/random.h>

#include "control/live/hub_inside.h"
#include "control/live/matching.h"
#include "control/live/presets.h"
#include "control/params/address.h"
#include "control/record/lines.h"
#include "engine/clock.h"

struct sz_comparison {
    char names[2][SZ_PRESET_NAME_SIZE];
    char *escaped[2]; /* the same, for the record */
    bool blind;
    int zone; /* at whose ears they are matched, or -1 */
    sz_settings before;
    cJSON *values[2], *values_before;
    sz_matching *matching; /* until it has ended */
    sz_match match;
    int a;       /* the preset that is A */
    int playing; /* 0 for A, 1 for B, and -1 before either */
    int answers;
};

static const sz_mutes master = 1U << SZ_MASTER_FADER;

static void free_comparison(sz_comparison *self)
{
    if (!self)
        return;
    sz_matching_free(self->matching);
    for (int side = 0; side < 2; side++) {
        free(self->escaped[side]);
        cJSON_Delete(self->values[side]);
    }
    cJSON_Delete(self->values_before);
    free(self);
}

void sz_hub_drop_comparison(sz_hub *hub)
{
    free_comparison(hub->comparison);
    hub->comparison = NULL;
}

const sz_settings *sz_hub_settings_before(sz_hub *hub)
{
    if (!hub->comparison)
        return &hub->settings;
    hub->comparison->before.mix.master.mute = hub->settings.mix.master.mute;
    return &hub->comparison->before;
}

/* Into the draft. Tracked listeners stay where they are, and are tracked as they were. */
static sz_status recall(sz_hub *hub, const cJSON *values, sz_error *error)
{
    sz_settings *draft = &hub->draft;
    memcpy(draft, &hub->settings, sizeof *draft);
    const sz_status status = sz_preset_recall(draft, values, error);
    memcpy(&draft->tracker, &hub->settings.tracker, sizeof draft->tracker);
    memcpy(draft->tracking, hub->settings.tracking, sizeof draft->tracking);
    for (int zone = 0; zone < draft->scene.zone_count; zone++) {
        const sz_region *now = &hub->settings.scene.zones[zone].region;
        sz_region *region = &draft->scene.zones[zone].region;
        if (sz_hub_tracks(hub, zone)) {
            region->placed = now->placed;
            region->position = now->position;
            region->heading = now->heading;
        }
    }
    return status;
}

/* --- Switching. A gain is heard sooner than a design, and one preset's gain on the other's filters
 * may be far too loud. So the outputs are silent until both are in. --- */

static sz_status switch_to_draft(sz_hub *hub, double least_s, sz_error *error)
{
    const bool was_silenced = hub->silenced;
    if (!was_silenced)
        sz_hub_count_mutes(hub, master, 1);
    const uint64_t revision = hub->mark.revision;
    const sz_status status = sz_hub_commit(hub, error);
    if (hub->mark.revision == revision) /* that nothing changed is not to show */
        sz_hub_announce(hub);
    hub->silenced = true;
    hub->switching = true;
    hub->switch_mark = hub->mark;
    hub->switch_ends_at = sz_now() + least_s;
    return status;
}

static void fail(sz_hub *hub, const sz_error *why)
{
    sz_comparison *self = hub->comparison;
    sz_record_note(hub->record, "comparison: failed: %s", why->text);
    const bool tells = !self->blind || self->playing < 0;
    sz_error_set(&self->match.error, "%s", tells ? why->text : "the record has the reason");
    hub->switching = false;
    sz_hub_announce(hub);
}

static void play(sz_hub *hub, int letter)
{
    sz_comparison *self = hub->comparison;
    const int side = letter ^ self->a;
    sz_error error;
    self->playing = letter;
    sz_status status = recall(hub, self->values[side], &error);
    double *gain_db = &hub->draft.mix.master.gain_db;
    *gain_db = fmax(*gain_db + self->match.gain_db[side], SZ_SILENT_DB);
    if (status == SZ_OK)
        status = switch_to_draft(hub, self->blind ? self->match.switch_s : 0, &error);
    if (status == SZ_OK)
        sz_record_note(hub->record, "comparison: plays %c, which is \"%s\", at %+.2f dB",
                       'A' + letter, self->escaped[side], self->match.gain_db[side]);
    else
        fail(hub, &error);
}

static void begin_trial(sz_hub *hub)
{
    unsigned char coin = 0;
    if (hub->comparison->blind && getrandom(&coin, 1, 0) != 1) {
        fail(hub, &(sz_error){"there are no random numbers"});
        return;
    }
    hub->comparison->a = coin & 1;
    play(hub, 0);
}

static void end_switch(sz_hub *hub, const sz_error *failure)
{
    if (failure->text[0] && hub->comparison) {
        fail(hub, failure); /* and stays silent, since the wrong filters are in */
        return;
    }
    sz_hub_count_mutes(hub, master, -1);
    hub->mix_after_switch = sz_hub_announce(hub);
    sz_hub_set_mix(hub, &hub->settings.mix, hub->mix_after_switch);
    hub->silenced = false;
    hub->switching = hub->comparison && hub->comparison->matching;
    if (!hub->comparison) {
        hub->blind = false;
        cJSON_Delete(hub->blind_status);
        hub->blind_status = NULL;
    }
}

static double tend(sz_hub *hub)
{
    sz_comparison *self = hub->comparison;
    if (self && self->matching && sz_matching_result(self->matching, &self->match)) {
        sz_matching_free(self->matching);
        self->matching = NULL;
        const sz_error why = self->match.error;
        if (why.text[0])
            fail(hub, &why);
        else
            begin_trial(hub);
    }
    if (!hub->switching || !hub->silenced)
        return INFINITY;
    if (sz_now() < hub->switch_ends_at)
        return hub->switch_ends_at;
    sz_error failure;
    sz_player_state player;
    sz_player_read(hub->engine.player, &player);
    if (sz_hub_faded_in(hub, hub->switch_mark, &failure) || (!self && !player.rate))
        end_switch(hub, &failure);
    return INFINITY;
}

double sz_hub_wait_for_switch(sz_hub *hub)
{
    pthread_mutex_lock(&hub->lock);
    const double again_at = tend(hub);
    pthread_mutex_unlock(&hub->lock);
    return again_at;
}

/* --- The messages. --- */

static sz_status read_start(sz_hub *hub, const cJSON *arguments, sz_comparison *self,
                            sz_error *error)
{
    const int count = cJSON_GetArraySize(arguments);
    const cJSON *blind = cJSON_GetArrayItem(arguments, 2);
    const char *zone = count > 3 ? cJSON_GetStringValue(cJSON_GetArrayItem(arguments, 3)) : "";
    if (count < 2 || count > 4 || !zone || !cJSON_IsString(arguments->child) ||
        !cJSON_IsString(arguments->child->next))
        return sz_refuse(error, "takes two presets' names, and then may take whether it is blind, "
                                "and the zone at which to match their loudness");
    if (blind && sz_address_read_switch(blind, &self->blind, error) != SZ_OK) {
        sz_error_prefix(error, "whether it is blind");
        return SZ_BAD_INPUT;
    }
    if (self->blind && !hub->record)
        return sz_refuse(error, "only the record would tell which was which: set `record` in the "
                                "config");
    self->zone = sz_settings_find_zone(&hub->settings, zone);
    return zone[0] && self->zone < 0 ? sz_settings_refuse_name(&hub->settings, false, zone, error)
                                     : SZ_OK;
}

static sz_status prepare(sz_hub *hub, const cJSON *arguments, sz_comparison *self,
                         sz_settings sides[2], sz_error *error)
{
    for (int side = 0; side < 2; side++) {
        const char *name = cJSON_GetArrayItem(arguments, side)->valuestring;
        const cJSON *preset = cJSON_GetObjectItemCaseSensitive(hub->presets, name);
        if (!preset)
            return sz_refuse(error, "there is no preset named \"%s\"", name);
        stpcpy(self->names[side], name);
        if (recall(hub, preset, error) != SZ_OK || sz_settings_check(&hub->draft, error) != SZ_OK) {
            sz_error_prefix(error, "the preset \"%s\"", name);
            return SZ_BAD_INPUT;
        }
        memcpy(&sides[side], &hub->draft, sizeof *sides);
        self->values[side] = sz_params_live_values(&hub->draft);
        self->escaped[side] = sz_escape(name);
        if (!self->values[side] || !self->escaped[side])
            return sz_out_of_memory(error);
    }
    memcpy(&self->before, &hub->settings, sizeof self->before);
    self->values_before = sz_params_live_values(&hub->settings);
    if (!self->values_before)
        return sz_out_of_memory(error);
    if (!self->blind && self->zone < 0)
        return SZ_OK;
    return sz_matching_start(sides, self->zone, hub->engine.news, &self->matching, error);
}

static sz_status start(sz_hub *hub, const cJSON *arguments, sz_error *error)
{
    if (hub->comparison || hub->blind)
        return sz_refuse(error, hub->comparison ? "a comparison is running: stop it first"
                                                : "the last comparison has yet to fade out");
    sz_comparison *self = calloc(1, sizeof *self);
    sz_settings *sides = malloc(2 * sizeof *sides);
    sz_status status =
        self && sides ? read_start(hub, arguments, self, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = prepare(hub, arguments, self, sides, error);
    free(sides);
    if (status == SZ_OK && self->blind && !(hub->blind_status = sz_hub_true_status(hub)))
        status = sz_out_of_memory(error);
    if (status != SZ_OK) {
        free_comparison(self);
        return status;
    }
    self->playing = -1;
    hub->comparison = self;
    hub->blind = self->blind;
    hub->switching = true;
    if (!self->matching)
        begin_trial(hub);
    return SZ_OK;
}

static sz_status stop(sz_hub *hub, sz_error *error)
{
    sz_status status = recall(hub, hub->comparison->values_before, error);
    if (status == SZ_OK && sz_settings_check(&hub->draft, NULL) != SZ_OK) {
        /* A tracked listener has gone where those settings cannot follow. */
        status = sz_preset_recall(&hub->draft, hub->comparison->values_before, error);
    }
    if (status == SZ_OK)
        status = switch_to_draft(hub, 0, error);
    if (status == SZ_OK)
        sz_hub_drop_comparison(hub);
    return status;
}

static sz_status take_answer(sz_hub *hub, const char *text, sz_error *error)
{
    sz_comparison *self = hub->comparison;
    char *answer = sz_escape(text);
    if (!answer)
        return sz_out_of_memory(error);
    sz_record_note(hub->record, "comparison: answer %d, when A was \"%s\" and B was \"%s\": %s",
                   ++self->answers, self->escaped[self->a], self->escaped[!self->a], answer);
    free(answer);
    if (self->blind)
        begin_trial(hub);
    return SZ_OK;
}

sz_status sz_hub_compare(sz_hub *hub, const char *verb, const cJSON *arguments, sz_error *error)
{
    const bool plays = !strcmp(verb, "play"), stops = !strcmp(verb, "stop");
    const char *text =
        cJSON_GetArraySize(arguments) == 1 ? cJSON_GetStringValue(arguments->child) : NULL;
    const sz_comparison *self = hub->comparison;
    if (!strcmp(verb, "start"))
        return start(hub, arguments, error);
    if (!plays && !stops && strcmp(verb, "answer") != 0)
        return sz_refuse(error, "unknown address; /compare has start, play, answer and stop");
    if (stops)
        return self && !sz_is_release(arguments) ? stop(hub, error) : SZ_OK;
    if (!self || self->matching)
        return sz_refuse(error, self ? "the comparison is not ready" : "no comparison is running");
    if (self->match.error.text[0])
        return sz_refuse(error, "the comparison has failed: %s", self->match.error.text);
    if (plays && (!text || (strcasecmp(text, "A") != 0 && strcasecmp(text, "B") != 0)))
        return sz_refuse(error, "takes A or B");
    if (!text || !text[0])
        return sz_refuse(error, "takes one text, such as A or B");
    if (!plays)
        return hub->record ? take_answer(hub, text, error) : sz_refuse(error, SZ_NO_RECORD);
    play(hub, !strcasecmp(text, "B"));
    return SZ_OK;
}

static cJSON *text_or_null(const char *text)
{
    return text[0] ? cJSON_CreateString(text) : cJSON_CreateNull();
}

cJSON *sz_hub_describe_comparison(const sz_hub *hub)
{
    const sz_comparison *self = hub->comparison;
    cJSON *object = self ? cJSON_CreateObject() : NULL;
    if (!object)
        return cJSON_CreateNull();
    const char *const names[] = {self->names[0], self->names[1]};
    const char *state = self->matching              ? "matching"
                        : self->match.error.text[0] ? "failed"
                                                    : "ready";
    const bool has_gains = !self->blind && self->zone >= 0 && self->playing >= 0;
    cJSON_AddItemToObject(object, "presets", cJSON_CreateStringArray(names, 2));
    cJSON_AddBoolToObject(object, "blind", self->blind);
    cJSON_AddItemToObject(
        object, "match",
        text_or_null(self->zone < 0 ? "" : self->before.scene.zones[self->zone].name));
    cJSON_AddStringToObject(object, "state", state);
    cJSON_AddBoolToObject(object, "switching", hub->switching);
    cJSON_AddItemToObject(object, "error", text_or_null(self->match.error.text));
    cJSON_AddItemToObject(object, "playing",
                          text_or_null((const char *[]){"", "A", "B"}[self->playing + 1]));
    cJSON_AddItemToObject(object, "gains_db",
                          has_gains ? cJSON_CreateDoubleArray(self->match.gain_db, 2)
                                    : cJSON_CreateNull());
    cJSON_AddNumberToObject(object, "answers", self->answers);
    return object;
}
