/* What the daemon tells a page. docs/tablet.md lists the fields. Each call makes a new object for
 * the caller to delete, or NULL when out of memory. */
#pragma once

#include <cJSON.h>

#include "control/live/hub.h"
#include "dsp/analysis/evaluation/ears.h"
#include "dsp/analysis/field/field.h"

/* An object of that type with no other members. */
cJSON *sz_message(const char *type);

/* The same with one more member. It takes `value`, and fails if that is NULL. */
cJSON *sz_message_with(const char *type, const char *name, cJSON *value);

cJSON *sz_message_hello(void);

/* What is drawn on the floor, apart from the listeners' positions. */
cJSON *sz_message_plan(const sz_scene *scene, sz_floor floor);

cJSON *sz_message_design(const sz_playing *playing);
cJSON *sz_message_meters(const sz_meters *meters, int inputs, int outputs);
/* `ears` is NULL until they have been judged. */
cJSON *sz_message_contrast(const sz_playing *playing, const sz_evaluation *evaluation,
                           const sz_ears_contrast *ears);

/* In place of a "map" or a "contrast" that cannot be had. */
cJSON *sz_message_unavailable(const char *what, const char *reason);

/* A binary message, for the caller to free: the length of a JSON header in four bytes, lowest
 * first, then the header, then a byte for each level. */
char *sz_message_map(const sz_playing *playing, const sz_field_view *view, const sz_field *field,
                     size_t *size);
