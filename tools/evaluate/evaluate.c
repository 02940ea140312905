/* soundzone evaluate: designs a config's filters, and judges them. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "control/config/config.h"
#include "control/config/responses.h"
#include "control/params/unused.h"
#include "tools/cli/command.h"
#include "tools/cli/load.h"
#include "tools/evaluate/report.h"

/* Changes only what an option gives. */
static sz_status read_errors(const sz_arguments *arguments, sz_conditions *conditions,
                             sz_error *error)
{
    const struct {
        const char *name;
        double min, max, *value;
    } numbers[] = {
        {"temperature-change", -50, 50, &conditions->temperature_change},
        {"gain-error", 0, 20, &conditions->gain_error_db},
        {"phase-error", 0, 180, &conditions->phase_error_deg},
        {"speaker-error", 0, 1, &conditions->speaker_error_m},
        {"listener-error", 0, 1, &conditions->listener_error_m},
        {"heading-error", 0, 180, &conditions->heading_error_deg},
    };
    int seed = 1;
    sz_status status = sz_option_integer(arguments, "trials", 1, 10000, &conditions->trials, error);
    if (status == SZ_OK)
        status = sz_option_integer(arguments, "seed", 0, INT_MAX, &seed, error);
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0] && status == SZ_OK; i++)
        status = sz_option_number(arguments, numbers[i].name, numbers[i].min, numbers[i].max,
                                  numbers[i].value, error);
    conditions->seed = (uint64_t)seed;
    return status;
}

static sz_status read_conditions(const sz_arguments *arguments, sz_findings *findings,
                                 sz_error *error)
{
    sz_conditions *table = &findings->conditions, *ears = &findings->ears_conditions;
    *table = (sz_conditions){.trials = 20, .between = sz_option_given(arguments, "between")};
    *ears = sz_ears_conditions();
    sz_status status = read_errors(arguments, table, error);
    if (sz_conditions_are_random(table))
        ears->trials = table->trials;
    if (status == SZ_OK)
        status = read_errors(arguments, ears, error);
    if (status != SZ_OK)
        return status;
    if (!sz_option_given(arguments, "ears"))
        ears->mean_bands_only = true;
    else if (table->between)
        return sz_refuse(error, "give --ears or --between, not both");
    else
        *table = *ears;
    if (!sz_conditions_are_random(table) &&
        (sz_option_given(arguments, "trials") || sz_option_given(arguments, "seed")))
        return sz_refuse(error,
                         "--trials and --seed need an error to draw: --ears, --gain-error, "
                         "--phase-error, --speaker-error, --listener-error or --heading-error");
    return SZ_OK;
}

/* Programmes go to the judge's zones by name. Only its room and its points count, so its design
 * need not be one that could be made. */
static sz_status match_zones(const sz_settings *design, sz_settings *judge, sz_error *error)
{
    sz_zone *zones = judge->scene.zones;
    for (int zone = 0; zone < design->scene.zone_count; zone++) {
        const char *name = design->scene.zones[zone].name;
        const int theirs = sz_settings_find_zone(judge, name);
        if (theirs < 0)
            return sz_refuse(error, "it has no zone \"%s\"", name);
        const sz_zone moved = zones[zone];
        zones[zone] = zones[theirs];
        zones[theirs] = moved;
    }
    return SZ_OK;
}

static sz_status read_judge(const sz_arguments *arguments, sz_settings **judge, sz_error *error)
{
    const char *path = sz_option_text(arguments, "judge", NULL);
    if (!path)
        return sz_load_unchecked(arguments, judge, error);
    *judge = calloc(1, sizeof **judge);
    return *judge ? sz_config_read(*judge, path, error) : sz_out_of_memory(error);
}

static bool same_responses(const sz_room_settings *a, const sz_room_settings *b)
{
    return a->responses && strcmp(a->responses_path, b->responses_path) == 0 &&
           memcmp(&a->reading, &b->reading, sizeof a->reading) == 0;
}

