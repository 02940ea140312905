/* Which temperature a measured room and its air are taken to have. */
#include <netcdf.h>
#include <unistd.h>

#include "control/config/responses.h"
#include "dsp/base/memory.h"
#include "formats/sofa/sofa.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

static sz_error error;

static void write_at_25_degrees(const char *path, bool ours)
{
    sz_responses *made = sz_responses_new(1, 1, 64, 48000);
    require(made, "out of memory");
    made->temperature = 25;
    made->samples[10] = 1;
    assert_ok(sz_sofa_write(path, made, &error), error);
    sz_responses_free(made);
    int file;
    if (!ours)
        assert_false(nc_open(path, NC_WRITE, &file) ||
                     nc_del_att(file, NC_GLOBAL, "SoundzoneFormatVersion") || nc_close(file));
}

static void test_the_air_starts_at_the_measured_temperature(void **state)
{
    (void)state;
    const struct {
        bool ours;
        const char *assignment;
        double measured, air; /* in m/s: 331.3 at 0 degrees, and 346.13 at 25 */
    } rows[] = {
        {true, "design.xi=0.5", 346.13, 346.13},
        {true, "room.temperature=0", 346.13, 331.3},
        {true, "room.speed_of_sound=343", 346.13, 343},
        {true, "room.measured_temperature=0", 331.3, 331.3},
        {false, "design.xi=0.5", 0, 343},
        {false, "room.measured_temperature=0", 331.3, 331.3},
    };
    char path[] = "/tmp/soundzone-air-XXXXXX.sofa";
    assert_int_equal(close(mkstemps(path, 5)), 0);
    for (int row = 0; row < SZ_COUNT(rows); row++) {
        write_at_25_degrees(path, rows[row].ours);
        sz_settings *settings =
            test_settings("array = { count = 1; }; room = { model = \"measured\"; };"
                          "zones = ({ name = \"a\"; microphones = (1); });");
        test_set(settings, "room.responses=%s", path);
        test_set(settings, "%s", rows[row].assignment);
        assert_ok(sz_responses_load(settings, &error), error);
        assert_near(settings->scene.room.measured_speed_of_sound, rows[row].measured, 0.01);
        assert_near(settings->scene.room.speed_of_sound, rows[row].air, 0.01);
        sz_responses_free((sz_responses *)settings->scene.room.responses);
        free(settings);
    }
    unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_air_starts_at_the_measured_temperature),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
