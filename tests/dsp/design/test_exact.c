/* The exact fit, against least squares on the convolution matrix itself. */
#include <lapacke.h>

#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/room/room.h"
#include "tests/dsp/design/designs.h"

enum {
    SPEAKERS = 3,
    MICROPHONES = 3, /* the first is bright */
    LENGTH = 24,
    TAPS = 32,
    DELAY = 6,
    HEARD = LENGTH + TAPS - 1,
    UNKNOWNS = SPEAKERS * TAPS,
    EQUATIONS = MICROPHONES * HEARD + UNKNOWNS,
};

static const double xi = 0.4, lambda = 0.002;

typedef struct {
    sz_settings *settings;
    sz_responses *responses;
    double a[UNKNOWNS][EQUATIONS], b[EQUATIONS]; /* the cost is |a g - b|^2 */
} dense;

static dense *dense_case(const char *assignments, double bright_weight, double dark_weight)
{
    dense *d = calloc(1, sizeof *d);
    require(d, "out of memory");
    d->settings = test_settings(
        "array = { count = 3; }; room = { model = \"measured\"; responses = \"none\"; normalise = "
        "false; };"
        "zones = ({ name = \"a\"; microphones = (1); }, { name = \"b\"; microphones = (2, 3); });"
        "design = { fit = \"exact\"; taps = 32; delay = 6; band = (0, 24000); xi = 0.4; lambda = "
        "0.002; };");
    test_set_all(d->settings, assignments);
    d->responses = sz_responses_new(SPEAKERS, MICROPHONES, LENGTH, 48000);
    require(d->responses, "out of memory");
    d->settings->scene.room.responses = d->responses;
    sz_random random = {9};
    for (int m = 0; m < MICROPHONES; m++)
        for (int l = 0; l < SPEAKERS; l++)
            for (int n = 0; n < LENGTH; n++) {
                const float h = (float)(sz_random_normal(&random) * exp(-n / 8.0));
                sz_response(d->responses, m, l)[n] = h;
                for (int tap = 0; tap < TAPS; tap++)
                    d->a[l * TAPS + tap][m * HEARD + n + tap] =
                        sqrt(m ? dark_weight : bright_weight) * h;
            }
    for (int i = 0; i < UNKNOWNS; i++)
        d->a[i][MICROPHONES * HEARD + i] = sqrt(lambda);
    d->b[DELAY] = sqrt(bright_weight);
    return d;
}

static void dense_free(dense *d)
{
    sz_responses_free(d->responses);
    free(d->settings);
    free(d);
}

static double cost_of(const dense *d, sz_designer_options options)
{
    sz_filters *filters = test_design(d->settings, options, NULL);
    double cost = 0;
    for (int e = 0; e < EQUATIONS; e++) {
        double miss = -d->b[e];
        for (int i = 0; i < UNKNOWNS; i++)
            miss += d->a[i][e] * sz_filter(filters, 0, i / TAPS)[i % TAPS];
        cost += miss * miss;
    }
    sz_filters_free(filters);
    return cost;
}

static void assert_dense_solution(dense *d, unsigned cpu_flags, bool general)
{
    sz_designer *designer = sz_designer_new(cpu_flags);
    sz_filters *filters = sz_filters_new(2, SPEAKERS, TAPS);
    require(designer && filters, "out of memory");
    sz_designer_set_options(designer, (sz_designer_options){.general_only = general});
    sz_error error;
    assert_ok(sz_designer_run(designer, &d->settings->scene, NULL, filters, NULL, &error), error);
    assert_int_equal(LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', EQUATIONS, UNKNOWNS, 1, d->a[0],
                                   EQUATIONS, d->b, EQUATIONS),
                     0);
    double miss = 0, energy = 0;
    for (int i = 0; i < UNKNOWNS; i++) {
        miss += pow(sz_filter(filters, 0, i / TAPS)[i % TAPS] - d->b[i], 2);
        energy += d->b[i] * d->b[i];
    }
    assert_below(sz_db_from_energy(miss / energy), -70);
    sz_filters_free(filters);
    sz_designer_free(designer);
    dense_free(d);
}

