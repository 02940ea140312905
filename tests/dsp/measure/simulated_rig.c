#include "tests/dsp/measure/simulated_rig.h"

#include "dsp/base/fft.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/measure/measured.h"
#include "tests/support/check.h"

enum {
    REFLECTIONS = 24,
    SINC_SIDE = 16
};

static const double LEVEL = 0.1, DIRECT = 1 / 1.5; /* at 1 / distance */

typedef struct {
    rig_settings is;
    sz_point speaker[RIG_SPEAKERS], microphone[RIG_MICROPHONES];
    int takes, size;
    double time, latency, gain;
    sz_random random;
    double complex *paths, *driven, *spectrum;
    double *signal;
    float *recorded;
} rig;

static double or_else(double value, double usual)
{
    return value != 0 ? value : usual;
}

static double complex *path_of(const rig *r, int speaker, int microphone)
{
    return r->paths + (size_t)(speaker * RIG_MICROPHONES + microphone) * r->size;
}

/* Each reflection is an image of the loudspeaker, so that near microphones hear nearly the same. */
static void make_path(rig *r, int speaker, int microphone)
{
    const rig_settings *is = &r->is;
    double complex *path = path_of(r, speaker, microphone);
    sz_random images = {7};
    for (int i = 0; i <= (is->reverberation > 0 ? REFLECTIONS : 0); i++) {
        const double angle = sz_random_uniform(&images, 0, 2 * M_PI), far = i ? 3 + 0.8 * i : 0;
        const sz_point from =
            sz_add(r->speaker[speaker], (sz_point){far * cos(angle), far * sin(angle), 0});
        const double metres = sz_distance(from, r->microphone[microphone]);
        const double late =
            metres / 343 * RIG_RATE + (speaker == RIG_SPEAKERS - 1 ? is->last_speaker_late : 0);
        const double complex step = cexp(-2 * M_PI * I * late / r->size);
        double complex term = i ? DIRECT * is->reverberation * pow(-0.88, i - 1) : 1 / metres;
        for (int k = 0; k <= r->size / 2; k++) {
            path[k] += term;
            term *= step;
        }
    }
    const bool woofer = is->woofer_hz > 0 && (speaker == 0 || !is->only_first_is_woofer);
    for (int k = 0; k <= r->size / 2; k++) {
        /* The converters' filters also keep the interpolation below exact. */
        const double complex s = I * k * RIG_RATE / r->size / or_else(is->woofer_hz, 1);
        const double complex order_2 = woofer ? 1 + M_SQRT2 * s + s * s : 1;
        path[k] /= order_2 * order_2 * (1 + pow(k / (0.4 * r->size), 40));
    }
}

static double feed(const rig_settings *is, int output, int speaker)
{
    if (is->one_speaker && output == 2)
        return speaker == 1;
    return output == speaker ? 1 : output + speaker == 3 ? is->summed[output - 1] : 0;
}

static double interpolate(const double *signal, int size, double at)
{
    const int whole = (int)floor(at);
    if (at == whole)
        return whole >= 0 && whole < size ? signal[whole] : 0;
    const double sine = sin(M_PI * (at - whole)) / M_PI;
    double sum = 0;
    for (int n = sz_max(whole - SINC_SIDE + 1, 0); n <= whole + SINC_SIDE && n < size; n++) {
        const double x = at - n, window = 1 - x * x / (SINC_SIDE * SINC_SIDE);
        sum += signal[n] * ((n - whole) % 2 ? -sine : sine) / x * window * window * window;
    }
    return sum;
}

/* From r->signal to a recording. */
static void convert(const rig *r, bool faulty, int frames, float *to)
{
    for (int n = 0; n < frames; n++) {
        const bool jumped = r->takes == r->is.jump_take && n >= r->is.jump_seconds * RIG_RATE;
        const double late = r->latency + jumped * r->is.jump + r->is.ppm * 1e-6 * (r->time + n);
        to[n] = (float)interpolate(r->signal, r->size, n - (faulty ? late : RIG_LATENCY));
    }
}

static void preamplify(rig *r, int microphone, int frames, float *samples)
{
    const rig_settings *is = &r->is;
    const double usual = LEVEL * DIRECT;
    sz_random random = {is->seed * 1000003 + r->takes * 7 + (is->same_noise ? 0 : microphone)};
    double envelope = 0;
    for (int n = 0; n < frames; n++) {
        const bool bang = r->takes == is->bang_take && n > 2000 && n < 3000;
        double x = samples[n];
        if (is->noise > 0 || bang)
            x += usual * (bang ? 0.25 : is->noise) * sz_random_normal(&random);
        if (is->hum > 0)
            x += usual * is->hum * sin(2 * M_PI * 100.3 * (r->time + n) / RIG_RATE);
        envelope = fmax(fabs(x), envelope * 0.999);
        if (microphone == 0 && is->clip > 0)
            x = fmin(fmax(x, -is->clip * usual), is->clip * usual);
        if (is->soft > 0)
            x = is->soft * usual * tanh(x / (is->soft * usual));
        if (is->limiter > 0 && envelope > is->limiter * usual)
            x *= is->limiter * usual / envelope;
        samples[n] = (float)(r->gain * x);
    }
}

