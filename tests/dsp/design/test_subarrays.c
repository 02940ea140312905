/* RSMS, RSES and their open cases. A pattern has # for a loudspeaker that is on. */
#include "dsp/base/blas.h"
#include "dsp/design/problems.h"
#include "dsp/design/report.h"
#include "dsp/design/solve/choose.h"
#include "tests/dsp/design/designs.h"

#define SETUP_1 "zones.a.position=(0,1.5) zones.b.position=(0,0.5) "
#define RSES "design.subarray=rses "
#define RSMS "design.subarray=rsms "
#define ALL_ON "#######################################"

static sz_stated_problem stated;

static sz_input_report expect_of(sz_settings *settings, const char *pattern)
{
    const sz_design_settings *design = &settings->scene.programmes[0].design;
    const sz_subarray wanted = {design->subarray, design->subarray_offset};
    sz_problem *problem = sz_problem_state(&stated, &settings->scene, 0);
    sz_input_report report;
    sz_report_describe(problem, wanted, sz_subarray_select(problem, wanted), &report);
    char on[SZ_MAX_SPEAKERS + 1] = "";
    memset(on, '.', settings->scene.array.count);
    for (int l = 0; l < report.speakers_on; l++)
        on[problem->speaker[l]] = '#';
    free(settings);
    assert_string_equal(on, pattern);
    return report;
}

static sz_input_report expect(const char *assignments, const char *pattern)
{
    return expect_of(test_scene(assignments), pattern);
}

static void the_thesis_setups(void **state)
{
    (void)state;
    expect(SETUP_1 RSES "design.subarray_offset=6", "############...............############");
    expect(RSES "design.subarray_offset=6", "..................#####################");
    expect(RSMS, "#######.....###########################");
    const sz_input_report report = expect(RSES, "............###########################");
    assert_true(report.has_shadow);
    assert_near(report.shadow[0], 0.25 - 1.5 * 0.55 / 0.95, 1e-12);
    assert_near(report.shadow[1], 0.25 - 1.5 * 0.45 / 1.05, 1e-12);
    assert_string_equal(report.warning, "");
}

/* The second shadow lies at positive x although its slopes are positive. */
static void the_slope_picks_the_end(void **state)
{
    (void)state;
    expect(RSES "zones.a.position=(-0.25,1.5) zones.b.position=(0.25,0.5)",
           "###########################............");
    expect(RSES "zones.a.position=(0.85,1.5) zones.b.position=(0.35,0.5)",
           "........................###############");
}

static void offsets_move_each_edge(void **state)
{
    (void)state;
    expect(RSMS "design.subarray_offset=1", "######.......##########################");
    expect(RSMS "design.subarray_offset=-2", "#########.#############################");
    expect(RSMS "design.subarray_offset=-3", ALL_ON);
    expect(RSES "design.subarray_offset=-2", "..........#############################");
}

/* With the bright point at twice the depth of a lone dark one, the shadow is twice its x. */
static void a_loudspeaker_on_the_edge_is_in_the_shadow(void **state)
{
    (void)state;
    for (int l = 0; l < 39; l++) {
        sz_settings *settings = test_scene(RSMS "zones.a.position=(0,1.4) zones.b.dark_grid=1");
        test_set(settings, "zones.b.position=(%.3f,0.7)", (l - 19) * 0.025);
        char pattern[] = ALL_ON;
        pattern[l] = '.';
        expect_of(settings, pattern);
    }
}

static void a_shadow_that_misses_turns_nothing_off(void **state)
{
    (void)state;
    assert_false(
        expect(RSES "design.subarray_offset=20 zones.b.position=(-0.65,0.5)", ALL_ON).has_shadow);
}

static void zones_at_one_depth_go_by_bearings(void **state)
{
    (void)state;
    expect(RSES "design.subarray_offset=6 zones.a.position=(0.5,1) zones.b.position=(-0.5,1)",
           ALL_ON);
    /* Lines from (0, 0.2) through the dark grid's near corners meet the array at x = -0.6 and 0.6.
     */
    expect(RSMS "zones.a.position=(0,0.2) zones.b.position=(0.2,0.2)",
           "........#######################........");
}

static void a_circle_goes_by_bearings_and_wraps(void **state)
{
    (void)state;
    const char *circle = "array = { circle = { count = 12; radius = 2; }; };"
                         "zones = ({ name = \"a\"; position = (-0.5, 0); },"
                         "         { name = \"b\"; position = (0.5, 0); });"
                         "design = { subarray = \"rses\"; };";
    expect_of(test_settings(circle), ".#####.#####");
    sz_settings *settings = test_settings(circle);
    test_set(settings, "design.subarray_offset=1");
    expect_of(settings, "..###...###.");
}

