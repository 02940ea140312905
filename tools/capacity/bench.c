/* soundzone bench: whether this machine can play a scene, and at which periods. */
#include <cJSON.h>
#include <stdio.h>

#include "dsp/base/cpu.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"
#include "dsp/convolve/lanes/kernel.h"
#include "dsp/design/designer.h"
#include "tools/bench/timing.h"
#include "tools/capacity/rehearsal.h"
#include "tools/cli/command.h"

enum {
    JSON_VERSION = 1,
    MAX_PERIODS = 10,   /* the powers of two that a path takes */
    LONG_PERIOD = 1024, /* longer ones are tried only while none is safe */
    MIN_CALLBACKS = 32,
};

/* The rest of the period is for the sound card, JACK and the sources. */
static const double safe_load = 0.5;

/* Loads are shares of the period. */
typedef struct {
    int period;
    double steady_load, worst_load;
    double latency_ms, change_ms;
    size_t bytes;
} finding;

typedef struct {
    const sz_settings *settings;
    sz_filters *filters;
    double seconds; /* for each period */
    double design_ms;
    int count;
    finding findings[MAX_PERIODS];
} survey;

static bool is_safe(const finding *found)
{
    return found->worst_load <= safe_load;
}

/* The least period from which all longer ones are safe too, or 0. */
static int smallest_safe(const survey *all)
{
    int period = 0;
    for (int index = all->count - 1; index >= 0 && is_safe(&all->findings[index]); index--)
        period = all->findings[index].period;
    return period;
}

/* The steady rehearsal also tells what a change takes. */
static void time_change(const survey *all, sz_path *path, finding *found)
{
    const double frame_ms = 1000 / all->settings->scene.rate, start = sz_thread_seconds();
    sz_path_set_filters(path, all->filters, 2);
    const double load_ms = 1000 * (sz_thread_seconds() - start);
    found->latency_ms = sz_path_latency(path) * frame_ms;
    found->change_ms = all->design_ms + load_ms + all->settings->mix.fade_ms + found->latency_ms +
                       (sz_path_swap_wait(path) + found->period) * frame_ms;
}

static sz_status rehearse(const survey *all, bool worst, finding *found, sz_error *error)
{
    const sz_scene *scene = &all->settings->scene;
    const sz_path_shape shape = sz_path_shape_for(scene, found->period);
    const double period_s = shape.period / shape.rate;
    /* The calls cover the whole of the longest block's schedule, however little time is given. */
    const int count = sz_max((int)(all->seconds / 2 / period_s),
                             sz_max(MIN_CALLBACKS, 2 * sz_rehearsal_cycle(&shape)));
    const sz_strain strain = {.swapping = worst, .limiting = worst, .paced = true};
    double *times = sz_alloc(count, sizeof *times);
    sz_rehearsal *rehearsal = NULL;
    const sz_status status = times
                                 ? sz_rehearsal_new(&shape, all->filters, strain, &rehearsal, error)
                                 : sz_out_of_memory(error);
    if (!status) {
        const double mean = sz_rehearsal_run(rehearsal, times, count);
        if (worst) {
            found->worst_load = sz_percentile(times, count, 0.99) / period_s;
        } else {
            found->steady_load = mean / period_s;
            found->bytes = sz_path_bytes(&shape);
            time_change(all, sz_rehearsal_path(rehearsal), found);
        }
    }
    sz_rehearsal_free(rehearsal);
    free(times);
    return status;
}

static sz_status try_period(survey *all, int period, bool print, sz_error *error)
{
    finding *found = &all->findings[all->count++];
    found->period = period;
    sz_status status = rehearse(all, false, found, error);
    if (!status)
        status = rehearse(all, true, found, error);
    if (!status && print) {
        printf("%6d %8.2f ms %6.1f %% %6.1f %% %7.0f ms %6.0f MiB  %s\n", period,
               1000 * period / all->settings->scene.rate, 100 * found->steady_load,
               100 * found->worst_load, found->change_ms, ceil((double)found->bytes / (1 << 20)),
               is_safe(found)          ? "safe"
               : found->worst_load < 1 ? "tight"
                                       : "too slow");
        fflush(stdout);
    }
    return status;
}

static void print_heading(const survey *all)
{
    const sz_scene *scene = &all->settings->scene;
    printf("inputs x loudspeakers x taps: %d x %d x %d, at %g Hz, with the %s kernel\n"
           "a design from nothing takes %.1f ms\n\n"
           "period      length   steady    worst     change     memory\n",
           sz_scene_inputs(scene), scene->array.count, scene->taps, scene->rate,
           sz_kernel_best(sz_cpu_flags())->name, all->design_ms);
}

static void add_rounded(cJSON *object, const char *name, double value)
{
    cJSON_AddNumberToObject(object, name, round(value * 1e4) / 1e4);
}

