/* What each public call does on its way in from the host, and out again. */
#pragma once

#include <locale.h>

#include "dsp/base/error.h"
#include "library/soundzone/soundzone.h"

typedef struct {
    locale_t host_locale, c_locale;
    sz_error error;
} sz_call;

/* Puts this thread in the C locale, and returns the error for the work to fill. */
sz_error *sz_call_begin(sz_call *call);
soundzone_status sz_call_end(const sz_call *call, sz_status status, soundzone_message message);

/* Held round parsing and printing: cJSON keeps its last error in a global, and asks localeconv. */
void sz_text_lock(void);
void sz_text_unlock(void);
