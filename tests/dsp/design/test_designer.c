/* What a designer keeps between runs must never show in its filters. */
#include <malloc.h>

#include "dsp/analysis/evaluation/ears.h"
#include "dsp/base/blas.h"
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/base/workers.h"
#include "tests/dsp/design/designs.h"

#define NARROW " design.band=(100,1500) zones.a.dark_grid=2 zones.b.dark_grid=2"

typedef struct {
    sz_settings *settings;
    sz_designer *designer;
    double limit_db; /* -300 means equal */
} fixture;

static fixture start(const char *assignments)
{
    const fixture self = {test_scene(assignments), sz_designer_new(sz_cpu_flags()), -300};
    require(self.designer, "out of memory");
    return self;
}

static void finish(fixture self)
{
    sz_designer_free(self.designer);
    free(self.settings);
}

/* Makes a change, and checks that the filters are a new designer's. */
static sz_design_work change(fixture self, const char *assignments, const sz_job *job)
{
    test_set_all(self.settings, assignments);
    const sz_scene *scene = &self.settings->scene;
    sz_filters *filters = sz_filters_new(scene->zone_count, scene->array.count, scene->taps);
    sz_design_report report, expected_report;
    sz_error error;
    assert_ok(sz_designer_run(self.designer, scene, job, filters, &report, &error), error);
    sz_filters *expected = test_design(self.settings, (sz_designer_options){0}, &expected_report);
    const double difference_db = test_difference_db(filters, expected);
    require(difference_db <= self.limit_db, "%.0f dB off after %s", difference_db, assignments);
    for (int zone = 0; zone < scene->zone_count; zone++)
        assert_string_equal(report.input[zone].warning, expected_report.input[zone].warning);
    sz_filters_free(filters);
    sz_filters_free(expected);
    return sz_designer_work(self.designer);
}

static void expect_work(fixture self, const char *assignments, int programmes, int points)
{
    const sz_design_work work = change(self, assignments, NULL);
    require(work.inputs == programmes && work.points == points,
            "%s took %d programmes and %d points", assignments, work.inputs, work.points);
}

static void only_what_changed_is_computed(void **state)
{
    (void)state;
    const fixture self = start(TEST_SMALL " " TEST_ROOM " design.band=(100,1500)");
    expect_work(self, "", 2, 18);
    expect_work(self, "", 0, 0);
    expect_work(self, "array.trim=({speaker=2;gain_db=-3;})", 0, 0);
    expect_work(self, "design.lambda=0.1", 2, 0);
    expect_work(self, "zones.b.design.xi=0.5", 1, 0);
    expect_work(self, "design.subarray=rses", 2, 0);
    expect_work(self, "zones.a.position=(0.4,1.2)", 2, 9);
    expect_work(self, "room.t60=0.3", 2, 18);
    finish(self);
}

#define HEADS TEST_SMALL " " TEST_ROOM " " TEST_HEADS " design.fit=exact design.level=hold"

/* A head takes 32 poses of two ears, and above the crossover 16 more. */
static void a_move_leaves_the_other_heads_average(void **state)
{
    (void)state;
    const fixture self = start(HEADS);
    expect_work(self, "", 2, 2 * 96);
    expect_work(self, "design.lambda=0.1 design.delay=200", 2, 0);
    expect_work(self, "zones.a.heading=-60", 2, 96);
    expect_work(self, "zones.b.position=(-0.7,0.9)", 2, 96);
    expect_work(self, "zones.b.design.target=plane", 1, 96);
    expect_work(self, "zones.b.design.target_angle=60", 1, 96);
    expect_work(self, "zones.a.tolerance.phase=5", 2, 96);
    expect_work(self, "zones.a.head_radius=0.07", 2, 96);
    change(self, "design.fit=cut zones.a.design.method=ds", NULL);
    change(self, "zones.a.design.method=wpm tolerance.position=0.01", NULL);
    finish(self);
}

