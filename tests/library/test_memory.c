/* With each allocation failing in turn, a piece of work either says so or gives its usual result,
 * and it leaks nothing. */
#include <matio.h>
#include <stdio.h>
#include <unistd.h>

#include "dsp/base/memory.h"
#include "formats/sound/sound.h"
#include "library/soundzone/soundzone.h"
#include "tests/library/failing_allocator.h"
#include "tests/support/check.h"

enum {
    SPEAKERS = 3,
    TAPS = 64,
    COUNT = 2 * SPEAKERS * TAPS,
    PERIOD = 64,
};

static const char config[] =
    "audio = { sample_rate = 8000; };"
    "array = { line = { count = 3; spacing = 0.1; }; trim = ({ speaker = 1; delay_ms = 0.3; }); };"
    "zones = ({ name = \"a\"; position = (0.3, 1); }, { name = \"b\"; position = (-0.3, 0.5); });"
    "design = { taps = 64; delay = 16; band = (700, 1400); };";

static soundzone_message message;
static soundzone_scene *start; /* which the work copies */
static uint64_t digest;        /* of all that the work has given */

static void take_bytes(const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        digest = digest * 1099511628211 + ((const unsigned char *)bytes)[i];
}

static soundzone_status take_report(soundzone_status status, soundzone_report **report)
{
    if (!status)
        take_bytes(soundzone_report_json(*report), strlen(soundzone_report_json(*report)));
    assert_true(!status || !*report);
    soundzone_report_free(*report);
    return status;
}

typedef soundzone_status work(soundzone_scene *scene);

static soundzone_status attempt(work *what)
{
    soundzone_scene *scene;
    digest = 0;
    soundzone_status status = soundzone_scene_copy(start, &scene, message);
    if (!status)
        status = what(scene);
    soundzone_scene_free(scene);
    return status;
}

/* `settings` are keys and values by turns, and end with NULL. */
static void sweep(work *what, const char *const *settings)
{
    const char *name = settings[0] ? settings[1] : "the defaults";
    require(!soundzone_scene_parse(config, strlen(config), "test.conf", &start, message), "%s",
            message);
    for (; *settings; settings += 2)
        require(!soundzone_scene_set(start, settings[0], settings[1], message), "%s", message);
    require(!attempt(what), "%s: %s", name,
            message); /* this also makes the FFT plans, which stay */
    const uint64_t usual = digest;
    const int blocks = blocks_in_use();
    for (long step = 0;; step++) {
        fail_allocation(step / 2, step % 2);
        const soundzone_status status = attempt(what);
        const bool failed = stop_failing();
        require(status ? failed && status == SOUNDZONE_FAILED && strstr(message, "memory")
                       : digest == usual,
                "%s, allocation %ld: status %d, %s", name, step / 2, status,
                status ? message : "but another result");
        require(blocks_in_use() == blocks, "%s, allocation %ld: a leak, after %s", name, step / 2,
                message);
        if (!failed) {
            assert_above(step, 4);
            break;
        }
    }
    soundzone_scene_free(start);
}

#define SWEEP(what, ...) sweep(what, (const char *const[]){__VA_ARGS__, NULL})

static soundzone_status get_some(const soundzone_scene *scene)
{
    static const char *const keys[] = {"design.lambda",
                                       "array.off",
                                       "array.trim",
                                       "array.speakers",
                                       "room.absorption",
                                       "room.tail",
                                       "programmes.film.zones",
                                       "programmes.film.gain_db"};
    soundzone_report *value;
    soundzone_status status = SOUNDZONE_OK;
    for (int i = 0; !status && i < SZ_COUNT(keys); i++)
        status = take_report(soundzone_scene_get(scene, keys[i], &value, message), &value);
    return status;
}

