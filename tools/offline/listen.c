/* soundzone listen: what each listener's two ears get, as files for headphones. */
#include <stdio.h>
#include <unistd.h>

#include "formats/file.h"
#include "tools/cli/json.h"
#include "tools/cli/load.h"
#include "tools/offline/audience.h"
#include "tools/offline/task.h"

typedef struct {
    sz_render_task task;
    sz_settings *judge;
    sz_audience *audience;
    char path[SZ_MAX_ZONES][SZ_PATH_SIZE + SZ_NAME_SIZE + 8];
    sz_sound_file *file[SZ_MAX_ZONES];
    sz_heard heard[SZ_MAX_ZONES];
} session;

static sz_status listen_to(session *s, const char *folder, sz_error *error)
{
    const sz_scene *scene = &s->task.scene->ready.scene;
    const sz_sound shape = {2, s->task.frames + sz_audience_tail(s->audience), scene->rate, NULL};
    sz_status status = sz_make_folders(folder, error);
    for (int zone = 0; !status && zone < scene->zone_count; zone++) {
        snprintf(s->path[zone], sizeof s->path[zone], "%s/%s.wav", folder, scene->zones[zone].name);
        status = sz_render_task_create(&s->task, s->path[zone], &shape, &s->file[zone], error);
    }
    soundzone_report *played = NULL;
    if (!status)
        status = sz_render(&s->task, sz_audience_sink(s->audience, s->file, shape.frames), &played,
                           error);
    if (!status)
        status = sz_audience_finish(s->audience, s->heard, error);
    for (int zone = 0; !status && zone < scene->zone_count; zone++) {
        status = sz_sound_commit(s->file[zone], error);
        if (!status && s->heard[zone].peak > 1)
            fprintf(stderr,
                    "note: %s peaks %.1f dB above full scale, which a player may clip; lower "
                    "audio.gain_db\n",
                    s->path[zone], 20 * log10(s->heard[zone].peak));
    }
    if (!status)
        sz_render_task_report(&s->task, played);
    soundzone_report_free(played);
    return status;
}

static void print_heard(const char *path, const sz_heard *heard)
{
    const bool own = isfinite(heard->own_lufs), others = isfinite(heard->others_lufs);
    printf("%s: ", path);
    if (own && others)
        printf("own programme %.1f LU over the others (%.1f and %.1f LUFS)\n",
               heard->own_lufs - heard->others_lufs, heard->own_lufs, heard->others_lufs);
    else if (own)
        printf("own programme %.1f LUFS, and no other plays\n", heard->own_lufs);
    else if (others)
        printf("the others' programmes %.1f LUFS, and none of its own\n", heard->others_lufs);
    else
        puts("silent, or shorter than the 0.4 s that a loudness takes");
}

/* cJSON prints a number that is not finite as null. */
static sz_status print_json(const session *s, sz_error *error)
{
    const sz_scene *scene = &s->task.scene->ready.scene;
    cJSON *report = cJSON_CreateObject(), *zones = cJSON_AddArrayToObject(report, "zones");
    for (int zone = 0; zones && zone < scene->zone_count; zone++) {
        const sz_heard *heard = &s->heard[zone];
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddItemToArray(zones, entry);
        cJSON_AddStringToObject(entry, "name", scene->zones[zone].name);
        cJSON_AddStringToObject(entry, "file", s->path[zone]);
        cJSON_AddNumberToObject(entry, "own_lufs", heard->own_lufs);
        cJSON_AddNumberToObject(entry, "others_lufs", heard->others_lufs);
        cJSON_AddNumberToObject(entry, "own_over_others_lu", heard->own_lufs - heard->others_lufs);
    }
    return sz_print_json(report, error);
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *folder = sz_option_text(arguments, "output", NULL);
    if (!folder || !sz_option_given(arguments, "input"))
        return sz_refuse(error, "name the inputs with -i NAME=FILE, and a folder with -o DIR");
    if (!sz_ending_fits(folder, "") && access(folder, F_OK) != 0)
        return sz_refuse(error,
                         "%s: -o names a folder, which gets a WAV file for each zone; leave out "
                         "the ending, or add a /",
                         folder);
    session s = {0};
    sz_status status = sz_render_task_open(arguments, &s.task, error);
    if (!status)
        status = sz_load_judge(arguments, &s.task.scene->ready, &s.judge, error);
    if (!status)
        status = sz_audience_new(&s.task, s.judge, sz_command_job(arguments), &s.audience, error);
    if (!status)
        status = listen_to(&s, folder, error);
    if (!status && sz_option_given(arguments, "json"))
        status = print_json(&s, error);
    else
        for (int zone = 0; !status && zone < s.task.scene->ready.scene.zone_count; zone++)
            print_heard(s.path[zone], &s.heard[zone]);
    for (int zone = 0; zone < SZ_MAX_ZONES; zone++)
        sz_sound_close(s.file[zone]);
    sz_audience_free(s.audience);
    sz_unload(s.judge);
    sz_render_task_close(&s.task);
    return status;
}

static const sz_option options[] = {
    SZ_RENDER_OPTIONS,
    {"output", 'o', "DIR", "the folder, which is made if need be"},
    {"judge", 0, "CONF", "listen in this config's room, starting from its zones"},
    {"judge-set", 0, "KEY=VALUE", "change a key for the listening alone; may be repeated"},
    {"json", 0, NULL, "print JSON"},
    {0},
};

const sz_command sz_command_listen = {
    .name = "listen",
    .usage = "CONF -i NAME=FILE... -o DIR [--script FILE]",
    .summary = "write what each listener's two ears get, for headphones",
    .description =
        "It renders as `soundzone render` does, and carries that sound through the room to a head "
        "in each zone. DIR/<zone>.wav gets the left and the right ear. The heads go where the "
        "script moves the zones, or where its poses say.\n\n"
        "For each listener it prints the loudness of their own programme over that of the others, "
        "by ITU-R BS.1770 and ahead of the limiter.",
    .options = options,
    .takes_config = true,
    .warns_of_unused = true,
    .max_operands = -1,
    .run = run,
};
