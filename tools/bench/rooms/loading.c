/* The peak memory of loading 39 x 18 responses of 1 s, in each format. Writing and loading each
 * run in a process of their own, so that neither's memory counts for the other. */
#include <ftw.h>
#include <matio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "control/config/config.h"
#include "control/config/responses.h"
#include "dsp/base/blas.h"
#include "dsp/base/memory.h"
#include "dsp/base/random.h"
#include "formats/file.h"
#include "formats/sofa/sofa.h"
#include "formats/sound/sound.h"

enum {
    SPEAKERS = 39,
    MICROPHONES = 18,
    RATE = 48000,
    LIMIT_MB = 500,
};

static sz_status write_wav_folder(const char *path, const sz_responses *set, sz_error *error)
{
    static float frames[RATE][MICROPHONES];
    sz_status status = sz_make_folders(path, error);
    for (int l = 0; l < SPEAKERS && status == SZ_OK; l++) {
        for (int m = 0; m < MICROPHONES; m++)
            for (int n = 0; n < RATE; n++)
                frames[n][m] = sz_response(set, m, l)[n];
        char name[SZ_PATH_SIZE];
        snprintf(name, sizeof name, "%s/%d.wav", path, l + 1);
        status = sz_sound_write(name, &(sz_sound){MICROPHONES, RATE, RATE, frames[0]}, error);
    }
    return status;
}

/* In double precision and as a struct's field, as MATLAB's users do. */
static sz_status write_mat(const char *path, const sz_responses *set, enum mat_ft version,
                           enum matio_compression compression, sz_error *error)
{
    size_t size[] = {RATE, SPEAKERS, MICROPHONES};
    double *numbers = sz_alloc(size[0] * size[1] * size[2], sizeof *numbers);
    if (!numbers)
        return sz_out_of_memory(error);
    for (size_t i = 0; i < size[0] * size[1] * size[2]; i++)
        numbers[i] = set->samples[i];
    matvar_t *lab = Mat_VarCreateStruct("lab", 2, (size_t[]){1, 1}, (const char *[]){"ir"}, 1);
    Mat_VarSetStructFieldByName(
        lab, "ir", 0,
        Mat_VarCreate("ir", MAT_C_DOUBLE, MAT_T_DOUBLE, 3, size, numbers, MAT_F_DONT_COPY_DATA));
    mat_t *file = Mat_CreateVer(path, NULL, version);
    const bool written = file && !Mat_VarWrite(file, lab, compression) && !Mat_Close(file);
    Mat_VarFree(lab);
    free(numbers);
    return written ? SZ_OK : sz_fail(error, "cannot write %s", path);
}

static sz_status write_mat_5(const char *path, const sz_responses *set, sz_error *error)
{
    return write_mat(path, set, MAT_FT_MAT5, MAT_COMPRESSION_ZLIB, error);
}

static sz_status write_mat_73(const char *path, const sz_responses *set, sz_error *error)
{
    return write_mat(path, set, MAT_FT_MAT73, MAT_COMPRESSION_NONE, error);
}

typedef struct {
    const char *label, *name;
    sz_status (*write)(const char *path, const sz_responses *set, sz_error *error);
} format;

static const format formats[] = {{"WAV folder", "wav", write_wav_folder},
                                 {"MAT 5, compressed", "5.mat", write_mat_5},
                                 {"MAT 7.3", "73.mat", write_mat_73},
                                 {"SOFA", "set.sofa", sz_sofa_write}};

/* Noise, and then a steady tail that compresses quickly. */
static sz_status write_set(const format *f, sz_error *error)
{
    sz_responses *set = sz_responses_new(SPEAKERS, MICROPHONES, RATE, RATE);
    if (!set)
        return sz_out_of_memory(error);
    sz_random random = {1};
    for (size_t i = 0; i < (size_t)SPEAKERS * MICROPHONES * RATE; i++)
        set->samples[i] = i % RATE < 2000 ? (float)sz_random_uniform(&random, -1, 1) : 1e-6F;
    const sz_status status = f->write(f->name, set, error);
    sz_responses_free(set);
    return status;
}

static sz_status load_set(const format *f, sz_error *error)
{
    static sz_settings settings;
    char config[512];
    snprintf(config, sizeof config,
             "array = { count = %d; }; zones = ({ name = \"a\"; microphones = (1); });"
             "room = { model = \"measured\"; responses = \"%s\"; sample_rate = %d;"
             "         axes = (\"sample\", \"speaker\", \"microphone\"); };",
             SPEAKERS, f->name, RATE);
    const sz_status status = sz_config_parse(&settings, "bench", config, strlen(config), error);
    return status == SZ_OK ? sz_responses_load(&settings, error) : status;
}

static bool run_apart(sz_status (*step)(const format *, sz_error *), const format *f,
                      struct rusage *usage)
{
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        sz_error error;
        const sz_status status = step(f, &error);
        if (status != SZ_OK)
            fprintf(stderr, "%s\n", error.text);
        _exit(status);
    }
    int status;
    return child > 0 && wait4(child, &status, 0, usage) == child && status == 0;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *where)
{
    (void)about, (void)kind, (void)where;
    return remove(path);
}

int main(void)
{
    sz_blas_single_thread();
    char folder[] = "/tmp/soundzone-bench-XXXXXX";
    if (!mkdtemp(folder) || chdir(folder)) {
        perror(folder);
        return 1;
    }
    printf("Loading %d x %d responses of 1 s at %d Hz.\n", SPEAKERS, MICROPHONES, RATE);
    bool ok = true;
    for (int i = 0; i < SZ_COUNT(formats) && ok; i++) {
        struct rusage usage = {0};
        ok = run_apart(write_set, &formats[i], &usage) && run_apart(load_set, &formats[i], &usage);
        const double mb = (double)usage.ru_maxrss * 1024 / 1e6;
        if (ok)
            printf("%-18s peak %4.0f MB (under %d: %s)\n", formats[i].label, mb, LIMIT_MB,
                   mb < LIMIT_MB ? "met" : "MISSED");
    }
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    return !ok;
}