static void followed_filters_are_near_the_scenes_own_and_settle_to_them(void **state)
{
    (void)state;
    const fixture self = start(HEADS " design.lambda=0.001 design.xi=0.1");
    sz_scene *scene = &self.settings->scene;
    assert_true(sz_designer_can_follow(scene));
    change(self, "", NULL);
    sz_filters *followed = sz_filters_new(2, 7, 512);
    for (int step = 0; step < 25; step++) {
        scene->zones[1].region.position.x -= 0.02;
        assert_int_equal(sz_designer_follow(self.designer, scene, NULL, followed, NULL, NULL),
                         SZ_OK);
        assert_int_equal(sz_designer_work(self.designer).points, 48);
    }
    sz_filters *own = test_design(self.settings, (sz_designer_options){0}, NULL);
    sz_ears_contrast moving, settled;
    assert_int_equal(sz_evaluate_ears(scene, followed, NULL, NULL, &moving, NULL), SZ_OK);
    assert_int_equal(sz_evaluate_ears(scene, own, NULL, NULL, &settled, NULL), SZ_OK);
    for (int input = 0; input < 2; input++)
        assert_near(moving.mean_db[input], settled.mean_db[input], 1);
    expect_work(self, "", 2, 96);
    sz_filters_free(followed);
    sz_filters_free(own);
    finish(self);
}

static void a_new_rate_or_one_moved_loudspeaker_leaves_nothing_stale(void **state)
{
    (void)state;
    const char *const scenes[] = {TEST_SMALL NARROW, TEST_SMALL " " TEST_ROOM NARROW};
    for (int row = 0; row < SZ_COUNT(scenes); row++) {
        const fixture self = start(scenes[row]);
        change(self, "", NULL);
        assert_int_equal(change(self, "audio.sample_rate=44100", NULL).inputs, 2);
        self.settings->scene.array.position[2].y += 0.05;
        assert_int_equal(change(self, "", NULL).inputs, 2);
        finish(self);
    }
}

static void any_run_of_changes_gives_a_fresh_design(void **state)
{
    (void)state;
    /* Moves and lambda come most often, since it takes several in a row to use the caches. */
    static const char *const changes[][2] = {
        {"zones.a.position=(0.3,1.1)", "zones.a.position=(0.35,1.2)"},
        {"zones.a.position=(0.2,1.4)", "zones.a.position=(0.1,1.3)"},
        {"zones.a.position=(0.25,1.5)", "zones.b.position=(-0.4,0.6)"},
        {"design.lambda=0.02", "design.lambda=auto"},
        {"design.lambda=0.001", "zones.b.position=(-0.25,0.5)"},
        {"design.xi=0.5", "design.xi=0.9"},
        {"design.subarray=rses", "design.subarray=none"},
        {"zones.a.bright_grid=3", "zones.a.bright_grid=1"},
        {"design.method=pm", "design.method=wpm"},
        {"room.model=piston", "room.model=point"},
        {"room.speed_of_sound=340", "room.speed_of_sound=343"},
        {"design.band=(200,1000)", "design.band=(100,1500)"},
        {"design.taps=2100", "design.taps=512"},
        {"design.delay=200", "design.target=speaker"},
        {"array.off=[3]", "array.off=[4]"},
    };
    const fixture self = start(TEST_SMALL NARROW);
    sz_random random = {7};
    for (int step = 0; step < 150; step++) {
        const int row = sz_random_index(&random, step % 3 ? 5 : SZ_COUNT(changes));
        change(self, changes[row][sz_random_index(&random, 2)], NULL);
    }
    finish(self);
}

static void a_small_table_takes_several_passes(void **state)
{
    (void)state;
    fixture self = start(TEST_SMALL NARROW " room.model=piston zones.b.design.band=(900,1200)");
    self.limit_db = -140; /* each pass starts its phasors anew, which rounds differently */
    sz_designer_set_options(self.designer, (sz_designer_options){.table_bytes = 10000});
    assert_int_equal(change(self, "", NULL).points, 3 * 10);
    change(self, "zones.a.design.method=acc", NULL);
    finish(self);
}

static void cores_do_not_change_the_filters(void **state)
{
    (void)state;
    sz_workers *workers = sz_workers_new(3);
    const sz_job job = sz_workers_job(workers);
    const fixture self = start("design.taps=8192 design.band=(100,12000)");
    change(self, "", &job);
    change(self, TEST_SMALL " " TEST_ROOM NARROW " zones.a.design.method=acc", &job);
    change(self, "zones.a.design.method=wpm design.band=(100,20000) " HEADS, &job);
    finish(self);
    sz_workers_free(workers);
}

typedef struct {
    int asks_left;
    double progress;
    size_t most_bytes;
} watcher;

static bool cancelled(void *context)
{
    watcher *self = context;
    return self->asks_left-- <= 0;
}

