/* Files of other writers are made by ncgen, and the measured sample is judged by ncdump. */
#include "tests/support/check.h"

#include <complex.h>
#include <stdio.h>
#include <unistd.h>

#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"

#define RATE "double Data.SamplingRate(I);"

static char folder[] = "/tmp/test_sofa_XXXXXX", path[64];

static void generate(const char *kind, const char *dimensions, const char *variables,
                     const char *data)
{
    char command[128];
    snprintf(command, sizeof command, "ncgen -k %s -o %s", kind, path);
    FILE *ncgen = popen(command, "w");
    require(ncgen, "cannot run ncgen");
    fprintf(ncgen, "netcdf x { dimensions: I=1; C=3; %s variables: %s data: %s }", dimensions,
            variables, data);
    assert_int_equal(pclose(ncgen), 0);
}

static sz_responses *read_ok(const char *from)
{
    sz_responses *responses = NULL;
    sz_error error;
    assert_ok(sz_sofa_read(from, &responses, &error), error);
    return responses;
}

static sz_responses *read_generated(const char *dimensions, const char *variables, const char *data)
{
    generate("nc4", dimensions, variables, data);
    return read_ok(path);
}

static void assert_refused(const char *cause)
{
    sz_responses *responses = NULL;
    sz_error error;
    assert_int_equal(sz_sofa_read(path, &responses, &error), SZ_BAD_INPUT);
    assert_null(responses);
    assert_contains(error.text, path);
    assert_contains(error.text, cause);
}

static void assert_at(sz_point point, double x, double y, double z)
{
    assert_below(sz_distance(point, (sz_point){x, y, z}), 1e-9);
}

static sz_responses *made_up(int length)
{
    sz_responses *made = sz_responses_new(3, 2, length, 44100);
    require(made, "out of memory");
    sz_random random = {1};
    for (int i = 0; i < 6 * length; i++)
        made->samples[i] = (float)sz_random_normal(&random);
    return made;
}

static sz_responses *made_up_in_full(void)
{
    sz_responses *made = made_up(16);
    made->speaker_position = sz_alloc(3, sizeof(sz_point));
    made->microphone_position = sz_alloc(2, sizeof(sz_point));
    made->variance_bins = 3;
    made->variance = sz_alloc(18, sizeof(float));
    for (int i = 0; i < 18; i++) {
        made->speaker_position[i % 3] = (sz_point){0.05 * (i % 3), 0, 0};
        made->microphone_position[i % 2] = (sz_point){0.25, 1.5 + i % 2, -0.1};
        made->variance[i] = 1e-6F * i;
    }
    return made;
}

static void assert_same(const sz_responses *a, const sz_responses *b)
{
    assert_true(a->speakers == b->speakers && a->microphones == b->microphones);
    assert_true(a->length == b->length && a->rate == b->rate);
    assert_memory_equal(a->samples, b->samples, 6 * sizeof(float) * a->length);
    assert_true(isnan(a->temperature) == isnan(b->temperature));
    assert_int_equal(a->variance_bins, b->variance_bins);
    assert_true(!a->speaker_position == !b->speaker_position);
    assert_true(!a->microphone_position == !b->microphone_position);
    if (!a->variance)
        return;
    assert_memory_equal(a->variance, b->variance, 6 * sizeof(float) * a->variance_bins);
    assert_memory_equal(a->speaker_position, b->speaker_position, 3 * sizeof(sz_point));
    assert_memory_equal(a->microphone_position, b->microphone_position, 2 * sizeof(sz_point));
}

static void what_is_written_reads_back(void **state)
{
    (void)state;
    sz_responses *sets[] = {made_up(100), made_up_in_full()};
    for (int i = 0; i < 2; i++) {
        sz_error error;
        assert_ok(sz_sofa_write(path, sets[i], &error), error);
        sz_responses *back = read_ok(path);
        assert_same(back, sets[i]);
        sz_responses_free(back);
        sz_responses_free(sets[i]);
    }
}

static void format_version_1_still_reads(void **state)
{
    (void)state;
    sz_responses *kept = read_ok("tests/formats/responses/version-1.sofa"),
                 *made = made_up_in_full();
    assert_same(kept, made);
    sz_responses_free(kept);
    sz_responses_free(made);
}

