#include "tests/dsp/design/methods/trial.h"

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/design/methods/method.h"
#include "dsp/design/targets/target.h"

trial *trial_new(sz_settings *settings, double hz)
{
    const sz_scene *scene = &settings->scene;
    sz_error error;
    assert_ok(sz_scene_check(scene, &error), error);
    trial *t = calloc(1, sizeof *t);
    require(t, "out of memory");
    t->settings = settings;
    const sz_problem *problem = sz_problem_state(&t->stated, scene, 0);
    t->bright = problem->bright, t->dark = problem->dark, t->speakers = problem->speakers;
    require(t->bright + t->dark <= TRIAL_POINTS && t->speakers <= TRIAL_SPEAKERS, "too large");
    for (int m = 0; m < t->bright + t->dark; m++)
        for (int l = 0; l < t->speakers; l++) {
            const double r = sz_distance(problem->receiver[m].position, scene->array.position[l]);
            t->h[m * t->speakers + l] = cexp(-2 * I * M_PI * hz * r / 343) / (4 * M_PI * r);
        }
    t->bin = (sz_bin){hz, problem->settings->lambda.value, t->h, t->target, NULL, NULL, t->h};
    void *work = sz_alloc(sz_target_work_bytes(problem), 1);
    assert_ok(sz_target_at(problem, &t->bin, work, t->target, &error), error);
    free(work);
    return t;
}

void trial_free(trial *t)
{
    free(t->settings);
    free(t);
}

static double complex random_complex(sz_random *random)
{
    const double re = sz_random_normal(random);
    return re + I * sz_random_normal(random);
}

trial *trial_random(int speakers, int bright_side, int dark_side, bool variances, uint64_t seed)
{
    sz_settings *settings = test_thesis(2);
    test_set(settings, "array.line.count=%d", speakers);
    test_set(settings, "zones.a.bright_grid=%d", bright_side);
    test_set(settings, "zones.b.dark_grid=%d", dark_side);
    trial *t = trial_new(settings, 1000);
    sz_random random = {seed};
    for (int i = 0; i < (t->bright + t->dark) * speakers; i++)
        t->h[i] = random_complex(&random) / 10;
    for (int m = 0; m < t->bright; m++)
        t->target[m] = random_complex(&random);
    for (int i = 0; variances && i < 2 * speakers; i++)
        t->variance[i % 2][i / 2] = sz_random_uniform(&random, 0, 0.05);
    t->bin.bright_variance = variances ? t->variance[SZ_BRIGHT] : NULL;
    t->bin.dark_variance = variances ? t->variance[SZ_DARK] : NULL;
    return t;
}

void trial_solve(trial *t, const char *method, double complex *g)
{
    test_set(t->settings, "design.method=\"%s\"", method);
    const sz_problem *problem = &t->stated.problem;
    const sz_method *row = sz_method_at(problem->settings->method);
    const size_t bytes = row->work_bytes ? row->work_bytes(problem) : 0;
    void *work = sz_alloc(bytes, 1);
    require(work, "out of memory");
    memset(work, 0xff, bytes); /* NaNs, which show up any use of what was not written */
    sz_error error;
    assert_ok(row->solve_bin(problem, &t->bin, work, g, &error), error);
    free(work);
}

double complex trial_pressure(const trial *t, int point, const double complex *g)
{
    double complex sum = 0;
    for (int l = 0; l < t->speakers; l++)
        sum += t->h[point * t->speakers + l] * g[l];
    return sum;
}

void trial_correlate(const trial *t, sz_role role, const double complex *g, double complex *y)
{
    const bool dark = role == SZ_DARK;
    for (int l = 0; l < t->speakers; l++)
        y[l] = (t->variance[role][l] + (dark ? t->bin.lambda : 0)) * g[l];
    for (int m = dark ? t->bright : 0; m < t->bright + (dark ? t->dark : 0); m++) {
        const double complex pressure = trial_pressure(t, m, g);
        for (int l = 0; l < t->speakers; l++)
            y[l] += conj(t->h[m * t->speakers + l]) * pressure;
    }
}

double trial_energy(const trial *t, sz_role role, const double complex *g)
{
    double complex y[TRIAL_SPEAKERS];
    trial_correlate(t, role, g, y);
    double energy = 0;
    for (int l = 0; l < t->speakers; l++)
        energy += creal(conj(g[l]) * y[l]);
    return energy;
}

double relative_difference(const double complex *a, const double complex *b, int count)
{
    double difference = 0, length = 0;
    for (int i = 0; i < count; i++) {
        difference += pow(cabs(a[i] - b[i]), 2);
        length += pow(cabs(b[i]), 2);
    }
    return sqrt(difference / length);
}
