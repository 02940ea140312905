#include <iconv.h>
#include <stdio.h>
#include <unistd.h>

#include "control/config/config.h"
#include "control/params/param.h"
#include "dsp/base/memory.h"
#include "formats/file.h"
#include "formats/text/encoding.h"
#include "tests/support/check.h"
#include "tests/support/scenes.h"

#define ARRAY "array = { line = { count = 8; spacing = 0.05; }; };\n"
#define ZONES "zones = ({ name = \"Küche\"; position = (0.0, 1.5); });\n"
#define CLEAN ARRAY ZONES "design = { subarray = \"rses\"; xi = 1.0; };\n"

static sz_settings got;
static sz_error error;

static void assert_same_as_clean(const char *bytes, size_t size)
{
    sz_settings *clean = test_settings(CLEAN);
    assert_ok(sz_config_parse(&got, "test.conf", bytes, size, &error), error);
    got.given = clean->given; /* a spelling may write out a default */
    require(!memcmp(&got, clean, sizeof got), "differs from the clean file: %s", bytes);
    free(clean);
}

static void test_values_arrive(void **state)
{
    (void)state;
    sz_settings *settings = test_settings(CLEAN);
    assert_int_equal(settings->scene.array.count, 8);
    assert_near(settings->scene.array.position[0].x, -0.175, 1e-15);
    assert_string_equal(settings->scene.zones[0].name, "Küche");
    assert_near(settings->scene.zones[0].region.position.y, 1.5, 0);
    assert_int_equal(settings->scene.programmes[0].design.subarray, SZ_SUBARRAY_RSES);
    assert_false(settings->web.enabled);
    free(settings);
    settings = test_settings(CLEAN "web = {};");
    assert_true(settings->web.enabled);
    free(settings);
}

static void test_spellings_give_the_clean_result(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        "\xef\xbb\xbf" CLEAN,
        CLEAN "# no newline",
        CLEAN "// no newline \" /*",
        "/* one\n two */" CLEAN,
        ARRAY ZONES "design = {\r\n subarray = \"RSES\"; # x\r xi = 1;\r\n};\r\n",
        ARRAY ZONES "design:{subarray:\"Rses\",xi:1L,}",
        ARRAY ZONES
        "design\xc2\xa0= { subarray = \"rses\"; xi = +1e0; taps = 2048.0; delay = 0x200 };",
        "design = { subarray = \"rses\"; xi = 1; };" ARRAY
        "zones = [{ name = \"Küche\"; position = [0, 1.5, ]; }, /* none */ ];",
        "design = { subarray = \"rses\"; xi = 1; };" ARRAY
        "zones = ({ position = (-0,1.5,0); name = \"Küche\"; },);",
    };
    for (int i = 0; i < SZ_COUNT(spellings); i++)
        assert_same_as_clean(spellings[i], strlen(spellings[i]));
}

static void test_encodings_give_the_clean_result(void **state)
{
    (void)state;
    static const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "LATIN1"};
    for (int i = 0; i < SZ_COUNT(encodings); i++) {
        char text[] = CLEAN, bytes[4 * sizeof text + 4] = "", *in = text, *out = bytes;
        size_t left = strlen(text), room = sizeof bytes;
        iconv_t converter = iconv_open(encodings[i], "UTF-8");
        assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
        iconv_close(converter);
        assert_same_as_clean(bytes, (size_t)(out - bytes));
    }
}

