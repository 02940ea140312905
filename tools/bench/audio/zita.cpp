#include <cstring>
#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

extern "C" {
#include "tools/bench/audio/workload.h"
}

struct zita {
    Convproc engine;
    int inputs, outputs, period;
};

zita *zita_new(const sz_filters *filters, int period, zita_options options)
{
    zita *peer = new zita{{}, filters->inputs, filters->speakers, period};
    Convproc &engine = peer->engine;
    engine.set_options(Convproc::OPT_FFTW_MEASURE | Convproc::OPT_LATE_CONTIN |
                       (options.vector_mode ? Convproc::OPT_VECTOR_MODE : 0));
    int failed = engine.configure(peer->inputs, peer->outputs, filters->taps, period, period,
                                  options.max_partition, options.density);
    for (int input = 0; !failed && input < peer->inputs; input++)
        for (int output = 0; !failed && output < peer->outputs; output++)
            failed = engine.impdata_create(input, output, 1, sz_filter(filters, input, output), 0,
                                           filters->taps);
    if (failed || engine.start_process(0, SCHED_OTHER)) {
        delete peer;
        return nullptr;
    }
    /* A level whose thread has not started yet would be run by the caller as well. */
    usleep(50000);
    return peer;
}

void zita_free(zita *peer)
{
    if (!peer)
        return;
    peer->engine.stop_process();
    peer->engine.cleanup();
    delete peer;
}

void zita_process(zita *peer, const float *const *inputs, float *const *outputs)
{
    const size_t bytes = peer->period * sizeof(float);
    for (int input = 0; input < peer->inputs; input++)
        memcpy(peer->engine.inpdata(input), inputs[input], bytes);
    peer->engine.process(true);
    for (int output = 0; outputs && output < peer->outputs; output++)
        memcpy(outputs[output], peer->engine.outdata(output), bytes);
}
