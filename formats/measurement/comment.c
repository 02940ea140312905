#include "formats/measurement/comment.h"

#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/sofa/file.h"

#define TRIMS "Trims:"

enum {
    /* Three sentences, and one for the trims. */
    PHRASES = 4,
    PHRASE_SIZE = 64 * SZ_MAX_SPEAKERS
};

/* Those parts of a line that all placings must share. */
static void write_phrases(const sz_placing_settings *settings, char phrases[PHRASES][PHRASE_SIZE])
{
    const sz_sweep *sweep = &settings->plan->sweep;
    snprintf(phrases[0], PHRASE_SIZE, "sweeps of %g s from %g to %g Hz", sweep->seconds,
             sweep->low_hz, sweep->high_hz);
    snprintf(phrases[1], PHRASE_SIZE, "High-pass at %g Hz", settings->plan->high_pass_hz);
    snprintf(phrases[2], PHRASE_SIZE, "%s per unit of playback",
             settings->calibrated ? "Pascals" : "Units of capture");
    int used = 0;
    for (int s = 0; s < settings->array->count; s++) {
        const sz_trim *trim = &settings->array->trim[s];
        if (trim->gain_db != 0 || trim->delay_ms != 0 || trim->inverted)
            used += snprintf(phrases[3] + used, PHRASE_SIZE - used, "%s %d by %g dB, %g ms%s",
                             used ? ";" : TRIMS, s + 1, trim->gain_db, trim->delay_ms,
                             trim->inverted ? ", inverted" : "");
    }
    snprintf(phrases[3] + used, PHRASE_SIZE - used, used ? "." : TRIMS " none.");
}

sz_status sz_comment_read(const char *path, char **comment, sz_error *error)
{
    sz_sofa_file file = {0};
    size_t length = 0;
    const int code = nc_open(path, NC_NOWRITE, &file.id);
    if (code != NC_NOERR)
        return sz_refuse(error, "%s: %s", path, nc_strerror(code));
    nc_inq_attlen(file.id, NC_GLOBAL, "Comment", &length);
    /* A string attribute has a length of 1. */
    const size_t size = length + SZ_MAX_CONFIG_BYTES;
    *comment = malloc(size);
    if (*comment)
        sz_sofa_text(&file, NC_GLOBAL, "Comment", *comment, size);
    nc_close(file.id);
    return *comment ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_comment_check(const char *comment, const sz_placing_settings *settings,
                           sz_error *error)
{
    if (!strstr(comment, "logarithmic sweeps"))
        return sz_refuse(error, "its Comment does not say how `soundzone measure` made it");
    char phrases[PHRASES][PHRASE_SIZE];
    write_phrases(settings, phrases);
    /* Some files do not list their trims. */
    for (int i = 0; i < PHRASES - !strstr(comment, TRIMS); i++)
        if (!strstr(comment, phrases[i]))
            return sz_refuse(error, "this placing has \"%.150s\", but it has \"%.*s\"", phrases[i],
                             sz_min((int)strcspn(comment, "\n"), 300), comment);
    return SZ_OK;
}

char *sz_comment_extend(const char *earlier, const sz_placing_settings *settings)
{
    const sz_survey_plan *plan = settings->plan;
    char phrases[PHRASES][PHRASE_SIZE], air[48] = "", *text = NULL;
    write_phrases(settings, phrases);
    if (!isnan(settings->temperature))
        snprintf(air, sizeof air, " Air at %g degrees Celsius.", settings->temperature);
    return asprintf(&text, "%s%s%s of %d logarithmic %s at %g dB of full scale. %s. %s. %s%s%s",
                    earlier ? earlier : "", earlier ? "\n" : "",
                    settings->bayesian ? "Bayesian estimate" : "Mean", plan->repeats, phrases[0],
                    plan->level_db, phrases[1], phrases[2], phrases[3],
                    plan->checks == SZ_CHECK_NONE ? " Rig not checked." : "", air) < 0
               ? NULL
               : text;
}
