/* The record of a run, which docs/record.md describes. Its commands come from the timeline, so they
 * are what was heard. What was asked for, and all else that happened, is in its comments. */
#pragma once

#include <cJSON.h>

#include "control/params/settings.h"
#include "dsp/track/pose.h"
#include "engine/engine.h"

typedef struct sz_record sz_record;

/* Makes a new file in settings->record_folder. */
sz_status sz_record_open(const sz_settings *settings, sz_record **record, sz_error *error);

/* For the engine, which is to start with it. */
sz_timeline *sz_record_timeline(const sz_record *record);

/* Follows that engine until sz_record_end. */
sz_status sz_record_start(sz_record *record, const sz_engine *engine, sz_error *error);

const char *sz_record_path(const sz_record *record);

/* Why the record is not being written, or no text. */
void sz_record_problem(sz_record *record, sz_error *problem);

/* --- These accept NULL. --- */

/* Before the engine stops. */
void sz_record_end(sz_record *record);

/* After it has: waits for the disk, and frees. False if some of the record is lost. */
bool sz_record_close(sz_record *record);

/* Comments, from any thread but the audio thread. They never wait for the disk. */
__attribute__((format(printf, 2, 3))) void sz_record_note(sz_record *record, const char *format,
                                                          ...);
/* `refusal` is the reason, or NULL for a message that was taken. */
void sz_record_message(sz_record *record, const char *sender, const cJSON *message,
                       const char *refusal);

/* Commands that do not come from the timeline. `pose` is NULL for a head at its zone's place. */
void sz_record_head(sz_record *record, const char *sender, const char *zone,
                    const sz_head_pose *pose);
void sz_record_filter_sets(sz_record *record, const char *sender, const sz_filter_sets *sets);
