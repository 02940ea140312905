#include "tools/evaluate/report.h"

#include <cJSON.h>
#include <stdio.h>

#include "dsp/room/room.h"
#include "tools/cli/json.h"

enum {
    JSON_VERSION = 1
};

static double nominal_hz(const sz_band_result *band)
{
    return sz_third_octave(sz_third_octave_number(band->centre_hz)).nominal_hz;
}

static const char *judged_room(const sz_findings *findings)
{
    const sz_scene *judge = findings->conditions.judge;
    return sz_room_model_name((judge ? judge : findings->scene)->room.model);
}

static int trial_count(const sz_conditions *conditions)
{
    return sz_conditions_are_random(conditions) ? conditions->trials : 1;
}

static void print_conditions(const sz_findings *findings)
{
    const sz_conditions *c = &findings->conditions;
    printf("Designed for room model %s, and judged in %s (%s), %s its control points.\n",
           sz_room_model_name(findings->scene->room.model),
           c->judge ? "the judge's room" : "the same room", judged_room(findings),
           c->between ? "between" : "at");
    if (c->temperature_change != 0)
        printf("The air is %g K %s.\n", fabs(c->temperature_change),
               c->temperature_change > 0 ? "warmer" : "colder");
    if (sz_conditions_are_random(c))
        printf("Mean energies of %d trials. Standard deviations: gain %g dB, phase %g degrees, "
               "loudspeakers %g m, listeners %g m.\n",
               c->trials, c->gain_error_db, c->phase_error_deg, c->speaker_error_m,
               c->listener_error_m);
}

static void print_decibels(const sz_band_result *band)
{
    const double values[] = {band->contrast_db, band->level_db, band->error_db, band->effort_db,
                             band->spread_db};
    for (size_t i = 0; i < sizeof values / sizeof values[0]; i++) {
        if (isnan(values[i]))
            printf(" %8s", "-");
        else
            printf(" %8.1f", round(values[i] * 10) / 10 + 0.0);
    }
}

static void print_programme(const sz_findings *findings, int zone)
{
    const sz_programme_result *result = &findings->evaluation.programme[zone];
    const sz_input_report *report = &findings->design.input[zone];
    const sz_band_conditioning *conditioning = findings->conditioning.band[zone];
    printf("\nProgramme %s: %d of %d loudspeakers on, peak gain %.1f dB\n",
           findings->scene->zones[zone].name, report->speakers_on, findings->scene->array.count,
           result->peak_gain_db);
    if (report->warning[0])
        printf("Warning: %s\n", report->warning);
    printf("%7s %8s %8s %8s %8s %8s %10s%s\n", "band", "contrast", "level", "error", "effort",
           "spread", "condition", conditioning[0].observable ? " observable controllable" : "");
    printf("%7s %8s %8s %8s %8s %8s\n", "Hz", "dB", "dB", "dB", "dB", "dB");
    for (int b = 0; b < result->band_count; b++) {
        printf("%7g", nominal_hz(&result->band[b]));
        print_decibels(&result->band[b]);
        printf(" %10.1e", conditioning[b].condition_number);
        if (conditioning[b].observable)
            printf(" %10d %12d", conditioning[b].observable, conditioning[b].controllable);
        putchar('\n');
    }
    printf("%7s", "mean");
    print_decibels(&result->mean);
    printf("  from %g to %g Hz\n", nominal_hz(&result->band[result->mean_first]),
           nominal_hz(&result->band[result->mean_last]));
    if (trial_count(&findings->conditions) > 1 && !isnan(result->worst_contrast_db))
        printf("The worst trial's mean contrast is %.1f dB.\n", result->worst_contrast_db);
}

void sz_findings_print(const sz_findings *findings)
{
    print_conditions(findings);
    for (int zone = 0; zone < findings->scene->zone_count; zone++)
        print_programme(findings, zone);
}

/* cJSON writes NaN as null. */
static void add_rounded(cJSON *object, const char *name, double value)
{
    cJSON_AddNumberToObject(object, name, round(value * 1e4) / 1e4 + 0.0);
}

static void add_decibels(cJSON *object, const sz_band_result *band)
{
    add_rounded(object, "contrast_db", band->contrast_db);
    add_rounded(object, "level_db", band->level_db);
    add_rounded(object, "error_db", band->error_db);
    add_rounded(object, "effort_db", band->effort_db);
    add_rounded(object, "spread_db", band->spread_db);
}

static cJSON *band_json(const sz_band_result *band, const sz_band_conditioning *conditioning)
{
    cJSON *object = cJSON_CreateObject();
    const bool modal = conditioning->observable > 0;
    add_rounded(object, "centre_hz", band->centre_hz);
    add_rounded(object, "nominal_hz", nominal_hz(band));
    add_decibels(object, band);
    add_rounded(object, "condition_number", conditioning->condition_number);
    add_rounded(object, "observable_dof", modal ? conditioning->observable : (double)NAN);
    add_rounded(object, "controllable_dof", modal ? conditioning->controllable : (double)NAN);
    return object;
}

static cJSON *programme_json(const sz_findings *findings, int zone)
{
    const sz_programme_result *result = &findings->evaluation.programme[zone];
    const sz_input_report *report = &findings->design.input[zone];
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", findings->scene->zones[zone].name);
    cJSON_AddNumberToObject(object, "speakers_on", report->speakers_on);
    cJSON_AddStringToObject(object, "warning", report->warning);
    add_rounded(object, "peak_gain_db", result->peak_gain_db);
    add_rounded(object, "worst_contrast_db", result->worst_contrast_db);
    cJSON *mean = cJSON_AddObjectToObject(object, "mean");
    add_rounded(mean, "from_hz", nominal_hz(&result->band[result->mean_first]));
    add_rounded(mean, "to_hz", nominal_hz(&result->band[result->mean_last]));
    add_decibels(mean, &result->mean);
    cJSON *bands = cJSON_AddArrayToObject(object, "bands");
    for (int b = 0; bands && b < result->band_count; b++)
        cJSON_AddItemToArray(bands,
                             band_json(&result->band[b], &findings->conditioning.band[zone][b]));
    return object;
}

sz_status sz_findings_print_json(const sz_findings *findings, sz_error *error)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", JSON_VERSION);
    cJSON_AddStringToObject(root, "designed_room", sz_room_model_name(findings->scene->room.model));
    cJSON_AddStringToObject(root, "judged_room", judged_room(findings));
    cJSON_AddNumberToObject(root, "trials", trial_count(&findings->conditions));
    cJSON *programmes = cJSON_AddArrayToObject(root, "programmes");
    for (int zone = 0; programmes && zone < findings->scene->zone_count; zone++)
        cJSON_AddItemToArray(programmes, programme_json(findings, zone));
    return sz_print_json(root, error);
}