static soundzone_status configure(soundzone_scene *unused)
{
    static const char *const settings[][2] = {
        {"design.lambda", "((100, 0.1), (1000, 0.01))"},
        {"array", "{ speakers = ((0, 0), (0.1, 0), (0.2, 0)); off = (2); }"},
        {"array.speakers", "../tests/control/samples/positions-1.csv"},
        {"array.trim", "({ speaker = 1; gain_db = -1; })"},
        {"room", "{ absorption = 0.5; tail = ((100, 0.1), (1000, 0.05)); }"},
        {"zones.a.gain_db", "-3"},
        {"programmes", "({ name = \"film\"; zones = (\"a\"); })"},
    };
    (void)unused;
    soundzone_scene *scene;
    soundzone_report *report;
    soundzone_status status = soundzone_scene_load("conf/thesis-setup1.conf", &scene, message);
    for (int i = 0; !status && i < SZ_COUNT(settings); i++)
        status = soundzone_scene_set(scene, settings[i][0], settings[i][1], message);
    if (!status)
        status = get_some(scene);
    if (!status)
        status = take_report(soundzone_describe(scene, &report, message), &report);
    soundzone_scene_free(scene);
    return status;
}

static soundzone_status get_all(soundzone_scene *scene)
{
    soundzone_report *values;
    return take_report(soundzone_scene_get(scene, "", &values, message), &values);
}

static soundzone_status design(soundzone_scene *scene)
{
    float filters[COUNT] = {0};
    soundzone_report *report;
    soundzone_status status =
        take_report(soundzone_design(scene, filters, COUNT, &report, message), &report);
    if (!status)
        status = soundzone_trim(scene, filters, COUNT, message);
    take_bytes(filters, sizeof filters);
    return status;
}

static void fill(float *samples, int count)
{
    for (int i = 0; i < count; i++)
        samples[i] = sinf((float)(i * i % 1009)) * expf(-(float)(i % TAPS) / 8);
}

static soundzone_status design_from_memory(soundzone_scene *scene)
{
    float samples[COUNT];
    double transfer[2 * SPEAKERS] = {0};
    fill(samples, COUNT);
    soundzone_status status =
        soundzone_scene_set_responses(scene, samples, 2, SPEAKERS, TAPS, 11025, message);
    if (!status)
        status = soundzone_transfer(scene, "a", 0, &(double){1000}, 1, transfer, SZ_COUNT(transfer),
                                    message);
    take_bytes(transfer, sizeof transfer);
    return status ? status : design(scene);
}

static soundzone_status evaluate(soundzone_scene *scene)
{
    float filters[COUNT];
    fill(filters, COUNT);
    soundzone_report *report;
    const char *const options[] = {"gain-error=1", "trials=2", NULL};
    return take_report(soundzone_evaluate(scene, filters, COUNT, scene, options, &report, message),
                       &report);
}

static soundzone_status play(soundzone_scene *scene)
{
    float filters[COUNT], in[PERIOD], out[SPEAKERS][PERIOD];
    fill(filters, COUNT);
    fill(in, PERIOD);
    soundzone_player *player;
    soundzone_report *report;
    soundzone_status status = soundzone_player_new(scene, NULL, 0, PERIOD, &player, message);
    for (int change = 0; !status && change < 2; change++) {
        status = soundzone_scene_set(scene, "zones.a.position", "0.2, 1", message);
        if (!status)
            status =
                soundzone_player_update(player, scene, change ? filters : NULL, COUNT, message);
        for (int period = 0; period < 4; period++) /* also after a failure */
            soundzone_player_process(player, (const float *[]){in, in},
                                     (float *[]){out[0], out[1], out[2]});
        take_bytes(out, sizeof out);
    }
    if (!status)
        status = take_report(soundzone_player_report(player, &report, message), &report);
    soundzone_player_free(player);
    return status;
}

static void keys_survive(void **state)
{
    (void)state;
    SWEEP(configure, "design.xi", "0.5");
    SWEEP(get_all, "design.xi", "0.5");
}

