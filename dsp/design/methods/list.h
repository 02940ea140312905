/* Every method. */
#pragma once

#include "dsp/design/methods/method.h"

extern const sz_method sz_method_wpm, sz_method_wpm_tv, sz_method_pm, sz_method_acc, sz_method_ds,
    sz_method_vast, sz_method_vast_time, sz_method_synthesis, sz_method_file;
