/* One level of a partitioning at work: uniform overlap-save, with each block's job spread over
 * periods.
 *
 * A job transforms the newest block of input, and then, group by group, multiplies and transforms
 * back. With m periods to a block, job j runs from period jm - 1 to period jm + m - 2, and its
 * result plays for m periods from that last one.
 *
 * A new voice may be wanted before the next job's result plays. It then catches up: it does the one
 * or two jobs that it has missed, from the input spectra that they left in the delay line. */
#pragma once

#include "dsp/convolve/bank.h"
#include "dsp/convolve/history.h"

enum {
    SZ_VOICES = 2 /* the banks that can sound at once */
};

/* A bank, and the periods in which it is heard: from `from`, up to but not including `until`. */
typedef struct {
    const sz_bank *bank;
    int64_t from, until;
    bool has_gains;
    float gains[SZ_MAX_ZONES]; /* of each input */
} sz_voice;

/* What one job makes for one voice. */
typedef struct {
    float *frames;                 /* `bins` for each group */
    uint8_t inputs[SZ_MAX_GROUPS]; /* those that take part; with none, the frames are stale */
    bool first, last;              /* of the jobs that the voice is heard in */
} sz_block;

typedef struct {
    const sz_matrix *matrix;
    int index;
    int *slices; /* [periods + 1]: where each period starts among the job's steps */
    int input_steps, output_steps; /* of a job, in that order */
    float *spectra;                /* the inputs' delay line, which all outputs and banks share */
    int slots;
    int64_t job; /* the last that has started */
    struct {
        int newest; /* slot */
        unsigned sounding;
    } jobs[2];        /* even and odd */
    int window_start; /* in the history's rows */
    struct {
        int steps;   /* of output, by which the voice is behind the slices */
        int64_t due; /* the period in which it is to have caught up */
    } lag[SZ_VOICES];
    float *input_work; /* `bins` bins for each group of inputs */
    float *work[SZ_VOICES];
    float *carry[SZ_VOICES];       /* `bins` bins for each group */
    sz_block blocks[2][SZ_VOICES]; /* of even and odd jobs */
} sz_level;

void sz_level_init(sz_level *level, const sz_matrix *matrix, int index, sz_arena *arena);

/* Does the share of one period, whose input is already in the history. */
void sz_level_run(sz_level *level, int64_t period, const sz_history *history,
                  const sz_voice voices[SZ_VOICES]);

/* The first period that a voice can be heard in with no catching up, if it is set just before
 * `period` runs. */
int64_t sz_level_ready(const sz_level *level, int64_t period);

/* Takes in a voice that is set just before `period` runs, and is heard from then or later. */
void sz_level_add_voice(sz_level *level, int64_t period, const sz_voice voices[SZ_VOICES],
                        int voice);

/* Multiplies all that it holds of an input, but not what has been worked out from that. */
void sz_level_scale_input(sz_level *level, int input, float factor);

/* A group's frames for a period that has just run, or NULL for silence. */
const float *sz_level_output(const sz_level *level, int64_t period, int voice, int group);