static sz_status print_json(const survey *all, sz_error *error)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", JSON_VERSION);
    cJSON_AddStringToObject(root, "kernel", sz_kernel_best(sz_cpu_flags())->name);
    add_rounded(root, "design_ms", all->design_ms);
    cJSON_AddItemToObject(root, "smallest_safe_period",
                          smallest_safe(all) ? cJSON_CreateNumber(smallest_safe(all))
                                             : cJSON_CreateNull());
    cJSON *periods = cJSON_AddArrayToObject(root, "periods");
    for (int index = 0; periods && index < all->count; index++) {
        const finding *found = &all->findings[index];
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddNumberToObject(entry, "period", found->period);
        add_rounded(entry, "steady_load", found->steady_load);
        add_rounded(entry, "worst_load", found->worst_load);
        add_rounded(entry, "change_ms", found->change_ms);
        cJSON_AddNumberToObject(entry, "memory_bytes", (double)found->bytes);
        cJSON_AddBoolToObject(entry, "safe", is_safe(found));
        cJSON_AddItemToArray(periods, entry);
    }
    char *text = cJSON_Print(root);
    cJSON_Delete(root);
    if (!text)
        return sz_out_of_memory(error);
    puts(text);
    free(text);
    return SZ_OK;
}

static sz_status conclude(const survey *all, bool json, sz_error *error)
{
    const finding *last = &all->findings[all->count - 1];
    if (json && print_json(all, error))
        return SZ_FAILED;
    if (!smallest_safe(all))
        return sz_fail(error,
                       "this machine cannot safely play the scene at %d frames: the worst callback "
                       "takes %.0f %% of the period, and %.0f %% is safe; use %sfewer taps, zones "
                       "or loudspeakers",
                       last->period, 100 * last->worst_load, 100 * safe_load,
                       last->period < SZ_MAX_PERIOD ? "a longer period, or " : "");
    if (!json && all->count > 1)
        printf("\nthe smallest safe period is %d frames\n", smallest_safe(all));
    return SZ_OK;
}

/* A first design also plans its transforms, which the daemon does once. So a quick one is redone.
 */
static sz_status design(survey *all, const sz_job *job, sz_error *error)
{
    sz_status status = SZ_OK;
    for (int turn = 0; !status && turn < 2 && all->design_ms < 1000; turn++) {
        sz_filters_free(all->filters);
        all->filters = NULL;
        const double start = sz_wall_seconds();
        status = sz_design(&all->settings->scene, job, &all->filters, NULL, error);
        all->design_ms = 1000 * (sz_wall_seconds() - start);
    }
    return status;
}

static sz_status run_survey(survey *all, const sz_job *job, int only_period, bool json,
                            sz_error *error)
{
    sz_status status = design(all, job, error);
    if (!status && !json)
        print_heading(all);
    if (!status && only_period)
        status = try_period(all, only_period, !json, error);
    for (int period = SZ_MIN_PERIOD; !status && !only_period && period <= SZ_MAX_PERIOD;
         period *= 2)
        if (period <= LONG_PERIOD || !smallest_safe(all))
            status = try_period(all, period, !json, error);
    return status ? status : conclude(all, json, error);
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    survey all = {.seconds = 1};
    sz_settings *settings = NULL;
    int period = 0;
    sz_status status =
        sz_option_integer(arguments, "period", SZ_MIN_PERIOD, SZ_MAX_PERIOD, &period, error);
    if (!status)
        status = sz_option_number(arguments, "seconds", 0.01, 600, &all.seconds, error);
    if (!status)
        status = sz_load(arguments, &settings, error);
    all.settings = settings;
    if (!status)
        status = run_survey(&all, sz_command_job(arguments), period,
                            sz_option_given(arguments, "json"), error);
    sz_filters_free(all.filters);
    sz_unload(settings);
    return status;
}

static const sz_option options[] = {
    {"period", 0, "FRAMES", "try only this period"},
    {"seconds", 0, "S", "how much sound to play at each period (default 1)"},
    {"json", 0, NULL, "print JSON"},
    {0},
};

const sz_command sz_command_bench = {
    .name = "bench",
    .usage = "CONF [--period FRAMES] [--json]",
    .summary = "find the smallest period at which this machine plays a scene",
    .description =
        "It plays noise through the daemon's audio path, to no output, at audio.sample_rate. "
        "Steady is the mean callback, as a share of the period. Worst is the 99th percentile while "
        "crossfading and limiting, and a period is safe if that is at most half. Change is the "
        "longest time from a new scene to the end of its fade.\n\n"
        "Only processor time is counted: the sound card and the kernel may need a longer period. "
        "The exit status is 1 if no period is safe.",
    .options = options,
    .takes_config = true,
    .run = run,
};
