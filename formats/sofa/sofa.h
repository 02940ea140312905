/* SOFA files, through libnetcdf. Errors name the file. docs/measuring.md has the format. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/scene/responses.h"

/* Reads any convention that holds impulse responses. Each emitter of each source position is a
 * loudspeaker, and each receiver of each listener position is a microphone, in the file's order.
 * Emitters with no responses of their own are the drivers of one loudspeaker. Data.Delay is
 * applied, and positions come out Cartesian. */
sz_status sz_sofa_read(const char *path, sz_responses **responses, sz_error *error);

/* Replaces `path` only once the whole file is written. */
sz_status sz_sofa_write(const char *path, const sz_responses *responses, sz_error *error);

/* The same, with a text for the file's Comment attribute. */
sz_status sz_sofa_write_commented(const char *path, const sz_responses *responses,
                                  const char *comment, sz_error *error);
