/* Estimates from a grid of microphones, against the simulated room that the grid was taken in. */
#include "dsp/base/memory.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

enum {
    SPEAKERS = 6,
    LATE = 37 /* samples of latency that are left in the responses */
};

typedef struct {
    sz_settings *settings;
    sz_responses *responses;
    sz_room *truth, *measured;
} rooms;

static rooms measure(double spacing)
{
    rooms r = {.settings = test_settings(
                   "array = { line = { count = 6; spacing = 0.3; }; };"
                   "zones = ({ name = \"a\"; position = (0.3, 1.6); });"
                   "room = { model = \"ism\"; size = (5, 4, 2.7); origin = (2, 1, 1.3); order = 5;"
                   "         t60 = 0.25; };")};
    r.truth = test_room(r.settings);
    sz_receiver grid[25];
    for (int row = 0; row < 5; row++)
        for (int column = 0; column < 5; column++)
            grid[5 * row + column] =
                test_receiver(0.3 + (column - 2) * spacing, 1.6 + (row - 2) * spacing, 0);
    sz_error error;
    assert_ok(sz_room_responses(r.truth, grid, 25, 0, NULL, &r.responses, &error), error);
    for (int i = 0; i < 25 * SPEAKERS; i++) {
        float *response = r.responses->samples + (size_t)i * r.responses->length;
        memmove(response + LATE, response, (r.responses->length - LATE) * sizeof *response);
        memset(response, 0, LATE * sizeof *response);
    }
    test_set(r.settings, "room.model=measured");
    test_set(r.settings, "room.normalise=false");
    test_set(r.settings, "room.between=interpolate");
    r.settings->scene.room.responses = r.responses;
    r.measured = test_room(r.settings);
    return r;
}

static void release(rooms r)
{
    sz_room_free(r.truth);
    sz_room_free(r.measured);
    sz_responses_free(r.responses);
    free(r.settings);
}

typedef struct {
    double missed_db, predicted_db; /* over the whole sound's energy */
} outcome;

static outcome estimate(rooms r, sz_receiver receiver, double low_hz)
{
    sz_receiver diffuse[SZ_DIFFUSE_RECEIVERS];
    const int count = sz_room_diffuse_receivers(r.measured, sz_receiver_centre(&receiver), diffuse);
    double missed = 0, predicted = 0, whole = 0;
    for (int i = 0; i < 24; i++) {
        const double hz = low_hz * (1 + i / 48.0);
        double complex truth[SPEAKERS], found[SPEAKERS], rest[SPEAKERS];
        sz_room_at(r.truth, &receiver, hz, truth);
        sz_room_at(r.measured, &receiver, hz, found);
        sz_room_at(r.measured, &diffuse[i % count], hz, rest);
        for (int l = 0; l < SPEAKERS; l++) {
            missed += pow(cabs(found[l] - truth[l] * cexp(-2 * M_PI * I * hz * LATE / 48000)), 2);
            predicted += sz_room_unknown_share(r.measured, &receiver, hz) * pow(cabs(rest[l]), 2);
            whole += pow(cabs(truth[l]), 2);
        }
    }
    return (outcome){sz_db_from_energy(missed / whole), sz_db_from_energy(predicted / whole)};
}

static const sz_receiver ear = {{0.33 + 0.0875, 1.64, 0}, {0.0875, 0, 0}, -1, SZ_WHOLE_SOUND};

static void a_fine_grid_gives_the_room_between_its_microphones(void **state)
{
    (void)state;
    const rooms r = measure(0.1);
    assert_below(estimate(r, test_receiver(0.35, 1.65, 0), 300).missed_db, -35);
    assert_below(estimate(r, test_receiver(0.35, 1.65, 0), 900).missed_db, -25);
    assert_below(estimate(r, ear, 300).missed_db, -25);
    assert_below(estimate(r, ear, 900).missed_db, -18);
    release(r);
}

static void what_stays_unknown_is_foreseen(void **state)
{
    (void)state;
    const rooms r = measure(0.2);
    const outcome at_point = estimate(r, test_receiver(0.4, 1.7, 0), 2500),
                  at_ear = estimate(r, ear, 2500);
    assert_near(at_point.predicted_db, at_point.missed_db, 2);
    assert_near(at_ear.predicted_db, at_ear.missed_db, 2);
    assert_below(estimate(r, test_receiver(0.5, 1.8, 0), 2500).predicted_db, -25);
    release(r);
}

static void spectra_are_the_single_frequencies(void **state)
{
    (void)state;
    const rooms r = measure(0.1);
    sz_receiver direct = ear, rest[SZ_DIFFUSE_RECEIVERS];
    direct.part = SZ_DIRECT_SOUND;
    sz_room_diffuse_receivers(r.measured, ear.position, rest);
    const sz_receiver receivers[] = {ear, test_receiver(0.35, 1.65, 0), direct, rest[3]};
    for (int i = 0; i < SZ_COUNT(receivers); i++)
        assert_below(test_spectrum_error_db(r.measured, receivers[i], 48000, 8192, 1001, 5800),
                     -80);
    release(r);
}

/* The truth is the simulated room in warmer air, with the walls' absorption kept. */
static void warmer_air_rescales_the_responses(void **state)
{
    (void)state;
    rooms r = measure(0.1);
    const double ratio = sz_speed_of_sound(26) / 343;
    const sz_receiver there = test_receiver(0.3, 1.6, 0);
    const double complex before = test_room_at(r.measured, there, 3000 / ratio);
    assert_above(cabs(test_room_at(r.measured, there, 3000) / before - 1), 0.3);
    r.settings->scene.room.measured_speed_of_sound = 343;
    test_set(r.settings, "room.temperature=26");
    sz_room_free(r.measured);
    r.measured = test_room(r.settings);
    test_set(r.settings, "room.model=ism");
    test_set(r.settings, "room.t60=%.9f", 0.25 / ratio);
    sz_room_free(r.truth);
    r.truth = test_room(r.settings);
    const sz_receiver both[] = {there, {.microphone = 12}};
    const double complex late = cexp(-2 * M_PI * I * 3000 * LATE / 48000 / ratio);
    for (int i = 0; i < SZ_COUNT(both); i++) {
        const double complex truth = test_room_at(r.truth, there, 3000) * late;
        assert_below(cabs(test_room_at(r.measured, both[i], 3000) / truth - 1), 0.02);
        assert_below(test_spectrum_error_db(r.measured, both[i], 48000, 8192, 1001, 5800), -60);
    }
    release(r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fine_grid_gives_the_room_between_its_microphones),
        cmocka_unit_test(what_stays_unknown_is_foreseen),
        cmocka_unit_test(spectra_are_the_single_frequencies),
        cmocka_unit_test(warmer_air_rescales_the_responses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
