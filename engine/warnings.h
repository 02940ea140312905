/* What is amiss with the machine or the patch while the engine plays all the same. */
#pragma once

typedef enum {
    SZ_WARNING_NO_OUTPUT,
    SZ_WARNING_MISSING_PORTS,
    SZ_WARNING_REFUSED_CONNECTIONS,
    SZ_WARNING_NO_REAL_TIME,
    SZ_WARNING_MEMORY_NOT_LOCKED,
    SZ_WARNING_COUNT
} sz_warning;

/* A sentence, with the remedy. */
const char *sz_warning_text(sz_warning warning);
