#include "dsp/base/stage.h"

#include <stdatomic.h>

#include "dsp/base/maths.h"

static const size_t slots_budget = (size_t)64 << 20;
static const double worth_spreading = 2e6; /* operations: several times what waking a core costs */

static int most_slots(size_t slot_bytes)
{
    if (slot_bytes * SZ_MAX_SLOTS <= slots_budget)
        return SZ_MAX_SLOTS;
    return sz_max(1, (int)(slots_budget / slot_bytes));
}

size_t sz_stage_bytes(size_t slot_bytes)
{
    return slot_bytes * most_slots(slot_bytes);
}

typedef struct {
    const sz_stage *stage;
    const sz_job *job;
    atomic_int next, done, status;
    sz_error *error; /* written by whoever sets the status first */
} running_stage;

static sz_status run_tasks(running_stage *running, void *slot, sz_error *error)
{
    const sz_stage *stage = running->stage;
    for (;;) {
        const int index = atomic_fetch_add(&running->next, 1);
        if (index >= stage->count || atomic_load(&running->status) != SZ_OK)
            return SZ_OK;
        if (sz_job_cancelled(running->job))
            return sz_design_cancelled(error);
        const sz_status status = stage->run(stage->argument, slot, index, error);
        if (status != SZ_OK)
            return status;
        sz_job_progress(running->job, (atomic_fetch_add(&running->done, 1) + 1.0) / stage->count);
    }
}

static void run_slot(void *argument, int index, int worker)
{
    (void)index;
    (void)worker;
    running_stage *running = argument;
    const sz_stage *stage = running->stage;
    sz_error error = {""};
    void *slot = stage->open ? stage->open(stage->argument) : NULL;
    const sz_status status =
        slot || !stage->open ? run_tasks(running, slot, &error) : sz_out_of_memory(&error);
    if (slot)
        stage->close(slot);
    int untroubled = SZ_OK;
    if (status != SZ_OK && atomic_compare_exchange_strong(&running->status, &untroubled, status))
        sz_error_set(running->error, "%s", error.text);
}

sz_status sz_stage_run(const sz_stage *stage, const sz_job *job, sz_error *error)
{
    running_stage running = {.stage = stage, .job = job, .error = error};
    const int cores = stage->operations < worth_spreading ? 1 : sz_job_workers(job);
    const int slots = sz_min(sz_min(cores, stage->count), most_slots(stage->slot_bytes));
    sz_job_spread(job, slots, run_slot, &running);
    return atomic_load(&running.status);
}
