#include "control/record/record.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <time.h>

#include "control/record/appender.h"
#include "control/record/lines.h"
#include "engine/clock.h"
#include "engine/log.h"

enum {
    MAX_NOTE_BYTES = 8 << 20 /* of all that wait */
};

static const double gather_gap_s = 0.1;

typedef struct note {
    STAILQ_ENTRY(note) link;
    double seconds;
    struct timespec wall;
    char *text;
    char command[SZ_NAME_SIZE + 96]; /* on which it comments, or empty */
} note;

struct sz_record {
    char path[SZ_PATH_SIZE + 64];
    sz_appender *appender;
    sz_timeline *timeline;
    const sz_engine *engine;
    pthread_t thread;
    bool running;
    sz_wake wake;
    atomic_bool stopping;
    atomic_bool lost; /* something has been left out for good */

    /* The thread's own. */
    sz_settings played, written;
    bool quick, written_quick;
    int period, written_period;
    bool in_step; /* the file leads to `written` */
    double gathered_s;
    sz_link_state link;
    sz_meters meters;
    uint64_t failed_designs;

    pthread_mutex_t lock;
    STAILQ_HEAD(, note) notes;
    size_t note_bytes, dropped_notes;
};

/* --- Comments. --- */

/* Takes over the text, which is NULL if there was no memory for it. */
static void add_note(sz_record *record, const char *command, char *text)
{
    note *made = text ? malloc(sizeof *made) : NULL;
    pthread_mutex_lock(&record->lock);
    const bool fits = made && record->note_bytes < MAX_NOTE_BYTES;
    if (fits) {
        *made = (note){.seconds = sz_timeline_now(record->timeline), .text = text};
        snprintf(made->command, sizeof made->command, "%s", command);
        clock_gettime(CLOCK_REALTIME, &made->wall);
        STAILQ_INSERT_TAIL(&record->notes, made, link);
        record->note_bytes += sizeof *made + strlen(text);
    }
    record->dropped_notes += !fits;
    pthread_mutex_unlock(&record->lock);
    if (!fits) {
        free(made);
        free(text);
    }
}

void sz_record_note(sz_record *record, const char *format, ...)
{
    if (!record)
        return;
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const bool made = vasprintf(&text, format, arguments) >= 0;
    va_end(arguments);
    add_note(record, "", made ? text : NULL);
}

void sz_record_message(sz_record *record, const char *sender, const cJSON *message,
                       const char *refusal)
{
    if (!record)
        return;
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        fprintf(out, "%s%s: ", refusal ? "refused from " : "", sender);
        sz_print_message(out, message);
        if (refusal)
            fprintf(out, ": %s", refusal);
        fclose(out);
    }
    add_note(record, "", text);
}

void sz_record_head(sz_record *record, const char *sender, const char *zone,
                    const sz_head_pose *pose)
{
    if (!record)
        return;
    char command[sizeof(note){0}.command];
    const int length = snprintf(command, sizeof command, "/head \"%s\"", zone);
    if (pose)
        snprintf(command + length, sizeof command - length, " %.7g %.7g %.7g %.7g",
                 pose->position.x, pose->position.y, pose->position.z, pose->heading);
    add_note(record, command, strdup(sender));
}

void sz_record_filter_sets(sz_record *record, const char *sender, const sz_filter_sets *sets)
{
    for (int i = 0; record && sets && i < sets->count; i++) {
        char command[sizeof(note){0}.command];
        snprintf(command, sizeof command, "/filters \"%s\" %" PRIu32, sets->set[i].name,
                 sz_filter_set_checksum(&sets->set[i]));
        add_note(record, command, strdup(sender));
    }
}

static void print_note(FILE *out, const note *what)
{
    struct tm parts;
    char date[32];
    strftime(date, sizeof date, "%FT%T", gmtime_r(&what->wall.tv_sec, &parts));
    if (what->command[0])
        fprintf(out, "%.7f %s #", what->seconds, what->command);
    else
        fprintf(out, "# %.7f", what->seconds);
    fprintf(out, " %s.%03ldZ ", date, what->wall.tv_nsec / 1000000);
    sz_print_text(out, what->text);
    fputc('\n', out);
}

