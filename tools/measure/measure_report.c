#include "tools/measure/measure_report.h"

#include <cJSON.h>
#include <stdio.h>
#include <string.h>

#include "dsp/measure/decay.h"
#include "dsp/measure/repeats.h"
#include "tools/cli/json.h"

bool sz_quality_of(const sz_responses *responses, const sz_sweep *sweep, sz_quality *quality)
{
    /* The thesis's range, or the sweep's where it holds less than an octave of that. */
    double low_hz = fmax(sweep->low_hz, 200), high_hz = fmin(sweep->high_hz, 5000);
    if (high_hz < 2 * low_hz) {
        low_hz = sweep->low_hz;
        high_hz = sweep->high_hz;
    }
    const int bins = responses->variance_bins;
    quality->measured = true;
    for (int m = 0; m < responses->microphones; m++) {
        const float *response = sz_response(responses, m, 0);
        quality->snr_db[m] =
            sz_snr_db(response, responses->length, responses->variance + (size_t)m * bins, bins);
        if (!sz_reverberation_time(response, responses->length, responses->rate, low_hz, high_hz,
                                   &quality->t30[m]))
            return false;
    }
    return true;
}

void sz_quality_describe(const sz_quality *quality, int microphones, char *text, size_t size)
{
    bool noisy[SZ_MAX_MICROPHONES];
    for (int m = 0; m < microphones; m++)
        noisy[m] = quality->snr_db[m] < SZ_NOISY_SNR_DB;
    char names[200], t30[32] = "unknown";
    const int noisy_count = sz_name_microphones(noisy, microphones, names, sizeof names);
    const double seconds = sz_median_of_microphones(quality->t30, microphones);
    if (!isnan(seconds))
        snprintf(t30, sizeof t30, "%.2f s", seconds);
    snprintf(text, size, "SNR %.0f dB, T30 %s%s%s",
             sz_median_of_microphones(quality->snr_db, microphones), t30,
             noisy_count ? ", noisy at " : "", noisy_count ? names : "");
}

/* For each microphone, the median over the loudspeakers. */
static void summarise(const sz_measure_request *request, const sz_measure_report *report,
                      sz_quality *whole)
{
    _Static_assert((int)SZ_MAX_SPEAKERS <= SZ_MAX_MICROPHONES, "the median has room for them");
    const int speakers = request->settings->scene.array.count;
    for (int m = 0; m < request->microphones.count; m++) {
        double snr_db[SZ_MAX_SPEAKERS], t30[SZ_MAX_SPEAKERS];
        for (int s = 0; s < speakers; s++) {
            snr_db[s] = report->speaker[s].measured ? report->speaker[s].snr_db[m] : NAN;
            t30[s] = report->speaker[s].measured ? report->speaker[s].t30[m] : NAN;
        }
        whole->snr_db[m] = sz_median_of_microphones(snr_db, speakers);
        whole->t30[m] = sz_median_of_microphones(t30, speakers);
    }
}

static void print_text(const sz_measure_request *request, const sz_measure_report *report,
                       const sz_quality *whole)
{
    const int speakers = request->settings->scene.array.count;
    const int microphones = request->microphones.count;
    char text[320];
    printf("%s: %d loudspeakers, %d microphones, %d samples at %g Hz, in %s\n", request->output,
           speakers, microphones, sz_survey_length(&request->plan), request->plan.sweep.rate,
           request->calibrated ? "pascals" : "full-scale units");
    if (!isnan(report->delay))
        printf("system delay: %.2f samples\n", report->delay);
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
    cJSON_AddNumberToObject(root, "delay", report->delay);
    cJSON_AddNumberToObject(root, "resumed", report->resumed);
    cJSON_AddNumberToObject(root, "retakes", report->retakes);
    cJSON_AddNumberToObject(root, "snr_db", sz_median_of_microphones(whole->snr_db, microphones));
    cJSON_AddNumberToObject(root, "t30_s", sz_median_of_microphones(whole->t30, microphones));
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
    summarise(request, report, &whole);
    if (json)
        return sz_print_json(as_json(request, report, &whole), error);
    print_text(request, report, &whole);
    return SZ_OK;
}
