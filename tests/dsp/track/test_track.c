#include "dsp/base/random.h"
#include "dsp/track/track.h"
#include "tests/support/check.h"

typedef struct {
    sz_track track;
    sz_random random;
    double now, step_s, jitter;
    uint32_t frame;
} stream;

static const sz_head_pose seat = {{0.25, 1.5, 0.1}, -90};

static stream new_stream(void)
{
    return (stream){.random = {7}, .now = 100, .step_s = 0.01, .jitter = 1e-3};
}

static double noise(stream *s)
{
    return s->jitter * sz_random_normal(&s->random);
}

static void send(stream *s, sz_head_pose pose)
{
    pose.position = sz_add(pose.position, (sz_point){noise(s), noise(s), noise(s)});
    pose.heading += 300 * noise(s);
    s->now += s->step_s;
    sz_track_add(&s->track, s->now,
                 &(sz_track_sample){pose, .numbered = true, .frame = ++s->frame});
}

static sz_head_pose ahead(const stream *s)
{
    return sz_track_pose(&s->track, s->now + 0.12);
}

static double miss(const stream *s, sz_head_pose pose)
{
    return sz_distance(ahead(s).position, pose.position);
}

/* Returns how often the pose changed. */
static int stay(stream *s, sz_head_pose pose, double seconds)
{
    int changes = 0;
    for (int i = 0; i < lround(seconds / s->step_s); i++) {
        const sz_head_pose before = ahead(s);
        send(s, pose);
        changes += miss(s, before) > 0 || ahead(s).heading != before.heading;
    }
    return changes;
}

static sz_head_pose shifted(double x, double turn)
{
    return (sz_head_pose){sz_add(seat.position, (sz_point){x, 0, 0}), seat.heading + turn};
}

static void test_a_head_at_rest_never_moves_whatever_the_jitter(void **state)
{
    (void)state;
    const double jitters[] = {0, 2e-4, 1e-3, 5e-3};
    for (int i = 0; i < 4; i++) {
        stream s = new_stream();
        s.jitter = jitters[i];
        stay(&s, seat, 3);
        assert_int_equal(stay(&s, seat, 600), 0);
        assert_false(sz_track_is_moving(&s.track));
        assert_below(miss(&s, seat), 1e-9 + 2 * s.jitter);
    }
}

static void test_jitter_across_180_degrees_is_no_turn(void **state)
{
    (void)state;
    stream s = new_stream();
    stay(&s, shifted(0, 270), 3);
    assert_int_equal(stay(&s, shifted(0, 270), 5), 0);
    assert_near(fabs(ahead(&s).heading), 180, 0.5);
}

static void test_every_start_comes_to_rest_for_good(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        stream s = new_stream();
        s.random.state = seed;
        stay(&s, seat, 1.5);
        require(!stay(&s, seat, 5), "seed %d moves", (int)seed);
    }
}

static void test_a_walk_and_a_turn_are_predicted_and_end_in_the_right_place(void **state)
{
    (void)state;
    const double steps_s[] = {1 / 240.0, 0.01, 1 / 30.0};
    for (int i = 0; i < 3; i++) {
        stream s = new_stream();
        s.step_s = steps_s[i];
        stay(&s, seat, 1);
        double t = 0;
        while (t < 4) { /* the heading passes 180 degrees twice */
            t += s.step_s;
            send(&s, shifted(0.7 * t, -130 * t));
            const sz_head_pose then = shifted(0.7 * (t + 0.12), -130 * (t + 0.12));
            if (t > 0.7) { /* with no prediction: 84 mm and 16 degrees */
                assert_below(miss(&s, then), 0.02);
                assert_near(sz_wrap_degrees(ahead(&s).heading - then.heading), 0, 6);
                assert_true(sz_track_is_moving(&s.track));
            }
        }
        const sz_head_pose end = shifted(0.7 * t, -130 * t);
        stay(&s, end, 2);
        assert_int_equal(stay(&s, end, 5), 0);
        assert_below(miss(&s, end), 0.0015);
        assert_near(sz_wrap_degrees(ahead(&s).heading - end.heading), 0, 1.5);
    }
}

/* The RMS miss along x = speed t + sway sin(pi t). */
static double rms_miss(double speed, double sway)
{
    stream s = new_stream();
    double sum = 0;
    for (int i = -100; i < 3000; i++) {
        const double t = (i + 100) * s.step_s, then = t + 0.12;
        send(&s, shifted(speed * t + sway * sin(M_PI * t), 0));
        if (i >= 0)
            sum += pow(miss(&s, shifted(speed * then + sway * sin(M_PI * then), 0)), 2);
    }
    return sqrt(sum / 3000);
}

/* One filter alone is either noisy on the first or late on the second. */
static void test_both_steady_motion_and_manoeuvres_are_predicted_closely(void **state)
{
    (void)state;
    assert_below(rms_miss(0.3, 0), 0.002);
    assert_below(rms_miss(0, 0.1), 0.006);
}