static void several_emitters_read_in_either_order_when_compressed(void **state)
{
    (void)state;
    const char *const layouts[][2] = {{"M,R,N,E", "1,4,2,5,3,6, 7,10,8,11,9,12"},
                                      {"M,R,E,N", "1,2,3,4,5,6, 7,8,9,10,11,12"}};
    for (int i = 0; i < 2; i++) {
        char variables[300], data[300];
        snprintf(variables, sizeof variables,
                 RATE "double Data.IR(%s); Data.IR:_DeflateLevel=9; double Data.Delay(I,R,E);"
                      "double SourcePosition(I,C); double EmitterPosition(E,C,I);",
                 layouts[i][0]);
        snprintf(data, sizeof data,
                 "Data.SamplingRate=48000; Data.IR=%s; Data.Delay=0,1,2,0; SourcePosition=1,2,3;"
                 "EmitterPosition=-1,0,0, 1,0,0;",
                 layouts[i][1]);
        sz_responses *got = read_generated("M=1; R=2; E=2; N=3;", variables, data);
        const float expected[] = {1, 2, 3, 0, 0, 0, 4, 5, 6, 0, 0, 0, 7, 8, 9, 10, 11, 12, 0, 0};
        assert_true(got->speakers == 2 && got->microphones == 2 && got->length == 5);
        assert_memory_equal(got->samples, expected, sizeof expected);
        assert_at(got->speaker_position[1], 2, 2, 3);
        assert_null(got->microphone_position);
        sz_responses_free(got);
    }
}

static void emitters_that_sound_together_are_one_loudspeaker(void **state)
{
    (void)state;
    sz_responses *got = read_generated(
        "M=2; R=1; N=2; E=2;",
        RATE "double Data.IR(M,R,N); double SourcePosition(M,C); double EmitterPosition(E,C,I);",
        "Data.SamplingRate=8000; Data.IR=1,2,3,4; SourcePosition=1,0,0, 2,0,0;"
        "EmitterPosition=0,0,0.1, 0,0,0.3;");
    assert_true(got->speakers == 2 && got->microphones == 1);
    assert_memory_equal(got->samples, ((float[]){1, 2, 3, 4}), 4 * sizeof(float));
    assert_at(got->speaker_position[1], 2, 0, 0.2);
    sz_responses_free(got);
}

static void a_temperature_is_read_in_its_units_or_else_unknown(void **state)
{
    (void)state;
    const struct {
        const char *units, *values;
        double celsius;
    } cases[] = {{"kelvin", "293.15,295.15", 21}, {"degree Celsius", "21,21", 21},
                 {"Fahrenheit", "68,68", 20},     {"kelvin", "0,0", NAN},
                 {"kelvin", "21,21", NAN},        {"rankine", "300,300", NAN},
                 {"kelvin", "NaN,293", NAN}};
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        char variables[200], data[200];
        snprintf(variables, sizeof variables,
                 RATE
                 "double Data.IR(M,R,N); double RoomTemperature(M); RoomTemperature:Units=\"%s\";",
                 cases[i].units);
        snprintf(data, sizeof data, "Data.SamplingRate=8000; Data.IR=1,2; RoomTemperature=%s;",
                 cases[i].values);
        sz_responses *got = read_generated("M=2; R=1; N=1;", variables, data);
        if (isnan(cases[i].celsius))
            assert_true(isnan(got->temperature));
        else
            assert_near(got->temperature, cases[i].celsius, 1e-9);
        sz_responses_free(got);
    }
}

/* SOFA's attributes are all text, and sofar refuses a file with any other. */
static void every_attribute_written_is_text(void **state)
{
    (void)state;
    sz_responses *made = made_up_in_full();
    made->temperature = 21;
    sz_error error;
    assert_ok(sz_sofa_write(path, made, &error), error);
    char command[128], line[300];
    snprintf(command, sizeof command, "ncdump -h %s", path);
    FILE *dump = popen(command, "r");
    require(dump, "cannot run ncdump");
    int attributes = 0;
    while (fgets(line, sizeof line, dump))
        if (!strncmp(line, "\t\t", 2)) {
            assert_contains(line, " = \"");
            attributes++;
        }
    assert_int_equal(pclose(dump), 0);
    assert_true(attributes > 20);
    sz_responses *back = read_ok(path);
    assert_near(back->temperature, 21, 1e-9);
    sz_responses_free(back);
    sz_responses_free(made);
}

