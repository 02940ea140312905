/* soundzone evaluate: designs a config's filters, and judges them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "control/params/unused.h"
#include "tools/cli/arguments.h"
#include "tools/cli/load.h"
#include "tools/evaluate/report.h"

/* Hands on the options that are not about loading or printing. */
static sz_status read_conditions(const sz_arguments *arguments, sz_findings *findings,
                                 sz_error *error)
{
    char **options = calloc(arguments->count + 1, sizeof *options);
    sz_status status = options ? SZ_OK : sz_out_of_memory(error);
    int count = 0;
    for (int i = 0; status == SZ_OK && i < arguments->count; i++) {
        const sz_option *option = arguments->given[i].option;
        if (!option || !strcmp(option->name, "set") || !strcmp(option->name, "json") ||
            !strncmp(option->name, "judge", strlen("judge")))
            continue;
        if (asprintf(&options[count], option->value ? "%s=%s" : "%s", option->name,
                     arguments->given[i].value) < 0)
            status = sz_out_of_memory(error);
        else
            count++;
    }
    if (status == SZ_OK)
        status = sz_findings_read_options((const char *const *)options, findings, error);
    while (count > 0)
        free(options[--count]);
    free(options);
    return status;
}

static sz_status print_json(const sz_findings *findings, sz_error *error)
{
    soundzone_report *report;
    const sz_status status = sz_findings_report(findings, &report, error);
    if (status == SZ_OK)
        puts(soundzone_report_json(report));
    soundzone_report_free(report);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    sz_settings *settings = NULL, *judge = NULL;
    sz_findings findings = {0};
    sz_status status = read_conditions(arguments, &findings, error);
    if (status == SZ_OK)
        status = sz_load(arguments, &settings, error);
    if (status == SZ_OK)
        status = sz_load_judge(arguments, settings, &judge, error);
    if (status == SZ_OK) {
        sz_key_set unused = settings->given;
        if (judge && !sz_option_given(arguments, "judge"))
            sz_keys_drop_used(&unused, judge);
        sz_warn_of_unused(&unused, settings);
        status = sz_findings_make(&settings->scene, NULL, judge, sz_command_job(arguments),
                                  &findings, error);
    }
    if (status == SZ_OK && sz_option_given(arguments, "json"))
        status = print_json(&findings, error);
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
