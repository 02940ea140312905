#include "dsp/measure/noise_study.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/complex.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/design/methods/method.h"
#include "dsp/measure/bayes.h"
#include "dsp/measure/biquad.h"
#include "dsp/measure/prior.h"

enum {
    TONES = SZ_STUDY_TONES,
    WOOFERS = 8,
    ZONE = 75, /* microphones: 5 x 5 at three heights, 0.1 m apart */
    POINTS = 2 * ZONE,
    REPEATS = 8,
    FFT_SIZE = 512, /* over one period, so that each tone is a bin */
    FIRST_BIN = SZ_STUDY_FIRST_HARMONIC
};

/* The paper gives the room, but shows the layout only in a figure. This one is ours: woofers on
 * the floor round the walls, and two zones. */
static const sz_point ROOM_SIZE = {5.5, 8.65, 2.7};
static const sz_point ZONE_CENTRE[2] = {{2.0, 4.0, 1.1}, {3.6, 4.9, 1.1}};
static const sz_point WOOFER[WOOFERS] = {{0.3, 0.4, 0.2}, {2.9, 0.3, 0.2}, {5.2, 0.6, 0.2},
                                         {5.2, 4.5, 0.2}, {5.1, 8.3, 0.2}, {2.5, 8.3, 0.2},
                                         {0.4, 8.1, 0.2}, {0.3, 3.9, 0.2}};
static const double T60 = 0.6, ROLL_OFF_HZ = 35, AIR_DENSITY = 1.2;

typedef double complex matrix[POINTS][WOOFERS];

/* Transfer functions are over the pressure at 1 m in free field, above the roll-off. */
struct sz_noise_study {
    sz_scene scene;
    sz_room *room;
    sz_receiver probe[POINTS];
    int nearest;
    sz_problem problem;
    const sz_method *method[2];
    matrix truth[TONES];
    double complex prior_mean[TONES];
    double prior_variance[TONES];
};

/* What one trial knows of the room: [0] by equation 15, and [1] by equation 51. */
typedef struct {
    matrix h[2][TONES];
    double variance[TONES][2][WOOFERS]; /* summed over the bright and the dark points */
} estimates;

typedef struct {
    double contrast_db[SZ_STUDY_DESIGNS][TONES], norm[SZ_STUDY_DESIGNS][TONES];
} outcome;

typedef struct {
    const sz_noise_study *study;
    sz_study_noise noise;
    uint64_t seed;
    outcome *outcomes;
    atomic_bool failed;
} series;

static const sz_method *method_named(const char *name)
{
    int index = 0;
    while (sz_method_name(index) && strcmp(sz_method_name(index), name) != 0)
        index++;
    return sz_method_at(index);
}

static void lay_out(sz_noise_study *study)
{
    sz_scene *scene = &study->scene;
    scene->room = sz_modal_room(ROOM_SIZE, T60, 343);
    scene->array = (sz_array){.kind = SZ_ARRAY_LISTED, .count = WOOFERS};
    for (int i = 0; i < WOOFERS; i++) {
        scene->array.position[i] = WOOFER[i];

        if (sz_distance(WOOFER[i], ZONE_CENTRE[0]) <
            sz_distance(WOOFER[study->nearest], ZONE_CENTRE[0]))
            study->nearest = i;
    }
    for (int i = 0; i < POINTS; i++) {
        const int column = i % 5 - 2, row = i / 5 % 5 - 2, layer = i / 25 % 3 - 1;
        const sz_point offset = {0.1 * column, 0.1 * row, 0.1 * layer};
        study->probe[i] = sz_receiver_at(sz_add(ZONE_CENTRE[i / ZONE], offset));
    }
    study->problem = (sz_problem){.array = &scene->array,
                                  .settings = &scene->programmes[0].design,
                                  .speakers = WOOFERS,
                                  .bright = ZONE,
                                  .dark = ZONE,
                                  .receiver = study->probe};
    for (int l = 0; l < WOOFERS; l++)
        study->problem.speaker[l] = l;
    study->method[0] = method_named("pm");
    study->method[1] = method_named("acc");
}

