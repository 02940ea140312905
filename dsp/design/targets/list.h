/* What a target provides. A new target is one file here, and its name below and in target.c. */
#pragma once

#include "dsp/design/targets/geometry.h"
#include "dsp/design/targets/target.h"

/* A target has `arrival`, `weights` or `solve`, and leaves out the modelling delay. */
typedef struct {
    const char *name;
    sz_status (*check)(const sz_problem *problem, sz_error *error);
    /* A wave in free field, at a point of a zone whose listener is off by `shift`. Beside
     * `weights`, it serves only in free field. */
    sz_arrival (*arrival)(const sz_problem *problem, const sz_problem_zone *zone, sz_point at,
                          sz_point shift);
    /* What the whole array gives in the same room, with weights[array->count], zero at first. */
    void (*weights)(const sz_problem *problem, const sz_problem_zone *zone, double hz,
                    double complex *weights);
    /* Any other, for all bright receivers, with sz_match_work_bytes of scratch memory. */
    sz_status (*solve)(const sz_problem *problem, const sz_bin *bin, void *work,
                       double complex *target, sz_error *error);
    bool unscattered; /* an ear is to get the arrival as if there were no head */
    sz_wave (*wave)(const sz_problem *problem);
} sz_target;

extern const sz_target sz_target_unit, sz_target_speaker, sz_target_speakers, sz_target_beam,
    sz_target_plane, sz_target_point, sz_target_optimal;

/* These take the place of the unit target for programmes with two channels. */
extern const sz_target sz_target_stereo, sz_target_binaural;

/* Where the unit target comes from. */
sz_point sz_unit_source(const sz_problem *problem, const sz_problem_zone *zone);

/* The plane wave that travels towards target_angle. */
sz_wave sz_plane_wave(const sz_problem *problem);
