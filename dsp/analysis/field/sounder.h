/* The energy of one input in one band at any place, by whichever model the room names. */
#pragma once

#include "dsp/analysis/field/free_field.h"
#include "dsp/room/room.h"
#include "dsp/scene/scene.h"

typedef struct sz_sounder sz_sounder;

/* `input` only names the design band. Each of the job's workers may sound at once. */
sz_status sz_sounder_new(const sz_scene *scene, int input, const sz_band *band, int workers,
                         sz_sounder **sounder, sz_error *error);
void sz_sounder_free(sz_sounder *sounder);

/* False means out of memory. */
bool sz_sounder_play(sz_sounder *sounder, const sz_filters *filters, int input);

/* Free field is quickest SZ_FIELD_LANES points at a time. False in any other room. */
bool sz_sounder_is_free_field(const sz_sounder *sounder);
void sz_sounder_free_field(const sz_sounder *sounder, const sz_point points[SZ_FIELD_LANES],
                           float energy[SZ_FIELD_LANES]);

/* In any room it takes two steps. The first is the slow one, and does not depend on the filters,
 * so its result is worth keeping. It returns `kept` or, when that is NULL, memory that lasts until
 * the worker's next call; NULL means out of memory. */
size_t sz_sounder_transfer_floats(const sz_sounder *sounder);
const float *sz_sounder_transfer(const sz_sounder *sounder, const sz_receiver *receiver, int worker,
                                 float *kept);
float sz_sounder_energy(const sz_sounder *sounder, const float *transfer);
