#include "control/record/lines.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "control/params/address.h"
#include "control/params/sections.h"

static const char quoting[] = "\"\\";

static void print_escaped(FILE *out, const char *text, const char *special)
{
    while (*text) {
        const int length = strchr(special, *text) ? 0 : sz_printable_length(text);
        if (length)
            fwrite(text, 1, length, out);
        else
            fprintf(out, "\\x%02x", (unsigned char)*text);
        text += length ? length : 1;
    }
}

void sz_print_text(FILE *out, const char *text)
{
    print_escaped(out, text, "");
}

char *sz_escape(const char *text)
{
    char *escaped = NULL;
    size_t size;
    FILE *out = open_memstream(&escaped, &size);
    if (out) {
        print_escaped(out, text, quoting);
        fclose(out);
    }
    return escaped;
}

char *sz_unescape(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        const bool escaped = in[0] == '\\' && in[1] == 'x' && isxdigit((unsigned char)in[2]) &&
                             isxdigit((unsigned char)in[3]);
        *out++ = (char)(escaped ? strtol((char[]){in[2], in[3], '\0'}, NULL, 16) : *in);
        in += escaped ? 3 : 0;
    }
    *out = '\0';
    return text;
}

/* FNV-1a. */
static uint32_t add_bytes(uint32_t sum, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum = (sum ^ ((const unsigned char *)bytes)[i]) * 16777619;
    return sum;
}

uint32_t sz_filter_set_checksum(const sz_filter_set *set)
{
    uint32_t sum = 2166136261;
    for (const sz_given_filters *given = set->given; given < set->given + set->count; given++) {
        const sz_filters *filters = given->filters;
        sum = add_bytes(sum, given->input, strlen(given->input));
        sum = add_bytes(sum, &given->rate, sizeof given->rate);
        for (int l = 0; l < filters->speakers; l++)
            sum = add_bytes(sum, sz_filter(filters, 0, l), filters->taps * sizeof(float));
    }
    return sum;
}

static void print_number(FILE *out, double number)
{
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    fprintf(out, " %s", text);
}

static void print_value(FILE *out, const cJSON *value)
{
    if (cJSON_IsNumber(value)) {
        print_number(out, value->valuedouble);
    } else if (cJSON_IsString(value)) {
        fputs(" \"", out);
        print_escaped(out, value->valuestring, quoting);
        fputc('"', out);
    } else if (cJSON_IsBool(value) || cJSON_IsNull(value)) {
        fputs(cJSON_IsNull(value) ? " null" : cJSON_IsTrue(value) ? " T" : " F", out);
    }
    for (const cJSON *item = value ? value->child : NULL; item; item = item->next)
        print_value(out, item);
}

void sz_print_message(FILE *out, const cJSON *message)
{
    const char *address = cJSON_GetStringValue(cJSON_GetObjectItem(message, "address"));
    sz_print_text(out, address ? address : "");
    print_value(out, cJSON_GetObjectItem(message, "args"));
}

static bool lies_in(const sz_settings *settings, const sz_slot *slot, const void *part, size_t size)
{
    const char *field = (const char *)sz_slot_group(settings, slot) + slot->param->offset;
    return field >= (const char *)part && field < (const char *)part + size;
}

static bool is_heard(const sz_settings *settings, const sz_slot *slot)
{
    return lies_in(settings, slot, &settings->scene, sizeof settings->scene) ||
           lies_in(settings, slot, &settings->mix, sizeof settings->mix);
}

static bool can_change(const sz_settings *settings, const sz_slot *slot)
{
    return slot->param->live || (slot->param->reload && slot->param->type != SZ_PARAM_PATH) ||
           lies_in(settings, slot, &settings->scene.rate, 1);
}

