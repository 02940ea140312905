#include "tools/offline/script.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/params/address.h"
#include "control/record/lines.h"
#include "dsp/base/memory.h"
#include "engine/audio/path.h"
#include "formats/file.h"
#include "formats/text/encoding.h"

enum {
    MAX_SCRIPT_BYTES = 1 << 30
};

/* Such as #DIV/0!, #NAME? or #N/A, in any language. */
static bool is_spreadsheet_error(const char *word, size_t length)
{
    return length > 2 && isupper((unsigned char)word[1]) &&
           strcspn(word, "abcdefghijklmnopqrstuvwxyz") >= length &&
           (strchr("!?", word[length - 1]) || memchr(word, '/', length) ||
            (length == 3 && !strncmp(word, "#NV", 3)));
}

/* Ends the line at its comment, and drops the empty cells with which a spreadsheet pads it. */
static sz_status trim_line(char *line, bool is_record, sz_error *error)
{
    char *end = line;
    for (char *word = line; *(word += strspn(word, " \t"));) {
        const bool quoted = *word == '"';
        const size_t length = strcspn(word + quoted, quoted ? "\"" : " \t");
        if (!is_record && word[quoted] == '#' && is_spreadsheet_error(word + quoted, length))
            return sz_refuse(error,
                             "\"%.*s\" may be a spreadsheet's error; mend it, or start a "
                             "comment with \"# \"",
                             (int)length, word + quoted);
        if (*word == '#' || (end == line && word[quoted] == '#'))
            break;
        if (quoted && !word[length + 1])
            return sz_refuse(error, "unclosed quote: this line has a \" with no partner");
        word += length + (quoted ? 2 : 0);
        if (length)
            end = word;
    }
    *end = '\0';
    return SZ_OK;
}

/* The next word of a line, without any quotes; NULL at the line's end. */
static char *next_word(char **line)
{
    char *word = *line + strspn(*line, " \t");
    if (!*word)
        return NULL;
    const bool quoted = *word == '"';
    word += quoted;
    char *end = word + strcspn(word, quoted ? "\"" : " \t");
    *line = end + (*end != '\0');
    *end = '\0';
    return word;
}

/* A spreadsheet may put any cell in quotes, but a record only text. */
static cJSON *argument_from(char *word, bool is_record)
{
    if (is_record && word[-1] == '"')
        return cJSON_CreateString(sz_unescape(word));
    if (!strcmp(word, "null"))
        return cJSON_CreateNull();
    char *end;
    const double number = strtod(word, &end);
    if (end != word && !*end)
        return cJSON_CreateNumber(number);
    if (!strcmp(word, "T") || !strcmp(word, "F"))
        return cJSON_CreateBool(word[0] == 'T');
    return cJSON_CreateString(word);
}

static sz_status parse_cue(const char *time, char *rest, bool is_record, sz_cue *cue,
                           sz_error *error)
{
    char *end;
    cue->seconds = strtod(time, &end);
    if (end == time || *end || !(cue->seconds >= 0 && cue->seconds <= SZ_LATEST_CUE_S))
        return sz_refuse(error, "a line starts with a time in seconds, such as 1.5, not \"%.40s\"",
                         time);
    const char *address = next_word(&rest);
    if (!address)
        return sz_refuse(error, "the time must be followed by an address, such as /zone/a/xy");
    cue->address = strdup(address);
    cue->arguments = cJSON_CreateArray();
    if (!cue->address || !cue->arguments)
        return sz_out_of_memory(error);
    for (char *word; (word = next_word(&rest));)
        cJSON_AddItemToArray(cue->arguments, argument_from(word, is_record));
    return SZ_OK;
}

static int by_time(const void *left, const void *right)
{
    const sz_cue *a = left, *b = right;
    return a->seconds != b->seconds ? (a->seconds > b->seconds ? 1 : -1) : a->line - b->line;
}

static void free_cue(const sz_cue *cue)
{
    free(cue->address);
    cJSON_Delete(cue->arguments);
}

/* A record's last line is taken off if it has no end, and *cut_s gets its time. */
static sz_status read_heading(char *text, sz_script *script, double *cut_s, sz_error *error)
{
    script->is_record = !strncmp(text, SZ_RECORD_HEADING, strlen(SZ_RECORD_HEADING));
    char *last = strrchr(text, '\n');
    if (!script->is_record || !last)
        return SZ_OK;
    const long version = strtol(text + strlen(SZ_RECORD_HEADING), NULL, 10);
    if (version < 1 || version > SZ_RECORD_VERSION)
        return sz_refuse(error, "%s: is a record of version %ld, and this program reads up to %d",
                         script->path, version, SZ_RECORD_VERSION);
    script->is_cut = *++last && *last != '#';
    if (script->is_cut)
        *cut_s = strchr(last, ' ') ? strtod(last, NULL) : INFINITY;
    *last = '\0';
    return SZ_OK;
}

