/* Each room model, against something that is worked out another way. */
#include <stdio.h>

#include "dsp/base/bands.h"
#include "dsp/base/memory.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

#define C 343.0
#define BOX "size = (4.1, 5.3, 2.7); origin = (1.2, 0.9, 1.1);"
#define WALLS "absorption = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6);"
#define OCTAVES "absorption = ((0.1, 0.3, 0.5, 0.2), 0.2, 0.3, 0.4, (0.9, 0.1, 0.4, 0.7), 0.6);"

static double complex point_source(double r, double hz)
{
    return cexp(-2 * M_PI * I * hz * r / C) / (4 * M_PI * r);
}

static sz_room *room_of(const char *group)
{
    sz_settings *settings = test_room_settings(group);
    sz_room *room = test_room(settings);
    free(settings);
    return room;
}

/* The mean of point sources over the cone, which faces +y. */
static double complex rayleigh_integral(double radius, sz_point to, double hz)
{
    enum {
        RINGS = 100,
        SPOKES = 32
    };
    double complex sum = 0;
    for (int ring = 0; ring < RINGS; ring++)
        for (int spoke = 0; spoke < SPOKES; spoke++) {
            const double share = (ring + 0.5) / RINGS, angle = 2 * M_PI * spoke / SPOKES;
            const sz_point from = {radius * share * cos(angle), 0, radius * share * sin(angle)};
            sum += 2 * share * point_source(sz_distance(from, to), hz) / (RINGS * SPOKES);
        }
    return sum;
}

static void a_piston_is_the_far_field_of_its_cone(void **state)
{
    (void)state;
    sz_room *room = room_of("model = \"piston\"; radius = 0.04;");
    for (int degrees = 0; degrees <= 90; degrees += 15)
        for (int hz = 500; hz <= 16000; hz *= 2) {
            const double angle = degrees * M_PI / 180, r = 900;
            const sz_receiver receiver =
                test_receiver(0.6 * r * sin(angle), r * cos(angle), 0.8 * r * sin(angle));
            const double complex h = test_room_at(room, receiver, hz);
            assert_below(cabs(h - rayleigh_integral(0.04, receiver.position, hz)) * 4 * M_PI * r,
                         2e-4);
        }
    /* J1 first vanishes at 3.8317, and the sine of this angle is 0.6. */
    const double null_hz = 3.83170597 / (0.04 * 0.6) * C / (2 * M_PI);
    assert_below(cabs(test_room_at(room, test_receiver(3, 4, 0), null_hz)), 1e-9);
    sz_room_free(room);
}

static void pistons_face_the_centre_of_a_circle_or_their_aim(void **state)
{
    (void)state;
    sz_settings *settings = test_room_settings("model = \"piston\";");
    test_set(settings, "array.circle={count=5; radius=2;}");
    sz_room *room = test_room(settings);
    double complex h[5];
    sz_room_at(room, &(sz_receiver){0}, 15000, h);
    for (int l = 0; l < 5; l++)
        assert_below(cabs(h[l] - point_source(2, 15000)), 1e-9);
    sz_room_free(room);
    free(settings);
    room = room_of("model = \"piston\"; aim = (1, 0, 1);");
    assert_below(
        cabs(test_room_at(room, test_receiver(3, 0, 3), 15000) - point_source(sqrt(18), 15000)),
        1e-9);
    sz_room_free(room);
}

typedef struct {
    double at[3], gain;
} image;

/* Mirrors every image so far in each wall of BOX, and keeps the new places. */
static int mirror_images(int order, image *images)
{
    static const double plane[6] = {-1.2, 2.9, -0.9, 4.4, -1.1, 1.6};
    images[0] = (image){{0, 0, 0}, 1};
    int count = 1;
    for (int round = 0, first = 0; round < order; round++)
        for (const int end = count; first < end; first++)
            for (int wall = 0; wall < 6; wall++) {
                image next = images[first];
                const int axis = wall / 2;
                if ((next.at[axis] < plane[wall]) != (wall % 2 == 1))
                    continue;
                next.at[axis] = 2 * plane[wall] - next.at[axis];
                next.gain *= sqrt(1 - 0.1 * (wall + 1));
                bool known = false;
                for (int i = 0; i < count; i++)
                    known |= fabs(images[i].at[0] - next.at[0]) +
                                 fabs(images[i].at[1] - next.at[1]) +
                                 fabs(images[i].at[2] - next.at[2]) <
                             1e-9;
                if (!known)
                    images[count++] = next;
            }
    return count;
}

