/* From dotted keys to rows of the parameter table, and back. */
#pragma once

#include "control/params/param.h"

enum {
    SZ_KEY_SIZE = 128
};

/* One setting: a row, and the zone or programme that it belongs to. A programme's key starts with
 * zones.<name> if it can and the two have one name, and that is how it is stored in files. */
typedef struct {
    const sz_section *section;
    const sz_param *param;
    int owner; /* -1 for none */
    char key[SZ_KEY_SIZE];
} sz_slot;

/* Steps through every setting in the table's order:
 * for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) */
bool sz_slot_next(const sz_settings *settings, sz_slot *slot);

/* Refuses an unknown key, and names the nearest right one. */
sz_status sz_slot_find(const sz_settings *settings, const char *key, sz_slot *slot,
                       sz_error *error);

/* True for the name of a group of keys, such as "array.line". */
bool sz_key_is_group(const sz_settings *settings, const char *key);

/* The struct that the slot's row points into. */
void *sz_slot_group(const sz_settings *settings, const sz_slot *slot);

/* The slot's key without zones.<name> or programmes.<name>. */
const char *sz_slot_short_key(const sz_slot *slot);

bool sz_key_set_has(const sz_key_set *keys, const sz_slot *slot);
void sz_key_set_put(sz_key_set *keys, const sz_slot *slot, bool member);

/* True for a key that could override a shared one, and does not. */
static inline bool sz_slot_follows(const sz_settings *settings, const sz_slot *slot)
{
    return slot->section->shared && !sz_key_set_has(&settings->own, slot);
}

/* True if `slot` is where a zone or programme may override `shared`. */
static inline bool sz_slot_overrides(const sz_slot *slot, const sz_slot *shared)
{
    return slot->param == shared->param && slot->section->shared && shared->owner < 0;
}

sz_status sz_slot_set(sz_settings *settings, const sz_slot *slot, const cJSON *value,
                      sz_error *error);
cJSON *sz_slot_get(const sz_settings *settings, const sz_slot *slot);

/* Append a zone or a programme with every default. The first programme that is added replaces the
 * zones' own. */
sz_status sz_settings_add_zone(sz_settings *settings, const cJSON *name, sz_error *error);
sz_status sz_settings_add_programme(sz_settings *settings, const cJSON *name, sz_error *error);

/* Brings the programmes into line with the zones, after a name or a list of names has changed. */
void sz_settings_match_programmes(sz_settings *settings);

/* The part of sz_settings_check that is about the names of zones, programmes and inputs. */
sz_status sz_settings_check_names(const sz_settings *settings, sz_error *error);

/* Refuses a zone's name, or a programme's, as unknown, and lists those that there are. */
sz_status sz_settings_refuse_name(const sz_settings *settings, bool programme, const char *name,
                                  sz_error *error);