static sz_status load_judge(const sz_arguments *arguments, const sz_settings *design,
                            sz_settings **judge, sz_error *error)
{
    sz_status status = read_judge(arguments, judge, error);
    for (int i = 0; status == SZ_OK && sz_option_nth(arguments, "judge-set", i); i++)
        status = sz_config_assign(*judge, sz_option_nth(arguments, "judge-set", i), error);
    if (status == SZ_OK)
        status = sz_responses_load(*judge, error);
    if (status == SZ_OK)
        status = match_zones(design, *judge, error);
    if (status == SZ_OK && !same_responses(&design->scene.room, &(*judge)->scene.room))
        sz_warn_of_responses(*judge);
    if (status != SZ_OK)
        sz_error_prefix(error, "the judge");
    return status;
}

static sz_status find(const sz_job *job, sz_findings *findings, sz_error *error)
{
    const sz_scene *scene = findings->scene;
    sz_filters *filters = NULL;
    sz_status status = sz_conditions_check(scene, &findings->conditions, error);
    if (status == SZ_OK)
        status = sz_design(scene, job, &filters, &findings->design, error);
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
    sz_filters_free(filters);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL, *judge = NULL;
    sz_findings findings = {0};
    sz_status status = read_conditions(arguments, &findings, error);
    if (status == SZ_OK)
        status = sz_load(arguments, &settings, error);
    if (status == SZ_OK &&
        (sz_option_given(arguments, "judge") || sz_option_given(arguments, "judge-set")))
        status = load_judge(arguments, settings, &judge, error);
    if (status == SZ_OK) {
        sz_key_set unused = settings->given;
        if (judge && !sz_option_given(arguments, "judge"))
            sz_keys_drop_used(&unused, judge);
        sz_warn_of_unused(&unused, settings);
        findings.scene = &settings->scene;
        findings.conditions.judge = findings.ears_conditions.judge = judge ? &judge->scene : NULL;
        status = find(sz_command_job(arguments), &findings, error);
    }
    if (status == SZ_OK && sz_option_given(arguments, "json"))
        status = sz_findings_print_json(&findings, error);
    else if (status == SZ_OK)
        sz_findings_print(&findings);
    sz_unload(judge);
    sz_unload(settings);
    return status;
}

static const sz_option options[] = {
    {"json", 0, NULL, "print JSON"},
    {"judge", 0, "CONF", "judge in this config's room, at its zones"},
    {"judge-set", 0, "KEY=VALUE", "change a key for the judging alone; may be repeated"},
    {"ears", 0, NULL, "give the whole table at the listeners' ears"},
    {"between", 0, NULL, "judge midway between the control points"},
    {"temperature-change", 0, "K",
     "the air is this much warmer than was designed for (1 at the ears)"},
    {"gain-error", 0, "DB", "standard deviation of each loudspeaker's gain"},
    {"phase-error", 0, "DEGREES", "standard deviation of each loudspeaker's phase"},
    {"speaker-error", 0, "M", "standard deviation of each loudspeaker's position"},
    {"listener-error", 0, "M", "standard deviation of each zone's position (0.02 at the ears)"},
    {"heading-error", 0, "DEGREES",
     "standard deviation of each listener's heading (12 at the ears)"},
    {"trials", 0, "N", "how often those errors are drawn (20; 10 for --ears alone)"},
    {"seed", 0, "N", "of those draws (1)"},
    {0},
};

const sz_command sz_command_evaluate = {
    .name = "evaluate",
    .usage = "CONF [--ears] [--json]",
    .summary = "predict contrast, level, error and effort in each band",
    .description =
        "It designs the filters and judges their taps, for each programme and third-octave band. "
        "It leads with the contrast at the ears: each listener is a rigid sphere, the dark ones "
        "are a little out of place, and the air has warmed. "
        "Judging at the design's own points in the design's own room flatters the filters: the "
        "options "
        "show what is left in another room, at other points, and when things are not as designed.",
    .options = options,
    .takes_config = true,
    .warns_of_unused = true,
    .run = run,
};
