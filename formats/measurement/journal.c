#include "formats/measurement/journal.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "formats/file.h"
#include "formats/sofa/sofa.h"

#define PLAN_NAME "plan.txt"
#define PART_STEM "loudspeaker-"

static void part_path(const sz_journal *journal, int speaker, char path[SZ_PATH_SIZE])
{
    snprintf(path, SZ_PATH_SIZE, "%s/" PART_STEM "%d.sofa", journal->folder, speaker + 1);
}

bool sz_journal_has(const sz_journal *journal, int speaker)
{
    char path[SZ_PATH_SIZE];
    part_path(journal, speaker, path);
    return access(path, F_OK) == 0;
}

int sz_journal_count(const sz_journal *journal)
{
    int count = 0;
    for (int speaker = 0; speaker < SZ_MAX_SPEAKERS; speaker++)
        count += sz_journal_has(journal, speaker);
    return count;
}

sz_status sz_journal_read(const sz_journal *journal, int speaker, sz_responses **responses,
                          sz_error *error)
{
    char path[SZ_PATH_SIZE];
    part_path(journal, speaker, path);
    return sz_sofa_read(path, responses, error);
}

sz_status sz_journal_write(const sz_journal *journal, int speaker, const sz_responses *responses,
                           sz_error *error)
{
    char path[SZ_PATH_SIZE];
    part_path(journal, speaker, path);
    return sz_sofa_write(path, responses, error);
}

void sz_journal_discard(const sz_journal *journal, int speaker)
{
    char path[SZ_PATH_SIZE];
    part_path(journal, speaker, path);
    unlink(path);
}

void sz_journal_remove(const sz_journal *journal)
{
    DIR *folder = opendir(journal->folder);
    if (!folder)
        return;
    /* By a part of the name, to take the drafts that a crash left too. */
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (strstr(entry->d_name, PART_STEM) || strstr(entry->d_name, PLAN_NAME))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(journal->folder);
}

/* The level, the repeats and the delay are left out: they leave the responses as they are, so they
 * may change between runs. The calibration is applied last. */
static char *plan_text(const sz_survey_plan *plan, const sz_array *array,
                       const sz_point *microphones)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fprintf(out, "version 1\nrate %g Hz\nloudspeakers %d\nmicrophones %d\nlength %d samples\n",
            plan->sweep.rate, array->count, plan->microphones, sz_survey_length(plan));
    fprintf(out, "sweep %g s from %g to %g Hz\nhigh-pass %g Hz\n", plan->sweep.seconds,
            plan->sweep.low_hz, plan->sweep.high_hz, plan->high_pass_hz);
    for (int i = 0; i < array->count; i++) {
        const sz_point at = array->position[i];
        const sz_trim *trim = &array->trim[i];
        fprintf(out, "loudspeaker %d at (%.4f, %.4f, %.4f), trimmed %g dB, %g ms%s\n", i + 1, at.x,
                at.y, at.z, trim->gain_db, trim->delay_ms, trim->inverted ? ", inverted" : "");
    }
    for (int i = 0; microphones && i < plan->microphones; i++) {
        const sz_point at = microphones[i];
        fprintf(out, "microphone %d at (%.4f, %.4f, %.4f)\n", i + 1, at.x, at.y, at.z);
    }
    if (fclose(out) == 0)
        return text;
    free(text);
    return NULL;
}

static sz_status compare_plans(const char *path, const char *plan, sz_error *error)
{
    char *kept = NULL;
    size_t size = 0;
    sz_status status = sz_file_read(path, SZ_MAX_CONFIG_BYTES, &kept, &size, error);
    if (status != SZ_OK)
        return status;
    size_t line = 0, at = 0;
    for (; kept[at] && kept[at] == plan[at]; at++)
        if (kept[at] == '\n')
            line = at + 1;
    if (kept[at] != plan[at])
        status = sz_refuse(error,
                           "%s: an unfinished measurement has \"%.*s\", and this one \"%.*s\"; "
                           "go on with its settings, or discard it with --restart",
                           path, (int)strcspn(kept + line, "\n"), kept + line,
                           (int)strcspn(plan + line, "\n"), plan + line);
    free(kept);
    return status;
}

sz_status sz_journal_open(sz_journal *journal, const char *output, const sz_survey_plan *plan,
                          const sz_array *array, const sz_point *microphones, bool restart,
                          sz_error *error)
{
    sz_journal named;
    if (snprintf(named.folder, sizeof named.folder, "%s.partial", output) >=
        (int)sizeof named.folder)
        return sz_refuse(error, "the output's path is too long");
    *journal = named;
    char path[SZ_PATH_SIZE], *text = plan_text(plan, array, microphones);
    if (!text)
        return sz_out_of_memory(error);
    if (restart)
        sz_journal_remove(journal);
    snprintf(path, sizeof path, "%s/" PLAN_NAME, journal->folder);
    const bool begun = sz_journal_count(journal) > 0;
    sz_status status =
        begun ? compare_plans(path, text, error) : sz_make_folders(journal->folder, error);
    if (status == SZ_OK && !begun)
        status = sz_file_write(path, text, strlen(text), error);
    free(text);
    return status;
}
