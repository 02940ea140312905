/* The quick ways to an ear's spectrum, against the plain sums at one frequency. */
#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "dsp/room/kernel.h"
#include "dsp/room/sphere.h"
#include "tests/dsp/room/rooms.h"
#include "tests/support/check.h"

#define BOX "model = \"ism\"; size = (5, 4, 2.7); origin = (2, 1, 1.3); order = 4;"

static sz_receiver ear_at(sz_point centre, double radius, double degrees)
{
    const sz_point ear = {radius * cos(degrees * M_PI / 180), radius * sin(degrees * M_PI / 180),
                          0};
    return (sz_receiver){.position = sz_add(centre, ear), .ear = ear, .microphone = -1};
}

static double error_db(const char *group, sz_receiver ear, int bins, double up_to_hz)
{
    sz_settings *settings = test_room_settings(group);
    sz_room *room = test_room(settings);
    const double error = test_spectrum_error_db(room, ear, 48000, 8192, bins, up_to_hz);
    sz_room_free(room);
    free(settings);
    return error;
}

static void the_direct_sound_is_the_series(void **state)
{
    (void)state;
    const double distances[] = {0.05, 0.12, 0.18, 0.5, 30};
    for (int i = 0; i < SZ_COUNT(distances); i++)
        for (int degrees = -90; degrees <= 90; degrees += 60) {
            const sz_receiver ear = ear_at((sz_point){0, distances[i], 0}, 0.0875, degrees);
            assert_below(error_db("model = \"point\";", ear, 4097, 24000), -70);
        }
    assert_below(error_db("model = \"piston\";", ear_at((sz_point){1, 1, 0}, 0.11, 5), 1001, 5000),
                 -80);
}

static void reflections_are_the_plane_waves_sum(void **state)
{
    (void)state;
    for (int degrees = 0; degrees < 360; degrees += 100) {
        const sz_receiver ear = ear_at((sz_point){0.7, 1.9, 0.1}, 0.0875, degrees);
        assert_below(error_db(BOX "t60 = 0.4;", ear, 4097, 20000), -35);
        assert_below(error_db(BOX "t60 = 0.4;", ear, 870, 5100), -35);
        assert_below(error_db(BOX "t60 = 0.4;", ear, 870, 1200), -50);
    }
    assert_below(error_db(BOX "absorption = ((0.1, 0.2, 0.3, 0.5, 0.6));",
                          ear_at((sz_point){0.7, 1.9, 0.1}, 0.06, 10), 2000, 11000),
                 -35);
}

static void the_parts_add_up_to_the_whole(void **state)
{
    (void)state;
    sz_settings *settings = test_room_settings(BOX "t60 = 0.4;");
    sz_room *room = test_room(settings);
    sz_receiver whole = test_receiver(0.7, 1.9, 0.1), direct = whole, rest = whole;
    direct.part = SZ_DIRECT_SOUND;
    rest.part = SZ_REVERBERANT_SOUND;
    const double complex sum = test_room_at(room, direct, 900) + test_room_at(room, rest, 900);
    assert_below(cabs(sum - test_room_at(room, whole, 900)), 1e-8);
    assert_near(cabs(test_room_at(room, direct, 900)) * 4 * M_PI * sqrt(4.11), 1, 1e-12);
    assert_below(test_spectrum_error_db(room, rest, 48000, 1024, 513, 20000), -70);
    sz_room_free(room);
    free(settings);
}

enum {
    BINS = 37,
    TAPS = 32,
    SIZE = 256,
};

typedef struct {
    double series[2][BINS], products[2][BINS];
    float samples[SIZE + TAPS];
} outputs;

static void fill(void *floats, size_t bytes, sz_random *random)
{
    for (size_t i = 0; i < bytes / sizeof(float); i++)
        ((float *)floats)[i] = (float)sz_random_uniform(random, 0.1, 1);
}

static outputs run(const sz_room_kernel *kernel)
{
    sz_random random = {5};
    outputs out = {0};
    sz_sphere_series *series = sz_alloc(1, sizeof *series + 3 * 6 * sizeof *series->term);
    sz_ear_filters *filters = sz_alloc(1, sizeof *filters + 9 * 17 * TAPS * sizeof(float));
    require(series && filters, "out of memory");
    series->terms = 6;
    fill(series->term, 3 * 6 * sizeof *series->term, &random);
    for (int block = 0; block < 3; block++) {
        series->term[6 * block].far_terms = 3 + block;
        series->term[6 * block].ka = 0;
    }
    const sz_sphere_wave wave = {(double[]){1, 2, -1, 3, 1, 2}, 0.3F, 4, 0.7, cexp(0.2 * I)};
    kernel->add_series(series, &wave, BINS, out.series[0], out.series[1]);

    *filters = (sz_ear_filters){.angles = 8, .taps = TAPS, .lead = 9};
    fill(filters->filter, 9 * 17 * TAPS * sizeof(float), &random);
    sz_image_block images[2];
    fill(images, sizeof images, &random);
    const sz_ear_view view = {{1, 2, 3}, {0.5F, 0.1F, 1}, {0.6F, -0.8F, 0}, 90};
    kernel->lay_images(images, 2, &view, filters, out.samples, SIZE);

    const float *spectra[] = {filters->filter, filters->filter + 96, filters->filter + 192};
    kernel->sum_products(spectra, spectra + 1, 2, BINS, out.products[0], out.products[1]);
    free(series);
    free(filters);
    return out;
}

static void every_kernel_agrees_with_the_plain_one(void **state)
{
    (void)state;
    const outputs plain = run(sz_room_kernel_for(0));
    const unsigned flags[] = {sz_cpu_flags() & ~SZ_CPU_AVX512, sz_cpu_flags()};
    for (int i = 0; i < SZ_COUNT(flags); i++) {
        const outputs other = run(sz_room_kernel_for(flags[i]));
        for (int k = 0; k < 2 * BINS; k++) {
            assert_near(other.series[k % 2][k / 2], plain.series[k % 2][k / 2], 1e-5);
            assert_near(other.products[k % 2][k / 2], plain.products[k % 2][k / 2], 1e-5);
        }
        for (int n = 0; n < SIZE + TAPS; n++)
            assert_near(other.samples[n], plain.samples[n], 1e-3);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_direct_sound_is_the_series),
        cmocka_unit_test(reflections_are_the_plane_waves_sum),
        cmocka_unit_test(the_parts_add_up_to_the_whole),
        cmocka_unit_test(every_kernel_agrees_with_the_plain_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
