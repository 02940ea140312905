#include "engine/clock.h"

#include <math.h>
#include <string.h>
#include <time.h>

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

double sz_now(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

double sz_thread_time(void)
{
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

void sz_sleep(double seconds)
{
    const struct timespec span = {(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
    nanosleep(&span, NULL);
}

double sz_arrival_time(struct msghdr *header)
{
    for (struct cmsghdr *each = CMSG_FIRSTHDR(header); each; each = CMSG_NXTHDR(header, each)) {
        if (each->cmsg_level != SOL_SOCKET || each->cmsg_type != SCM_TIMESTAMPNS)
            continue;
        struct timespec then, now;
        memcpy(&then, CMSG_DATA(each), sizeof then);
        clock_gettime(CLOCK_REALTIME, &now);
        const double age = (double)(now.tv_sec - then.tv_sec) + 1e-9 * (now.tv_nsec - then.tv_nsec);
        if (age > 0 && age < 1) /* that clock can be set */
            return sz_now() - age;
    }
    return sz_now();
}

int sz_poll_timeout(double deadline)
{
    return (int)ceil(1000 * fmin(fmax(deadline - sz_now(), 0), 3600));
}

bool sz_allowance_take(sz_allowance *allowance, double now, double per_second, double burst)
{
    allowance->spent = fmax(0, allowance->spent - (now - allowance->at) * per_second);
    allowance->at = now;
    if (allowance->spent + 1 > burst)
        return false;
    allowance->spent++;
    return true;
}
