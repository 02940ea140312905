#include "tools/measure/measure_request.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "dsp/base/memory.h"
#include "formats/file.h"

const sz_option sz_measure_options[] = {
    {"output", 'o', "FILE", "the SOFA file to write"},
    {"loopback", 0, "PLAY,CAPTURE", "two ports joined by a cable, which give the system's delay"},
    {"delay", 0, "SAMPLES", "the system's delay, when there is no loopback"},
    SZ_CAPTURE_OPTIONS,
    {"level", 0, "DB", "the sweeps' peak, in dB of full scale (-30)"},
    {"repeats", 0, "N", "sweeps for each loudspeaker (5)"},
    {"seconds", 0, "SECONDS", "the length of each sweep (5)"},
    {"from", 0, "HZ", "where the sweep starts (20)"},
    {"to", 0, "HZ", "where the sweep ends (half the sample rate)"},
    {"length", 0, "SECONDS", "the length of each response (0.5)"},
    {"high-pass", 0, "HZ", "the corner of the filter against rumble, or 0 for none (50)"},
    {"estimate", 0, "KIND", "how repeats are combined: bayes or mean (bayes)"},
    SZ_CALIBRATION_OPTIONS,
    {"temperature", 0, "CELSIUS", "the air's temperature, to be stored in the file"},
    {"add", 0, NULL, "add this placing of the microphones to those that the output holds"},
    {"offset", 0, "X,Y[,Z]",
     "how far the microphones stand from the config's positions, in metres"},
    {"overwrite", 0, NULL, "replace the output; with --add, only positions that it already holds"},
    {"no-checks", 0, NULL, "do not stop for drift, compression, duplicate channels and the like"},
    SZ_WAIT_OPTION,
    {"restart", 0, NULL, "discard an unfinished measurement, and do not resume it"},
    {"json", 0, NULL, "report as JSON"},
    {0},
};

static sz_status read_numbers(const sz_arguments *arguments, sz_survey_plan *plan, sz_error *error)
{
    const struct {
        const char *name;
        double min, max, *value;
    } numbers[] = {
        {"seconds", 0.1, 60, &plan->sweep.seconds},  {"from", 1, 20000, &plan->sweep.low_hz},
        {"to", 20, 384000, &plan->sweep.high_hz},    {"length", 0.01, 10, &plan->length_seconds},
        {"high-pass", 0, 1000, &plan->high_pass_hz}, {"delay", 0, 1e6, &plan->delay},
    };
    sz_status status = sz_option_integer(arguments, "repeats", 1, 100, &plan->repeats, error);
    for (int i = 0; status == SZ_OK && i < SZ_COUNT(numbers); i++)
        status = sz_option_number(arguments, numbers[i].name, numbers[i].min, numbers[i].max,
                                  numbers[i].value, error);
    return status;
}

static sz_status read_loopback(const sz_arguments *arguments, sz_measure_request *request,
                               sz_error *error)
{
    const char *ports = sz_option_text(arguments, "loopback", NULL);
    if (!ports == !sz_option_given(arguments, "delay"))
        return sz_refuse(error, "give the system's delay in one way: --loopback PLAY,CAPTURE, or "
                                "--delay SAMPLES (0 leaves it in the responses)");
    if (!ports)
        return SZ_OK;
    const char *comma = strchr(ports, ',');
    if (!comma || comma == ports || !comma[1])
        return sz_refuse(error, "--loopback takes two ports, such as "
                                "system:playback_40,system:capture_19");
    snprintf(request->loopback[0], SZ_PORT_NAME_SIZE, "%.*s", (int)(comma - ports), ports);
    snprintf(request->loopback[1], SZ_PORT_NAME_SIZE, "%s", comma + 1 + strspn(comma + 1, " "));
    request->plan.loopback_output = request->settings->scene.array.count;
    return SZ_OK;
}

