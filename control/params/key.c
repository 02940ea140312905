#include "control/params/key.h"

#include <stdio.h>
#include <string.h>

#include "control/params/nearest.h"
#include "control/params/sections.h"
#include "dsp/base/memory.h"

#define AT(field) offsetof(sz_settings, field)

#define ZONES(first) AT(first), sizeof(sz_zone), .per_zone = true
#define PROGRAMMES(first, type) AT(first), sizeof(type), .per_programme = true

static const sz_section sections[] = {
    {"audio", sz_audio_params, .offset = 0},
    {"array", sz_array_params, .offset = 0},
    {"", sz_zone_params, ZONES(scene.zones)},
    {"", sz_programme_params, PROGRAMMES(scene.programmes, sz_programme)},
    {"", sz_programme_zones_params, PROGRAMMES(programme_zones, sz_zone_names)},
    {"", sz_fader_params, PROGRAMMES(mix.programme, sz_fader), .per_zone = true},
    {"", sz_zone_tracking_params, AT(tracking), sizeof(sz_zone_tracking), .per_zone = true},
    {"room", sz_room_params, .offset = AT(scene.room)},
    {"design", sz_design_params, .offset = AT(design)},
    {"design", sz_filter_params, .offset = 0},
    {"design", sz_design_params, PROGRAMMES(scene.programmes[0].design, sz_programme),
     .per_zone = true, .shared = AT(design)},
    {"tolerance", sz_tolerance_params, .offset = AT(tolerance)},
    {"tolerance", sz_tolerance_params, ZONES(scene.zones[0].tolerance), .shared = AT(tolerance)},
    {"osc", sz_osc_params, .offset = AT(osc)},
    {"osc.pad", sz_pad_params, .offset = AT(pad)},
    {"tracker", sz_tracker_params, .offset = AT(tracker)},
    {"web", sz_web_params, .offset = AT(web)},
    {"", sz_top_params, .offset = 0},
};

_Static_assert(SZ_MAX_INPUTS <= SZ_MAX_ZONES, "sz_key_set has no word for some programmes");
_Static_assert(SZ_COUNT(sections) <= SZ_MAX_SECTIONS, "sz_key_set is too small");

const sz_section *sz_section_at(int index)
{
    return index < SZ_COUNT(sections) ? &sections[index] : NULL;
}

static char *append(char *end, const char *part)
{
    return part[0] ? stpcpy(stpcpy(end, part), ".") : end;
}

static bool has_owner(const sz_section *section)
{
    return section->per_zone || section->per_programme;
}

static int copies(const sz_scene *scene, const sz_section *section)
{
    return section->per_programme ? scene->programme_count
           : section->per_zone    ? scene->zone_count
                                  : 1;
}

static void name_slot(const sz_scene *scene, sz_slot *slot)
{
    const sz_section *section = slot->section;
    char *end = slot->key;
    if (section->per_programme) {
        const bool zones = section->per_zone && sz_scene_is_zones_own(scene, slot->owner);
        end = append(append(end, zones ? "zones" : "programmes"),
                     scene->programmes[slot->owner].name);
    } else if (section->per_zone) {
        end = append(append(end, "zones"), scene->zones[slot->owner].name);
    }
    stpcpy(append(end, section->prefix), slot->param->key);
}

bool sz_slot_next(const sz_settings *settings, sz_slot *slot)
{
    if (!slot->section) {
        *slot = (sz_slot){.section = sections, .param = sections->params, .owner = -1};
    } else if (slot->param[1].key) {
        slot->param++;
    } else if (slot->owner >= 0 && slot->owner + 1 < copies(&settings->scene, slot->section)) {
        slot->owner++;
        slot->param = slot->section->params;
    } else {
        do {
            if (++slot->section == sections + SZ_COUNT(sections))
                return false;
        } while (!copies(&settings->scene, slot->section));
        slot->owner = has_owner(slot->section) ? 0 : -1;
        slot->param = slot->section->params;
    }
    name_slot(&settings->scene, slot);
    return true;
}

const char *sz_slot_short_key(const sz_slot *slot)
{
    return slot->owner < 0 ? slot->key : strchr(strchr(slot->key, '.') + 1, '.') + 1;
}

/* A key, parted after the zone or programme that it starts with. */
typedef struct {
    bool of_zone, of_programme;
    char name[SZ_KEY_SIZE];
    int zone, programme; /* -1 for none; a zone's programme is the one that it has to itself */
    const char *rest;
} parted_key;

static parted_key part_key(const sz_settings *settings, const char *key)
{
    parted_key parted = {.zone = -1, .programme = -1, .rest = key};
    int end = 0;
    parted.of_zone = sscanf(key, "zones.%127[^.]%n", parted.name, &end) == 1;
    parted.of_programme = sscanf(key, "programmes.%127[^.]%n", parted.name, &end) == 1;
    if (end)
        parted.rest += end + (key[end] == '.');
    if (parted.of_zone)
        parted.zone = sz_settings_find_zone(settings, parted.name);
    if (parted.zone >= 0)
        parted.programme = sz_settings_own_programme(settings, parted.zone);
    if (parted.of_programme)
        parted.programme = sz_settings_find_programme(settings, parted.name);
    return parted;
}