static void test_refusals_name_line_key_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"design = { lamda = 1; };", "design.lamda: unknown key; did you mean design.lambda?"},
        {"desing = { xi = 1; };", "desing: unknown key; did you mean design?"},
        {"lambda = 1;", "did you mean design.lambda?"},
        {"audio = { gain = 1; };", "did you mean audio.gain_db?"},
        {"design = { xi = 1.5; };", "design.xi: must be a number from 1e-06 to 1, not 1.5"},
        {"design = { taps = 2.9; };", "design.taps: must be a whole number from 16 to 131072"},
        {"design = { taps = 4294969344; };", "not 4294969344"},
        {"design = { xi = 1e999; };", "xi: the number 1e999 overflows"},
        {"design = { xi = 0,9; };", "xi: has a decimal comma"},
        {"design = { xi = \"0.9\"; };", "must be a number"},
        {"design = { subarray = \"all\"; };", "one of \"none\", \"rsms\", \"rses\""},
        {"design = { method = wpm; };", "text needs quotes"},
        {"design = { band = (200, 100); };", "with low below high"},
        {"design = { band = (100Hz, 2000); };", "100Hz is not a number"},
        {"design = 3;", "design: is a group"},
        {"design.xi = 1;", "a group is written design = {"},
        {"/* design = {\n xi = 1; };\n", "unclosed comment"},
        {"audio = { client = \"x; };\nstate = \"y\";", "unclosed quote"},
        {"audio = { client = “x”; };", "unexpected character “"},
        {"design = { xi = 1;\n\n", "has no closing }"},
        {"design = { xi = 1; xi = 1; };", "already set"},
        {"zones = ({ name = \"a\"; position = (0,5, 1,5); });", "position: has a decimal comma"},
        {"zones = ({ name = \"a\"; position = (0,5, 1); });", "position: has a decimal comma"},
        {"zones = ({ name = \"a\"; position = (0,5; 1,5); });", "position: has a decimal comma"},
        {"zones = ({ name = \"a\"; position = (0,5,1,5); });", "not a decimal comma"},
        {"zones = ({ name = \"a\"; dark_grid = 17; });", "at most 256 control points"},
        {"zones = ({ name = \"a\"; design = { taps = 64; }; });", "did you mean design.taps?"},
        {"zones = ({ name = \"<b>\"; });", "zones: name: must be up to 31 letters"},
        {"zones = ({ name = \"../a\"; });", "zones: name: must be"},
        {"zones = ({ position = (0, 1); });", "each is a group with a name"},
        {"zones = ({ name = \"a\"; }, { name = \"a\"; });", "two are named \"a\""},
        {"array = { count = 8; line = { count = 8; }; };", "only one of"},
        {"array = { line = { count = 257; }; };", "from 1 to 256"},
        {"array = { trim = ({ speaker = 1; gain = 1; }); };", "gain: unknown key"},
        {"array = { trim = ({ gain_db = 1; }); };", "speaker: must be a whole number"},
        {"@include \"/\"", "is a folder"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        char text[256];
        snprintf(text, sizeof text, "# one\n/* two\n */ %s", cases[i][0]);
        require(sz_config_parse(&got, "x.conf", text, strlen(text), &error) == SZ_BAD_INPUT,
                "took %s", text);
        assert_contains(error.text, "x.conf:3: ");
        assert_contains(error.text, cases[i][1]);
    }
    assert_int_equal(sz_config_parse(&got, "x.conf", "a = 1;\0b", 8, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "is not text");
}

static void test_lists_of_whole_numbers_have_no_decimal_commas(void **state)
{
    (void)state;
    sz_settings *settings = test_settings("zones = ({ name = \"a\"; microphones = (1,2, 3,4); });");
    assert_int_equal(settings->scene.zones[0].region.microphone_count, 4);
    free(settings);
}

static void write_in(const char *folder, const char *name, const char *text, char path[64])
{
    snprintf(path, 64, "%s/%s", folder, name);
    assert_ok(sz_file_write(path, text, strlen(text), &error), error);
}