static sz_status read_placing(const sz_arguments *arguments, sz_measure_request *request,
                              sz_error *error)
{
    const char *given = sz_option_text(arguments, "offset", NULL), *text = given;
    if ((given || request->add) && !request->microphones.placed)
        return sz_refuse(error, "--add and --offset need room.microphone_positions");
    double by[3] = {0};
    for (int i = 0; text; i++) {
        char *end = NULL;
        by[i] = strtod(text, &end);
        if (end == text || !(fabs(by[i]) < 1000) || (*end ? *end != ',' || i == 2 : i == 0))
            return sz_refuse(error, "--offset takes metres as X,Y or X,Y,Z, not \"%s\"", given);
        text = *end ? end + 1 : NULL;
    }
    for (int m = 0; m < request->microphones.count; m++) {
        sz_point *position = &request->microphones.probe[m].position;
        *position = given ? sz_add(*position, (sz_point){by[0], by[1], by[2]}) : *position;
    }
    return sz_option_number(arguments, "temperature", -40, 60, &request->temperature, error);
}

static sz_status check_output(const sz_measure_request *request, sz_error *error)
{
    struct stat about;
    if (!request->output[0])
        return sz_refuse(error, "name the file to write with -o FILE.sofa");
    const bool exists = lstat(request->output, &about) == 0;
    if (request->output[strlen(request->output) - 1] == '/' || (exists && S_ISDIR(about.st_mode)))
        return sz_refuse(error, "%s is a folder; name a file", request->output);
    if (!sz_ending_fits(request->output, "sofa nc h5 hdf5"))
        return sz_refuse(error, "%s: the responses are written as SOFA; end the name in .sofa",
                         request->output);
    if (exists && !request->overwrite && !request->add)
        return sz_refuse(error, "%s exists; give another name, --add or --overwrite",
                         request->output);
    return SZ_OK;
}

sz_status sz_measure_request_read(const sz_arguments *arguments, const sz_settings *settings,
                                  sz_measure_request *request, sz_error *error)
{
    const char *estimate = sz_option_text(arguments, "estimate", "bayes");
    *request = (sz_measure_request){.settings = settings,
                                    .output = sz_option_text(arguments, "output", ""),
                                    .overwrite = sz_option_given(arguments, "overwrite"),
                                    .add = sz_option_given(arguments, "add"),
                                    .temperature = NAN,
                                    .restart = sz_option_given(arguments, "restart"),
                                    .bayesian = !strcasecmp(estimate, "bayes"),
                                    .calibrated = sz_option_given(arguments, "calibration"),
                                    .plan = {.sweep = {.seconds = 5, .low_hz = 20},
                                             .repeats = 5,
                                             .level_db = -30,
                                             .length_seconds = 0.5,
                                             .high_pass_hz = 50,
                                             .loopback_output = -1}};
    if (sz_option_given(arguments, "no-checks"))
        request->plan.checks = SZ_CHECK_NONE;
    if (!request->bayesian && strcasecmp(estimate, "mean") != 0)
        return sz_refuse(error, "--estimate is bayes or mean, not \"%s\"", estimate);
    sz_status status = check_output(request, error);
    if (status == SZ_OK)
        status = sz_wiring_check(settings, error);
    if (status == SZ_OK)
        status = read_numbers(arguments, &request->plan, error);
    if (status == SZ_OK)
        status = sz_option_level(arguments, settings, &request->plan.level_db, error);
    if (status == SZ_OK)
        status = read_loopback(arguments, request, error);
    if (status == SZ_OK)
        status = sz_microphones_of(&settings->scene, &request->microphones, error);
    if (status == SZ_OK)
        status = read_placing(arguments, request, error);
    request->plan.microphones = request->microphones.count;
    request->bayesian &= request->plan.repeats > 1;
    return status == SZ_OK ? sz_option_calibration(arguments, request->microphones.count,
                                                   request->pascals, error)
                           : status;
}

sz_status sz_measure_request_set_rate(sz_measure_request *request, double rate, sz_error *error)
{
    sz_sweep *sweep = &request->plan.sweep;
    sweep->rate = rate;
    if (sweep->high_hz == 0 || sweep->high_hz > rate / 2)
        sweep->high_hz = rate / 2;
    if (sweep->high_hz < 2 * sweep->low_hz)
        return sz_refuse(error, "a sweep from %g to %g Hz does not rise by an octave",
                         sweep->low_hz, sweep->high_hz);
    const double bytes = (double)sz_survey_length(&request->plan) * sizeof(float) *
                         request->microphones.count * request->settings->scene.array.count;
    if (bytes > SZ_MEMORY_BUDGET_MIB * 1048576.0)
        return sz_refuse(error,
                         "the responses would pass the memory budget of %d MiB; lower --length",
                         SZ_MEMORY_BUDGET_MIB);
    return SZ_OK;
}