static bool is_unknown_owner(const parted_key *key)
{
    return key->of_zone ? key->zone < 0 : key->of_programme && key->programme < 0;
}

/* The first row whose key is the rest and then `next`: '\0' for a whole key, '.' for a group. */
static bool find_row(const parted_key *key, char next, sz_slot *slot)
{
    const size_t length = strlen(key->rest);
    for (const sz_section *section = sections; section < sections + SZ_COUNT(sections); section++) {
        if (key->of_zone        ? !section->per_zone
            : key->of_programme ? !section->per_programme
                                : has_owner(section))
            continue;
        slot->section = section;
        slot->owner = section->per_programme ? key->programme : key->zone;
        for (slot->param = section->params; slot->param->key; slot->param++) {
            stpcpy(append(slot->key, section->prefix), slot->param->key);
            if (!strncmp(slot->key, key->rest, length) && slot->key[length] == next)
                return true;
        }
    }
    return false;
}

static const char *last_part(const char *key)
{
    const char *dot = strrchr(key, '.');
    return dot ? dot + 1 : key;
}

/* Taking it for the programme's would change what other listeners hear. */
static sz_status refuse_not_own(const sz_scene *scene, const char *whole, const parted_key *key,
                                sz_error *error)
{
    const int programme = sz_scene_programme_of(scene, key->zone);
    if (programme < 0)
        return sz_refuse(error, "%s: zone \"%s\" is a quiet zone, with no programme", whole,
                         key->name);
    const char *name = scene->programmes[programme].name;
    return sz_refuse(error, "%s: zone \"%s\" shares the programme \"%s\"; set programmes.%s.%s",
                     whole, key->name, name, name, key->rest);
}

/* Offers the keys and groups that stand beside the unknown one, and any key of the same name in
 * another group. */
static sz_status refuse_key(const sz_settings *settings, const char *key, const parted_key *parted,
                            sz_error *error)
{
    const size_t parent = (size_t)(last_part(key) - key);
    sz_nearest nearest = {0};
    char elsewhere[SZ_KEY_SIZE] = "";
    if (!parent)
        sz_nearest_offer(&nearest, key, "zones");
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        if (slot.section->per_programme && slot.section->per_zone &&
            slot.owner == parted->programme)
            stpcpy(append(append(append(slot.key, parted->of_zone ? "zones" : "programmes"),
                                 parted->name),
                          slot.section->prefix),
                   slot.param->key);
        if (!elsewhere[0] && !strcmp(last_part(slot.key), last_part(key)))
            stpcpy(elsewhere, slot.key);
        if (!strncmp(slot.key, key, parent)) {
            slot.key[parent + strcspn(slot.key + parent, ".")] = '\0';
            sz_nearest_offer(&nearest, key + parent, slot.key + parent);
        }
    }
    if (elsewhere[0])
        return sz_refuse(error, "%.127s: unknown key; did you mean %s?", key, elsewhere);
    if (!nearest.best[0]) /* the group is unknown too */
        for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
            sz_nearest_offer(&nearest, key, slot.key);
    const int shown = strchr(nearest.best, '.') ? 0 : (int)parent;
    return sz_refuse(error, "%.127s: unknown key; %s %.*s%s%s", key,
                     nearest.close ? "did you mean" : "the nearest is", shown, key, nearest.best,
                     nearest.close ? "?" : "");
}

sz_status sz_slot_find(const sz_settings *settings, const char *key, sz_slot *slot, sz_error *error)
{
    const parted_key parted = part_key(settings, key);
    if (is_unknown_owner(&parted))
        return sz_settings_refuse_name(settings, parted.of_programme, parted.name, error);
    if (find_row(&parted, '\0', slot)) {
        if (slot->section->per_programme && slot->owner < 0)
            return refuse_not_own(&settings->scene, key, &parted, error);
        name_slot(&settings->scene, slot);
        return SZ_OK;
    }
    if (sz_key_is_group(settings, key))
        return sz_refuse(error, "%s: is a group, written { key = value; ... }", key);
    return refuse_key(settings, key, &parted, error);
}

bool sz_key_is_group(const sz_settings *settings, const char *key)
{
    if (!strcmp(key, "zones") || !strcmp(key, "programmes"))
        return true;
    const parted_key parted = part_key(settings, key);
    sz_slot slot;
    return !is_unknown_owner(&parted) &&
           ((parted.rest != key && !parted.rest[0] && parted.rest[-1] != '.') ||
            find_row(&parted, '.', &slot));
}

void *sz_slot_group(const sz_settings *settings, const sz_slot *slot)
{
    return (char *)settings + slot->section->offset +
           slot->section->stride * sz_max(slot->owner, 0);
}

static int word_of(const sz_slot *slot)
{
    return (int)(slot->section - sections) * SZ_MAX_ZONES + sz_max(slot->owner, 0);
}

bool sz_key_set_has(const sz_key_set *keys, const sz_slot *slot)
{
    return keys->bits[word_of(slot)] >> (slot->param - slot->section->params) & 1;
}

void sz_key_set_put(sz_key_set *keys, const sz_slot *slot, bool member)
{
    if (sz_key_set_has(keys, slot) != member)
        keys->bits[word_of(slot)] ^= UINT64_C(1) << (slot->param - slot->section->params);
}
