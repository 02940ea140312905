/* Time, for deadlines and rate limits. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

/* Seconds on a clock that never jumps. */
double sz_now(void);
/* The processor time that this thread has had. */
double sz_thread_time(void);
void sz_sleep(double seconds);

/* When a datagram arrived, on a socket with SO_TIMESTAMPNS. A pose that waited for its reader would
 * otherwise look like a change of speed. */
double sz_arrival_time(struct msghdr *header);

/* The timeout that makes poll() return at `deadline`, which may be INFINITY. */
int sz_poll_timeout(double deadline);

/* A token bucket. It starts full when zeroed. */
typedef struct {
    double spent, at;
} sz_allowance;

/* Spends one token if there is one. */
bool sz_allowance_take(sz_allowance *allowance, double now, double per_second, double burst);
