#include "tools/offline/input.h"

#include <math.h>
#include <soxr.h>
#include <stdlib.h>

#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "engine/audio/guard.h"

enum {
    BLOCK = 1024
};

struct sz_render_input {
    sz_sound_file *file;
    int channels, signals;
    soxr_t resampler;    /* NULL at the scene's own rate */
    size_t used, filled; /* of `block` */
    uint64_t bad_samples;
    float block[2][BLOCK];
    float interleaved[]; /* [BLOCK][channels] */
};

sz_status sz_render_input_open(const char *path, double rate, bool pair, sz_sound *shape,
                               sz_render_input **opened, sz_error *error)
{
    sz_sound_file *file = NULL;
    const sz_status status = sz_sound_open(path, shape, &file, error);
    if (status)
        return status;
    if (pair && shape->channels != 2) {
        sz_sound_close(file);
        return sz_refuse(error,
                         "%s: has %d channel%s, but a two-channel programme takes a stereo file",
                         path, shape->channels, shape->channels == 1 ? "" : "s");
    }
    sz_render_input *input = calloc(1, sizeof *input + sizeof(float) * BLOCK * shape->channels);
    if (!input) {
        sz_sound_close(file);
        return sz_out_of_memory(error);
    }
    input->file = file;
    input->channels = shape->channels;
    input->signals = pair ? 2 : 1;
    soxr_error_t fault = NULL;
    if (shape->rate != rate) {
        const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_VHQ, SOXR_ROLLOFF_NONE);
        const soxr_io_spec_t planes = soxr_io_spec(SOXR_FLOAT32_S, SOXR_FLOAT32_S);
        sz_fft_lock(); /* libsoxr sets up shared tables */
        input->resampler =
            soxr_create(shape->rate, rate, input->signals, &fault, &planes, &quality, NULL);
        sz_fft_unlock();
    }
    if (fault) {
        sz_render_input_close(input);
        return sz_fail(error, "%s: cannot resample it: %s", path, fault);
    }
    *opened = input;
    return SZ_OK;
}

void sz_render_input_close(sz_render_input *input)
{
    if (input) {
        sz_sound_close(input->file);
        soxr_delete(input->resampler);
    }
    free(input);
}

static sz_status refill(sz_render_input *input, sz_error *error)
{
    const sz_status status = sz_sound_get(input->file, input->interleaved, BLOCK, error);
    const int averaged = input->channels / input->signals;
    for (int i = 0; !status && i < BLOCK * input->signals; i++) {
        float sum = 0;
        for (int channel = 0; channel < averaged; channel++)
            sum += input->interleaved[i * averaged + channel];
        const float mean = sum / (float)averaged;
        const bool bad = input->resampler && !(fabsf(mean) <= SZ_HUGE_SAMPLE);
        input->bad_samples += bad;
        input->block[i % input->signals][i / input->signals] = bad ? 0 : mean;
    }
    input->used = 0;
    input->filled = BLOCK;
    return status;
}

sz_status sz_render_input_get(sz_render_input *input, float *samples, size_t frames,
                              sz_error *error)
{
    for (size_t done = 0; done < frames;) {
        const sz_status status = input->used == input->filled ? refill(input, error) : SZ_OK;
        if (status)
            return status;
        const float *from[] = {input->block[0] + input->used, input->block[1] + input->used};
        float *to[] = {samples + done, samples + (input->signals - 1) * frames + done};
        size_t taken = 1, made = 1;
        const soxr_error_t fault =
            input->resampler ? soxr_process(input->resampler, from, input->filled - input->used,
                                            &taken, to, frames - done, &made)
                             : NULL;
        for (int signal = 0; !input->resampler && signal < sz_min(input->signals, 2); signal++)
            *to[signal] = *from[signal];
        if (fault)
            return sz_fail(error, "cannot resample: %s", fault);
        input->used += taken;
        done += made;
    }
    return SZ_OK;
}

uint64_t sz_render_input_bad_samples(const sz_render_input *input)
{
    return input->bad_samples;
}
