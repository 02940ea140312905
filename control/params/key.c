#include "control/params/key.h"

#include <stdio.h>
#include <string.h>

#include "control/params/nearest.h"
#include "control/params/rows.h"
#include "dsp/base/memory.h"

#define AT(field) offsetof(sz_settings, field)

static const sz_section sections[] = {
    {"audio", false, sz_audio_rows, 0, 0},
    {"array", false, sz_array_rows, 0, 0},
    {"", true, sz_zone_rows, AT(scene.zones), sizeof(sz_zone)},
    {"", true, sz_fader_rows, AT(mix.zone), sizeof(sz_fader)},
    {"room", false, sz_room_rows, AT(scene.room), 0},
    {"design", false, sz_design_rows, AT(design), 0},
    {"design", false, sz_length_rows, AT(scene), 0},
    {"design", true, sz_design_rows, AT(scene.programmes[0].design), sizeof(sz_programme)},
    {"osc", false, sz_osc_rows, AT(osc), 0},
    {"osc.pad", false, sz_pad_rows, AT(pad), 0},
    {"web", false, sz_web_rows, AT(web), 0},
    {"", false, sz_top_rows, 0, 0},
};

_Static_assert(SZ_COUNT(sections) <= SZ_MAX_SECTIONS, "sz_key_set is too small");

const sz_section *sz_section_at(int index)
{
    return index < SZ_COUNT(sections) ? &sections[index] : NULL;
}

static char *append(char *end, const char *part)
{
    return part[0] ? stpcpy(stpcpy(end, part), ".") : end;
}

static void name_slot(const sz_settings *settings, sz_slot *slot)
{
    char *end = slot->key;
    if (slot->zone >= 0)
        end = append(append(end, "zones"), settings->scene.zones[slot->zone].name);
    stpcpy(append(end, slot->section->prefix), slot->param->key);
}

bool sz_slot_next(const sz_settings *settings, sz_slot *slot)
{
    if (!slot->section) {
        *slot = (sz_slot){.section = sections, .param = sections->rows, .zone = -1};
    } else if (slot->param[1].key) {
        slot->param++;
    } else if (slot->zone >= 0 && slot->zone + 1 < settings->scene.zone_count) {
        slot->zone++;
        slot->param = slot->section->rows;
    } else {
        do {
            if (++slot->section == sections + SZ_COUNT(sections))
                return false;
        } while (slot->section->per_zone && settings->scene.zone_count == 0);
        slot->zone = slot->section->per_zone ? 0 : -1;
        slot->param = slot->section->rows;
    }
    name_slot(settings, slot);
    return true;
}

static const char *last_part(const char *key)
{
    const char *dot = strrchr(key, '.');
    return dot ? dot + 1 : key;
}

static sz_status refuse_zone(const sz_settings *settings, const char *name, sz_error *error)
{
    char names[SZ_MAX_ZONES * (SZ_NAME_SIZE + 2)] = "", *end = names;
    for (int zone = 0; zone < settings->scene.zone_count; zone++)
        end = stpcpy(stpcpy(end, zone ? ", " : ""), settings->scene.zones[zone].name);
    return sz_refuse(error, "no zone is named \"%s\"; the zones are: %s", name, names);
}

/* Offers the keys and groups that stand beside the unknown one, and any key of the same name in
 * another group. */
static sz_status refuse_key(const sz_settings *settings, const char *key, sz_error *error)
{
    char name[SZ_KEY_SIZE];
    if (sscanf(key, "zones.%127[^.]", name) == 1 && sz_settings_find_zone(settings, name) < 0)
        return refuse_zone(settings, name, error);

    const size_t parent = (size_t)(last_part(key) - key);
    sz_nearest nearest = {0};
    char elsewhere[SZ_KEY_SIZE] = "";
    if (!parent)
        sz_nearest_offer(&nearest, key, "zones");
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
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
    for (*slot = (sz_slot){0}; sz_slot_next(settings, slot);)
        if (!strcmp(slot->key, key))
            return SZ_OK;
    if (sz_key_is_group(settings, key))
        return sz_refuse(error, "%s: is a group, written { key = value; ... }", key);
    return refuse_key(settings, key, error);
}

bool sz_key_is_group(const sz_settings *settings, const char *key)
{
    const size_t length = strlen(key);
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
        if (!strncmp(slot.key, key, length) && slot.key[length] == '.')
            return true;
    return false;
}

void *sz_slot_group(const sz_settings *settings, const sz_slot *slot)
{
    return (char *)settings + slot->section->offset + slot->section->stride * sz_max(slot->zone, 0);
}

uint64_t sz_slot_design_bit(const sz_slot *slot)
{
    if (slot->zone < 0 || slot->section->rows != sz_design_rows)
        return 0;
    return UINT64_C(1) << (slot->param - sz_design_rows);
}