static void test_paths_start_at_the_config(void **state)
{
    (void)state;
    char folder[] = "/tmp/sz-config-XXXXXX", config[64], part[64], table[64];
    assert_non_null(mkdtemp(folder));
    write_in(folder, "part.conf", "array = { speakers = \"array.csv\"; };\n# end", part);
    write_in(folder, "array.csv", "x;y\n0,5;0\n1,5;0\n", table);
    write_in(folder, "main.conf",
             "@include \"part.conf\"\nstate = \"s\";\n" ZONES "design = {\n delay = 4096; };",
             config);
    assert_ok(sz_config_read(&got, config, &error), error);
    assert_near(got.scene.array.position[1].x, 1.5, 0);
    assert_contains(got.state_path, folder);

    assert_int_equal(sz_settings_check(&got, &error), SZ_BAD_INPUT);
    sz_config_blame(config, &error);
    assert_contains(error.text, "main.conf:5: ");

    write_in(folder, "part.conf", "\nnonsense = 1;", part);
    assert_int_equal(sz_config_read(&got, config, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "part.conf:2: nonsense");
    write_in(folder, "part.conf", "@include \"part.conf\"", part);
    assert_int_equal(sz_config_read(&got, config, &error), SZ_BAD_INPUT);
    assert_contains(error.text, "include itself");
    assert_false(unlink(config) || unlink(part) || unlink(table) || rmdir(folder));
}

static void test_assignments(void **state)
{
    (void)state;
    sz_settings *settings = test_thesis(1);
    const sz_zone *b = &settings->scene.zones[1];
    test_set(settings, "zones.b.position=(1, 2)");
    assert_near(b->region.position.y, 2, 0);
    test_set(settings, "zones[1].position=-1,3");
    assert_near(b->region.position.y, 3, 0);
    test_set(settings, "zones.[1].design.lambda=auto");
    assert_int_equal(settings->scene.programmes[1].design.lambda.mode, SZ_LAMBDA_AUTO);
    test_set(settings, "design.subarray = \"rsms\"");
    assert_int_equal(settings->scene.programmes[1].design.subarray, SZ_SUBARRAY_RSMS);
    test_set(settings, "osc.allow=10.0.0.0/8");
    assert_string_equal(settings->osc.allow[0], "10.0.0.0/8");
    test_set(settings, "audio.client=123");
    assert_string_equal(settings->patch.client, "123");
    test_set(settings, "array.off=3,5");
    assert_true(settings->scene.array.dead[2] && settings->scene.array.dead[4]);
    test_set(settings, "array={ circle = { count = 4; radius = 2; }; }");
    assert_near(settings->scene.array.position[1].y, 2, 1e-15);

    static const char *const bad[][2] = {
        {"design.xi", "is not KEY=VALUE"},
        {"design.xi=", "design.xi: must be"},
        {"design.xi=0,5", "decimal comma"},
        {"design.xi=nan", "xi"},
        {"design.xi=1 taps=64", "takes one value"},
        {"zones.c.position=(0,1)", "the zones are: a, b"},
    };
    for (int i = 0; i < SZ_COUNT(bad); i++) {
        assert_int_equal(sz_config_assign(settings, bad[i][0], &error), SZ_BAD_INPUT);
        assert_contains(error.text, bad[i][1]);
    }
    free(settings);
}

static void test_the_stored_sample_keeps_its_meaning(void **state)
{
    (void)state;
    char *text = NULL;
    require(!sz_config_read(&got, "tests/control/samples/config-1.conf", &error) &&
                !sz_settings_check(&got, &error) &&
                !sz_text_read("tests/control/samples/config-1.json", &text, &error),
            "%s", error.text);
    cJSON *meant = cJSON_Parse(text);
    assert_true(cJSON_GetArraySize(meant) > 30);
    for (const cJSON *wanted = meant->child; wanted; wanted = wanted->next) {
        cJSON *value = sz_param_get(&got, wanted->string);
        require(cJSON_Compare(value, wanted, true), "%s differs", wanted->string);
        cJSON_Delete(value);
    }
    cJSON_Delete(meant);
    free(text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_stored_sample_keeps_its_meaning),
        cmocka_unit_test(test_values_arrive),
        cmocka_unit_test(test_spellings_give_the_clean_result),
        cmocka_unit_test(test_encodings_give_the_clean_result),
        cmocka_unit_test(test_refusals_name_line_key_and_cause),
        cmocka_unit_test(test_lists_of_whole_numbers_have_no_decimal_commas),
        cmocka_unit_test(test_paths_start_at_the_config),
        cmocka_unit_test(test_assignments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
