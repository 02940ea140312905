#include "dsp/design/methods/method.h"

#include "dsp/base/memory.h"
#include "dsp/design/methods/list.h"

static const sz_method *const methods[] = {
    &sz_method_wpm,  &sz_method_wpm_tv,    &sz_method_pm,        &sz_method_acc,  &sz_method_ds,
    &sz_method_vast, &sz_method_vast_time, &sz_method_synthesis, &sz_method_file,
};

const sz_method *sz_method_at(int index)
{
    return index >= 0 && index < SZ_COUNT(methods) ? methods[index] : NULL;
}

const char *sz_method_name(int index)
{
    const sz_method *method = sz_method_at(index);
    return method ? method->name : NULL;
}
