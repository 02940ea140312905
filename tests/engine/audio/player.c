#include "tests/engine/audio/player.h"

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "tests/support/check.h"

player player_new(int inputs, int outputs, int taps, int period, int frames, sz_mix mix)
{
    player play = {.shape = {inputs, outputs, taps, period, RATE, sz_cpu_flags(), 0},
                   .frames = (frames + period - 1) / period * period};
    sz_error error;
    assert_ok(sz_path_new(&play.shape, &mix, &play.path, &error), error);
    play.input = sz_alloc((size_t)inputs * play.frames, sizeof(float));
    play.output = sz_alloc((size_t)outputs * play.frames, sizeof(float));
    require(play.input && play.output, "out of memory");
    return play;
}

void player_free(player *play)
{
    sz_path_free(play->path);
    free(play->input);
    free(play->output);
}

void play_to(player *play, int frame)
{
    for (; play->played < frame && play->played < play->frames;
         play->played += play->shape.period) {
        const float *inputs[SZ_MAX_ZONES];
        float *outputs[SZ_MAX_SPEAKERS];
        for (int input = 0; input < play->shape.inputs; input++)
            inputs[input] = play->input + (size_t)input * play->frames + play->played;
        for (int output = 0; output < play->shape.outputs; output++)
            outputs[output] = output_of(play, output) + play->played;
        sz_path_process(play->path, inputs, outputs);
    }
}

void set_flat_filters(player *play, float first, uint64_t serial)
{
    sz_filters *filters = sz_filters_new(play->shape.inputs, play->shape.outputs, play->shape.taps);
    require(filters, "out of memory");
    for (int input = 0; input < filters->inputs; input++)
        for (int output = 0; output < filters->speakers; output++)
            sz_filter(filters, input, output)[0] = first / (float)(output + 1);
    sz_path_set_filters(play->path, filters, serial);
    sz_filters_free(filters);
}

void fill_noise(player *play, double level)
{
    sz_random random = {11};
    for (int n = 0; n < play->shape.inputs * play->frames; n++)
        play->input[n] = (float)sz_random_uniform(&random, -level, level);
}

void fill_tone(player *play, double hz, double level)
{
    for (int n = 0; n < play->frames; n++)
        play->input[n] = (float)(level * sin(2 * M_PI * hz * n / RATE));
}

double peak_of(const player *play, int from, int to)
{
    double peak = 0;
    for (int output = 0; output < play->shape.outputs; output++)
        for (int n = from; n < to; n++) {
            const double size = fabsf(output_of(play, output)[n]);
            require(isfinite(size), "output %d is not finite at frame %d", output, n);
            peak = size > peak ? size : peak;
        }
    return peak;
}

/* A windowed-sinc high-pass at 2.2 kHz, which is flat from 3 kHz and 100 dB down at 1 kHz. */
double treble_db(const player *play, int output, double level)
{
    enum {
        HALF = 128
    };
    double taps[2 * HALF + 1], peak = 0;
    for (int k = -HALF; k <= HALF; k++) {
        const double x = M_PI * k / HALF, band = 2 * 2200.0 / RATE;
        const double window =
            0.35875 + 0.48829 * cos(x) + 0.14128 * cos(2 * x) + 0.01168 * cos(3 * x);
        taps[k + HALF] = k ? -window * sin(M_PI * band * k) / (M_PI * k) : 1 - band;
    }
    const float *samples = output_of(play, output);
    for (int n = 0; n + 2 * HALF < play->played; n++) {
        double sum = 0;
        for (int k = 0; k <= 2 * HALF; k++)
            sum += taps[k] * samples[n + k];
        peak = fmax(peak, fabs(sum));
    }
    return 20 * log10(peak / level);
}
