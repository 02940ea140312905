/* soundzone noise-study */
#include <cJSON.h>
#include <stdio.h>
#include <stdlib.h>

#include "dsp/base/memory.h"
#include "dsp/measure/noise_study.h"
#include "tools/cli/command.h"
#include "tools/cli/json.h"

/* The paper finds the effect of correlated noise below this. */
static const double LOW_HZ = 100;

typedef struct {
    sz_study_noise noise;
    /* His table I, or zeros where he only draws a figure. */
    sz_study_figures paper[SZ_STUDY_DESIGNS];
} condition;

static const condition CONDITIONS[] = {
    {{0, false},
     {{{17.4, 0.8}, {0.14, 0.0073}},
      {{16.2, 0.6}, {0.11, 0.0043}},
      {{21.2, 0.8}, {0.086, 0.0035}},
      {{19.6, 0.5}, {0.077, 0.0015}}}},
    {{20, false},
     {{{25.3, 0.5}, {0.23, 0.0057}},
      {{24.5, 0.4}, {0.21, 0.0036}},
      {{34.2, 0.5}, {0.14, 0.0046}},
      {{33.1, 0.4}, {0.13, 0.0022}}}},
    {.noise = {0, true}},
    {.noise = {20, true}},
};

static sz_study_figures mean_below(const sz_study_figures *tones, double hz)
{
    int count = 0;
    while (count < SZ_STUDY_TONES && sz_study_tone_hz(count) <= hz)
        count++;
    sz_study_figures mean = {{0, 0}, {0, 0}};
    for (int n = 0; n < count; n++) {
        mean.contrast_db.mean += tones[n].contrast_db.mean / count;
        mean.contrast_db.deviation += tones[n].contrast_db.deviation / count;
        mean.norm.mean += tones[n].norm.mean / count;
        mean.norm.deviation += tones[n].norm.deviation / count;
    }
    return mean;
}

static void print_condition(const condition *row, const sz_study_result *result)
{
    printf("\n%g dB SNR, %s noise\n", row->noise.snr_db,
           row->noise.correlated ? "correlated" : "independent");
    printf("%-17s %12s %13s %12s %13s %7s\n", "", "contrast, dB", "below 100 Hz", "filter norm",
           "paper: dB", "norm");
    for (int which = 0; which < SZ_STUDY_DESIGNS; which++) {
        const sz_study_figures all = mean_below(result->tone[which], INFINITY);
        const sz_study_figures low = mean_below(result->tone[which], LOW_HZ);
        const sz_study_figures *paper = &row->paper[which];
        printf("%-3s %-13s %5.1f +- %3.1f  %5.1f +- %3.1f %12.4f", which / 2 ? "acc" : "pm",
               which % 2 ? "regularised" : "plain", all.contrast_db.mean, all.contrast_db.deviation,
               low.contrast_db.mean, low.contrast_db.deviation, all.norm.mean);
        if (paper->norm.mean > 0)
            printf("  %5.1f +- %3.1f %7.3f", paper->contrast_db.mean, paper->contrast_db.deviation,
                   paper->norm.mean);
        printf("\n");
    }
    fflush(stdout);
}

static cJSON *add_figures(cJSON *to, sz_study_figures figures)
{
    cJSON_AddNumberToObject(to, "contrast_db", figures.contrast_db.mean);
    cJSON_AddNumberToObject(to, "contrast_deviation_db", figures.contrast_db.deviation);
    cJSON_AddNumberToObject(to, "norm", figures.norm.mean);
    cJSON_AddNumberToObject(to, "norm_deviation", figures.norm.deviation);
    return to;
}

static void add_condition(cJSON *rows, const condition *row, const sz_study_result *result)
{
    for (int which = 0; which < SZ_STUDY_DESIGNS; which++) {
        cJSON *item = cJSON_CreateObject();
        cJSON_AddItemToArray(rows, item);
        cJSON_AddNumberToObject(item, "snr_db", row->noise.snr_db);
        cJSON_AddBoolToObject(item, "correlated", row->noise.correlated);
        cJSON_AddStringToObject(item, "method", which / 2 ? "acc" : "pm");
        cJSON_AddBoolToObject(item, "uncertainty", which % 2);
        add_figures(cJSON_AddObjectToObject(item, "mean"),
                    mean_below(result->tone[which], INFINITY));
        add_figures(cJSON_AddObjectToObject(item, "below_100_hz"),
                    mean_below(result->tone[which], LOW_HZ));
        if (row->paper[which].norm.mean > 0)
            add_figures(cJSON_AddObjectToObject(item, "paper"), row->paper[which]);
        cJSON *tones = cJSON_AddArrayToObject(item, "tones");
        for (int n = 0; n < SZ_STUDY_TONES; n++) {
            cJSON *tone = cJSON_CreateObject();
            cJSON_AddNumberToObject(tone, "hz", sz_study_tone_hz(n));
            cJSON_AddItemToArray(tones, add_figures(tone, result->tone[which][n]));
        }
    }
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const bool json = sz_option_given(arguments, "json");
    const sz_job *job = sz_command_job(arguments);
    int trials = 100, rooms = 2000, seed = 1;
    sz_noise_study *study = NULL;
    sz_status status = sz_option_integer(arguments, "trials", 2, 10000, &trials, error);
    if (status == SZ_OK)
        status = sz_option_integer(arguments, "rooms", 10, 100000, &rooms, error);
    if (status == SZ_OK)
        status = sz_option_integer(arguments, "seed", 0, 1000000000, &seed, error);
    if (status == SZ_OK)
        status = sz_noise_study_new(rooms, job, &study, error);
    if (status == SZ_OK && !json)
        printf("8 woofers, 75 microphones a zone, 8 repeats, 20 to 300 Hz, %d trials\n", trials);

    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", 1);
    cJSON_AddNumberToObject(root, "trials", trials);
    cJSON *rows = cJSON_AddArrayToObject(root, "results");
    for (int i = 0; status == SZ_OK && i < SZ_COUNT(CONDITIONS); i++) {
        sz_study_result result;
        status = sz_noise_study_run(study, CONDITIONS[i].noise, trials, seed, job, &result, error);
        if (status == SZ_OK && json)
            add_condition(rows, &CONDITIONS[i], &result);
        else if (status == SZ_OK)
            print_condition(&CONDITIONS[i], &result);
    }
    sz_noise_study_free(study);
    if (status == SZ_OK && json)
        return sz_print_json(root, error);
    cJSON_Delete(root);
    return status;
}

static const sz_option options[] = {
    {"trials", 0, "N", "noisy measurements of the room for each kind of noise (100)"},
    {"rooms", 0, "N", "random rooms that the prior is drawn from (2000)"},
    {"seed", 0, "N", "which noise is drawn (1)"},
    {"json", 0, NULL, "report as JSON, with every frequency"},
    {0},
};

const sz_command sz_command_noise_study = {
    .name = "noise-study",
    .usage = "",
    .summary = "repeat Møller's study of measurement noise and contrast",
    .description =
        "Simulates noisy measurements of eight woofers in a modal room, designs from each by pm "
        "and acc, with and without regularising by the Bayesian estimate's variances, and judges "
        "the filters in the true room. Figures are means over frequency, with the deviation "
        "between trials, beside table I of Møller et al., \"On the Influence of Transfer Function "
        "Noise on Sound Zone Control in a Room\".",
    .options = options,
    .run = run,
};