static double complex source_gain(int tone)
{
    return 4 * M_PI * sz_high_pass_at(sz_study_tone_hz(tone), ROLL_OFF_HZ);
}

static bool work_out_truth(sz_noise_study *study)
{
    double re[FIRST_BIN + TONES], im[FIRST_BIN + TONES];
    void *work = sz_alloc(sz_room_work_bytes(study->room, FFT_SIZE), 1);
    bool ok = work;
    for (int i = 0; ok && i < POINTS; i++)
        for (int l = 0; ok && l < WOOFERS; l++) {
            ok = sz_room_spectrum(study->room, &study->probe[i], l, FFT_SIZE, FIRST_BIN + TONES,
                                  work, re, im);
            for (int n = 0; ok && n < TONES; n++)
                study->truth[n][i][l] =
                    source_gain(n) * (re[FIRST_BIN + n] + I * im[FIRST_BIN + n]);
        }
    free(work);
    return ok;
}

sz_status sz_noise_study_new(int prior_rooms, const sz_job *job, sz_noise_study **study,
                             sz_error *error)
{
    sz_noise_study *made = *study = sz_alloc(1, sizeof *made);
    if (!made)
        return sz_out_of_memory(error);
    lay_out(made);
    sz_prior prior;
    sz_status status = sz_prior_draw(prior_rooms, job, &prior, error);
    if (status == SZ_OK)
        status = sz_room_new(&made->scene.room, &made->scene.array, FFT_SIZE / SZ_STUDY_PERIOD,
                             (double[]){20, 300}, &made->room, error);
    if (status != SZ_OK)
        return status;
    if (!work_out_truth(made))
        return sz_out_of_memory(error);
    for (int n = 0; n < TONES; n++) {
        sz_prior_at(&prior, sz_study_tone_hz(n), &made->prior_mean[n], &made->prior_variance[n]);
        made->prior_mean[n] *= source_gain(n);
        made->prior_variance[n] *= sz_energy(source_gain(n));
    }
    return SZ_OK;
}

void sz_noise_study_free(sz_noise_study *study)
{
    if (study)
        sz_room_free(study->room);
    free(study);
}

/* Both estimates see the repeats only through their mean and their scatter. For Gaussian noise
 * these are independent, and normal and gamma distributed, so they are drawn directly. */
static void draw_noise(sz_random *random, double variance, double complex *mean, double *scatter)
{
    for (int n = 0; n < TONES; n++) {
        const double re = sz_random_normal(random), im = sz_random_normal(random);
        double product = 1;
        for (int r = 1; r < REPEATS; r++)
            product *= sz_random_uniform(random, 1e-30, 1);
        mean[n] = sqrt(variance / REPEATS / 2) * (re + I * im);
        scatter[n] = -variance / REPEATS * log(product);
    }
}

static void measure(const sz_noise_study *study, sz_study_noise noise, sz_random *random,
                    estimates *out)
{
    double complex error[TONES], mean[TONES], inferred[TONES];
    double scatter[TONES], variance[TONES], noise_variance[TONES];
    const sz_observations seen = {TONES,   REPEATS,           mean,
                                  scatter, study->prior_mean, study->prior_variance};
    sz_posterior posterior = {.mean = inferred, .variance = variance, .noise = noise_variance};
    for (int l = 0; l < WOOFERS; l++)
        for (int i = 0; i < POINTS; i++) {
            if (i == 0 || !noise.correlated)
                draw_noise(random, pow(10, -noise.snr_db / 10), error, scatter);
            for (int n = 0; n < TONES; n++)
                mean[n] = study->truth[n][i][l] + error[n];
            sz_bayes_estimate(&seen, &posterior);
            for (int n = 0; n < TONES; n++) {
                out->h[0][n][i][l] = mean[n];
                out->h[1][n][i][l] = inferred[n];
                out->variance[n][i / ZONE][l] += variance[n];
            }
        }
}

