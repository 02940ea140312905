/* BruteFIR from file to file. It is run for a short and a long input, and the difference is timed.
 */
#include <ftw.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "dsp/base/random.h"
#include "tools/bench/audio/workload.h"

enum {
    SHORT_FRAMES = RUN_FRAMES / 4,
    LONG_FRAMES = SHORT_FRAMES + 2 * RUN_FRAMES,
};

static FILE *create(const char *folder, const char *name)
{
    char path[SZ_PATH_SIZE + 32];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "w");
}

static void write_port(FILE *config, const char *kind, int count, const char *path)
{
    fprintf(config, "%s 0", kind);
    for (int channel = 1; channel < count; channel++)
        fprintf(config, ", %d", channel);
    fprintf(config,
            " { device: \"file\" { path: \"%s\"; }; sample: \"FLOAT_LE\"; channels: %d; };\n", path,
            count);
}

static bool write_config(const char *folder, const sz_filters *filters, int period)
{
    FILE *config = create(folder, "config"), *taps = create(folder, "taps");
    if (config && taps) {
        char input[SZ_PATH_SIZE + 32];
        snprintf(input, sizeof input, "%s/input", folder);
        fprintf(config,
                "sampling_rate: %d; filter_length: %d, %d; float_bits: 32; lock_memory: false;\n"
                "show_progress: false; overflow_warnings: false; powersave: false;\n"
                "modules_path: \"/usr/lib/brutefir\"; convolver_config: \"%s/wisdom\";\n",
                RATE, period, filters->taps / period, folder);
        write_port(config, "input", filters->inputs, input);
        write_port(config, "output", filters->speakers, "/dev/null");
        for (int n = 0; n < filters->inputs * filters->speakers; n++) {
            const int from = n / filters->speakers, to = n % filters->speakers;
            fwrite(sz_filter(filters, from, to), sizeof(float), filters->taps, taps);
            fprintf(config,
                    "coeff %d { filename: \"%s/taps\"; format: \"FLOAT_LE\"; skip: %zu; };\n"
                    "filter %d { from_inputs: %d; to_outputs: %d; coeff: %d; };\n",
                    n, folder, sizeof(float) * n * filters->taps, n, from, to, n);
        }
    }
    const bool config_written = config && !fclose(config);
    return taps && !fclose(taps) && config_written;
}

static bool write_input(const char *folder, int samples)
{
    FILE *file = create(folder, "input");
    sz_random random = {1};
    for (int n = 0; file && n < samples; n++)
        fwrite(&(float){(float)sz_random_uniform(&random, -0.05, 0.05)}, sizeof(float), 1, file);
    return file && !fclose(file);
}

static double children_seconds(void)
{
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

static sz_status run(const char *folder, int samples, double *seconds, sz_error *error)
{
    if (!write_input(folder, samples))
        return sz_fail(error, "cannot write in %s", folder);
    char config[SZ_PATH_SIZE + 32], home[SZ_PATH_SIZE + 32];
    snprintf(config, sizeof config, "%s/config", folder);
    snprintf(home, sizeof home, "HOME=%s", folder);
    const double before = children_seconds();
    pid_t child;
    const int failure = posix_spawnp(&child, "brutefir", NULL, NULL,
                                     (char *[]){"brutefir", "-quiet", "-nodefault", config, NULL},
                                     (char *[]){home, "PATH=/usr/bin:/bin", NULL});
    if (failure)
        return sz_fail(error, "cannot run brutefir: %s", strerror(failure));
    int outcome = 0;
    waitpid(child, &outcome, 0);
    /* It leaves its workers behind, and their time counts only once they are reaped here. */
    while (wait(NULL) > 0)
        continue;
    *seconds = children_seconds() - before;
    return outcome ? sz_fail(error, "brutefir failed with wait status %d", outcome) : SZ_OK;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place)
{
    (void)info, (void)kind, (void)place;
    return remove(path);
}

sz_status brutefir_load(const sz_filters *filters, int period, double *load, sz_error *error)
{
    char folder[SZ_PATH_SIZE];
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/soundzone-bench-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder))
        return sz_fail(error, "cannot make %s", folder);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    /* The first run also plans the transforms, and is not counted. */
    const int frames[] = {SHORT_FRAMES, SHORT_FRAMES, LONG_FRAMES};
    double seconds[3] = {0};
    sz_status status = write_config(folder, filters, period)
                           ? SZ_OK
                           : sz_fail(error, "cannot write in %s", folder);
    for (int turn = 0; !status && turn < 3; turn++)
        status = run(folder, frames[turn] * filters->inputs, &seconds[turn], error);
    *load = (seconds[2] - seconds[1]) * RATE / (LONG_FRAMES - SHORT_FRAMES);
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    return status;
}
