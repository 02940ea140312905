/* One stage of a design: tasks spread over cores, with progress, cancellation and errors. */
#pragma once

#include <stddef.h>

#include "dsp/base/error.h"
#include "dsp/base/job.h"

enum {
    SZ_MAX_SLOTS = 16
};

#define sz_design_cancelled(error) (sz_error_set(error, "the design was cancelled"), SZ_CANCELLED)

typedef struct {
    int count;
    void *argument;
    double operations; /* roughly, in all: quick work is not worth waking other cores for */
    size_t slot_bytes; /* what `open` takes: large slots are kept few */
    /* A slot is the scratch memory of one thread. `open` gives NULL when out of memory. A stage
     * that needs none has neither hook. */
    void *(*open)(void *argument);
    void (*close)(void *slot);
    sz_status (*run)(void *argument, void *slot, int index, sz_error *error);
} sz_stage;

/* Runs each index below stage->count, until one fails or the job is cancelled. */
sz_status sz_stage_run(const sz_stage *stage, const sz_job *job, sz_error *error);

/* The most that a stage's slots take together, on any number of cores. */
size_t sz_stage_bytes(size_t slot_bytes);