static void every_method_survives(void **state)
{
    (void)state;
    static const char *const methods[] = {"wpm", "wpm-tv", "pm", "acc", "ds", "vast", "vast-time"};
    for (int i = 0; i < SZ_COUNT(methods); i++)
        SWEEP(design, "design.method", methods[i]);
    SWEEP(design, "design.method", "synthesis", "array", "{ circle = { count = 3; radius = 2; }; }",
          "design.target", "plane");
    SWEEP(design, "design.fit", "exact", "design.level", "hold");
    SWEEP(design, "zones.a.shape", "head", "zones.b.shape", "head", "tolerance",
          "{ position = 0.02; heading = 10; temperature = 1; gain_db = 0.5; }");
    SWEEP(design, "design.subarray", "auto", "design.lambda", "auto");
    SWEEP(design, "zones.a.shape", "head", "programmes",
          "({ name = \"both\"; zones = (\"a\"); channels = \"stereo\"; })");
}

static void every_room_survives(void **state)
{
    (void)state;
    static const char *const models[] = {"piston", "ism", "modal"};
    for (int i = 0; i < SZ_COUNT(models); i++)
        SWEEP(
            design, "room.model", models[i], "room",
            "{ size = (2, 3, 2); origin = (1, 0.5, 1); t60 = 0.1; order = 1; modal_limit = 200; }",
            "design.band", "50, 150", "zones.a.bright_grid", "1", "zones.b.bright_grid", "1");
    SWEEP(design_from_memory, "zones.a.microphones", "1", "zones.b.microphones", "2", "room.tail",
          "((100, 0.004), (1000, 0.002))");
}

static void sweep_file(const char *path, const char *room)
{
    SWEEP(design, "room.responses", path, "room.model", "measured", "room", room,
          "zones.a.microphones", "1", "zones.b.microphones", "2");
}

static void files_survive(void **state)
{
    (void)state;
    static const char axes[] =
        "{ sample_rate = 8000; axes = (\"sample\", \"speaker\", \"microphone\"); }";
    char folder[] = "/tmp/soundzone-XXXXXX", path[SPEAKERS][64];
    float samples[COUNT];
    fill(samples, COUNT);
    assert_non_null(mkdtemp(folder));
    for (int speaker = 0; speaker < SPEAKERS; speaker++) {
        snprintf(path[speaker], sizeof path[0], "%s/%d.wav", folder, speaker + 1);
        const sz_sound sound = {2, TAPS, 8000, samples + 2 * TAPS * speaker};
        assert_int_equal(sz_sound_write(path[speaker], &sound, NULL), SZ_OK);
    }
    sweep_file(folder, "{}");
    sweep_file(folder, "{ pattern = \"{speaker}.wav\"; }");
    sweep_file("tests/formats/responses/version-1.sofa", "{}");

    FILE *npy = fopen(path[0], "wb");
    assert_non_null(npy);
    fprintf(npy, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, 118, 0,
            "{'descr': '<f4', 'fortran_order': True, 'shape': (64, 3, 2), }");
    fwrite(samples, sizeof samples, 1, npy);
    fclose(npy);
    sweep_file(path[0], axes);
    for (int newer = 0; newer < 2; newer++) {
        mat_t *mat = Mat_CreateVer(path[1], NULL, newer ? MAT_FT_MAT73 : MAT_FT_MAT5);
        matvar_t *array = Mat_VarCreate("h", MAT_C_SINGLE, MAT_T_SINGLE, 3,
                                        (size_t[]){TAPS, SPEAKERS, 2}, samples, 0);
        assert_int_equal(Mat_VarWrite(mat, array, MAT_COMPRESSION_ZLIB), 0);
        Mat_VarFree(array);
        Mat_Close(mat);
        sweep_file(path[1], axes);
    }
    for (int speaker = 0; speaker < SPEAKERS; speaker++)
        unlink(path[speaker]);
    rmdir(folder);
}

static void evaluating_survives(void **state)
{
    (void)state;
    SWEEP(evaluate, "design.band", "900, 1100");
}

static void playing_survives(void **state)
{
    (void)state;
    SWEEP(play, "design.xi", "0.5");
}

int main(void)
{
    fail_allocation(0, false); /* for cJSON's hooks */
    stop_failing();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_survive),        cmocka_unit_test(every_method_survives),
        cmocka_unit_test(every_room_survives), cmocka_unit_test(files_survive),
        cmocka_unit_test(evaluating_survives), cmocka_unit_test(playing_survives),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
