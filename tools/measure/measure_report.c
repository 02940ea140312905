#include "tools/measure/measure_report.h"

#include <cJSON.h>
#include <stdio.h>
#include <string.h>

#include "dsp/measure/statistics.h"
#include "tools/cli/json.h"

void sz_quality_describe(const sz_quality *quality, int microphones, char *text, size_t size)
{
    bool noisy[SZ_MAX_MICROPHONES];
    for (int m = 0; m < microphones; m++)
        noisy[m] = quality->snr_db[m] < SZ_NOISY_SNR_DB;
    char names[200], t30[32] = "unknown";
    const int noisy_count = sz_name_microphones(noisy, microphones, names, sizeof names);
    const double seconds = sz_median(quality->t30, microphones);
    if (!isnan(seconds))
        snprintf(t30, sizeof t30, "%.2f s", seconds);
    snprintf(text, size, "SNR %.0f dB, T30 %s%s%s", sz_median(quality->snr_db, microphones), t30,
             noisy_count ? ", noisy at " : "", noisy_count ? names : "");
}

static void print_placing(const sz_measure_request *request, const sz_measure_report *report)
{
    char names[200];
    if (sz_name_microphones(report->repeated, request->microphones.count, names, sizeof names))
        printf("measured before: %s of this placing; %s\n", names,
               request->overwrite ? "the new responses replace the old"
                                  : "the old responses stay, unless --overwrite is given");
    if (isfinite(report->time_base))
        printf("time base: the file's, to within %.1f samples\n", report->time_base);
    if (!isnan(report->temperature))
        printf("air: %.1f degrees%s\n", report->temperature,
               request->add ? ", as the mean of the placings" : "");
}

/* On the standard error, so that a run with --json shows them too. */
static void print_warnings(const sz_measure_request *request, const sz_measure_report *report)
{
    if (isinf(report->time_base) && !request->loopback[0][0])
        fprintf(stderr, "warning: nothing shows that this placing shares the file's time base; "
                        "leave one microphone where it was, or use --loopback\n");
    if (!isnan(request->temperature) && isnan(report->temperature))
        fprintf(stderr, "warning: an earlier placing has no temperature, so the file has none\n");
    for (int s = 0; s < request->settings->scene.array.count; s++)
        if (report->late[s] != 0)
            fprintf(stderr,
                    "warning: loudspeaker %d is %.0f samples %s than its position explains; check "
                    "its position, its port and its output's latency\n",
                    s + 1, fabs(report->late[s]), report->late[s] > 0 ? "later" : "earlier");
}

static void print_text(const sz_measure_request *request, const sz_measure_report *report,
                       const sz_quality *whole)
{
    const int speakers = request->settings->scene.array.count;
    const int microphones = request->microphones.count;
    char text[320];
    printf("%s: %d loudspeakers, %d microphones, %d samples at %g Hz, in %s\n", request->output,
           speakers, report->file_microphones, sz_survey_length(&request->plan),
           request->plan.sweep.rate, request->calibrated ? "pascals" : "full-scale units");
    if (!isnan(report->delay))
        printf("system delay: %.2f samples\n", report->delay);
    print_placing(request, report);
    for (int s = 0; s < speakers; s++) {
        if (!report->speaker[s].measured) {
            printf("loudspeaker %d: in array.off, and left at zero\n", s + 1);
            continue;
        }
        sz_quality_describe(&report->speaker[s], microphones, text, sizeof text);
        if (strstr(text, "noisy"))
            printf("loudspeaker %d: %s\n", s + 1, text);
    }
    sz_quality_describe(whole, microphones, text, sizeof text);
    printf("overall: %s\n", text);
}

static cJSON *as_json(const sz_measure_request *request, const sz_measure_report *report,
                      const sz_quality *whole)
{
    const int microphones = request->microphones.count;
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", 1);
    cJSON_AddStringToObject(root, "file", request->output);
    cJSON_AddNumberToObject(root, "sample_rate", request->plan.sweep.rate);
    cJSON_AddNumberToObject(root, "length", sz_survey_length(&request->plan));
    cJSON_AddNumberToObject(root, "microphones", microphones);
    cJSON_AddNumberToObject(root, "file_microphones", report->file_microphones);
    cJSON *repeated = cJSON_AddArrayToObject(root, "measured_before");
    for (int m = 0; m < microphones; m++)
        if (report->repeated[m])
            cJSON_AddItemToArray(repeated, cJSON_CreateNumber(m + 1));
    cJSON_AddNumberToObject(root, "temperature", report->temperature);
    cJSON_AddNumberToObject(root, "delay", report->delay);
    cJSON_AddNumberToObject(root, "resumed", report->resumed);
    cJSON_AddNumberToObject(root, "retakes", report->retakes);
    cJSON_AddNumberToObject(root, "snr_db", sz_median(whole->snr_db, microphones));
    cJSON_AddNumberToObject(root, "t30_s", sz_median(whole->t30, microphones));
    cJSON *speakers = cJSON_AddArrayToObject(root, "speakers");
    for (int s = 0; s < request->settings->scene.array.count; s++) {
        const sz_quality *quality = &report->speaker[s];
        const int count = quality->measured ? microphones : 0;
        cJSON *speaker = cJSON_CreateObject();
        cJSON_AddItemToArray(speakers, speaker);
        cJSON_AddItemToObject(speaker, "snr_db", cJSON_CreateDoubleArray(quality->snr_db, count));
        cJSON_AddItemToObject(speaker, "t30_s", cJSON_CreateDoubleArray(quality->t30, count));
    }
    return root;
}

sz_status sz_measure_report_print(const sz_measure_request *request,
                                  const sz_measure_report *report, bool json, sz_error *error)
{
    sz_quality whole;
    sz_quality_overall(report->speaker, request->settings->scene.array.count,
                       request->microphones.count, &whole);
    print_warnings(request, report);
    if (json)
        return sz_print_json(as_json(request, report, &whole), error);
    print_text(request, report, &whole);
    return SZ_OK;
}