/* A comment for a moment that has passed. */
static void print_event(const sz_record *record, FILE *out, double seconds, sz_error text)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const double ago = fmax(sz_timeline_now(record->timeline) - seconds, 0);
    const double wall = (double)now.tv_sec + (double)now.tv_nsec * 1e-9 - ago;
    print_note(out, &(note){.seconds = seconds,
                            .wall = {(time_t)wall, (long)(fmod(wall, 1) * 1e9)},
                            .text = text.text});
}

/* `out` is NULL to drop them. */
static void print_notes(sz_record *record, FILE *out, double until)
{
    for (;;) {
        pthread_mutex_lock(&record->lock);
        note *first = STAILQ_FIRST(&record->notes);
        const bool due = first && first->seconds <= until;
        if (due) {
            STAILQ_REMOVE_HEAD(&record->notes, link);
            record->note_bytes -= sizeof *first + strlen(first->text);
        }
        pthread_mutex_unlock(&record->lock);
        if (!due)
            return;
        if (out)
            print_note(out, first);
        free(first->text);
        free(first);
    }
}

/* --- What the engine has been through. --- */

static void watch_jack(sz_record *record, const sz_player_state *player)
{
    sz_link_state link;
    sz_link_read(record->engine->link, &link);
    if (link.connected != record->link.connected)
        sz_record_note(record, link.connected ? "JACK is connected" : "JACK is lost");
    if (link.xruns > record->link.xruns)
        sz_record_note(record, "xruns: %" PRIu64, link.xruns - record->link.xruns);
    record->link = link;

    const sz_meters *now = &player->meters, *before = &record->meters;
    if (now->limited_frames > before->limited_frames)
        sz_record_note(record, "limiting: %" PRIu64 " frames, by up to %.1f dB",
                       now->limited_frames - before->limited_frames,
                       -20 * log10(fmax(now->limiter_gain, 1e-6)));
    if (now->bad_samples > before->bad_samples)
        sz_record_note(record, "bad input samples: %" PRIu64,
                       now->bad_samples - before->bad_samples);
    record->meters = *now;
}

static void watch_engine(sz_record *record)
{
    sz_player_state player;
    sz_redesign_state design;
    sz_player_read(record->engine->player, &player);
    sz_redesign_read(record->engine->redesign, &design);
    watch_jack(record, &player);
    if (design.failed > record->failed_designs)
        sz_record_note(record,
                       "failed designs: %" PRIu64 ", so the filters stayed as they were%s%s",
                       design.failed - record->failed_designs, design.error.text[0] ? ": " : "",
                       design.error.text);
    record->failed_designs = design.failed;
}

/* --- Commands. --- */

static void print_played(sz_record *record, FILE *out, double seconds)
{
    const bool all = !record->in_step;
    if (all || record->period != record->written_period)
        fprintf(out, "%.7f /audio/period %d\n", seconds, record->period);
    if (all || record->quick != record->written_quick)
        fprintf(out, "%.7f /moving %s\n", seconds, record->quick ? "T" : "F");
    sz_print_changes(out, seconds, &record->written, &record->played, all);
    record->written_period = record->period;
    record->written_quick = record->quick;
    record->in_step = true;
}

static void print_gap(sz_record *record, FILE *out, double seconds)
{
    record->lost = true;
    fprintf(out, "%.7f /gap\n", seconds);
}

static void print_moment(sz_record *record, FILE *out, const sz_moment *moment)
{
    if (moment->missed)
        print_gap(record, out, moment->seconds);
    if (moment->input >= 0) {
        sz_error text;
        sz_error_set(&text, "sound begins at input %s",
                     sz_scene_input(&record->played.scene, moment->input).name);
        print_event(record, out, moment->seconds, text);
        return;
    }
    if (moment->scene) {
        memcpy(&record->played.scene, moment->scene, sizeof *moment->scene);
        record->quick = moment->quick;
    }
    if (moment->mix)
        record->played.mix = *moment->mix;
    record->period = moment->period;
    print_played(record, out, moment->seconds);
}