static double image_distance(const image *i, sz_receiver receiver)
{
    return sz_distance((sz_point){i->at[0], i->at[1], i->at[2]}, receiver.position);
}

static void image_sources_are_those_of_mirroring_wall_by_wall(void **state)
{
    (void)state;
    static image images[400];
    const int count = mirror_images(6, images);
    assert_int_equal(count, 377);
    sz_room *room = room_of("model = \"ism\";" BOX WALLS);
    const sz_receiver receiver = test_receiver(0.7, 2.1, 0.35);
    for (int hz = 20; hz < 24000; hz *= 3) {
        double complex sum = 0;
        for (int i = 0; i < count; i++)
            sum += images[i].gain * point_source(image_distance(&images[i], receiver), hz);
        assert_below(cabs(test_room_at(room, receiver, hz) - sum), 1e-7);
    }
    sz_room_free(room);
}

static sz_responses *impulse_response(const sz_room *room, sz_receiver receiver)
{
    sz_responses *responses;
    sz_error error;
    assert_ok(sz_room_responses(room, &receiver, 1, 0, NULL, &responses, &error), error);
    return responses;
}

static void first_reflections_arrive_when_and_as_loud_as_geometry_says(void **state)
{
    (void)state;
    image images[7];
    assert_int_equal(mirror_images(1, images), 7);
    sz_room *room = room_of("model = \"ism\"; order = 1;" BOX WALLS);
    const sz_receiver receiver = test_receiver(0.2, 0.8, -0.45);
    sz_responses *response = impulse_response(room, receiver);
    /* Under a smooth window, a pulse's area is its level, and its centroid is its time. */
    for (int i = 0; i < 7; i++) {
        const double r = image_distance(&images[i], receiver), due = r / C * 48000;
        double area = 0, moment = 0;
        for (int n = (int)due - 16; n <= (int)due + 16; n++) {
            const double weighted = response->samples[n] * exp(-pow((n - due) / 4, 2));
            area += weighted;
            moment += weighted * n;
        }
        assert_near(20 * log10(area * 4 * M_PI * r / images[i].gain), 0, 0.001);
        assert_near(moment / area, due, 0.001);
    }
    sz_responses_free(response);
    sz_room_free(room);
}

static void t60_means_eyring_s_absorption(void **state)
{
    (void)state;
    const double volume = 4.1 * 5.3 * 2.7, surface = 2 * (4.1 * 5.3 + 5.3 * 2.7 + 2.7 * 4.1);
    char group[256];
    snprintf(group, sizeof group, "model = \"ism\"; absorption = 0.3;" BOX "t60 = %.12f;",
             0.16111 * volume / (-surface * log(0.7)));
    sz_room *by_time = room_of(group),
            *by_walls = room_of("model = \"ism\"; absorption = 0.3;" BOX);
    const sz_receiver receiver = test_receiver(0.7, 2.1, 0.35);
    assert_below(
        cabs(test_room_at(by_time, receiver, 440) / test_room_at(by_walls, receiver, 440) - 1),
        1e-4);
    sz_room_free(by_time);
    sz_room_free(by_walls);
}

static void each_octave_s_absorption_holds_at_its_centre(void **state)
{
    (void)state;
    sz_room *room = room_of("model = \"ism\"; absorption = ((0.1, 0.7, 0.4));" BOX);
    const double cases[][2] = {{30, 0.1}, {125, 0.1}, {250, 0.7}, {500, 0.4}, {9000, 0.4}};
    const sz_receiver receiver = test_receiver(0.7, 2.1, 0.35);
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        char group[256];
        snprintf(group, sizeof group, "model = \"ism\"; absorption = %g;" BOX, cases[i][1]);
        sz_room *flat = room_of(group);
        const double hz = cases[i][0];
        assert_below(cabs(test_room_at(room, receiver, hz) - test_room_at(flat, receiver, hz)),
                     1e-12);
        sz_room_free(flat);
    }
    sz_room_free(room);
}

