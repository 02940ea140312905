/* The listeners of `soundzone listen`: where they truly are, and what they hear there. */
#pragma once

#include "tools/offline/renderer.h"

typedef struct sz_audience sz_audience;

typedef struct {
    /* Integrated loudness by ITU-R BS.1770, or -INFINITY for silence. */
    double own_lufs, others_lufs;
    double peak; /* of all that the ears get */
} sz_heard;

/* A judge, if there is one, gives the room, the loudspeakers and the places from which the
 * listeners start. All outlive the audience, which is to be freed whatever the status. */
sz_status sz_audience_new(const sz_render_task *task, const sz_settings *judge, const sz_job *job,
                          sz_audience **audience, sz_error *error);
void sz_audience_free(sz_audience *audience);

/* The frames for which the room rings on. */
int sz_audience_tail(const sz_audience *audience);

/* Writes so many frames of each zone's two ears to its file, which stays the caller's. */
sz_render_sink sz_audience_sink(sz_audience *audience, sz_sound_file *const *files, size_t frames);

/* After the rendering: lets the room ring on, and gives what each zone has heard. */
sz_status sz_audience_finish(sz_audience *audience, sz_heard heard[SZ_MAX_ZONES], sz_error *error);
