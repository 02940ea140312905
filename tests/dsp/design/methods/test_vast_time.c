/* The broadband solver against LAPACK's own driver, and its progress and cancellation. */
#include <lapacke.h>

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/design/methods/broadband_span.h"
#include "dsp/design/solve/pass.h"
#include "tests/dsp/design/methods/trial.h"

/* Two symmetric, diagonally dominant matrices and a vector, one after another. */
static double *random_system(int n)
{
    double *values = sz_alloc((size_t)(2 * n + 1) * n, sizeof *values);
    require(values, "out of memory");
    sz_random random = {n};
    for (double *a = values; a < values + 2 * n * n; a += n * n)
        for (int i = 0; i < n; i++)
            for (int j = 0; j <= i; j++)
                a[i * n + j] = a[j * n + i] =
                    sz_random_uniform(&random, -1, 1) + (i == j) * (n + 1);
    for (int i = 0; i < n; i++)
        values[2 * n * n + i] = sz_random_normal(&random);
    return values;
}

static void assert_equation_17(int n, int rank, double mu)
{
    double *ours = random_system(n), *theirs = random_system(n);
    double *eigenvalue = sz_alloc(n, sizeof *eigenvalue), *q = ours + 2 * n * n;
    require(eigenvalue, "out of memory");
    sz_error error;
    assert_ok(
        sz_broadband_span(&(sz_broadband_system){n, ours, ours + n * n, q}, rank, mu, NULL, &error),
        error);
    assert_int_equal(
        LAPACKE_dsygv(LAPACK_COL_MAJOR, 1, 'V', 'L', n, theirs, n, theirs + n * n, n, eigenvalue),
        0);
    for (int v = n - rank; v < n; v++) {
        double weight = 0;
        for (int i = 0; i < n; i++)
            weight += theirs[v * n + i] * theirs[2 * n * n + i];
        for (int i = 0; i < n; i++)
            q[i] -= theirs[v * n + i] * weight / (mu + eigenvalue[v]);
    }
    for (int i = 0; i < n; i++)
        assert_near(q[i], 0, 1e-12);
    free(ours);
    free(theirs);
    free(eigenvalue);
}

static void the_filter_is_the_sum_over_the_leading_eigenvectors(void **state)
{
    (void)state;
    /* On both sides of the edges of blocks and panels. */
    static const int sizes[] = {16, 64, 65, 97, 128, 129, 270};
    for (int i = 0; i < SZ_COUNT(sizes); i++) {
        assert_equation_17(sizes[i], 1, 1);
        assert_equation_17(sizes[i], sizes[i] / 2, 0.1);
        assert_equation_17(sizes[i], sizes[i], i % 2 ? 0 : 3);
    }
}

typedef struct {
    double cancel_at, reached;
    int reports, reports_after_cancelling;
} watcher;

static bool cancelled(void *context)
{
    const watcher *w = context;
    return w->reached >= w->cancel_at;
}

static void progress(void *context, double fraction)
{
    watcher *w = context;
    require(fraction >= w->reached - 1e-12 && fraction <= 1, "progress went from %g to %g",
            w->reached, fraction);
    w->reports_after_cancelling += cancelled(w);
    w->reports++;
    w->reached = fraction;
}

static sz_status watch_design(watcher *w)
{
    sz_settings *settings = test_thesis(2);
    test_set(settings, "array.line.count=3");
    test_set(settings, "design.taps=100");
    test_set(settings, "design.delay=30");
    test_set(settings, "design.rank=50");
    test_set(settings, "design.method=vast-time");
    const sz_scene *scene = &settings->scene;
    sz_room *room = NULL;
    sz_error error;
    assert_ok(sz_scene_room(scene, &room, &error), error);
    static sz_stated_problem stated;
    sz_filters *filters = sz_filters_new(2, 3, 100);
    const sz_job job = {.context = w, .cancelled = cancelled, .progress = progress};
    const sz_status status =
        sz_solve_broadband(sz_problem_state(&stated, scene, 0), &(sz_zone_source){.room = room},
                           &job, filters, &error);
    sz_filters_free(filters);
    sz_room_free(room);
    free(settings);
    return status;
}

static void progress_rises_in_many_steps(void **state)
{
    (void)state;
    watcher w = {.cancel_at = 2};
    assert_int_equal(watch_design(&w), SZ_OK);
    assert_above(w.reports, 10);
    assert_above(w.reached, 0.8);
}

static void every_stage_stops_at_once_when_cancelled(void **state)
{
    (void)state;
    static const double moments[] = {0, 0.01, 0.1, 0.3, 0.6, 1};
    for (int i = 0; i < SZ_COUNT(moments); i++) {
        watcher w = {.cancel_at = moments[i]};
        assert_int_equal(watch_design(&w), SZ_CANCELLED);
        assert_int_equal(w.reports_after_cancelling, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_filter_is_the_sum_over_the_leading_eigenvectors),
        cmocka_unit_test(progress_rises_in_many_steps),
        cmocka_unit_test(every_stage_stops_at_once_when_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