static void a_moved_and_turned_listener_gives_more_microphones(void **state)
{
    (void)state;
    sz_responses *got = read_generated(
        "M=4; R=1; N=1;",
        RATE
        "double Data.IR(M,R,N); double SourcePosition(M,C); SourcePosition:Type=\"spherical\";"
        "double ListenerPosition(M,C); double ListenerView(I,C); double ReceiverPosition(R,C);",
        "Data.SamplingRate=8000; Data.IR=1,2,3,4; SourcePosition=90,0,2, 90,0,2, 0,30,2, 0,30,2;"
        "ListenerPosition=0,0,0, 5,0,0, 5,0,0, 0,0,0; ListenerView=0,1,0;"
        "ReceiverPosition=0,0.09,0;");
    assert_true(got->speakers == 2 && got->microphones == 2);
    assert_memory_equal(got->samples, ((float[]){1, 4, 2, 3}), 4 * sizeof(float));
    assert_at(got->speaker_position[0], 0, 2, 0);
    assert_at(got->speaker_position[1], sqrt(3), 0, 1);
    assert_at(got->microphone_position[1], 4.91, 0, 0);
    sz_responses_free(got);
}

static void a_fractional_delay_turns_the_phase(void **state)
{
    (void)state;
    sz_responses *got =
        read_generated("M=1; R=1; N=1;", RATE "double Data.IR(M,R,N); double Data.Delay(M,R);",
                       "Data.SamplingRate=8000; Data.IR=1; Data.Delay=40.3;");
    for (int tenth = 0; tenth <= 8; tenth++) {
        double complex sum = 0;
        for (int n = 0; n < got->length; n++)
            sum += got->samples[n] * cexp(-I * M_PI * tenth / 10 * (n - 40.3));
        assert_below(cabs(sum - 1), 1e-3);
    }
    sz_responses_free(got);
}

static void unusable_contents_are_refused_by_cause(void **state)
{
    (void)state;
#define IR RATE "double Data.IR(M,R,N);"
#define GOOD "Data.SamplingRate=8000; Data.IR=1,2;"
    const char *const cases[][4] = {
        {"M=2; R=1; N=1;", IR, "Data.SamplingRate=8000; Data.IR=0,0;", "zero"},
        {"M=2; R=1; N=1;", IR, "Data.SamplingRate=8000; Data.IR=1,NaN;", "measurement 2"},
        {"M=2; R=1; N=1;", IR, "Data.SamplingRate=8000;", "missing or not finite"},
        {"M=2; R=1; N=1;", IR, "Data.SamplingRate=0; Data.IR=1,2;", "no sample rate"},
        {"M=UNLIMITED; R=1; N=1;", IR, "Data.SamplingRate=8000;", "no samples"},
        {"M=300; R=1; N=1;", IR, "Data.SamplingRate=8000;", "the limit is 256"},
        {"M=200; R=200; N=100000;", IR, "Data.SamplingRate=8000;", "above the limit of 2048 MiB"},
        {"M=2; R=1; N=1;", RATE "double Data.IR(N,R,M);", GOOD, "dimensions NRM"},
        {"M=2; R=1; N=1;", RATE ":DataType=\"TF\";", "Data.SamplingRate=8000;", "\"TF\""},
        {"M=2; R=1; N=1;", IR ":SoundzoneFormatVersion=\"2\";", GOOD, "format version 2"},
        {"M=2; R=1; N=1;", IR "double Data.Delay(I,R);", GOOD "Data.Delay=-1;", "negative"},
        {"M=2; R=1; N=1;", "double Data.SamplingRate(M); double Data.IR(M,R,N);",
         "Data.SamplingRate=8000,9000; Data.IR=1,2;", "different sample rates"},
        {"M=2; R=1; N=1;", IR "double SourcePosition(I,C); SourcePosition:Units=\"inch\";",
         GOOD "SourcePosition=1,2,3;", "\"inch\""},
        {"M=2; R=1; N=1;", IR "double SourcePosition(M,C); double ListenerPosition(M,C);",
         GOOD "SourcePosition=1,0,0,2,0,0; ListenerPosition=0,1,0,0,2,0;", "do not pair"},
    };
    for (int i = 0; i < SZ_COUNT(cases); i++) {
        generate("nc4", cases[i][0], cases[i][1], cases[i][2]);
        assert_refused(cases[i][3]);
    }
    generate("classic", "M=2; R=1; N=1;", IR, GOOD);
    assert_refused("classic netCDF");
}

