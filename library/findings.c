#include "library/findings.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/memory.h"

static bool is_named(const char *option, const char *name)
{
    return strcspn(option, "=") == strlen(name) && !strncmp(option, name, strlen(name));
}

static bool is_given(const char *const *options, const char *name)
{
    for (; options && *options; options++)
        if (is_named(*options, name))
            return true;
    return false;
}

typedef struct {
    const char *name;
    double min, max, *value;
    bool whole;
} number_option;

static sz_status read_number(const char *option, const number_option *row, sz_error *error)
{
    const char *text = option + strlen(row->name) + (option[strlen(row->name)] == '=');
    char *end;
    const double number = strtod(text, &end);
    if (end == text || *end || !(number >= row->min && number <= row->max) ||
        (row->whole && number != floor(number)))
        return sz_refuse(error, "--%s must be a %snumber from %.10g to %.10g, not \"%s\"",
                         row->name, row->whole ? "whole " : "", row->min, row->max, text);
    *row->value = number;
    return SZ_OK;
}

/* Changes only what an option gives. */
static sz_status read_errors(const char *const *options, sz_conditions *conditions, sz_error *error)
{
    double trials = conditions->trials, seed = 1;
    const number_option numbers[] = {
        {"temperature-change", -50, 50, &conditions->temperature_change, false},
        {"gain-error", 0, 20, &conditions->gain_error_db, false},
        {"phase-error", 0, 180, &conditions->phase_error_deg, false},
        {"speaker-error", 0, 1, &conditions->speaker_error_m, false},
        {"listener-error", 0, 1, &conditions->listener_error_m, false},
        {"heading-error", 0, 180, &conditions->heading_error_deg, false},
        {"trials", 1, 10000, &trials, true},
        {"seed", 0, INT_MAX, &seed, true},
    };
    sz_status status = SZ_OK;
    for (; status == SZ_OK && options && *options; options++) {
        int row = 0;
        while (row < SZ_COUNT(numbers) && !is_named(*options, numbers[row].name))
            row++;
        if (row < SZ_COUNT(numbers))
            status = read_number(*options, &numbers[row], error);
        else if (strcmp(*options, "ears") != 0 && strcmp(*options, "between") != 0)
            status = sz_refuse(error, "\"%.64s\" is no option of an evaluation", *options);
    }
    conditions->trials = (int)trials;
    conditions->seed = (uint64_t)seed;
    return status;
}

sz_status sz_findings_read_options(const char *const *options, sz_findings *findings,
                                   sz_error *error)
{
    sz_conditions *table = &findings->conditions, *ears = &findings->ears_conditions;
    *table = (sz_conditions){.trials = 20, .between = is_given(options, "between")};
    *ears = sz_ears_conditions();
    sz_status status = read_errors(options, table, error);
    if (sz_conditions_are_random(table))
        ears->trials = table->trials;
    if (status == SZ_OK)
        status = read_errors(options, ears, error);
    if (status != SZ_OK)
        return status;
    if (!is_given(options, "ears"))
        ears->mean_bands_only = true;
    else if (table->between)
        return sz_refuse(error, "give --ears or --between, not both");
    else
        *table = *ears;
    if (!sz_conditions_are_random(table) &&
        (is_given(options, "trials") || is_given(options, "seed")))
        return sz_refuse(error,
                         "--trials and --seed need an error to draw: --ears, --gain-error, "
                         "--phase-error, --speaker-error, --listener-error or --heading-error");
    return SZ_OK;
}

/* Programmes go to the judge's zones by name. Only its room and its points count, so its design
 * need not be one that could be made. */
static sz_status take_judge(const sz_settings *judge, sz_findings *findings, sz_error *error)
{
    memcpy(&findings->judge, &judge->scene, sizeof findings->judge);
    for (int zone = 0; zone < findings->scene->zone_count; zone++) {
        const char *name = findings->scene->zones[zone].name;
        const int theirs = sz_settings_find_zone(judge, name);
        if (theirs < 0)
            return sz_refuse(error, "the judge: it has no zone \"%s\"", name);
        findings->judge.zones[zone] = judge->scene.zones[theirs];
    }
    findings->conditions.judge = findings->ears_conditions.judge = &findings->judge;
    return SZ_OK;
}

sz_status sz_findings_make(const sz_scene *scene, const sz_filters *filters,
                           const sz_settings *judge, const sz_job *job, sz_findings *findings,
                           sz_error *error)
{
    sz_filters *designed = NULL;
    findings->scene = scene;
    sz_status status = judge ? take_judge(judge, findings, error) : SZ_OK;
    if (status == SZ_OK)
        status = sz_conditions_check(scene, &findings->conditions, error);
    if (status == SZ_OK && !filters) {
        status = sz_design(scene, job, &designed, &findings->design, error);
        filters = designed;
    }
    if (status == SZ_OK)
        status =
            sz_evaluate(scene, filters, &findings->conditions, job, &findings->evaluation, error);
    if (status == SZ_OK && findings->conditions.ears)
        sz_ears_contrast_from(&findings->evaluation, &findings->ears);
    else if (status == SZ_OK)
        status = sz_evaluate_ears(scene, filters, &findings->ears_conditions, job, &findings->ears,
                                  error);
    if (status == SZ_OK)
        status = sz_find_conditioning(scene, filters, job, &findings->conditioning, error);
    sz_filters_free(designed);
    return status;
}
