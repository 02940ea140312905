/* soundzone compare: one table over methods or swept parameters. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "control/config/filter_sets.h"
#include "control/config/responses.h"
#include "control/params/unused.h"
#include "dsp/analysis/evaluation/ears.h"
#include "dsp/design/designer.h"
#include "dsp/design/methods/method.h"
#include "tools/evaluate/inputs.h"
#include "tools/study/listing.h"
#include "tools/study/variants.h"

enum {
    FORMAT_VERSION = 1,
    /* Planning the transforms would swamp a design that is quicker than this, so it is run again.
     */
    QUICK_MS = 500,
};

typedef struct {
    sz_variants plan;
    bool every_method; /* nobody chose them, so those that do not fit are passed over */
    sz_listing_format format;
    sz_conditions conditions;
    const sz_job *job;
    int only_programme; /* or -1 */
    sz_settings *base, variant;
    cJSON *rows, *skipped;
    sz_error no_ears; /* why the first row with no contrast at the ears has none */
} comparison;

static sz_status add_methods(comparison *c, const char *list, sz_error *error)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return sz_out_of_memory(error);
    c->every_method = strcmp(list, "all") == 0;
    fprintf(out, "design.method=%s", c->every_method ? "" : list);
    const bool files = c->base->design.filters[0] || c->base->filter_folders.count;
    for (int i = 0; c->every_method && sz_method_name(i); i++)
        if (files || !sz_method_at(i)->give_taps)
            fprintf(out, "%s%s", i ? "," : "", sz_method_name(i));
    const sz_status status =
        fclose(out) == 0 ? sz_variants_add(&c->plan, text, error) : sz_out_of_memory(error);
    free(text);
    return status;
}

static sz_status read_options(comparison *c, const sz_arguments *arguments, sz_error *error)
{
    sz_status status = sz_listing_format_from(arguments, &c->format, error);
    if (status == SZ_OK)
        status = sz_load_unchecked(arguments, &c->base, error);
    if (status == SZ_OK &&
        (sz_option_given(arguments, "methods") || !sz_option_given(arguments, "sweep")))
        status = add_methods(c, sz_option_text(arguments, "methods", "all"), error);
    for (int i = 0; status == SZ_OK && sz_option_nth(arguments, "sweep", i); i++)
        status = sz_variants_add(&c->plan, sz_option_nth(arguments, "sweep", i), error);
    if (status != SZ_OK)
        return status;
    c->conditions.between = sz_option_given(arguments, "between");
    c->job = sz_command_job(arguments);
    const char *name = sz_option_text(arguments, "zone", NULL);
    const int input = name ? sz_find_input(&c->base->scene, name) : -1;
    if (name && input < 0)
        return sz_refuse(
            error,
            "--zone: there is no zone \"%.80s\" with a programme, nor a programme of that name",
            name);
    c->only_programme = name ? sz_scene_input(&c->base->scene, input).programme : -1;
    return SZ_OK;
}

/* Makes c->variant, reading measured responses again only if the sweep may have changed them. */
static sz_status prepare(comparison *c, int variant, sz_error *error)
{
    const sz_responses *responses = c->variant.scene.room.responses;
    sz_room_settings last_room = c->variant.scene.room;
    const double last_rate = c->variant.scene.rate;
    last_room.responses = NULL;
    sz_filter_sets_free(c->variant.scene.filter_sets);
    c->variant = *c->base;
    sz_status status = sz_variant_apply(&c->plan, variant, &c->variant, error);
    if (status == SZ_OK)
        status = sz_filter_sets_load(&c->variant, NULL, error);
    if (last_rate == c->variant.scene.rate &&
        memcmp(&last_room, &c->variant.scene.room, sizeof last_room) == 0) {
        c->variant.scene.room.responses = responses;
        return status;
    }
    sz_responses_free((sz_responses *)responses);
    return status == SZ_OK ? sz_responses_load(&c->variant, error) : status;
}

