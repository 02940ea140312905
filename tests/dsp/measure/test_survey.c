/* A faulty rig is named, and a sound one never is. */
#include <stdio.h>

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/measure/arrivals.h"
#include "dsp/measure/duplicates.h"
#include "tests/dsp/measure/simulated_rig.h"
#include "tests/support/check.h"

/* With two repeats: the silence, and then a trial, two sweeps and the reference for each. */
enum {
    FIRST_SWEEP = 3,
    SECOND_TRIAL = 6,
    SECOND_SWEEP = 7,
    LAST_SWEEP = 12
};

typedef struct {
    rig_settings rig;
    const char *verdict; /* a part of it, or NULL for none */
} example;

static void judge(const rig_settings *rig, const sz_responses *earlier, sz_error *verdict)
{
    const sz_trim trims[RIG_SPEAKERS] = {0};
    sz_responses *all = NULL;
    sz_duplicate same;
    double late[RIG_SPEAKERS];
    *verdict = (sz_error){""};
    const sz_status status = rig_measure(rig, earlier, &all, verdict);
    assert_int_not_equal(status, SZ_BAD_INPUT);
    assert_true(sz_find_late_speakers(all, trims, late));
    if (status == SZ_OK && sz_find_duplicate_microphones(all, &same))
        sz_error_set(verdict, "microphones %d and %d", same.first + 1, same.second + 1);
    else if (status == SZ_OK && sz_find_duplicate_speakers(all, trims, &same))
        sz_error_set(verdict, "loudspeakers %d and %d", same.first + 1, same.second + 1);
    else if (status == SZ_OK && (late[1] != 0 || late[2] != 0))
        sz_error_set(verdict, "late by %.0f and %.0f0", late[1], late[2] / 10);
    sz_responses_free(all);
}

static void expect(const example *examples, int count, const sz_responses *earlier)
{
    int wrong = 0;
    for (int i = 0; i < count; i++) {
        sz_error got;
        judge(&examples[i].rig, earlier, &got);
        const char *wanted = examples[i].verdict;
        if (wanted ? !strstr(got.text, wanted) : got.text[0] != '\0') {
            print_error("example %d: \"%s\", not \"%s\"\n", i, got.text, wanted ? wanted : "");
            wrong++;
        }
    }
    assert_int_equal(wrong, 0);
}

