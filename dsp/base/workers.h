/* A pool of threads over which designs and analyses spread their tasks. */
#pragma once

#include "dsp/base/job.h"

typedef struct sz_workers sz_workers;

/* `count` includes the calling thread; 0 means one for each core that this process may use.
 * NULL, when threads cannot be had, works as a pool of one. */
sz_workers *sz_workers_new(int count);
void sz_workers_free(sz_workers *workers);

/* A job that spreads over the pool, for one thread at a time. Add the other hooks as needed. */
sz_job sz_workers_job(sz_workers *workers);
