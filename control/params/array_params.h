/* The parts of one loudspeaker's trim. */
#pragma once

#include "control/params/param.h"

typedef struct {
    const char *address; /* under /speaker/<n>/ */
    sz_param param;      /* points into sz_trim */
} sz_trim_param;

/* Ends with a NULL address. */
extern const sz_trim_param sz_trim_params[];