static void a_wrong_clock_is_named_with_its_rate(void **state)
{
    (void)state;
    const example examples[] = {
        {{.ppm = 50}, "50 ppm fast"},
        {{.ppm = -50, .loopback = true, .reverberation = 0.7, .noise = 0.01}, "50 ppm slow"},
        {{.ppm = 3, .repeats = 1}, "3 ppm fast"},
        {{.ppm = -500, .repeats = 1, .seconds = 1.5}, "500 ppm slow"},
        {{.ppm = 20, .loopback = true, .loopback_shares = true, .repeats = 1}, "20 ppm fast"},
        {{.ppm = 1000, .loopback = true, .loopback_shares = true, .seconds = 1.5}, "ppm fast"},
        {{.ppm = 100, .woofer_hz = 200, .to_hz = 500}, "ppm fast"},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

static void a_latency_that_changes_is_named(void **state)
{
    (void)state;
    const example examples[] = {
        {{.jump_take = SECOND_TRIAL, .jump = 64}, "changed by +64.0 samples"},
        {{.jump_take = SECOND_TRIAL, .jump = -64, .reverberation = 0.7}, "changed by -64.0"},
        {{.jump_take = SECOND_TRIAL, .jump = 1, .loopback = true, .noise = 0.1}, "by +1.0"},
        {{.jump_take = SECOND_TRIAL, .jump = -400}, "changed by -400.0"},
        {{.jump_take = SECOND_TRIAL, .jump = 64, .woofer_hz = 200, .noise = 0.01}, "latency"},
        {{.jump_take = 10, .jump = 0.4, .woofer_hz = 100, .only_first_is_woofer = true}, "by +0.4"},
        {{.jump_take = LAST_SWEEP, .jump = 8}, "8.0 samples between sweeps"},
        {{.jump_take = SECOND_SWEEP, .jump = 64, .jump_seconds = 0.2}, "latency"},
        {{.jump_take = FIRST_SWEEP, .jump = -8, .jump_seconds = 0.4, .repeats = 1}, "latency"},
        {{.jump_take = FIRST_SWEEP,
          .jump = 64,
          .jump_seconds = 0.25,
          .repeats = 1,
          .loopback = true,
          .loopback_shares = true},
         "latency"},
        {{.jump_take = FIRST_SWEEP,
          .jump = 400,
          .jump_seconds = 0.2,
          .repeats = 1,
          .loopback = true,
          .loopback_shares = true},
         "latency"},
        {{.last_speaker_late = 60}, "late by 0 and 60"},
        {{.jump_take = SECOND_TRIAL, .gain_step_db = -2}, "changed by -2.0 dB"},
        {{.jump_take = LAST_SWEEP, .gain_step_db = 2}, "changed by +2.0 dB"},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

static void a_loopback_takes_out_a_step_that_it_shares(void **state)
{
    (void)state;
    sz_responses *steady = NULL, *stepped = NULL;
    sz_error error;
    assert_ok(rig_measure(&(rig_settings){0}, NULL, &steady, &error), error);
    const rig_settings rig = {
        .loopback = true, .loopback_shares = true, .jump_take = SECOND_SWEEP, .jump = 64};
    assert_ok(rig_measure(&rig, NULL, &stepped, &error), error);
    for (int n = 0; n < RIG_SPEAKERS * RIG_MICROPHONES * steady->length; n++)
        assert_near(stepped->samples[n], steady->samples[n], 1e-3);
    sz_responses_free(steady);
    sz_responses_free(stepped);
}

static void sound_outside_the_response_is_named(void **state)
{
    (void)state;
    const example examples[] = {
        {{.delay_error = 200}, "give a --delay below 5"},
        {{.delay_error = 75, .reverberation = 1.5, .noise = 0.1}, "cut off"},
        {{.delay_error = 3000}, "cut off"},
        {{.delay_error = 200, .woofer_hz = 200, .to_hz = 500}, "cut off"},
        {{.delay_error = -RIG_LATENCY, .moved = {0, 17, 0}}, "has ended"},
        {{.delay_error = 60}, NULL},
        {{.delay_error = -RIG_LATENCY}, NULL},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

static void clipping_and_compression_are_named(void **state)
{
    (void)state;
    const example examples[] = {
        {{.clip = 0.5}, "microphone 1 has 4."},
        {{.clip = 0.85}, "microphone 1 has 0.6 dB less"},
        {{.clip = 0.05}, "compresses"},
        {{.clip = 1.2, .reverberation = 0.7, .noise = 0.003}, "compresses"},
        {{.clip = 0.5, .woofer_hz = 200, .noise = 0.003}, "compresses"},
        {{.soft = 1.2, .repeats = 1, .loopback = true}, "compresses"},
        {{.soft = 0.3, .noise = 0.03}, "compresses"},
        {{.limiter = 0.8}, "compresses"},
        {{.limiter = 0.2, .reverberation = 0.7, .seconds = 1.5}, "compresses"},
        {{.clip = 0.5, .level_offset = -10}, NULL},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

/* The error's energy over the response's, for the worst path. */
static double error_db(const sz_responses *got, const sz_responses *wanted)
{
    double worst = 0;
    for (int path = 0; path < RIG_SPEAKERS * RIG_MICROPHONES; path++) {
        double miss = 0, energy = 0;
        for (int n = path * got->length; n < (path + 1) * got->length; n++) {
            miss += pow(got->samples[n] - wanted->samples[n], 2);
            energy += pow(wanted->samples[n], 2);
        }
        worst = fmax(worst, miss / energy);
    }
    return sz_db_from_energy(worst);
}

static void a_fault_that_is_not_named_does_little_harm(void **state)
{
    (void)state;
    sz_random random = {2}, *r = &random;
    sz_responses *truth[2] = {NULL, NULL};
    sz_error error;
    for (int i = 0; i < 2; i++)
        assert_ok(rig_measure(&(rig_settings){.reverberation = 0.7 * i}, NULL, &truth[i], &error),
                  error);
    int named = 0;
    for (int i = 0; i < 60; i++) {
        const int room = sz_random_index(r, 2);
        rig_settings rig = {.reverberation = 0.7 * room, .noise = 0.003};
        rig.repeats = 1 + sz_random_index(r, 2);
        rig.loopback = sz_random_index(r, 2);
        rig.loopback_shares = sz_random_index(r, 2);
        const double size = sz_random_uniform(r, 0, 1), sign = sz_random_index(r, 2) ? 1 : -1;
        /* In so short a run, 2 ppm stays within what is allowed for the air. */
        const double whole = sign * round((i % 5 ? 1 : 3) * pow(300, size));
        double *fault[] = {&rig.ppm, &rig.jump, &rig.clip, &rig.soft, &rig.limiter};
        *fault[i % 5] = i % 5 < 2 ? whole : 0.5 + 4 * size * size;
        rig.jump_take = FIRST_SWEEP + sz_random_index(r, 8);
        rig.jump_seconds = sz_random_uniform(r, 0, 0.5);
        sz_responses *all = NULL;
        if (rig_measure(&rig, NULL, &all, &error) != SZ_OK)
            named++;
        else
            assert_below(error_db(all, truth[room]), -15);
        sz_responses_free(all);
    }
    assert_in_range(named, 20, 55);
    sz_responses_free(truth[0]);
    sz_responses_free(truth[1]);
}

static void duplicate_channels_are_named(void **state)
{
    (void)state;
    const example examples[] = {
        {{.copy_gain = 1}, "microphones 1 and 3"},
        {{.copy_gain = -0.3, .copy_noise = 0.01, .reverberation = 0.7}, "microphones 1 and 3"},
        {{.copy_gain = 2, .copy_noise = 0.3, .noise = 0.1}, "microphones 1 and 3"},
        {{.copy_gain = 1, .microphone_spacing = 0.02, .noise = 0.001}, "microphones 1 and 3"},
        {{.copy_gain = 1, .woofer_hz = 200, .to_hz = 500}, "microphones 1 and 3"},
        {{.summed = {1, 1}, .reverberation = 0.7}, "loudspeakers 2 and 3"},
        {{.summed = {1, 0}, .speaker_spacing = 0.8, .noise = 0.01}, "loudspeakers 2 and 3"},
        {{.one_speaker = true, .noise = 0.01}, "loudspeakers 2 and 3"},
        {{.one_speaker = true, .woofer_hz = 200, .speaker_spacing = 1}, "loudspeakers 2 and 3"},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

static void a_later_run_must_agree_with_the_first(void **state)
{
    (void)state;
    sz_responses *earlier = NULL;
    sz_error error;
    assert_ok(rig_measure(&(rig_settings){.noise = 0.01}, NULL, &earlier, &error), error);
    const example examples[] = {
        {{.noise = 0.01, .seed = 1, .level_offset = -10, .loopback = true}, NULL},
        {{.jump_take = 1, .jump = 64}, "go on with --delay 564.0"},
        {{.jump_take = 1, .jump = 64, .delay_error = 64}, NULL},
        {{.jump_take = 1, .gain_step_db = -6}, "changed by -6.0 dB"},
        {{.moved = {0, 0.05, 0}}, "--restart"},
    };
    expect(examples, SZ_COUNT(examples), earlier);
    sz_responses_free(earlier);
}

static void a_sound_rig_raises_no_alarm(void **state)
{
    (void)state;
    const example examples[] = {
        {{.mirrored = true}, NULL},
        {{.mirrored = true, .noise = 0.01, .same_noise = true}, NULL},
        {{.microphone_spacing = 0.002, .speaker_spacing = 0.01}, NULL},
        {{.microphone_spacing = 0.01, .woofer_hz = 100, .noise = 0.1, .same_noise = true}, NULL},
        {{.third = 0.03, .second = 0.05}, NULL},
        {{.noise = 10}, NULL},
        {{.bang_take = 2}, NULL},
        {{.bang_take = FIRST_SWEEP}, NULL},
        {{.bang_take = 5, .woofer_hz = 200}, NULL},
    };
    expect(examples, SZ_COUNT(examples), NULL);
}

static double one_of(sz_random *random, double a, double b, double c)
{
    return (double[]){a, b, c}[sz_random_index(random, 3)];
}

static void nor_does_any_drawn_at_random(void **state)
{
    (void)state;
    static example examples[60];
    sz_random random = {1}, *r = &random;
    for (int i = 0; i < SZ_COUNT(examples); i++) {
        rig_settings *rig = &examples[i].rig;
        rig->seed = i;
        rig->loopback = i % 2;
        rig->repeats = 1 + sz_random_index(r, 3);
        rig->seconds = one_of(r, 0.1, 0.3, 0.8);
        rig->speaker_spacing = one_of(r, 0.03, 0.1, 1);
        rig->microphone_spacing = one_of(r, 0.005, 0.05, 0.5);
        rig->reverberation = one_of(r, 0, 0.4, 1);
        rig->woofer_hz = one_of(r, 0, 0, sz_random_uniform(r, 80, 400));
        rig->to_hz = one_of(r, 0, 0, rig->woofer_hz ? 500 : 4000);
        rig->second = one_of(r, 0, 0.01, 0.03);
        rig->third = one_of(r, 0, 0.01, 0.02);
        rig->noise = pow(10, sz_random_uniform(r, -4, 0));
        rig->hum = one_of(r, 0, 0, 0.1);
        rig->same_noise = i % 5 == 0;
    }
    expect(examples, SZ_COUNT(examples), NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_clock_is_named_with_its_rate),
        cmocka_unit_test(a_latency_that_changes_is_named),
        cmocka_unit_test(a_loopback_takes_out_a_step_that_it_shares),
        cmocka_unit_test(sound_outside_the_response_is_named),
        cmocka_unit_test(clipping_and_compression_are_named),
        cmocka_unit_test(a_fault_that_is_not_named_does_little_harm),
        cmocka_unit_test(duplicate_channels_are_named),
        cmocka_unit_test(a_later_run_must_agree_with_the_first),
        cmocka_unit_test(a_sound_rig_raises_no_alarm),
        cmocka_unit_test(nor_does_any_drawn_at_random),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
