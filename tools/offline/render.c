/* soundzone render: what the daemon would play, as a file. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "control/params/unused.h"
#include "formats/text/encoding.h"
#include "tools/cli/command.h"
#include "tools/offline/renderer.h"

/* Plays the whole script on a copy first, so that its last line cannot spoil a long render. */
static sz_status read_script(const char *path, const sz_settings *settings, sz_script *script,
                             sz_key_set *unused, sz_error *error)
{
    char *text = NULL;
    sz_settings *copy = malloc(sizeof *copy);
    if (!copy)
        return sz_out_of_memory(error);
    memcpy(copy, settings, sizeof *copy);
    sz_status status = sz_text_read(path, &text, error);
    if (!status)
        status = sz_script_parse(path, text, script, error);
    for (int next = 0; !status && next < script->count;) {
        status = sz_script_step(script, &next, copy, error);
        sz_keys_drop_used(unused, copy);
    }
    if (!status && !script->count)
        fprintf(stderr, "warning: %s holds no change\n", path);
    free(text);
    free(copy);
    return status;
}

static bool is_same_file(const char *a, const char *b)
{
    struct stat one, other;
    return !stat(a, &one) && !stat(b, &other) && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static sz_status open_input(sz_render_task *task, const char *given, const char *output,
                            sz_error *error)
{
    const sz_scene *scene = &task->settings->scene;
    const char *path = strchr(given, '=');
    if (!path++)
        return sz_refuse(error, "-i takes ZONE=FILE, such as %s=%s", scene->zones[0].name, given);
    char name[2 * SZ_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(path - 1 - given), given);
    const int zone = sz_settings_find_zone(task->settings, name);
    if (zone < 0)
        return sz_refuse(error, "-i %s: no zone is named \"%s\"", given, name);
    if (task->input[zone])
        return sz_refuse(error, "-i %s: zone %s already has an input", given, name);
    if (is_same_file(path, output))
        return sz_refuse(error, "%s: is an input, and would be overwritten by the output", path);

    sz_sound shape;
    const sz_status status =
        sz_render_input_open(path, scene->rate, &shape, &task->input[zone], error);
    if (status)
        return status;
    if (shape.rate != scene->rate)
        fprintf(stderr, "note: %s: is resampled from %g to %g Hz\n", path, shape.rate, scene->rate);
    if (shape.channels > 1)
        fprintf(stderr, "note: %s: its %d channels are averaged\n", path, shape.channels);
    const size_t frames =
        (size_t)ceil((double)shape.frames * scene->rate / shape.rate) + scene->taps - 1;
    task->frames = frames > task->frames ? frames : task->frames;
    return SZ_OK;
}

static void report(const sz_render_task *task, const char *path, const sz_meters *meters)
{
    const sz_scene *scene = &task->settings->scene;
    const sz_script *script = task->script;
    const double seconds = (double)task->frames / scene->rate;
    printf("%s: %d channels, %.3f s at %g Hz\n", path, scene->array.count, seconds, scene->rate);
    if (meters->limited_frames)
        fprintf(stderr, "note: the limiter acted for %.3f s; lower audio.gain_db to avoid it\n",
                (double)meters->limited_frames / scene->rate);
    for (int zone = 0; zone < scene->zone_count; zone++)
        if (meters->rises[zone])
            fprintf(stderr, "note: new filters made %s %.0f dB louder, so it rose over a second\n",
                    scene->zones[zone].name, meters->rise_db[zone]);
    if (meters->bad_samples)
        fprintf(stderr,
                "warning: %" PRIu64 " input samples were not finite, or huge, and were replaced\n",
                meters->bad_samples);
    if (script->count && script->cues[script->count - 1].seconds >= seconds)
        fprintf(stderr, "warning: %s goes on after the sound has ended\n", script->path);
}

static sz_status render_to(sz_render_task *task, const char *path, sz_error *error)
{
    const sz_scene *scene = &task->settings->scene;
    const sz_sound shape = {scene->array.count, task->frames, scene->rate, NULL};
    sz_meters meters;
    sz_status status = sz_sound_create(path, &shape, &task->output, error);
    if (!status)
        status = sz_render(task, &meters, error);
    if (!status)
        status = sz_sound_commit(task->output, error);
    if (!status)
        report(task, path, &meters);
    sz_sound_close(task->output);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *output = sz_option_text(arguments, "output", NULL);
    if (!output || !sz_option_given(arguments, "input"))
        return sz_refuse(error,
                         "name the inputs with -i ZONE=FILE, and the output with -o OUT.wav");
    sz_script script = {0};
    sz_render_task task = {.script = &script, .job = sz_command_job(arguments), .period = 128};
    sz_status status = sz_option_integer(arguments, "period", 16, 8192, &task.period, error);
    if (!status)
        status = sz_load(arguments, &task.settings, error);
    sz_key_set unused = status ? (sz_key_set){0} : task.settings->given;
    if (!status && sz_option_given(arguments, "script"))
        status = read_script(sz_option_text(arguments, "script", NULL), task.settings, &script,
                             &unused, error);
    if (!status)
        sz_warn_of_unused(&unused, task.settings);
    for (int i = 0; !status && sz_option_nth(arguments, "input", i); i++)
        status = open_input(&task, sz_option_nth(arguments, "input", i), output, error);
    for (int i = 0; !status && sz_operand(arguments, i); i++) /* -i a=A.wav b=B.wav */
        status = open_input(&task, sz_operand(arguments, i), output, error);
    if (!status)
        status = render_to(&task, output, error);
    for (int zone = 0; zone < SZ_MAX_ZONES; zone++)
        sz_render_input_close(task.input[zone]);
    sz_script_free(&script);
    sz_unload(task.settings);
    return status;
}

static const sz_option options[] = {
    {"input", 'i', "ZONE=FILE", "a zone's programme; a zone with none is silent"},
    {"output", 'o', "OUT.wav",
     "a channel for each loudspeaker; the ending may also be .rf64, .w64, .caf, .aiff or .flac"},
    {"script", 0, "FILE", "timed changes"},
    {"period", 0, "FRAMES", "as JACK's; changes land at its boundaries (default 128)"},
    {0},
};

const sz_command sz_command_render = {
    .name = "render",
    .usage = "CONF -i ZONE=FILE... -o OUT.wav [--script FILE]",
    .summary = "play sound files through the engine, offline",
    .description =
        "It runs the daemon's own processing, limiter included. The output lasts as long as the "
        "longest input plus the filters' tail. An input's channels are averaged, and one at "
        "another rate is resampled.\n\n"
        "Each line of a script is a time in seconds, an OSC address and its arguments. "
        "Lines with the same time make one change, and # starts a comment:\n\n"
        "  1.5 /zone/a/xy 0.4 1.2\n"
        "  3   /design/rses on",
    .options = options,
    .takes_config = true,
    .warns_of_unused = true,
    .max_operands = -1,
    .run = run,
};