static sz_status take(void *context, const sz_take *take, sz_recording *recording, sz_error *error)
{
    (void)error;
    rig *r = context;
    const rig_settings *is = &r->is;
    r->takes++;
    if (r->takes == is->jump_take)
        r->gain = sz_gain_from_db(is->gain_step_db);
    for (int n = 0; n < r->size; n++) {
        const double x = n < take->signal_frames ? take->gain[0] * take->signal[n] / LEVEL : 0;
        r->signal[n] = LEVEL * (x + 2 * is->second * x * x - 4 * is->third * x * x * x) / r->size;
    }
    assert_true(sz_fft(r->size, r->signal, r->driven));
    for (int m = 0; m < RIG_MICROPHONES; m++) {
        memset(r->spectrum, 0, r->size * sizeof *r->spectrum);
        for (int s = 0; s < RIG_SPEAKERS; s++) {
            const double share = feed(is, take->output[0], s);
            for (int k = 1; share != 0 && k <= r->size / 2; k++)
                r->spectrum[k] += share * r->driven[k] * path_of(r, s, m)[k];
        }
        assert_true(sz_ifft(r->size, r->spectrum, r->signal));
        convert(r, true, take->frames, r->recorded + (size_t)m * r->size);
        preamplify(r, m, take->frames, r->recorded + (size_t)m * r->size);
    }
    for (int n = 0; is->copy_gain != 0 && n < take->frames; n++)
        r->recorded[(RIG_MICROPHONES - 1) * r->size + n] =
            (float)(is->copy_gain * r->recorded[n] +
                    is->copy_noise * LEVEL * DIRECT * sz_random_normal(&r->random));
    for (int n = 0; n < r->size; n++)
        r->signal[n] = n < take->signal_frames ? take->gain[1] * take->signal[n] : 0;
    if (is->loopback)
        convert(r, is->loopback_shares, take->frames,
                r->recorded + (size_t)RIG_MICROPHONES * r->size);
    *recording = (sz_recording){r->recorded, r->size, r->time};
    r->time += take->frames + 100;
    r->latency += r->takes == is->jump_take ? is->jump : 0;
    return SZ_OK;
}

static void build(rig *r, int frames)
{
    const rig_settings *is = &r->is;
    r->size = sz_power_of_two(frames);
    r->paths = sz_alloc((size_t)RIG_SPEAKERS * RIG_MICROPHONES * r->size, sizeof *r->paths);
    r->driven = sz_alloc(r->size, sizeof *r->driven);
    r->spectrum = sz_alloc(r->size, sizeof *r->spectrum);
    r->signal = sz_alloc(r->size, sizeof *r->signal);
    r->recorded = sz_alloc((size_t)(RIG_MICROPHONES + 1) * r->size, sizeof *r->recorded);
    require(r->paths && r->driven && r->spectrum && r->signal && r->recorded, "out of memory");
    for (int s = 0; s < RIG_SPEAKERS; s++)
        r->speaker[s] = (sz_point){(s - 1) * or_else(is->speaker_spacing, 0.2), 0, 0};
    for (int m = 0; m < RIG_MICROPHONES; m++) {
        const sz_point in_row = {m * or_else(is->microphone_spacing, 0.3), 1.5, 0};
        r->microphone[m] =
            sz_add(is->moved, is->mirrored ? (sz_point){0, 1.5 * cos(m), 1.5 * sin(m)} : in_row);
        for (int s = 0; s < RIG_SPEAKERS; s++)
            make_path(r, s, m);
    }
}

static sz_status resume(sz_survey *survey, const sz_responses *earlier, sz_error *error)
{
    sz_responses *part = sz_responses_new(1, RIG_MICROPHONES, earlier->length, RIG_RATE);
    for (int m = 0; m < RIG_MICROPHONES; m++)
        memcpy(sz_response(part, m, 0), sz_response(earlier, m, 0), part->length * sizeof(float));
    const sz_status status = sz_survey_resume(survey, 0, &(sz_trim){0}, part, error);
    sz_responses_free(part);
    return status;
}

sz_status rig_measure(const rig_settings *settings, const sz_responses *earlier, sz_responses **all,
                      sz_error *error)
{
    const rig_settings *is = settings;
    rig r = {.is = *is, .latency = RIG_LATENCY, .gain = 1};
    const sz_survey_plan plan = {
        .sweep = {RIG_RATE, or_else(is->seconds, 0.4), 20, or_else(is->to_hz, RIG_RATE / 2.0)},
        .microphones = RIG_MICROPHONES,
        .repeats = (int)or_else(is->repeats, 2),
        .level_db = -20 + is->level_offset,
        .length_seconds = 0.08,
        .high_pass_hz = 50,
        .delay = is->loopback ? 0 : RIG_LATENCY + is->delay_error,
        .loopback_output = is->loopback ? RIG_SPEAKERS : -1};
    const sz_recorder recorder = {&r, 2 * RIG_LATENCY - (int)fmin(plan.delay, RIG_LATENCY), take};
    build(&r, sz_survey_frames(&plan, &recorder));
    *all = sz_measured_new(RIG_SPEAKERS, r.speaker, RIG_MICROPHONES, true, sz_survey_length(&plan),
                           RIG_RATE);
    memcpy((*all)->microphone_position, r.microphone, sizeof r.microphone);

    sz_survey *survey = NULL;
    sz_status status = sz_survey_new(&plan, &recorder, &survey, error);
    if (status == SZ_OK)
        status = sz_survey_record_silence(survey, error);
    if (status == SZ_OK && earlier)
        status = resume(survey, earlier, error);
    for (int s = 0; status == SZ_OK && s < RIG_SPEAKERS; s++) {
        sz_survey_result result;
        status = sz_survey_output(survey, s, &(sz_trim){0}, &result, error);
        if (status == SZ_OK)
            assert_true(sz_measured_put(*all, s, result.responses, (double[]){1, 1, 1}));
        sz_responses_free(result.responses);
    }
    sz_survey_free(survey);
    free(r.paths);
    free(r.driven);
    free(r.spectrum);
    free(r.signal);
    free(r.recorded);
    return status;
}
