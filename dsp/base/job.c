#include "dsp/base/job.h"

#include <stddef.h>

bool sz_job_cancelled(const sz_job *job)
{
    return job && job->cancelled && job->cancelled(job->context);
}

void sz_job_progress(const sz_job *job, double fraction)
{
    if (job && job->progress)
        job->progress(job->context, job->before + fraction * (1 - job->before - job->after));
}

sz_job sz_job_part(const sz_job *job, double from, double to)
{
    sz_job part = job ? *job : (sz_job){0};
    const double length = 1 - part.before - part.after;
    part.before += from * length;
    part.after += (1 - to) * length;
    return part;
}

sz_job sz_job_quiet(const sz_job *job)
{
    sz_job quiet = job ? *job : (sz_job){0};
    quiet.progress = NULL;
    return quiet;
}

int sz_job_workers(const sz_job *job)
{
    return job && job->spread ? job->workers : 1;
}

void sz_job_spread(const sz_job *job, int count, sz_task task, void *argument)
{
    if (count > 1 && sz_job_workers(job) > 1) {
        job->spread(job->pool, count, task, argument);
        return;
    }
    for (int index = 0; index < count; index++)
        task(argument, index, 0);
}