static void it_equals_a_dense_solve(void **state)
{
    (void)state;
    const unsigned flags[] = {0, sz_cpu_flags() & ~SZ_CPU_AVX512, sz_cpu_flags()};
    for (int i = 0; i < SZ_COUNT(flags); i++)
        assert_dense_solution(dense_case("", xi, (1 - xi) / 2), flags[i], false);
    assert_dense_solution(dense_case("", xi, (1 - xi) / 2), 0, true);
    assert_dense_solution(dense_case("design.method=pm", 1, 1), sz_cpu_flags(), false);
}

static void its_cost_never_rises(void **state)
{
    (void)state;
    dense *d = dense_case("", xi, (1 - xi) / 2);
    const double first = cost_of(d, (sz_designer_options){.fit_steps = 1});
    double last = first;
    for (int steps = 2; steps <= 20; steps++) {
        const double cost = cost_of(d, (sz_designer_options){.fit_steps = steps});
        assert_below(cost, last * (1 + 1e-6));
        last = cost;
    }
    assert_below(last, 0.9 * first);
    dense_free(d);
}

#define ROOM                                                                                       \
    TEST_SMALL " " TEST_ROOM " design.taps=2048 design.delay=300 design.fit=exact "                \
               "design.band=(200,2000) design.xi=0.02 "

/* The level over zone a's points, as the mean of the thirds of an octave from 250 Hz to 1.6 kHz,
 * and the largest gain anywhere. */
static double level_db(const char *assignments, double *peak_db)
{
    enum {
        BANDS = 8,
        PER_BAND = 12
    };
    sz_settings *settings = test_scene(assignments);
    sz_filters *filters = test_design(settings, (sz_designer_options){0}, NULL);
    sz_room *room;
    sz_error error;
    assert_ok(sz_scene_room(&settings->scene, &room, &error), error);
    sz_receiver points[SZ_MAX_POINTS];
    const int count = sz_room_receivers(&settings->scene.room, &settings->scene.zones[0].region,
                                        SZ_BRIGHT, points);
    double energy[BANDS] = {0}, level = 0, peak = 0;
    for (int i = 0; i < BANDS * PER_BAND; i++)
        for (int m = 0; m < count; m++) {
            const double hz = 250 * exp2((i + 0.5) / PER_BAND / 3);
            double complex h[SZ_MAX_SPEAKERS], pressure = 0;
            sz_room_at(room, &points[m], hz, h);
            for (int l = 0; l < filters->speakers; l++)
                pressure += h[l] * test_response(filters, 0, l, hz / 48000);
            energy[i / PER_BAND] += pow(cabs(pressure), 2) / PER_BAND / count;
        }
    for (int band = 0; band < BANDS; band++)
        level += sz_db_from_energy(energy[band]) / BANDS;
    for (int l = 0; l < filters->speakers; l++)
        for (int hz = 0; hz < 3000; hz += 5)
            peak = fmax(peak, cabs(test_response(filters, 0, l, hz / 48000.0)));
    *peak_db = 20 * log10(peak);
    sz_room_free(room);
    sz_filters_free(filters);
    free(settings);
    return level;
}

static void it_holds_the_level_and_keeps_to_the_ceiling(void **state)
{
    (void)state;
    double peak_db;
    assert_below(level_db(ROOM, &peak_db), -12);
    assert_near(level_db(ROOM "design.level=hold design.max_gain_db=30", &peak_db), 0, 1);
    assert_near(
        level_db(ROOM "design.level=hold design.max_gain_db=30 design.subarray=rses", &peak_db), 0,
        1);
    level_db(ROOM "design.level=hold design.max_gain_db=3", &peak_db);
    assert_near(peak_db, 3, 0.45);
    level_db(ROOM "design.lambda=auto design.lambda_min=1e-6 design.max_gain_db=3", &peak_db);
    assert_near(peak_db, 3, 0.45);
}

static void other_methods_refuse_it(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("design.fit=exact design.method=acc");
    sz_error error;
    assert_int_equal(sz_scene_check(&settings->scene, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "design.fit \"exact\" is for the methods");
    free(settings);
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_equals_a_dense_solve),
        cmocka_unit_test(its_cost_never_rises),
        cmocka_unit_test(it_holds_the_level_and_keeps_to_the_ceiling),
        cmocka_unit_test(other_methods_refuse_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
