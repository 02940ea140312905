/* The readers behind load.h. Each refusal names the file. */
#pragma once

#include "dsp/acoustics/room_settings.h"
#include "dsp/base/error.h"

/* The samples of one set may take this much, as 32-bit floats. */
#define SZ_MAX_RESPONSES_MIB 2048

/* Refuses a set above the limit before any memory is taken for it, and names no file. */
sz_status sz_responses_make(double speakers, double microphones, double length, double rate,
                            sz_responses **responses, sz_error *error);

/* One WAV file for each of `speakers` loudspeakers, in natural order, with a channel for each
 * microphone. Shorter files are padded with silence. `dead` ones may be silent. */
sz_status sz_wav_folder_read(const char *path, int speakers, const bool *dead,
                             sz_responses **responses, sz_error *error);

/* The variables' microphones follow each other; `microphones` gets how many each one has. */
sz_status sz_mat_read(const char *path, const sz_reading *reading, int speakers,
                      sz_responses **responses, int microphones[SZ_MAX_VARIABLES], sz_error *error);
