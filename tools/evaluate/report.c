#include "tools/evaluate/report.h"

#include <stdio.h>

#include "dsp/room/room.h"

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
           c->judge ? "the judge's room" : "the same room", sz_findings_judged_room(findings),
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
        printf("%7g", sz_nominal_hz(&result->band[b]));
        print_decibels(&result->band[b]);
        printf(" %10.1e", conditioning[b].condition_number);
        if (conditioning[b].observable)
            printf(" %10d %12d", conditioning[b].observable, conditioning[b].controllable);
        putchar('\n');
    }
    printf("%7s", "mean");
    print_decibels(&result->mean);
    printf("  from %g to %g Hz\n", sz_nominal_hz(&result->band[result->mean_first]),
           sz_nominal_hz(&result->band[result->mean_last]));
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
