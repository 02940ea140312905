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

static void print_ears(const sz_findings *findings)
{
    const sz_conditions *c = &findings->ears_conditions;
    if (findings->ears.reason.text[0]) {
        printf("There is no contrast at the ears: %s.\n\n", findings->ears.reason.text);
        return;
    }
    printf("Contrast at the ears:");
    for (int input = 0; input < sz_scene_inputs(findings->scene); input++)
        printf("%s %s %.1f dB", input ? "," : "", sz_scene_input(findings->scene, input).name,
               findings->ears.mean_db[input]);
    printf(
        "\nHeads are rigid spheres, the dark ones off by %g m and %g degrees, in air %g K %s.\n\n",
        c->listener_error_m, c->heading_error_deg, fabs(c->temperature_change),
        c->temperature_change < 0 ? "colder" : "warmer");
}

static void print_conditions(const sz_findings *findings)
{
    const sz_conditions *c = &findings->conditions;
    printf("Designed for room model %s, and judged in %s (%s), %s.\n",
           sz_room_model_name(findings->scene->room.model),
           c->judge ? "the judge's room" : "the same room", judged_room(findings),
           c->ears      ? "at the ears"
           : c->between ? "between its control points"
                        : "at its control points");
    if (c->temperature_change != 0)
        printf("The air is %g K %s.\n", fabs(c->temperature_change),
               c->temperature_change > 0 ? "warmer" : "colder");
    if (sz_conditions_are_random(c))
        printf("Mean energies of %d trials. Standard deviations: gain %g dB, phase %g degrees, "
               "loudspeakers %g m, listeners %g m and %g degrees.\n",
               c->trials, c->gain_error_db, c->phase_error_deg, c->speaker_error_m,
               c->listener_error_m, c->heading_error_deg);
}

static void print_figure(double db)
{
    if (isnan(db))
        printf(" %8s", "-");
    else
        printf(" %8.1f", round(db * 10) / 10 + 0.0);
}

static void print_decibels(const sz_band_result *band)
{
    print_figure(band->contrast_db);
    print_figure(band->level_db);
    print_figure(band->error_db);
    print_figure(band->effort_db);
    print_figure(band->spread_db);
}

static void print_zone_levels(const sz_scene *scene, int input, const sz_programme_result *result)
{
    printf("Mean level in each zone:");
    for (int zone = 0; zone < scene->zone_count; zone++)
        printf("%s %s %.1f dB (%s)", zone ? "," : "", scene->zones[zone].name,
               result->zone_level_db[zone],
               sz_programme_serves(sz_scene_programme(scene, input), zone) ? "bright" : "dark");
    putchar('\n');
}

static void print_programme(const sz_findings *findings, int input)
{
    const sz_programme_result *result = &findings->evaluation.programme[input];
    const sz_input_report *report = &findings->design.input[input];
    const sz_band_conditioning *conditioning = findings->conditioning.band[input];
    printf("\nProgramme %s: %d of %d loudspeakers on, peak gain %.1f dB\n",
           sz_scene_input(findings->scene, input).name, report->speakers_on,
           findings->scene->array.count, result->peak_gain_db);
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
    if (findings->scene->zone_count > 2)
        print_zone_levels(findings->scene, input, result);
    if (sz_conditions_trials(&findings->conditions) > 1 && !isnan(result->worst_contrast_db))
        printf("The worst trial's mean contrast is %.1f dB.\n", result->worst_contrast_db);
}

