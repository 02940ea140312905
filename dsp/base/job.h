/* What a long computation borrows from its caller: cores, a progress report and a way to be
 * stopped. */
#pragma once

#include <stdbool.h>

/* `worker` is below sz_job_workers(), and no two tasks run at once with the same one. */
typedef void (*sz_task)(void *argument, int index, int worker);

/* Any hook may be NULL, and so may the job. `cancelled` and `progress` are called from tasks. */
typedef struct {
    void *context;
    bool (*cancelled)(void *context);
    void (*progress)(void *context, double fraction);
    void *pool;
    int workers;
    void (*spread)(void *pool, int count, sz_task task, void *argument);
    double before, after; /* the shares of the progress that lie outside this part of the job */
} sz_job;

/* The same job, for work whose progress from 0 to 1 lies between two fractions of the job's. */
sz_job sz_job_part(const sz_job *job, double from, double to);

/* The same job, for work that reports no progress. */
sz_job sz_job_quiet(const sz_job *job);

bool sz_job_cancelled(const sz_job *job);
void sz_job_progress(const sz_job *job, double fraction);
int sz_job_workers(const sz_job *job);

/* Runs the task for each index below count, and returns when all are done. Tasks do not nest. */
void sz_job_spread(const sz_job *job, int count, sz_task task, void *argument);