static sz_status follow_moving(sz_script *script, sz_error *error)
{
    bool moving = false;
    for (sz_cue *cue = script->cues; cue < script->cues + script->count; cue++) {
        const cJSON *value = cue->arguments->child;
        if (!strcmp(cue->address, "/moving") &&
            (!value || value->next || sz_address_read_switch(value, &moving, NULL)))
            return sz_refuse(error, "%s:%d: /moving: takes on or off", script->path, cue->line);
        cue->moving = moving;
    }
    return SZ_OK;
}

sz_status sz_script_parse(const char *path, char *text, sz_script *script, sz_error *error)
{
    size_t lines = 1;
    for (const char *c = text; *c; c++)
        lines += *c == '\n' && c[1] != '#';
    *script = (sz_script){.cues = calloc(lines, sizeof *script->cues)};
    if (!script->cues)
        return sz_out_of_memory(error);
    snprintf(script->path, sizeof script->path, "%s", path);
    double cut_s = INFINITY;
    if (read_heading(text, script, &cut_s, error))
        return SZ_BAD_INPUT;
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        sz_status status = trim_line(line, script->is_record, error);
        const char *time = status ? NULL : next_word(&line);
        if (time) {
            sz_cue *cue = &script->cues[script->count++];
            cue->line = number;
            status = parse_cue(time, line, script->is_record, cue, error);
        }
        if (status) {
            sz_error_prefix(error, "%s:%d", path, number);
            return status;
        }
    }
    while (script->count && script->cues[script->count - 1].seconds == cut_s)
        free_cue(&script->cues[--script->count]);
    qsort(script->cues, script->count, sizeof *script->cues, by_time);
    return follow_moving(script, error);
}

void sz_script_free(sz_script *script)
{
    for (int i = 0; i < script->count; i++)
        free_cue(&script->cues[i]);
    free(script->cues);
}

/* /head has a zone's name, and x, y, z and heading unless the head is back at the zone's place. */
static sz_status take_head(const sz_cue *cue, const sz_settings *settings, sz_tracking *tracking,
                           sz_error *error)
{
    const char *name = cJSON_GetStringValue(cue->arguments->child);
    const int zone = name ? sz_settings_find_zone(settings, name) : -1;
    if (zone < 0)
        return sz_settings_refuse_name(settings, false, name ? name : "", error);
    const cJSON pose = {.type = cJSON_Array, .child = cue->arguments->child->next};
    tracking->recorded_zones &= ~(1U << zone);
    if (!pose.child)
        return SZ_OK;
    sz_track_sample sample;
    if (sz_pose_read(settings, zone, &pose, &sample, error))
        return SZ_BAD_INPUT;
    const sz_point at = sample.pose.position;
    if (sample.no_height || !isfinite(sz_dot(at, at) + sample.pose.heading))
        return sz_refuse(error, "takes a zone's name, and a finite x, y, z and heading");
    tracking->recorded_zones |= 1U << zone;
    tracking->recorded[zone] = sample.pose;
    return SZ_OK;
}

static sz_status take_pose(const sz_cue *cue, sz_settings *settings, sz_tracking *tracking,
                           sz_error *error)
{
    if (!strcmp(cue->address, "/head"))
        return take_head(cue, settings, tracking, error);
    const int zone = sz_pose_zone(settings, cue->address);
    sz_track_sample sample;
    if (zone < 0)
        return SZ_OK;
    const sz_status status = sz_pose_read(settings, zone, cue->arguments, &sample, error);
    if (!status)
        sz_tracking_add(tracking, settings, zone, cue->seconds, sample);
    return status;
}

/* One that changes no setting. */
static bool is_remark(const sz_cue *cue)
{
    static const char *const addresses[] = {"/mark", "/config", "/filters",     "/gap",
                                            "/head", "/moving", "/audio/period"};
    for (int i = 0; i < SZ_COUNT(addresses); i++)
        if (!strcmp(cue->address, addresses[i]))
            return true;
    return false;
}

/* Keys that no message to the daemon sets, but that a reload or JACK may change. */
static sz_status set_audio_key(const sz_cue *cue, sz_settings *settings, sz_error *error)
{
    char key[SZ_KEY_SIZE];
    snprintf(key, sizeof key, "audio.%s", cue->address + strlen("/audio/"));
    const double rate = settings->scene.rate;
    const sz_status status = cJSON_GetArraySize(cue->arguments) == 1
                                 ? sz_param_set(settings, key, cue->arguments->child, error)
                                 : sz_refuse(error, "takes 1 argument");
    if (!status && settings->scene.rate != rate && cue->seconds > 0)
        return sz_refuse(error, "the sample rate cannot change within a render: cut the script "
                                "here, or start here with --start");
    return status;
}

