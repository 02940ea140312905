#include "tools/measure/verify_report.h"

#include <stdio.h>

#include "tools/cli/json.h"

/* Calibrated, it is the sound pressure level that a sine of full scale would give. */
static double level_db(const sz_measured_contrast *programme, bool calibrated, int band)
{
    return sz_db_from_energy(programme->energies[band].bright /
                             (calibrated ? 20e-6 * 20e-6 * 2 : 1));
}

static void print_programme(const char *name, const sz_measured_contrast *programme,
                            bool calibrated)
{
    printf("programme %s\n%8s %12s %14s\n", name, "band, Hz", "contrast, dB",
           calibrated ? "level, dB SPL" : "level, dB");
    for (int b = 0; b < programme->band_count; b++)
        printf("%8g %12.1f %14.1f%s\n", programme->band[b].nominal_hz,
               sz_band_contrast_db(&programme->energies[b]), level_db(programme, calibrated, b),
               sz_band_is_in_noise(&programme->energies[b]) ? "  limited by noise" : "");
    int first = 0, last = 0;
    const double mean = sz_measured_mean_db(programme, &first, &last);
    printf("mean contrast from %g to %g Hz: %.1f dB\n", programme->band[first].nominal_hz,
           programme->band[last].nominal_hz, mean);
}

static cJSON *programme_json(const char *name, const sz_measured_contrast *programme,
                             bool calibrated)
{
    int first = 0, last = 0;
    cJSON *item = cJSON_CreateObject();
    cJSON_AddStringToObject(item, "name", name);
    const double mean_db = sz_measured_mean_db(programme, &first, &last);
    cJSON *mean = cJSON_AddObjectToObject(item, "mean");
    cJSON_AddNumberToObject(mean, "from_hz", programme->band[first].nominal_hz);
    cJSON_AddNumberToObject(mean, "to_hz", programme->band[last].nominal_hz);
    cJSON_AddNumberToObject(mean, "contrast_db", mean_db);
    cJSON *bands = cJSON_AddArrayToObject(item, "bands");
    for (int b = 0; b < programme->band_count; b++) {
        cJSON *band = cJSON_CreateObject();
        cJSON_AddItemToArray(bands, band);
        cJSON_AddNumberToObject(band, "centre_hz", programme->band[b].centre_hz);
        cJSON_AddNumberToObject(band, "nominal_hz", programme->band[b].nominal_hz);
        cJSON_AddNumberToObject(band, "contrast_db", sz_band_contrast_db(&programme->energies[b]));
        cJSON_AddNumberToObject(band, "level_db", level_db(programme, calibrated, b));
        cJSON_AddBoolToObject(band, "limited_by_noise",
                              sz_band_is_in_noise(&programme->energies[b]));
    }
    return item;
}

sz_status sz_verify_report_print(const sz_scene *scene, const sz_verify_report *report, bool json,
                                 sz_error *error)
{
    if (!json) {
        for (int input = 0; input < sz_scene_inputs(scene); input++) {
            printf("%s", input ? "\n" : "");
            print_programme(sz_scene_input(scene, input).name, &report->programmes[input],
                            report->calibrated);
        }
        return SZ_OK;
    }
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", 1);
    cJSON_AddBoolToObject(root, "calibrated", report->calibrated);
    cJSON_AddBoolToObject(root, "positions_checked", report->positions_checked);
    cJSON *list = cJSON_AddArrayToObject(root, "programmes");
    for (int input = 0; input < sz_scene_inputs(scene); input++)
        cJSON_AddItemToArray(list, programme_json(sz_scene_input(scene, input).name,
                                                  &report->programmes[input], report->calibrated));
    return sz_print_json(root, error);
}
