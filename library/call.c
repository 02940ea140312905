#include "library/call.h"

#include <pthread.h>
#include <string.h>

_Static_assert(sizeof(soundzone_message) == sizeof(sz_error), "a message holds any error");
_Static_assert((int)SZ_FAILED == SOUNDZONE_FAILED && (int)SZ_BAD_INPUT == SOUNDZONE_BAD_INPUT,
               "the statuses are the same");

static pthread_mutex_t text_lock = PTHREAD_MUTEX_INITIALIZER;

const char *soundzone_version(void)
{
    return SZ_VERSION;
}

sz_error *sz_call_begin(sz_call *call)
{
    /* The C locale is a constant of the C library's, so this allocates nothing. */
    call->c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    call->host_locale = uselocale(call->c_locale);
    call->error.text[0] = '\0';
    return &call->error;
}

soundzone_status sz_call_end(const sz_call *call, sz_status status, soundzone_message message)
{
    uselocale(call->host_locale);
    freelocale(call->c_locale);
    if (status && message)
        stpcpy(message, call->error.text);
    return status;
}

void sz_text_lock(void)
{
    pthread_mutex_lock(&text_lock);
}

void sz_text_unlock(void)
{
    pthread_mutex_unlock(&text_lock);
}
