#include "dsp/base/blas.h"

#include <cblas.h>
#include <dlfcn.h>

void sz_blas_single_thread(void)
{
    openblas_set_num_threads(1);
    /* It is private to OpenBLAS, and only in its threaded builds. Without it the workers idle. */
    int (*end_workers)(void);
    *(void **)&end_workers = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (end_workers)
        end_workers();
}
