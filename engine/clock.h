/* Time, for deadlines and rate limits. */
#pragma once

#include <stdbool.h>

/* Seconds on a clock that never jumps. */
double sz_now(void);
/* The processor time that this thread has had. */
double sz_thread_time(void);
void sz_sleep(double seconds);

/* The timeout that makes poll() return at `deadline`, which may be INFINITY. */
int sz_poll_timeout(double deadline);

/* A token bucket. It starts full when zeroed. */
typedef struct {
    double spent, at;
} sz_allowance;

/* Spends one token if there is one. */
bool sz_allowance_take(sz_allowance *allowance, double now, double per_second, double burst);