/* An object that starts with the variant's values, as they were typed. */
static cJSON *add_labelled(const comparison *c, int variant, cJSON *list)
{
    cJSON *row = cJSON_CreateObject();
    cJSON_AddItemToArray(list, row);
    for (int i = 0; i < c->plan.count; i++)
        cJSON_AddStringToObject(row, c->plan.axis[i].key, sz_variant_value(&c->plan, variant, i));
    return row;
}

static void name_variant(const comparison *c, int variant, sz_error *error)
{
    for (int i = c->plan.count - 1; i >= 0; i--)
        sz_error_prefix(error, "%s=%.80s", c->plan.axis[i].key,
                        sz_variant_value(&c->plan, variant, i));
}

/* Finds bad input before any time goes into designing. */
static sz_status check_variants(comparison *c, bool *fits, sz_error *error)
{
    const int variants = sz_variant_count(&c->plan);
    sz_error first = {""};
    sz_key_set unused;
    for (int variant = 0; variant < variants; variant++) {
        sz_error reason;
        const sz_status status = prepare(c, variant, error);
        if (status != SZ_OK)
            return status;
        if (variant == 0)
            unused = c->variant.given;
        sz_keys_drop_used(&unused, &c->variant);
        fits[variant] = sz_settings_check(&c->variant, &reason) == SZ_OK;
        if (fits[variant])
            continue;
        cJSON_AddStringToObject(add_labelled(c, variant, c->skipped), "reason", reason.text);
        name_variant(c, variant, &reason);
        if (!first.text[0])
            first = reason;
    }
    const int misfits = cJSON_GetArraySize(c->skipped);
    if (misfits == variants || (misfits > 0 && !c->every_method))
        return sz_refuse(error, "%s", first.text);
    sz_warn_of_unused(&unused, &c->variant);
    return SZ_OK;
}

static sz_status timed_design(const comparison *c, sz_filters **filters, sz_design_report *report,
                              double *ms, sz_error *error)
{
    sz_status status = SZ_OK;
    *ms = 0;
    for (int run = 0; run < 2 && status == SZ_OK && *ms < QUICK_MS; run++) {
        sz_filters_free(*filters);
        *filters = NULL;
        struct timespec start, end;
        clock_gettime(CLOCK_MONOTONIC, &start);
        status = sz_design(&c->variant.scene, c->job, filters, report, error);
        clock_gettime(CLOCK_MONOTONIC, &end);
        *ms = (end.tv_sec - start.tv_sec) * 1e3 + (end.tv_nsec - start.tv_nsec) / 1e6;
    }
    return status;
}

static void add_figures(cJSON *row, const char *input, double ears_db,
                        const sz_programme_result *result, double ms)
{
    cJSON_AddStringToObject(row, "zone", input);
    cJSON_AddNumberToObject(row, "ears_contrast_db", ears_db);
    cJSON_AddNumberToObject(row, "contrast_db", result->mean.contrast_db);
    cJSON_AddNumberToObject(row, "level_db", result->mean.level_db);
    cJSON_AddNumberToObject(row, "error_db", result->mean.error_db);
    cJSON_AddNumberToObject(row, "effort_db", result->mean.effort_db);
    cJSON_AddNumberToObject(row, "spread_db", result->mean.spread_db);
    cJSON_AddNumberToObject(row, "peak_gain_db", result->peak_gain_db);
    cJSON_AddNumberToObject(row, "design_ms", ms);
}