static void a_damaged_file_is_refused(void **state)
{
    (void)state;
    sz_responses *made = made_up(8000);
    sz_error error;
    char *bytes = NULL;
    size_t size = 0;
    assert_ok(sz_sofa_write(path, made, &error), error);
    assert_ok(sz_file_read(path, 1 << 20, &bytes, &size, &error), error);
    bytes[size - 20000] ^= 1;
    assert_ok(sz_file_write(path, bytes, size, &error), error);
    assert_refused("damaged");
    assert_int_equal(truncate(path, (off_t)size / 2), 0);
    assert_refused("cut short");
    assert_int_equal(truncate(path, 0), 0);
    assert_refused("empty");
    assert_ok(sz_file_write(path, "some other kind of file", 23, &error), error);
    assert_refused("not a SOFA file");
    unlink(path);
    assert_refused("No such file");
    free(bytes);
    sz_responses_free(made);
}

static void the_measured_sample_reads_as_ncdump_prints_it(void **state)
{
    (void)state;
    const char *data = getenv("SZ_DATA");
    char sample[1024], command[1200];
    snprintf(sample, sizeof sample, "%s/sofa/UniS_Anechoic_BRIR_48k.sofa",
             data ? data : "/nonexistent");
    if (access(sample, R_OK) != 0) {
        print_message("no folder of measured data; name it with SZ_DATA\n");
        skip();
    }
    sz_responses *got = read_ok(sample);
    assert_true(got->speakers == 37 && got->microphones == 2 && got->length == 591);
    assert_near(got->rate, 48000, 0);
    assert_at(got->speaker_position[0], 0, -1.5, 0);
    assert_at(got->microphone_position[0], 0, 0.09, 0);

    snprintf(command, sizeof command, "ncdump -p 9,17 -v Data.IR '%s' | sed '1,/^ Data.IR =/d'",
             sample);
    FILE *dump = popen(command, "r");
    require(dump, "cannot run ncdump");
    int count = 0;
    for (double value = 0; fscanf(dump, " %lf ,", &value) == 1; count++)
        assert_near(sz_response(got, count / 591 % 2, count / 591 / 2)[count % 591], (float)value,
                    0);
    assert_int_equal(count, 37 * 2 * 591);
    assert_int_equal(pclose(dump), 0);
    sz_responses_free(got);
}

int main(void)
{
    if (!mkdtemp(folder))
        return 1;
    snprintf(path, sizeof path, "%s/x.sofa", folder);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_written_reads_back),
        cmocka_unit_test(format_version_1_still_reads),
        cmocka_unit_test(several_emitters_read_in_either_order_when_compressed),
        cmocka_unit_test(emitters_that_sound_together_are_one_loudspeaker),
        cmocka_unit_test(a_temperature_is_read_in_its_units_or_else_unknown),
        cmocka_unit_test(every_attribute_written_is_text),
        cmocka_unit_test(a_moved_and_turned_listener_gives_more_microphones),
        cmocka_unit_test(a_fractional_delay_turns_the_phase),
        cmocka_unit_test(unusable_contents_are_refused_by_cause),
        cmocka_unit_test(a_damaged_file_is_refused),
        cmocka_unit_test(the_measured_sample_reads_as_ncdump_prints_it),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    rmdir(folder);
    return failed;
}