/* In the true room. A volume velocity q gives a pressure of rho f q / 2 at 1 m. */
static void judge(const sz_noise_study *study, int tone, const double complex *g,
                  double *contrast_db, double *norm)
{
    double energy[2] = {0, 0}, effort = 0;
    for (int i = 0; i < POINTS; i++) {
        double complex pressure = 0;
        for (int l = 0; l < WOOFERS; l++)
            pressure += study->truth[tone][i][l] * g[l];
        energy[i / ZONE] += sz_energy(pressure) / ZONE;
    }
    for (int l = 0; l < WOOFERS; l++)
        effort += sz_energy(g[l]);
    *contrast_db = sz_db_from_energy(energy[0]) - sz_db_from_energy(energy[1]);
    *norm = sqrt(effort / energy[0]) / (AIR_DENSITY * sz_study_tone_hz(tone) / 2);
}

/* Equations 23, 27, 24 and 29, by the designer's own methods with no other regularisation. */
static bool design(const sz_noise_study *study, const estimates *known, int which, outcome *out)
{
    const sz_method *method = study->method[which / 2];
    const bool regularised = which % 2;
    void *work = sz_alloc(method->work_bytes(&study->problem), 1);
    bool ok = work;
    for (int n = 0; ok && n < TONES; n++) {
        double complex target[ZONE], g[WOOFERS];
        for (int i = 0; i < ZONE; i++)
            target[i] = known->h[regularised][n][i][study->nearest];
        const sz_bin bin = {.hz = sz_study_tone_hz(n),
                            .h = (const double complex *)known->h[regularised][n],
                            .target = target,
                            .bright_variance = regularised ? known->variance[n][0] : NULL,
                            .dark_variance = regularised ? known->variance[n][1] : NULL};
        ok = method->solve_bin(&study->problem, &bin, work, g, NULL) == SZ_OK;
        if (ok)
            judge(study, n, g, &out->contrast_db[which][n], &out->norm[which][n]);
    }
    free(work);
    return ok;
}

static void run_trial(void *argument, int trial, int worker)
{
    (void)worker;
    series *all = argument;
    sz_random random = {sz_random_bits(&(sz_random){(all->seed << 32) + trial})};
    estimates *known = sz_alloc(1, sizeof *known);
    bool ok = known;
    if (ok)
        measure(all->study, all->noise, &random, known);
    for (int which = 0; ok && which < SZ_STUDY_DESIGNS; which++)
        ok = design(all->study, known, which, &all->outcomes[trial]);
    if (!ok)
        all->failed = true;
    free(known);
}

static sz_study_figure over_trials(const outcome *outcomes, int trials, int which, int tone,
                                   bool norm)
{
    double mean = 0, squares = 0;
    for (int t = 0; t < trials; t++) {
        const double value = (norm ? outcomes[t].norm : outcomes[t].contrast_db)[which][tone];
        const double miss = value - mean;
        mean += miss / (t + 1);
        squares += miss * (value - mean);
    }
    return (sz_study_figure){mean, sqrt(squares / (trials - 1))};
}

sz_status sz_noise_study_run(const sz_noise_study *study, sz_study_noise noise, int trials,
                             uint64_t seed, const sz_job *job, sz_study_result *result,
                             sz_error *error)
{
    series all = {study, noise, seed, sz_alloc(trials, sizeof(outcome)), false};
    if (!all.outcomes)
        return sz_out_of_memory(error);
    sz_job_spread(job, trials, run_trial, &all);
    for (int which = 0; which < SZ_STUDY_DESIGNS; which++)
        for (int n = 0; n < TONES; n++)
            result->tone[which][n] =
                (sz_study_figures){over_trials(all.outcomes, trials, which, n, false),
                                   over_trials(all.outcomes, trials, which, n, true)};
    free(all.outcomes);
    return all.failed ? sz_fail(error, "a trial's filters could not be designed") : SZ_OK;
}