static sz_status add_rows(comparison *c, int variant, sz_error *error)
{
    const sz_scene *scene = &c->variant.scene;
    sz_filters *filters = NULL;
    sz_design_report report = {0};
    sz_evaluation evaluation;
    sz_ears_contrast ears;
    double ms = 0;
    sz_status status = prepare(c, variant, error);
    if (status == SZ_OK)
        status = timed_design(c, &filters, &report, &ms, error);
    if (status == SZ_OK)
        status = sz_evaluate(scene, filters, &c->conditions, c->job, &evaluation, error);
    if (status == SZ_OK)
        status = sz_evaluate_ears(scene, filters, NULL, c->job, &ears, error);
    if (status == SZ_OK && ears.reason.text[0] && !c->no_ears.text[0])
        c->no_ears = ears.reason;
    sz_filters_free(filters);
    if (status != SZ_OK)
        name_variant(c, variant, error);
    for (int i = 0; i < sz_scene_inputs(scene) && status == SZ_OK; i++) {
        const sz_input input = sz_scene_input(scene, i);
        if (c->only_programme >= 0 && input.programme != c->only_programme)
            continue;
        add_figures(add_labelled(c, variant, c->rows), input.name, ears.mean_db[i],
                    &evaluation.programme[i], ms);
        if (report.input[i].warning[0]) {
            sz_error warning;
            sz_error_set(&warning, "%s", report.input[i].warning);
            sz_scene_blame(scene, input.programme, &warning);
            name_variant(c, variant, &warning);
            fprintf(stderr, "warning: %s\n", warning.text);
        }
    }
    return status;
}

static void print_skipped(const cJSON *skipped)
{
    fflush(stdout);
    for (const cJSON *row = skipped->child; row; row = row->next) {
        fputs("left out", stderr);
        for (const cJSON *cell = row->child; cell; cell = cell->next)
            if (cell->next)
                fprintf(stderr, " %s=%s", cell->string, cell->valuestring);
            else
                fprintf(stderr, ": %s\n", cell->valuestring);
    }
}

static sz_status compare(comparison *c, cJSON *document, const sz_arguments *arguments,
                         sz_error *error)
{
    cJSON_AddNumberToObject(document, "version", FORMAT_VERSION);
    c->rows = cJSON_AddArrayToObject(document, "rows");
    c->skipped = cJSON_AddArrayToObject(document, "skipped");
    bool fits[SZ_MAX_VARIANTS] = {false};
    sz_status status =
        c->rows && c->skipped ? read_options(c, arguments, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = check_variants(c, fits, error);
    for (int variant = 0; status == SZ_OK && variant < sz_variant_count(&c->plan); variant++)
        if (fits[variant])
            status = add_rows(c, variant, error);
    if (c->no_ears.text[0])
        cJSON_AddStringToObject(document, "ears_reason", c->no_ears.text);
    if (status == SZ_OK)
        status = sz_listing_print(document, c->format, error);
    if (status == SZ_OK && c->format != SZ_LISTING_JSON)
        print_skipped(c->skipped);
    if (status == SZ_OK && c->format != SZ_LISTING_JSON && c->no_ears.text[0])
        fprintf(stderr, "no contrast at the ears: %s\n", c->no_ears.text);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    comparison *c = calloc(1, sizeof *c);
    if (!c)
        return sz_out_of_memory(error);
    cJSON *document = cJSON_CreateObject();
    const sz_status status = compare(c, document, arguments, error);
    cJSON_Delete(document);
    sz_scene_release(&c->variant.scene);
    sz_unload(c->base);
    sz_variants_clear(&c->plan);
    free(c);
    return status;
}

const sz_command sz_command_compare = {
    .name = "compare",
    .usage = "CONF [--methods LIST] [--sweep KEY=LIST]...",
    .summary = "compare methods or settings in one table",
    .description =
        "Designs the filters for each method, or for each combination of swept values, and prints "
        "a row for each input. With neither option it takes every method that fits the scene. "
        "The figures are the means that \"soundzone evaluate\" gives, and design_ms is the time to "
        "design all programmes from nothing.",
    .options =
        (const sz_option[]){
            {"methods", 'm', "LIST", "such as wpm,acc,ds; \"all\" takes those that fit"},
            {"sweep", 0, "KEY=LIST", "any key and its values, such as design.lambda=0.1,0.01,auto"},
            {"zone", 'z', "NAME", "only this programme, or this zone's"},
            {"between", 0, NULL, "judge midway between the control points"},
            {"csv", 0, NULL, "print CSV"},
            {"json", 0, NULL, "print JSON"},
            {0}},
    .takes_config = true,
    .warns_of_unused = true,
    .run = run,
};