enum {
    LOW_FFT = 262144,
    LOW_BINS = 1230 /* to the top of the band at 200 Hz */
};

static void low_spectrum(const char *model, double absorption, double complex *h)
{
    static double re[LOW_BINS], im[LOW_BINS];
    char group[256];
    snprintf(group, sizeof group, "model = \"%s\"; absorption = %g; order = 100;" BOX, model,
             absorption);
    sz_room *room = room_of(group);
    const sz_receiver receiver = test_receiver(1.9, 3.2, 0.8);
    void *work = sz_alloc(sz_room_work_bytes(room, LOW_FFT), 1);
    assert_true(sz_room_spectrum(room, &receiver, 0, LOW_FFT, LOW_BINS, work, re, im));
    for (int k = 0; k < LOW_BINS; k++)
        h[k] = re[k] + I * im[k];
    free(work);
    sz_room_free(room);
}

/* The two are the same only between rigid walls, since an image's wall takes one share of the sound
 * from every angle and a real one does not. So they must draw nearer as the walls harden. */
static void modes_agree_with_image_sources_in_a_hard_room(void **state)
{
    (void)state;
    static double complex modes[LOW_BINS], images[LOW_BINS];
    const double step_hz = 48000.0 / LOW_FFT, absorptions[] = {0.4, 0.2, 0.1, 0.07};
    double softer_db = 0, worst_level_db = 0;
    for (int i = 0; i < SZ_COUNT(absorptions); i++) {
        low_spectrum("modal", absorptions[i], modes);
        low_spectrum("ism", absorptions[i], images);
        double difference = 0, whole = 0;
        worst_level_db = 0;
        for (int number = -15; number <= -7; number++) {
            const sz_band band = sz_third_octave(number);
            double of_modes = 0, of_images = 0;
            for (int k = (int)(band.low_hz / step_hz); k < (int)(band.high_hz / step_hz); k++) {
                of_modes += pow(cabs(modes[k]), 2);
                of_images += pow(cabs(images[k]), 2);
                difference += pow(cabs(modes[k] - images[k]), 2);
            }
            whole += of_images;
            worst_level_db = fmax(worst_level_db, fabs(sz_db_from_energy(of_modes / of_images)));
        }
        const double difference_db = sz_db_from_energy(difference / whole);
        print_message(
            "absorption %g, 31.5 to 200 Hz: difference %.1f dB, band levels within %.1f dB\n",
            absorptions[i], difference_db, worst_level_db);
        assert_below(difference_db, softer_db);
        softer_db = difference_db;
    }
    assert_below(softer_db, -15);
    assert_below(worst_level_db, 1.5);
}

/* With one decay for all modes, the Green's function is exactly that of lossless images in a
 * lossy medium. */
static void evenly_damped_modes_are_damped_images(void **state)
{
    (void)state;
    sz_room *room = room_of("model = \"modal\"; t60 = 0.15;" BOX);
    const double side[3] = {4.1, 5.3, 2.7}, from[3] = {1.2, 0.9, 1.1}, to[3] = {3.1, 4.1, 1.9};
    const double damping = 3 * log(10) / 0.15 / C;
    for (int hz = 20; hz <= 400; hz += 76) {
        double complex sum = 0;
        for (int cell = 0; cell < 41 * 41 * 41; cell++) {
            const int n[3] = {cell % 41 - 20, cell / 41 % 41 - 20, cell / 41 / 41 - 20};
            double squared = 0;
            for (int a = 0; a < 3; a++)
                squared +=
                    pow(n[a] * side[a] + (n[a] % 2 ? side[a] - from[a] : from[a]) - to[a], 2);
            sum += point_source(sqrt(squared), hz) * exp(-damping * sqrt(squared));
        }
        assert_below(cabs(test_room_at(room, test_receiver(1.9, 3.2, 0.8), hz) - sum), 3e-4);
    }
    sz_room_free(room);
}