static void gather(sz_record *record)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return;
    watch_engine(record);
    const double now = sz_timeline_now(record->timeline);
    if (!record->in_step && record->period) { /* the last piece was lost */
        print_gap(record, out, record->gathered_s);
        print_played(record, out, record->gathered_s);
    }
    record->gathered_s = now;
    for (sz_moment moment; sz_timeline_next(record->timeline, &moment);) {
        print_notes(record, out, moment.seconds);
        print_moment(record, out, &moment);
    }
    print_notes(record, out, now);
    pthread_mutex_lock(&record->lock);
    if (record->dropped_notes)
        fprintf(out, "# %zu comments came too fast, and were left out\n", record->dropped_notes);
    record->dropped_notes = 0;
    pthread_mutex_unlock(&record->lock);
    if (fclose(out) != 0 || !sz_appender_put(record->appender, text, size)) {
        record->in_step = false;
        record->lost = true;
    }
    free(text);
}

static void *run(void *argument)
{
    sz_record *record = argument;
    pthread_setname_np(pthread_self(), "sz-record");
    while (!record->stopping) {
        sz_wake_wait(record->wake, sz_now() + gather_gap_s);
        gather(record);
    }
    return NULL;
}

/* --- Beginning and ending. --- */

static sz_status create_file(sz_record *record, const char *folder, sz_error *error)
{
    struct tm parts;
    char date[32];
    strftime(date, sizeof date, "%FT%H%M%SZ", gmtime_r(&(time_t){time(NULL)}, &parts));
    sz_status status = SZ_OK;
    for (int run = 1; run == 1 || (status != SZ_OK && errno == EEXIST); run++) {
        snprintf(record->path, sizeof record->path, "%s/%s-%d.txt", folder, date, run);
        errno = 0;
        status = sz_appender_start(record->path, &record->appender, error);
    }
    return status;
}

static sz_status write_heading(sz_record *record, sz_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return sz_out_of_memory(error);
    fprintf(out, SZ_RECORD_HEADING "%d\n", SZ_RECORD_VERSION);
    sz_print_config(out, &record->played);
    const bool kept = fclose(out) == 0 && sz_appender_put(record->appender, text, size);
    free(text);
    sz_record_note(record, "soundzoned %s starts", SZ_VERSION);
    sz_record_filter_sets(record, "config", record->played.scene.filter_sets);
    return kept ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_record_open(const sz_settings *settings, sz_record **record, sz_error *error)
{
    sz_record *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    pthread_mutex_init(&self->lock, NULL);
    STAILQ_INIT(&self->notes);
    memcpy(&self->played, settings, sizeof *settings);
    memcpy(&self->written, settings, sizeof *settings);
    self->timeline = sz_timeline_new();
    sz_status status = self->timeline ? sz_wake_open(&self->wake, error) : sz_out_of_memory(error);
    if (status == SZ_OK)
        status = create_file(self, settings->record_folder, error);
    if (status == SZ_OK)
        status = write_heading(self, error);
    if (status != SZ_OK) {
        sz_error_prefix(error, "record");
        sz_record_close(self);
        return status;
    }
    *record = self;
    return SZ_OK;
}

sz_timeline *sz_record_timeline(const sz_record *record)
{
    return record->timeline;
}

sz_status sz_record_start(sz_record *record, const sz_engine *engine, sz_error *error)
{
    record->engine = engine;
    record->running = pthread_create(&record->thread, NULL, run, record) == 0;
    sz_log(SZ_LOG_INFO, "record: %s", record->path);
    return record->running ? SZ_OK : sz_fail(error, "cannot start the record's thread");
}

const char *sz_record_path(const sz_record *record)
{
    return record->path;
}

void sz_record_problem(sz_record *record, sz_error *problem)
{
    sz_appender_problem(record->appender, problem);
    if (!problem->text[0] && record->lost)
        sz_error_set(problem, "the record %s has a gap", record->path);
}

void sz_record_end(sz_record *record)
{
    if (!record || !record->running)
        return;
    record->stopping = true;
    sz_wake_raise(record->wake);
    pthread_join(record->thread, NULL);
    sz_record_note(record, "soundzoned stops");
    gather(record);
}

bool sz_record_close(sz_record *record)
{
    if (!record)
        return true;
    const bool whole = sz_appender_stop(record->appender) && !record->lost;
    print_notes(record, NULL, INFINITY);
    sz_timeline_free(record->timeline);
    sz_wake_close(record->wake);
    pthread_mutex_destroy(&record->lock);
    free(record);
    return whole;
}
