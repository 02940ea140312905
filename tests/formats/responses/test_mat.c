/* MAT files of both versions. tests/e2e/test_responses.py has another writer's, and bad ones. */
#include "tests/support/check.h"

#include <matio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dsp/base/memory.h"
#include "formats/responses/read.h"

enum {
    LENGTH = 300,
    SPEAKERS = 3,
    MICROPHONES = 2,
};

static char path[] = "/tmp/test_mat_XXXXXX";

static const struct {
    enum mat_ft version;
    enum matio_compression compression;
} kinds[] = {{MAT_FT_MAT5, MAT_COMPRESSION_NONE},
             {MAT_FT_MAT5, MAT_COMPRESSION_ZLIB},
             {MAT_FT_MAT73, MAT_COMPRESSION_NONE},
             {MAT_FT_MAT73, MAT_COMPRESSION_ZLIB}};

static float sample(int microphone, int speaker, int n)
{
    return (float)(10000 * microphone + 1000 * speaker - n);
}

/* Microphones x samples x loudspeakers. */
static matvar_t *array(const char *name, int first_microphone)
{
    static double numbers[SPEAKERS][LENGTH][MICROPHONES];
    for (int l = 0; l < SPEAKERS; l++)
        for (int n = 0; n < LENGTH; n++)
            for (int m = 0; m < MICROPHONES; m++)
                numbers[l][n][m] = sample(first_microphone + m, l, n);
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 3,
                         (size_t[]){MICROPHONES, LENGTH, SPEAKERS}, numbers, 0);
}

static matvar_t *struct_of(const char *name, const char *field, matvar_t *value)
{
    matvar_t *made = Mat_VarCreateStruct(name, 2, (size_t[]){1, 1}, (const char *[]){field}, 1);
    Mat_VarSetStructFieldByName(made, field, 0, value);
    return made;
}

/* It holds "near" and "lab.far.ir". */
static void write_file(int kind)
{
    mat_t *file = Mat_CreateVer(path, NULL, kinds[kind].version);
    require(file, "cannot write %s", path);
    matvar_t *variables[] = {
        array("near", 0),
        struct_of("lab", "far", struct_of("far", "ir", array("ir", MICROPHONES)))};
    for (int i = 0; i < SZ_COUNT(variables); i++) {
        assert_int_equal(Mat_VarWrite(file, variables[i], kinds[kind].compression), 0);
        Mat_VarFree(variables[i]);
    }
    Mat_Close(file);
}

static sz_reading reading = {.rate = 8000,
                             .variable_count = 2,
                             .variables = {"near", "lab.far.ir"},
                             .axis_count = 3,
                             .axes = {SZ_AXIS_MICROPHONE, SZ_AXIS_SAMPLE, SZ_AXIS_SPEAKER}};

static void variables_and_fields_are_read_in_both_versions(void **state)
{
    (void)state;
    for (int kind = 0; kind < SZ_COUNT(kinds); kind++) {
        write_file(kind);
        sz_responses *responses;
        sz_error error;
        assert_ok(sz_responses_read(&(sz_responses_request){path, &reading, SPEAKERS, NULL},
                                    &responses, &error),
                  error);
        assert_true(responses->microphones == 2 * MICROPHONES &&
                    responses->source.variable_microphones[1] == MICROPHONES);
        assert_true(responses->length == LENGTH && responses->rate == 8000);
        for (int m = 0; m < 2 * MICROPHONES; m++)
            for (int l = 0; l < SPEAKERS; l++)
                for (int n = 0; n < LENGTH; n++)
                    assert_near(sz_response(responses, m, l)[n], sample(m, l, n), 0);
        sz_responses_free(responses);
    }
}

static void assert_refused(const sz_reading *how, const char *cause)
{
    sz_responses *responses;
    sz_error error;
    assert_int_equal(
        sz_responses_read(&(sz_responses_request){path, how, SPEAKERS, NULL}, &responses, &error),
        SZ_BAD_INPUT);
    assert_null(responses);
    assert_contains(error.text, path);
    assert_contains(error.text, cause);
}

static void a_missing_name_lists_what_there_is(void **state)
{
    (void)state;
    static sz_reading wrong = {.variable_count = 1, .variables = {"lab.far"}};
    for (int kind = 0; kind < SZ_COUNT(kinds); kind++) {
        write_file(kind);
        assert_refused(&wrong, "\"lab.far.ir\"");
        assert_refused(&wrong, "\"near\"");
    }
}

static void a_file_cut_anywhere_is_refused(void **state)
{
    (void)state;
    for (int kind = 0; kind < SZ_COUNT(kinds); kind++) {
        write_file(kind);
        struct stat about;
        assert_int_equal(stat(path, &about), 0);
        for (off_t size = about.st_size - 1; size > 6; size = size * 3 / 4) {
            assert_int_equal(truncate(path, size), 0);
            assert_refused(&reading, "truncated");
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(variables_and_fields_are_read_in_both_versions),
        cmocka_unit_test(a_missing_name_lists_what_there_is),
        cmocka_unit_test(a_file_cut_anywhere_is_refused),
    };
    close(mkstemp(path));
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failed;
}