static sz_status apply_cue(const sz_cue *cue, sz_settings *settings, sz_error *error)
{
    if (is_remark(cue))
        return SZ_OK;
    if (!strncmp(cue->address, "/audio/", strlen("/audio/")))
        return set_audio_key(cue, settings, error);
    return sz_address_apply(settings, cue->address, cue->arguments, error);
}

sz_status sz_script_step(const sz_script *script, int *next, sz_settings *settings,
                         sz_tracking *tracking, sz_error *error)
{
    const int first = *next;
    const double seconds = script->cues[first].seconds;
    const sz_cue *cue;
    sz_status status = SZ_OK;
    do {
        cue = &script->cues[(*next)++];
        if (!tracking || sz_pose_zone(settings, cue->address) < 0)
            status = apply_cue(cue, settings, error);
    } while (!status && *next < script->count && script->cues[*next].seconds == seconds);
    if (!status)
        status = sz_settings_check(settings, error);
    for (int i = first; tracking && !status && i < *next; i++)
        status = take_pose(cue = &script->cues[i], settings, tracking, error);
    if (status)
        sz_error_prefix(error, "%s:%d: %s", script->path, cue->line, cue->address);
    return status;
}

/* Whether the words from *word on begin with the value's. It moves *word past those. */
static bool spell(const cJSON **word, const cJSON *value)
{
    if (cJSON_IsArray(value) || cJSON_IsObject(value)) {
        for (const cJSON *item = value->child; item; item = item->next)
            if (!spell(word, item))
                return false;
        return true;
    }
    const bool empty = cJSON_IsString(value) && !value->valuestring[0];
    if (!*word)
        return empty;
    const bool same = cJSON_Compare(*word, value, true);
    *word = (*word)->next;
    return same;
}

static bool has_key(const sz_settings *settings, const char *key, const cJSON *word)
{
    cJSON *value = sz_param_get(settings, key);
    const bool same = value && spell(&word, value) && !word;
    cJSON_Delete(value);
    return same;
}

static bool has_filters(const sz_settings *settings, const char *name, const cJSON *checksum)
{
    const sz_filter_sets *sets = settings->scene.filter_sets;
    const sz_filter_set *set = sets ? sz_filter_set_named(sets, name) : NULL;
    return set && sz_filter_set_checksum(set) == cJSON_GetNumberValue(checksum);
}

static void check_remark(const sz_script *script, const sz_cue *cue, const sz_settings *settings)
{
    const cJSON *first = cue->arguments->child;
    const char *name = cJSON_GetStringValue(first);
    sz_error warning = {""};
    if (!strcmp(cue->address, "/gap"))
        sz_error_set(&warning, "the record lacks some of what was played here");
    if (name && !strcmp(cue->address, "/config") && !has_key(settings, name, first->next))
        sz_error_set(&warning, "the run had another %s than this config", name);
    if (name && !strcmp(cue->address, "/filters") && !has_filters(settings, name, first->next))
        sz_error_set(&warning, "from here the run had other files for the filter set \"%s\"", name);
    if (warning.text[0])
        fprintf(stderr, "warning: %s:%d: %s\n", script->path, cue->line, warning.text);
}

/* Applies the cues up to `start_s` and leaves marks in their place, which keep `moving`. */
static sz_status wind_on(sz_script *script, double start_s, sz_settings *settings, sz_error *error)
{
    int count = 0;
    for (sz_cue *cue = script->cues; cue < script->cues + script->count; cue++) {
        cue->seconds = fmax(cue->seconds - start_s, 0);
        count += cue->seconds == 0;
        const double number = cJSON_GetNumberValue(cue->arguments->child);
        if (cue->seconds == 0 && !strcmp(cue->address, "/audio/period") &&
            number >= SZ_MIN_PERIOD && number <= SZ_MAX_PERIOD)
            script->period = (int)number;
    }
    const sz_status status =
        count ? sz_script_step(script, &(int){0}, settings, NULL, error) : SZ_OK;
    for (int i = 0; !status && i < count; i++) {
        if (is_remark(&script->cues[i]))
            continue;
        free(script->cues[i].address);
        if (!(script->cues[i].address = strdup("/mark")))
            return sz_out_of_memory(error);
    }
    return status;
}

sz_status sz_script_load(const char *path, double start_s, sz_settings *settings, sz_script *script,
                         sz_error *error)
{
    char *bytes = NULL, *text = NULL;
    size_t size = 0;
    sz_status status = sz_file_read(path, MAX_SCRIPT_BYTES, &bytes, &size, error);
    if (!status)
        status = sz_text_decode(path, bytes, size, &text, error);
    free(bytes);
    if (!status)
        status = sz_script_parse(path, text, script, error);
    free(text);
    if (status)
        return status;
    if (script->is_cut)
        fprintf(stderr, "warning: %s: its last line has no end, so that change is left out\n",
                path);
    for (int i = 0; i < script->count; i++)
        check_remark(script, &script->cues[i], settings);
    return script->is_record || start_s > 0 ? wind_on(script, start_s, settings, error) : SZ_OK;
}
