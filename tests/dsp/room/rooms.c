#include "tests/dsp/room/rooms.h"

#include <stdio.h>

#include "dsp/base/memory.h"
#include "tests/support/check.h"

sz_settings *test_room_settings(const char *room)
{
    char config[1024];
    snprintf(config, sizeof config,
             "array = { speakers = ((0, 0, 0)); };"
             "zones = ({ name = \"a\"; position = (0.25, 1.5); }); room = { %s };",
             room);
    return test_settings(config);
}

sz_room *test_room(const sz_settings *settings)
{
    const sz_scene *scene = &settings->scene;
    sz_room *room;
    sz_error error;
    assert_ok(sz_room_new(&scene->room, &scene->array, scene->rate,
                          scene->programmes[0].design.band, &room, &error),
              error);
    return room;
}

double complex test_room_at(const sz_room *room, sz_receiver receiver, double hz)
{
    double complex h[SZ_MAX_SPEAKERS];
    sz_room_at(room, &receiver, hz, h);
    return h[0];
}

double test_spectrum_error_db(const sz_room *room, sz_receiver receiver, double rate, int fft_size,
                              int bins, double up_to_hz)
{
    double *re = sz_alloc(bins, sizeof *re), *im = sz_alloc(bins, sizeof *im);
    void *work = sz_alloc(sz_room_work_bytes(room, fft_size), 1);
    require(re && im && work, "out of memory");
    for (int k = 0; k < bins; k++)
        re[k] = im[k] = 1e6;
    assert_true(sz_room_spectrum(room, &receiver, 0, fft_size, bins, work, re, im));
    double worst = 0, energy = 0;
    int count = 0;
    for (int k = sz_min(bins - 1, (int)(up_to_hz / rate * fft_size)); k > 0; k -= 1 + k / 20) {
        const double complex h = test_room_at(room, receiver, k * rate / fft_size);
        require(isfinite(re[k] + im[k]), "bin %d is not finite", k);
        worst = fmax(worst, cabs(re[k] + I * im[k] - h));
        energy += pow(cabs(h), 2);
        count++;
    }
    free(re);
    free(im);
    free(work);
    return sz_db_from_energy(worst * worst * count / energy);
}