static void spectra_are_the_transfer_functions_at_their_bins(void **state)
{
    (void)state;
    const struct {
        const char *group;
        double limit_db;
    } cases[] = {
        {"", -180},
        {"model = \"piston\"; radius = 0.1;", -110},
        {"model = \"ism\";" BOX WALLS, -72},
        {"model = \"ism\";" BOX OCTAVES, -72},
        {"model = \"modal\"; modal_limit = 300;" BOX OCTAVES, -72},
        {"model = \"modal\"; modal_limit = 500; t60 = 1.5;" BOX, -72},
    };
    /* Some are shorter than the response, and some stop at a low bin. */
    const int sizes[][2] = {{16384, 8193}, {65536, 400}, {256, 129}, {16, 9}, {4096, 3}};
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_room *room = room_of(cases[i].group);
        for (int s = 0; s < SZ_COUNT(sizes); s++) {
            const double db = test_spectrum_error_db(room, test_receiver(0.7, 2.1, 0.35), 48000,
                                                     sizes[s][0], sizes[s][1], 0.45 * 48000);
            require(db < cases[i].limit_db, "%s at size %d: %.1f dB", cases[i].group, sizes[s][0],
                    db);
        }
        assert_true(isfinite(cabs(test_room_at(room, test_receiver(0, 0, 0), 0))));
        sz_room_free(room);
    }
}

static void a_response_ends_within_the_room_s_length(void **state)
{
    (void)state;
    static image images[400];
    const int count = mirror_images(6, images);
    sz_settings *settings = test_room_settings("model = \"ism\";" BOX WALLS);
    const double length = sz_room_length(&settings->scene.room, 48000);
    const sz_receiver corner = test_receiver(-1.2, -0.9, -1.1);
    for (int i = 0; i < count; i++)
        assert_below((image_distance(&images[i], corner) - image_distance(images, corner)) / C *
                         48000,
                     length);
    free(settings);
}

static void incomplete_rooms_and_points_outside_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"model = \"ism\";", "needs room.size"},
        {"model = \"modal\"; size = (3, 4, 5); t60 = 1;", "needs room.origin"},
        {"model = \"ism\";" BOX, "needs room.t60 or room.absorption"},
        {"model = \"ism\"; t60 = 1; size = (3, 4, 5); origin = (1, 1, 6);",
         "loudspeaker 1 at (0, 0, 0) is outside the room"},
        {"model = \"ism\"; t60 = 1; size = (3, 2.52, 5); origin = (1, 1, 1);",
         "control point at (0.2, 1.55, 0) is outside the room"},
        {"model = \"ism\"; t60 = 1; order = 50; size = (100, 4, 5); origin = (1, 1, 1);",
         "lower the order"},
        {"model = \"modal\"; t60 = 1; modal_limit = 5000;" BOX, "more modes"},
        {"model = \"measured\";", "needs room.responses"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        sz_settings *settings = test_room_settings(cases[i][0]);
        sz_error error;
        assert_int_equal(sz_settings_check(settings, &error), SZ_BAD_INPUT);
        assert_contains(error.text, cases[i][1]);
        free(settings);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_piston_is_the_far_field_of_its_cone),
        cmocka_unit_test(pistons_face_the_centre_of_a_circle_or_their_aim),
        cmocka_unit_test(image_sources_are_those_of_mirroring_wall_by_wall),
        cmocka_unit_test(first_reflections_arrive_when_and_as_loud_as_geometry_says),
        cmocka_unit_test(t60_means_eyring_s_absorption),
        cmocka_unit_test(each_octave_s_absorption_holds_at_its_centre),
        cmocka_unit_test(modes_agree_with_image_sources_in_a_hard_room),
        cmocka_unit_test(evenly_damped_modes_are_damped_images),
        cmocka_unit_test(spectra_are_the_transfer_functions_at_their_bins),
        cmocka_unit_test(a_response_ends_within_the_room_s_length),
        cmocka_unit_test(incomplete_rooms_and_points_outside_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
