/* soundzone render: what the daemon would play, as a file. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "control/params/unused.h"
#include "dsp/design/methods/file.h"
#include "formats/text/encoding.h"
#include "tools/offline/designed.h"
#include "tools/offline/renderer.h"

/* Once for each listener, whose bit it sets in *warned. */
static void warn_of_losses(const sz_script *script, int line, const sz_tracking *tracking,
                           const sz_settings *settings, unsigned *warned)
{
    sz_error reason;
    for (int zone = 0; zone < settings->scene.zone_count; zone++) {
        if (*warned >> zone & 1 ||
            sz_tracking_state_of(tracking, settings, zone, &reason) != SZ_LOST)
            continue;
        *warned |= 1U << zone;
        fprintf(stderr, "warning: %s:%d: zone %s is lost, and stays where it is: %s\n",
                script->path, line, settings->scene.zones[zone].name, reason.text);
    }
}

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
    sz_tracking tracking = {0};
    unsigned warned = 0;
    for (int next = 0; !status && next < script->count;) {
        status = sz_script_step(script, &next, copy, &tracking, error);
        warn_of_losses(script, script->cues[next - 1].line, &tracking, copy, &warned);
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

/* The inputs that a name stands for: one, or both of a two-channel programme. */
static sz_status find_inputs(const sz_settings *settings, const char *name, int *first, int *count,
                             sz_error *error)
{
    const sz_scene *scene = &settings->scene;
    char names[SZ_MAX_INPUTS * (2 * sizeof(sz_input) + 4)] = "", *end = names;
    const int programme = sz_settings_find_programme(settings, name);
    for (*first = 0; *first < sz_scene_inputs(scene); ++*first) {
        const sz_input input = sz_scene_input(scene, *first);
        const sz_programme *its = &scene->programmes[input.programme];
        const bool pair = its->channels != SZ_MONO;
        *count = programme >= 0 && pair ? 2 : 1;
        if (programme >= 0 ? input.programme == programme : !strcmp(input.name, name))
            return SZ_OK;
        if (pair && !input.channel)
            end = stpcpy(stpcpy(end, ", "), its->name);
        end = stpcpy(stpcpy(end, ", "), input.name);
    }
    return sz_refuse(error, "no %s is named \"%s\"; there are: %s",
                     settings->programmes_listed ? "programme or input" : "zone", name, names + 2);
}

/* `taken` has a bit for each input that has a file. */
static sz_status open_input(sz_render_task *task, const char *given, const char *output,
                            unsigned *taken, sz_error *error)
{
    const sz_scene *scene = &task->scene->ready.scene;
    const char *path = strchr(given, '=');
    if (!path++)
        return sz_refuse(error, "-i takes NAME=FILE, such as %s=%s", scene->programmes[0].name,
                         given);
    char name[2 * SZ_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(path - 1 - given), given);
    int first = 0, count = 0;
    if (find_inputs(&task->scene->ready, name, &first, &count, error)) {
        sz_error_prefix(error, "-i %s", given);
        return SZ_BAD_INPUT;
    }
    const unsigned wanted = ((1U << count) - 1) << first;
    if (*taken & wanted)
        return sz_refuse(error, "-i %s: %s already has an input", given, name);
    *taken |= wanted;
    if (is_same_file(path, output))
        return sz_refuse(error, "%s: is an input, and would be overwritten by the output", path);

    sz_sound shape;
    const sz_status status =
        sz_render_input_open(path, scene->rate, count == 2, &shape, &task->input[first], error);
    if (status)
        return status;
    if (shape.rate != scene->rate)
        fprintf(stderr, "note: %s: is resampled from %g to %g Hz\n", path, shape.rate, scene->rate);
    if (shape.channels > count)
        fprintf(stderr, "note: %s: its %d channels are averaged\n", path, shape.channels);
    const size_t frames = (size_t)ceil((double)shape.frames * scene->rate / shape.rate) +
                          (task->script->count ? sz_scene_most_taps(scene) : scene->taps) - 1;
    task->frames = frames > task->frames ? frames : task->frames;
    return SZ_OK;
}

static void report(const sz_render_task *task, const char *path, const soundzone_report *played)
{
    const sz_scene *scene = &task->scene->ready.scene;
    const sz_script *script = task->script;
    const double seconds = (double)task->frames / scene->rate;
    printf("%s: %d channels, %.3f s at %g Hz\n", path, scene->array.count, seconds, scene->rate);
    const double limited = soundzone_report_number(played, "limited_frames");
    if (limited > 0)
        fprintf(stderr, "note: the limiter acted for %.3f s; lower audio.gain_db to avoid it\n",
                limited / scene->rate);
    double bad_samples = soundzone_report_number(played, "bad_samples");
    for (int input = 0; input < sz_scene_inputs(scene); input++) {
        const double rise_db = sz_input_number(played, input, "rise_db");
        if (rise_db > 0)
            fprintf(stderr, "note: new filters made %s %.0f dB louder, so it rose over a second\n",
                    sz_scene_input(scene, input).name, rise_db);
        if (sz_input_warning(played, input)[0])
            fprintf(stderr, "warning: %s: %s\n", sz_scene_input(scene, input).name,
                    sz_input_warning(played, input));
        if (task->input[input])
            bad_samples += (double)sz_render_input_bad_samples(task->input[input]);
    }
    if (bad_samples > 0)
        fprintf(stderr, "warning: %.0f input samples were not finite, or huge, and were replaced\n",
                bad_samples);
    if (script->count && script->cues[script->count - 1].seconds >= seconds)
        fprintf(stderr, "warning: %s goes on after the sound has ended\n", script->path);
}

static sz_status render_to(sz_render_task *task, const char *path, sz_error *error)
{
    const sz_scene *scene = &task->scene->ready.scene;
    const sz_sound shape = {scene->array.count, task->frames, scene->rate, NULL};
    soundzone_report *played = NULL;
    sz_status status = sz_sound_create(path, &shape, &task->output, error);
    if (!status)
        status = sz_render(task, &played, error);
    if (!status)
        status = sz_sound_commit(task->output, error);
    if (!status)
        report(task, path, played);
    soundzone_report_free(played);
    sz_sound_close(task->output);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *output = sz_option_text(arguments, "output", NULL);
    if (!output || !sz_option_given(arguments, "input"))
        return sz_refuse(error,
                         "name the inputs with -i NAME=FILE, and the output with -o OUT.wav");
    sz_script script = {0};
    sz_render_task task = {.script = &script, .period = 128};
    sz_status status = sz_option_integer(arguments, "period", 16, 8192, &task.period, error);
    if (!status)
        status = sz_load_scene(arguments, &task.scene, error);
    sz_key_set unused = status ? (sz_key_set){0} : task.scene->ready.given;
    if (!status && sz_option_given(arguments, "script"))
        status = read_script(sz_option_text(arguments, "script", NULL), &task.scene->ready, &script,
                             &unused, error);
    if (!status)
        sz_warn_of_unused(&unused, &task.scene->ready);
    unsigned taken = 0;
    for (int i = 0; !status && sz_option_nth(arguments, "input", i); i++)
        status = open_input(&task, sz_option_nth(arguments, "input", i), output, &taken, error);
    for (int i = 0; !status && sz_operand(arguments, i); i++) /* -i a=A.wav b=B.wav */
        status = open_input(&task, sz_operand(arguments, i), output, &taken, error);
    if (!status)
        status = render_to(&task, output, error);
    for (int input = 0; input < SZ_MAX_INPUTS; input++)
        sz_render_input_close(task.input[input]);
    sz_script_free(&script);
    soundzone_scene_free(task.scene);
    return status;
}

static const sz_option options[] = {
    {"input", 'i', "NAME=FILE", "the sound of a programme, or of one input; the others are silent"},
    {"output", 'o', "OUT.wav",
     "a channel for each loudspeaker; the ending may also be .rf64, .w64, .caf, .aiff or .flac"},
    {"script", 0, "FILE", "timed changes"},
    {"period", 0, "FRAMES", "as JACK's; changes land at its boundaries (default 128)"},
    {0},
};

const sz_command sz_command_render = {
    .name = "render",
    .usage = "CONF -i NAME=FILE... -o OUT.wav [--script FILE]",
    .summary = "play sound files through the engine, offline",
    .description =
        "It runs the daemon's own processing, limiter included. The output lasts as long as the "
        "longest input plus the filters' tail. A two-channel programme takes a stereo file. "
        "For one input, a file's channels are averaged. Another rate is resampled.\n\n"
        "Each line of a script is a time in seconds, an OSC address and its arguments. "
        "Lines with the same time make one change, and # starts a comment:\n\n"
        "  1.5 /zone/a/xy 0.4 1.2\n"
        "  3   /design/rses on\n\n"
        "/zone/NAME/pose is smoothed and predicted as in the daemon, but designs take no time.",
    .options = options,
    .takes_config = true,
    .warns_of_unused = true,
    .max_operands = -1,
    .run = run,
};