void sz_findings_print(const sz_findings *findings)
{
    print_ears(findings);
    print_conditions(findings);
    for (int input = 0; input < sz_scene_inputs(findings->scene); input++)
        print_programme(findings, input);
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

static cJSON *band_json(const sz_band_result *band, double ears_db,
                        const sz_band_conditioning *conditioning)
{
    cJSON *object = cJSON_CreateObject();
    const bool modal = conditioning->observable > 0;
    add_rounded(object, "centre_hz", band->centre_hz);
    add_rounded(object, "nominal_hz", nominal_hz(band));
    add_rounded(object, "ears_contrast_db", ears_db);
    add_decibels(object, band);
    add_rounded(object, "condition_number", conditioning->condition_number);
    add_rounded(object, "observable_dof", modal ? conditioning->observable : (double)NAN);
    add_rounded(object, "controllable_dof", modal ? conditioning->controllable : (double)NAN);
    return object;
}

static void add_zones(cJSON *object, const sz_scene *scene, int input,
                      const sz_programme_result *result)
{
    cJSON *zones = cJSON_AddArrayToObject(object, "zones");
    for (int zone = 0; zones && zone < scene->zone_count; zone++) {
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddItemToArray(zones, entry);
        cJSON_AddStringToObject(entry, "name", scene->zones[zone].name);
        cJSON_AddBoolToObject(entry, "bright",
                              sz_programme_serves(sz_scene_programme(scene, input), zone));
        add_rounded(entry, "level_db", result->zone_level_db[zone]);
    }
}

static void add_ears(cJSON *root, const sz_findings *findings)
{
    const sz_conditions *c = &findings->ears_conditions;
    cJSON *ears = cJSON_AddObjectToObject(root, "ears");
    cJSON_AddStringToObject(ears, "reason", findings->ears.reason.text);
    cJSON_AddNumberToObject(ears, "listener_error_m", c->listener_error_m);
    cJSON_AddNumberToObject(ears, "heading_error_deg", c->heading_error_deg);
    cJSON_AddNumberToObject(ears, "temperature_change_k", c->temperature_change);
    cJSON_AddNumberToObject(ears, "trials", sz_conditions_trials(c));
}

static cJSON *programme_json(const sz_findings *findings, int input)
{
    const sz_programme_result *result = &findings->evaluation.programme[input];
    const sz_input_report *report = &findings->design.input[input];
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", sz_scene_input(findings->scene, input).name);
    cJSON_AddStringToObject(object, "programme", sz_scene_programme(findings->scene, input)->name);
    cJSON_AddNumberToObject(object, "speakers_on", report->speakers_on);
    cJSON_AddStringToObject(object, "warning", report->warning);
    add_rounded(object, "peak_gain_db", result->peak_gain_db);
    add_rounded(object, "worst_contrast_db", result->worst_contrast_db);
    cJSON *mean = cJSON_AddObjectToObject(object, "mean");
    add_rounded(mean, "from_hz", nominal_hz(&result->band[result->mean_first]));
    add_rounded(mean, "to_hz", nominal_hz(&result->band[result->mean_last]));
    add_rounded(mean, "ears_contrast_db", findings->ears.mean_db[input]);
    add_decibels(mean, &result->mean);
    add_zones(object, findings->scene, input, result);
    cJSON *bands = cJSON_AddArrayToObject(object, "bands");
    for (int b = 0; bands && b < result->band_count; b++)
        cJSON_AddItemToArray(
            bands, band_json(&result->band[b],
                             sz_ears_band_db(&findings->ears, input, result->band[b].centre_hz),
                             &findings->conditioning.band[input][b]));
    return object;
}

sz_status sz_findings_print_json(const sz_findings *findings, sz_error *error)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", JSON_VERSION);
    cJSON_AddStringToObject(root, "designed_room", sz_room_model_name(findings->scene->room.model));
    cJSON_AddStringToObject(root, "judged_room", judged_room(findings));
    cJSON_AddNumberToObject(root, "trials", sz_conditions_trials(&findings->conditions));
    cJSON_AddStringToObject(root, "judged_at",
                            findings->conditions.ears      ? "ears"
                            : findings->conditions.between ? "between"
                                                           : "points");
    add_ears(root, findings);
    cJSON *programmes = cJSON_AddArrayToObject(root, "programmes");
    for (int input = 0; programmes && input < sz_scene_inputs(findings->scene); input++)
        cJSON_AddItemToArray(programmes, programme_json(findings, input));
    return sz_print_json(root, error);
}
