#include "tools/offline/task.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "control/params/unused.h"
#include "dsp/room/room.h"
#include "tools/offline/designed.h"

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
static sz_status read_script(const char *path, double start_s, sz_render_task *task,
                             sz_key_set *unused, sz_error *error)
{
    sz_settings *settings = &task->scene->ready;
    sz_script *script = &task->script;
    sz_settings *copy = malloc(sizeof *copy);
    if (!copy)
        return sz_out_of_memory(error);
    sz_status status = sz_script_load(path, start_s, settings, script, error);
    memcpy(copy, settings, sizeof *copy);
    task->taps = settings->scene.taps;
    sz_tracking tracking = {0};
    unsigned warned = 0;
    for (int next = 0; !status && next < script->count;) {
        status = sz_script_step(script, &next, copy, &tracking, error);
        warn_of_losses(script, script->cues[next - 1].line, &tracking, copy, &warned);
        sz_keys_drop_used(unused, copy);
        task->taps = sz_max(task->taps, copy->scene.taps);
        task->room_length =
            sz_max(task->room_length, sz_room_length(&copy->scene.room, copy->scene.rate));
    }
    if (!status && !script->count)
        fprintf(stderr, "warning: %s holds no change\n", path);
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
static sz_status open_input(sz_render_task *task, const char *given, unsigned *taken,
                            sz_error *error)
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
    task->path[first] = path;

    sz_sound shape;
    const sz_status status =
        sz_render_input_open(path, scene->rate, count == 2, &shape, &task->input[first], error);
    if (status)
        return status;
    if (shape.rate != scene->rate)
        fprintf(stderr, "note: %s: is resampled from %g to %g Hz\n", path, shape.rate, scene->rate);
    if (shape.channels > count)
        fprintf(stderr, "note: %s: its %d channels are averaged\n", path, shape.channels);
    const size_t frames =
        (size_t)ceil((double)shape.frames * scene->rate / shape.rate) + task->taps - 1;
    task->frames = frames > task->frames ? frames : task->frames;
    return SZ_OK;
}

void sz_render_task_report(const sz_render_task *task, const soundzone_report *played)
{
    const sz_scene *scene = &task->scene->ready.scene;
    const sz_script *script = &task->script;
    const double seconds = (double)task->frames / scene->rate;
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

sz_status sz_render_task_open(const sz_arguments *arguments, sz_render_task *task, sz_error *error)
{
    const char *script = sz_option_text(arguments, "script", NULL);
    if (!script && sz_option_given(arguments, "start"))
        return sz_refuse(error, "--start is a time in a script, so it needs --script");
    double start_s = 0;
    sz_status status = sz_option_integer(arguments, "period", 16, 8192, &task->period, error);
    if (!status)
        status = sz_option_number(arguments, "start", 0, SZ_LATEST_CUE_S, &start_s, error);
    if (!status)
        status = sz_load_scene(arguments, &task->scene, error);
    sz_key_set unused = status ? (sz_key_set){0} : task->scene->ready.given;
    task->taps = status ? 0 : task->scene->ready.scene.taps;
    for (int zone = 0; !status && zone < task->scene->ready.scene.zone_count; zone++) {
        const sz_region *region = &task->scene->ready.scene.zones[zone].region;
        task->configured[zone] = (sz_head_pose){region->position, region->heading};
    }
    if (!status)
        memcpy(task->configured_trim, task->scene->ready.scene.array.trim,
               sizeof task->configured_trim);
    if (!status && script)
        status = read_script(script, start_s, task, &unused, error);
    if (!task->period)
        task->period = task->script.period ? task->script.period : 128;
    if (!status)
        sz_warn_of_unused(&unused, &task->scene->ready);
    unsigned taken = 0;
    for (int i = 0; !status && sz_option_nth(arguments, "input", i); i++)
        status = open_input(task, sz_option_nth(arguments, "input", i), &taken, error);
    for (int i = 0; !status && sz_operand(arguments, i); i++) /* -i a=A.wav b=B.wav */
        status = open_input(task, sz_operand(arguments, i), &taken, error);
    return status;
}

void sz_render_task_close(sz_render_task *task)
{
    for (int input = 0; input < SZ_MAX_INPUTS; input++)
        sz_render_input_close(task->input[input]);
    sz_script_free(&task->script);
    soundzone_scene_free(task->scene);
}

sz_status sz_render_task_create(const sz_render_task *task, const char *path, const sz_sound *shape,
                                sz_sound_file **file, sz_error *error)
{
    for (int input = 0; input < SZ_MAX_INPUTS; input++)
        if (task->path[input] && is_same_file(task->path[input], path))
            return sz_refuse(error, "%s: is an input, and would be overwritten by the output",
                             task->path[input]);
    return sz_sound_create(path, shape, file, error);
}