static void a_listed_line_is_a_line(void **state)
{
    (void)state;
    expect_of(test_settings("array = { speakers = ((-0.9, 0), (-0.5, 0), (-0.3, 0), (0.6, 0)); };"
                            "zones = ({ name = \"a\"; position = (0.25, 1.5); },"
                            "         { name = \"b\"; position = (-0.25, 0.5); });"
                            "design = { subarray = \"rses\"; };"),
              "..##");
}

static void several_shadows_unite(void **state)
{
    (void)state;
    expect_of(test_settings("array = { line = { count = 39; spacing = 0.05; }; };"
                            "zones = ({ name = \"a\"; position = (0, 1.5); },"
                            "         { name = \"b\"; position = (0, 0.5); },"
                            "         { name = \"c\"; position = (0.5, 0.5); });"
                            "design = { subarray = \"rses\"; };"),
              "##################...###########.......");
}

static void too_little_left_falls_back(void **state)
{
    (void)state;
    sz_input_report report = expect(RSES "zones.a.position=(1.25,1.5) zones.b.position=(0.75,0.5)",
                                    "###########################.....#######");
    assert_int_equal(report.subarray, SZ_SUBARRAY_RSMS);
    assert_contains(report.warning, "less than a quarter of the array, so RSMS");
    expect(SETUP_1 RSES "design.subarray_offset=13", "#####.............................#####");
    report = expect(SETUP_1 RSES "design.subarray_offset=14", ALL_ON);
    assert_int_equal(report.subarray, SZ_SUBARRAY_NONE);
    assert_contains(report.warning, "the whole array");
    report = expect(RSES "zones.b.position=(0.25,1.5)", ALL_ON);
    assert_contains(report.warning, "overlaps zone \"b\"");
}

static void dead_loudspeakers_stay_off(void **state)
{
    (void)state;
    expect("array.off=[1,39]", ".#####################################.");
    expect(RSES "array.off=[1,39]", "............##########################.");
}

static sz_subarray choose(const sz_settings *settings, sz_subarray last)
{
    sz_room *room;
    sz_error error;
    assert_ok(sz_scene_room(&settings->scene, &room, &error), error);
    const sz_problem *problem = sz_problem_state(&stated, &settings->scene, 0);
    const sz_zone_source source = {.room = room};
    assert_ok(sz_choose_subarray(problem, &source, NULL, &last, &error), error);
    sz_room_free(room);
    return last;
}

/* The listener sways by 2 cm while crossing the place where the best subarray changes. */
static void the_automatic_choice_does_not_flap(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("");
    const sz_subarray undecided = {SZ_SUBARRAY_AUTO, 0};
    sz_subarray kept = undecided, fresh = undecided;
    int kept_changes = -1, fresh_changes = -1;
    for (int step = 0; step < 40; step++) {
        settings->scene.zones[0].region.position.x = 0.1 - 0.02 * step + (step % 2) * 0.04;
        const sz_subarray next_kept = choose(settings, kept),
                          next_fresh = choose(settings, undecided);
        kept_changes += next_kept.rule != kept.rule || next_kept.offset != kept.offset;
        fresh_changes += next_fresh.rule != fresh.rule || next_fresh.offset != fresh.offset;
        kept = next_kept;
        fresh = next_fresh;
    }
    assert_in_range(kept_changes, 1, 2);
    assert_above(fresh_changes, 4);
    free(settings);
}

static void the_automatic_choice_does_not_flap_at_the_arrays_end(void **state)
{
    (void)state;
    sz_settings *settings = test_scene("zones.a.position=(1.44,1.44)");
    sz_subarray choice = choose(settings, (sz_subarray){SZ_SUBARRAY_AUTO, 0});
    assert_int_equal(choice.rule, SZ_SUBARRAY_RSES);
    for (int step = 1; step < 5; step++) {
        test_set(settings, "zones.a.position=(%g,1.44)", 1.44 + step % 2 * 0.03);
        choice = choose(settings, choice);
        assert_int_equal(choice.rule, SZ_SUBARRAY_NONE);
    }
    test_set(settings, "zones.a.position=(0.25,1.5)");
    assert_int_equal(choose(settings, choice).rule, SZ_SUBARRAY_RSES);
    free(settings);
}

int main(void)
{
    sz_blas_single_thread();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_thesis_setups),
        cmocka_unit_test(the_slope_picks_the_end),
        cmocka_unit_test(offsets_move_each_edge),
        cmocka_unit_test(a_loudspeaker_on_the_edge_is_in_the_shadow),
        cmocka_unit_test(a_shadow_that_misses_turns_nothing_off),
        cmocka_unit_test(zones_at_one_depth_go_by_bearings),
        cmocka_unit_test(a_circle_goes_by_bearings_and_wraps),
        cmocka_unit_test(a_listed_line_is_a_line),
        cmocka_unit_test(several_shadows_unite),
        cmocka_unit_test(too_little_left_falls_back),
        cmocka_unit_test(dead_loudspeakers_stay_off),
        cmocka_unit_test(the_automatic_choice_does_not_flap),
        cmocka_unit_test(the_automatic_choice_does_not_flap_at_the_arrays_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