void sz_print_config(FILE *out, const sz_settings *settings)
{
    for (sz_slot slot = {0}; sz_slot_next(settings, &slot);) {
        const bool audience = slot.section->per_programme && !strcmp(slot.param->key, "zones");
        if (!(audience || is_heard(settings, &slot)) || can_change(settings, &slot))
            continue;
        cJSON *value = sz_slot_get(settings, &slot);
        /* A path depends on where the config lies, so it is not held against a render. */
        fprintf(out, "%s /config %s", slot.param->type == SZ_PARAM_PATH ? "#" : "0", slot.key);
        print_value(out, value);
        fputc('\n', out);
        cJSON_Delete(value);
    }
    const sz_filter_folders *folders = &settings->filter_folders;
    for (int i = 0; i < folders->count; i++) {
        fprintf(out, "# /config design.filter_sets.%s", folders->set[i].name);
        print_value(out,
                    &(cJSON){.type = cJSON_String, .valuestring = (char *)folders->set[i].path});
        fputc('\n', out);
    }
}

static bool has_value(const sz_settings *settings, const sz_slot *slot, const cJSON *value)
{
    cJSON *its = sz_slot_get(settings, slot);
    const bool same = cJSON_Compare(its, value, true);
    cJSON_Delete(its);
    return same;
}

static void print_slot(FILE *out, double seconds, const sz_settings *written, const sz_slot *slot)
{
    cJSON *message = sz_address_message(written, slot), *value = sz_slot_get(written, slot);
    if (message && value) {
        fprintf(out, "%.7f %s", seconds, cJSON_GetObjectItem(message, "address")->valuestring);
        if (sz_slot_follows(written, slot))
            fputs(" shared", out);
        else
            print_value(out, value);
        fputc('\n', out);
    }
    cJSON_Delete(message);
    cJSON_Delete(value);
}

/* A scene does not tell which values were shared. Those that all its owners have count as such. */
static bool is_common(const sz_settings *played, sz_slot slot, const cJSON *value)
{
    const sz_scene *scene = &played->scene;
    const int owners = slot.section->per_programme ? scene->programme_count : scene->zone_count;
    for (slot.owner = 0; slot.owner < owners; slot.owner++)
        if (!has_value(played, &slot, value))
            return false;
    return true;
}

static void print_change(FILE *out, double seconds, sz_settings *written, const sz_settings *played,
                         const sz_slot *slot, const cJSON *value, bool all)
{
    if (!all && has_value(written, slot, value))
        return;
    sz_slot shared;
    const bool shares =
        slot->section->shared && !sz_slot_find(written, sz_slot_short_key(slot), &shared, NULL);
    const bool common = shares && is_common(played, *slot, value);
    if (common && !has_value(written, &shared, value)) {
        sz_slot_set(written, &shared, value, NULL);
        print_slot(out, seconds, written, &shared);
    } else if (shares && all && slot->owner == 0) {
        print_slot(out, seconds, written, &shared);
    }
    if (!all && has_value(written, slot, value))
        return;
    const cJSON follow = {.type = cJSON_NULL};
    sz_slot_set(written, slot, shares && has_value(written, &shared, value) ? &follow : value,
                NULL);
    print_slot(out, seconds, written, slot);
}

static void print_speakers(FILE *out, double seconds, sz_array *written, const sz_array *played,
                           bool all)
{
    cJSON messages = {.type = cJSON_Array};
    sz_address_add_speakers(&messages, all ? NULL : written, played);
    for (const cJSON *each = messages.child; each; each = each->next) {
        fprintf(out, "%.7f ", seconds);
        sz_print_message(out, each);
        fputc('\n', out);
    }
    cJSON_Delete(messages.child);
    memcpy(written, played, sizeof *written);
}

void sz_print_changes(FILE *out, double seconds, sz_settings *written, const sz_settings *played,
                      bool all)
{
    for (sz_slot slot = {0}; sz_slot_next(played, &slot);) {
        if (slot.section->params == sz_array_params || !is_heard(played, &slot) ||
            !can_change(played, &slot))
            continue;
        cJSON *value = sz_slot_get(played, &slot);
        if (value)
            print_change(out, seconds, written, played, &slot, value, all);
        cJSON_Delete(value);
    }
    print_speakers(out, seconds, &written->scene.array, &played->scene.array, all);
}
