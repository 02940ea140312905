/* Tells a faulty rig from a sound one by its takes, and names the fault. Private to the survey.
 * Each check fails with SZ_BAD_INPUT when a wrong clock could also be the cause. */
#pragma once

#include "dsp/measure/sweeper.h"

/* The shift, in samples, that the air alone may cause over a number of frames. */
double sz_tolerated_shift(const sz_sweeper *sweeper, double frames);

/* `differences` are those of the trial from `full`. */
sz_status sz_check_linearity(const sz_sweeper *sweeper, const sz_take_responses *full,
                             const sz_difference *differences, sz_error *error);

/* For two takes of one output, `frames` apart. */
sz_status sz_check_steady(const sz_sweeper *sweeper, const sz_take_responses *full,
                          const sz_difference *differences, double frames, sz_error *error);
sz_status sz_check_gains(const sz_sweeper *sweeper, const sz_difference *differences,
                         sz_error *error);

/* The microphone whose shift is furthest past `tolerance` and its own resolution, or -1. */
int sz_most_shifted(const sz_sweeper *sweeper, const sz_difference *differences, double tolerance);

/* Fails when sound arrives before a response starts, or mostly after it ends. */
sz_status sz_check_arrival(const sz_sweeper *sweeper, const sz_take_responses *full, int microphone,
                           sz_error *error);

/* Plays three short sweeps, and fails if an input slides steadily against them. Otherwise it leaves
 * `error` as it was. It overwrites both of `work`. */
sz_status sz_check_clock(sz_sweeper *sweeper, const sz_source *source, sz_take_responses *work[2],
                         sz_error *error);