static size_t bytes_in_use(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void progress(void *context, double fraction)
{
    watcher *self = context;
    assert_true(fraction >= self->progress - 1e-12 && fraction <= 1 + 1e-12);
    self->progress = fraction;
    const size_t bytes = bytes_in_use();
    self->most_bytes = bytes > self->most_bytes ? bytes : self->most_bytes;
}

static void cancel_at_every_step(const char *assignments, int step)
{
    const fixture self = start(assignments);
    sz_filters *filters = sz_filters_new(2, 7, 512);
    sz_status status = SZ_CANCELLED;
    int cancellations = -1;
    for (int asks = 0; status == SZ_CANCELLED; asks += step, cancellations++) {
        test_set(self.settings, "zones.a.position=(%g,1.5)", 0.02 * asks / step);
        watcher watch = {.asks_left = asks};
        const sz_job job = {.context = &watch, .cancelled = cancelled, .progress = progress};
        status = sz_designer_run(self.designer, &self.settings->scene, &job, filters, NULL, NULL);
        assert_true(status == SZ_OK ? watch.progress == 1 : watch.progress < 1);
        change(self, "", NULL);
    }
    assert_int_equal(status, SZ_OK);
    assert_above(cancellations, 10);
    sz_filters_free(filters);
    finish(self);
}

static void a_cancelled_run_leaves_nothing_stale(void **state)
{
    (void)state;
    cancel_at_every_step(TEST_SMALL " " TEST_ROOM NARROW, 2);
    cancel_at_every_step(HEADS " design.band=(100,1500) design.level=free", 47);
}

static void memory_stays_within_the_estimate(void **state)
{
    (void)state;
    const char *scenes[] = {"design.taps=16384 design.band=(100,1000) design.subarray=auto",
                            TEST_SMALL " " TEST_ROOM " design.taps=8192 design.band=(100,4000)",
                            HEADS " design.taps=8192 programmes.a.channels=stereo",
                            TEST_HEADS " design.fit=exact"};
    for (int i = 0; i < SZ_COUNT(scenes); i++) {
        sz_settings *settings = test_scene(scenes[i]);
        sz_scene *scene = &settings->scene;
        sz_filters *filters =
            sz_filters_new(sz_scene_inputs(scene), scene->array.count, scene->taps);
        const size_t before = bytes_in_use();
        sz_designer *designer = sz_designer_new(sz_cpu_flags());
        for (int run = 0; run < 2; run++) {
            watcher watch = {0};
            const sz_job job = {.context = &watch, .progress = progress};
            test_set(settings, "design.lambda=%g", 0.1 + run);
            assert_int_equal(sz_designer_run(designer, scene, &job, filters, NULL, NULL), SZ_OK);
            assert_below((double)watch.most_bytes - before, sz_design_bytes(scene));
        }
        sz_designer_free(designer);
        sz_filters_free(filters);
        free(settings);
    }
}

static void scenes_that_cannot_be_designed_are_refused(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"design.delay=2048", "design.delay must be from 0 to 2047"},
        {"zones.b.design.band=(24000,30000)", "zone \"b\": design.band starts at 24000 Hz"},
        {"array.line.count=2 array.off=[1,2]", "no loudspeaker is left on"},
        {"array.trim=({speaker=7;delay_ms=32;})", "loudspeaker 7's delay of 32 ms does not fit"},
        {"design.uncertainty=true", "needs measured responses with variances"},
        {"design.method=vast-time design.level=hold", "design.level \"hold\" works on each"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_settings *settings = test_scene(cases[i][0]);
        sz_filters *filters;
        sz_error error;
        assert_int_equal(sz_design(&settings->scene, NULL, &filters, NULL, &error), SZ_BAD_INPUT);
        assert_contains(error.text, cases[i][1]);
        assert_null(filters);
        free(settings);
    }
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_what_changed_is_computed),
        cmocka_unit_test(a_move_leaves_the_other_heads_average),
        cmocka_unit_test(followed_filters_are_near_the_scenes_own_and_settle_to_them),
        cmocka_unit_test(a_new_rate_or_one_moved_loudspeaker_leaves_nothing_stale),
        cmocka_unit_test(any_run_of_changes_gives_a_fresh_design),
        cmocka_unit_test(a_small_table_takes_several_passes),
        cmocka_unit_test(cores_do_not_change_the_filters),
        cmocka_unit_test(a_cancelled_run_leaves_nothing_stale),
        cmocka_unit_test(memory_stays_within_the_estimate),
        cmocka_unit_test(scenes_that_cannot_be_designed_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