static void test_a_slow_drift_is_followed(void **state)
{
    (void)state;
    stream s = new_stream();
    for (int i = 0; i < 3000; i++) {
        send(&s, shifted(2e-5 * i, 0));
        assert_below(miss(&s, shifted(2e-5 * i, 0)), i < 100 ? 0.05 : 0.012);
    }
}

static void test_a_small_step_is_no_speed(void **state)
{
    (void)state;
    stream s = new_stream();
    stay(&s, seat, 2);
    for (int i = 0; i < 100; i++) {
        send(&s, shifted(0.08, 0));
        assert_below(miss(&s, shifted(0.08, 0)), 0.015);
    }
}

static void test_bad_samples_leave_the_head_where_it_was(void **state)
{
    (void)state;
    const struct {
        sz_track_sample sample;
        sz_track_state state;
    } cases[] = {{{.unseen = true}, SZ_TRACK_UNSEEN},
                 {{.pose = {{NAN, 1.5, 0}, 0}}, SZ_TRACK_INVALID},
                 {{.pose = {seat.position, INFINITY}}, SZ_TRACK_INVALID},
                 {{.pose = {{1e300, 0, 0}, 0}}, SZ_TRACK_INVALID},
                 {{.pose = shifted(3, 0)}, SZ_TRACK_JUMPED}};
    for (int i = 0; i < 5; i++) {
        stream s = new_stream();
        stay(&s, seat, 2);
        const sz_head_pose before = ahead(&s);
        for (int n = 0; n < 150; n++) {
            sz_track_add(&s.track, s.now += 0.01, &cases[i].sample);
            assert_int_equal(s.track.state, cases[i].state);
            assert_near(miss(&s, before), 0, 0);
        }
        send(&s, seat);
        assert_int_equal(s.track.state, SZ_TRACK_GOOD);
        assert_int_equal(s.track.refused, 150);
    }
}

static void test_a_walker_who_is_lost_stays_where_last_seen(void **state)
{
    (void)state;
    stream s = new_stream();
    for (int i = 0; i <= 100; i++)
        send(&s, shifted(0.01 * i, 0));
    assert_above(miss(&s, shifted(1, 0)), 0.1);
    s.now = sz_track_wait(&s.track, s.now);
    assert_true(isinf(sz_track_wait(&s.track, s.now)));
    assert_int_equal(s.track.state, SZ_TRACK_STOPPED);
    assert_below(miss(&s, shifted(1, 0)), 0.004);
    assert_false(sz_track_is_moving(&s.track));
}

static void test_a_listener_who_really_is_elsewhere_is_found(void **state)
{
    (void)state;
    stream s = new_stream();
    stay(&s, seat, 1);
    s.now += 2;
    send(&s, shifted(2, 0));
    assert_below(miss(&s, shifted(2, 0)), 0.004);

    for (int i = 0; i < 500; i++) /* a tracker that cannot make up its mind */
        send(&s, shifted(i % 2 ? 5 : -4, 0));
    assert_below(miss(&s, shifted(2, 0)), 0.004);
    stay(&s, shifted(-1, 0), 2.1);
    assert_int_equal(s.track.state, SZ_TRACK_GOOD);
    assert_below(miss(&s, shifted(-1, 0)), 0.02);
}

static void test_late_frames_are_dropped_but_a_restart_is_followed(void **state)
{
    (void)state;
    stream s = new_stream();
    s.frame = UINT32_MAX - 150; /* and the count wraps */
    stay(&s, seat, 2);
    s.frame -= 5;
    assert_int_equal(stay(&s, shifted(0.05, 0), 0.04), 0);
    assert_int_equal(s.track.out_of_order, 4);
    assert_int_equal(s.track.state, SZ_TRACK_GOOD);
    s.frame -= 500;
    stay(&s, shifted(0.05, 0), 1.5);
    assert_below(miss(&s, shifted(0.05, 0)), 0.003);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_head_at_rest_never_moves_whatever_the_jitter),
        cmocka_unit_test(test_jitter_across_180_degrees_is_no_turn),
        cmocka_unit_test(test_every_start_comes_to_rest_for_good),
        cmocka_unit_test(test_a_walk_and_a_turn_are_predicted_and_end_in_the_right_place),
        cmocka_unit_test(test_both_steady_motion_and_manoeuvres_are_predicted_closely),
        cmocka_unit_test(test_a_slow_drift_is_followed),
        cmocka_unit_test(test_a_small_step_is_no_speed),
        cmocka_unit_test(test_bad_samples_leave_the_head_where_it_was),
        cmocka_unit_test(test_a_walker_who_is_lost_stays_where_last_seen),
        cmocka_unit_test(test_a_listener_who_really_is_elsewhere_is_found),
        cmocka_unit_test(test_late_frames_are_dropped_but_a_restart_is_followed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
