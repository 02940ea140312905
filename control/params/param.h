/* The parameter table. Config, --set, OSC, the state file, the web page and the reference docs all
 * come from it. Values travel as JSON. A key is dotted: "design.xi", "zones.a.position",
 * "programmes.film.design.lambda". */
#pragma once

#include <cJSON.h>
#include <stddef.h>

#include "control/params/settings.h"

typedef enum {
    SZ_PARAM_NUMBER,   /* double */
    SZ_PARAM_INTEGER,  /* int */
    SZ_PARAM_BOOL,     /* bool */
    SZ_PARAM_CHOICE,   /* int: the index of a name */
    SZ_PARAM_TEXT,     /* char[] */
    SZ_PARAM_PATH,     /* char[], made to start at the config's folder */
    SZ_PARAM_POINT,    /* sz_point, from two or three numbers */
    SZ_PARAM_INTERVAL, /* double[2], rising */
    SZ_PARAM_CUSTOM,   /* whatever `set` and `get` make of it */
} sz_param_type;

/* Holds while `key`, a row of the same section, has one of `values`, which spaces part. */
typedef struct {
    const char *key, *values;
    bool except; /* holds while it has none of them */
} sz_condition;

/* clang-format off */
#define SZ_IS(key, values) {key, values, false}
#define SZ_IS_NOT(key, values) {key, values, true}
/* clang-format on */

typedef struct sz_param sz_param;
struct sz_param {
    const char *key; /* within its section */
    sz_param_type type;
    size_t offset, size; /* of the field in the section's struct: use SZ_FIELD */
    /* For a list of `type`: the array's length, and where its int count is: use SZ_LIST. */
    int capacity;
    size_t count_offset;
    double min, max;                  /* of each number */
    const char *(*choice)(int index); /* the names of a choice; NULL past the last */
    const char *unit;
    const char *initial; /* the default, as JSON; NULL leaves the field zero */
    const char *allowed; /* what a custom row takes, in words */
    const char *help;
    /* The row has an effect only while one of these holds, if there are any. */
    sz_condition only_with[2];
    bool live;   /* may change while playing, and is saved in the state */
    bool reload; /* not live, but taken when the config is read again */
    bool secret; /* never told to a client */
    /* Replace the type's own conversions. `group` is the section's struct, and `set` changes
     * nothing when it refuses. It takes back whatever `get` gives, null included. The hooks of a
     * row that can be overridden change only that row's field. */
    sz_status (*set)(const sz_param *param, void *group, const cJSON *value, sz_error *error);
    cJSON *(*get)(const sz_param *param, const void *group);
    /* Runs after a user has set the row, to bring other fields into line. */
    void (*then)(void *group);
};

#define SZ_FIELD(type, field) .offset = offsetof(type, field), .size = sizeof(((type *)0)->field)
#define SZ_LIST(type, field, count)                                                                \
    SZ_FIELD(type, field), .capacity = sizeof(((type *)0)->field) / sizeof(((type *)0)->field[0]), \
                           .count_offset = offsetof(type, count)

/* Rows that share a key prefix and a struct. Each array has at most 64, and then a NULL key. */
typedef struct {
    const char *prefix; /* "design", or "" */
    const sz_param *params;
    size_t offset, stride; /* of the struct in sz_settings, and from one owner's to the next */
    /* The keys stand under zones.<name>, or programmes.<name>. With both they are a programme's,
     * and a zone that has the programme to itself gives them a second name. */
    bool per_zone, per_programme;
    size_t shared; /* the offset of the struct whose values these override key by key, or 0 */
} sz_section;

/* NULL past the last. */
const sz_section *sz_section_at(int index);

/* Sets one key, checking its type and range; the error starts with the key. A refusal changes
 * nothing. JSON null gives an overriding key back to the shared value. Call sz_settings_check
 * after a set of changes. */
sz_status sz_param_set(sz_settings *settings, const char *key, const cJSON *value, sz_error *error);

/* The same, but refuses a key that is not live. */
sz_status sz_param_set_live(sz_settings *settings, const char *key, const cJSON *value,
                            sz_error *error);

/* A new value for the caller to delete, or NULL for an unknown key. */
cJSON *sz_param_get(const sz_settings *settings, const char *key);

/* An object of every live key and its value, for the state and presets. An overriding key that
 * follows the shared one is null. sz_param_set_live takes each member back. */
cJSON *sz_params_live_values(const sz_settings *settings);

/* Copies the filter sets and every live or reloadable value from `from`, for the zones and
 * programmes of both. Returns the first key that is not live and differs in `restart_key`, or an
 * empty string. */
void sz_params_take_live(sz_settings *settings, const sz_settings *from, char restart_key[128]);

/* The table itself: an array of {key, type, list, min, max, unit, default, choices, only_with,
 * allowed, help, live}, with "zones.<name>." or "programmes.<name>." in front of their keys. */
cJSON *sz_params_describe(void);

/* For `set` hooks: the type's own conversion, and a refusal that says what the row allows. */
sz_status sz_param_store(const sz_param *param, void *group, const cJSON *value, sz_error *error);
sz_status sz_param_refuse(const sz_param *param, const cJSON *value, sz_error *error);

/* For `get` hooks: the type's own conversion. */
cJSON *sz_param_fetch(const sz_param *param, const void *group);

/* Gives `item` to an object, or with a NULL name to a list, and returns that. If either is NULL or
 * memory runs out, it deletes both and returns NULL, so that no value is ever given in part. */
cJSON *sz_value_append(cJSON *whole, const char *name, cJSON *item);

/* For `set` hooks: a finite number within the row's range. */
sz_status sz_param_number(const sz_param *param, const cJSON *value, double *number,
                          sz_error *error);
