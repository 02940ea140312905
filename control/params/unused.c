#include "control/params/unused.h"

#include <stdio.h>
#include <string.h>

#include "dsp/base/memory.h"

static bool has_word(const char *words, const char *word)
{
    for (size_t length; *words; words += length + (words[length] != '\0')) {
        length = strcspn(words, " ");
        if (length == strlen(word) && !strncmp(words, word, length))
            return true;
    }
    return false;
}

typedef struct {
    sz_error cause;
    bool out_of_memory; /* then the key counts as used */
} verdict;

/* If the condition fails, adds the value that it found to `cause`. */
static bool holds(const sz_settings *settings, const sz_slot *slot, const sz_condition *condition,
                  verdict *found)
{
    sz_error *cause = &found->cause;
    char key[2 * SZ_KEY_SIZE];
    snprintf(key, sizeof key, "%.*s%s", (int)(strlen(slot->key) - strlen(slot->param->key)),
             slot->key, condition->key);
    sz_slot other;
    if (sz_slot_find(settings, key, &other, NULL))
        return true;
    cJSON *value = sz_slot_get(settings, &other);
    found->out_of_memory |= !value;
    if (!value)
        return true;
    const char *name = cJSON_GetStringValue(value);
    const bool met = (name && has_word(condition->values, name)) != condition->except;
    if (!met) {
        const size_t length = strlen(cause->text);
        snprintf(cause->text + length, sizeof cause->text - length, "%s %s is %s\"%s\"",
                 length ? " and" : "while",
                 sz_slot_follows(settings, &other) ? sz_slot_short_key(&other) : key,
                 name ? "" : "not ", name ? name : condition->values);
    }
    cJSON_Delete(value);
    return met;
}

static bool meets_a_condition(const sz_settings *settings, const sz_slot *slot, verdict *found)
{
    const sz_condition *conditions = slot->param->only_with;
    found->cause.text[0] = '\0';
    for (int i = 0; i < SZ_COUNT(slot->param->only_with) && conditions[i].key; i++)
        if (holds(settings, slot, &conditions[i], found))
            return true;
    return !conditions[0].key;
}

/* An offset or a gain that is written out at its default of 0 asks for nothing. */
static bool is_left_at_zero(const sz_settings *settings, const sz_slot *slot, verdict *found)
{
    if (!slot->param->initial || strcmp(slot->param->initial, "0") != 0)
        return false;
    cJSON *value = sz_slot_get(settings, slot);
    found->out_of_memory |= !value;
    const bool zero = !value || (cJSON_IsNumber(value) && value->valuedouble == 0);
    cJSON_Delete(value);
    return zero;
}

/* A shared key acts through the zones or programmes that have none of their own. */
static bool has_effect(const sz_settings *settings, const sz_slot *slot, verdict *found)
{
    if (is_left_at_zero(settings, slot, found))
        return true;
    bool shared = false;
    for (sz_slot own = {0}; sz_slot_next(settings, &own);) {
        if (!sz_slot_overrides(&own, slot))
            continue;
        if (!shared)
            sz_error_set(&found->cause, "while every %s has its own",
                         own.section->per_programme && settings->programmes_listed ? "programme"
                                                                                   : "zone");
        shared = true;
        if (sz_slot_follows(settings, &own) && meets_a_condition(settings, &own, found))
            return true;
    }
    return !shared && meets_a_condition(settings, slot, found);
}

void sz_keys_drop_used(sz_key_set *keys, const sz_settings *settings)
{
    verdict found = {0};
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
        if (sz_key_set_has(keys, &slot) && has_effect(settings, &slot, &found))
            sz_key_set_put(keys, &slot, false);
}

sz_status sz_key_explain_unused(const sz_settings *settings, const sz_slot *slot, sz_error *text)
{
    verdict found = {0};
    text->text[0] = '\0';
    if (!has_effect(settings, slot, &found))
        sz_error_set(text, "%s has no effect %s", slot->key, found.cause.text);
    return found.out_of_memory ? SZ_FAILED : SZ_OK;
}

void sz_keys_warn_unused(const sz_key_set *keys, const sz_settings *settings,
                         void (*warn)(const char *text))
{
    sz_error warning;
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);)
        if (sz_key_set_has(keys, &slot) && !sz_key_explain_unused(settings, &slot, &warning) &&
            warning.text[0])
            warn(warning.text);
}
