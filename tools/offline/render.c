/* soundzone render: what the daemon would play, as a file. */
#include <stdio.h>
#include <stdlib.h>

#include "tools/offline/task.h"

typedef struct {
    sz_sound shape; /* with a period's samples */
    sz_sound_file *file;
} output;

static sz_status write_sound(void *context, const sz_rendered *sound, sz_error *error)
{
    const output *to = context;
    float *sample = to->shape.samples;
    for (int frame = 0; frame < sound->frames; frame++)
        for (int speaker = 0; speaker < to->shape.channels; speaker++)
            *sample++ = sound->all[speaker][frame];
    return sz_sound_put(to->file, to->shape.samples, sound->frames, error);
}

static sz_status render_to(const sz_render_task *task, const char *path, sz_error *error)
{
    const sz_scene *scene = &task->scene->ready.scene;
    output to = {.shape = {scene->array.count, task->frames, scene->rate,
                           calloc(task->period, scene->array.count * sizeof(float))}};
    soundzone_report *played = NULL;
    sz_status status = to.shape.samples
                           ? sz_render_task_create(task, path, &to.shape, &to.file, error)
                           : sz_out_of_memory(error);
    if (!status)
        status = sz_render(task, (sz_render_sink){&to, write_sound, false}, &played, error);
    if (!status)
        status = sz_sound_commit(to.file, error);
    if (!status) {
        printf("%s: %d channels, %.3f s at %g Hz\n", path, scene->array.count,
               (double)task->frames / scene->rate, scene->rate);
        sz_render_task_report(task, played);
    }
    soundzone_report_free(played);
    sz_sound_close(to.file);
    free(to.shape.samples);
    return status;
}

static sz_status run(const sz_arguments *arguments, sz_error *error)
{
    const char *path = sz_option_text(arguments, "output", NULL);
    if (!path || !sz_option_given(arguments, "input"))
        return sz_refuse(error,
                         "name the inputs with -i NAME=FILE, and the output with -o OUT.wav");
    sz_render_task task = {0};
    sz_status status = sz_render_task_open(arguments, &task, error);
    if (!status)
        status = render_to(&task, path, error);
    sz_render_task_close(&task);
    return status;
}

static const sz_option options[] = {
    SZ_RENDER_OPTIONS,
    {"output", 'o', "OUT.wav",
     "a channel for each loudspeaker; the ending may also be .rf64, .w64, .caf, .aiff or .flac"},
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
        "/zone/NAME/pose is smoothed and predicted as in the daemon, but designs take no time. "
        "A record of the daemon's is such a script, and repeats what the daemon played.",
    .options = options,
    .takes_config = true,
    .warns_of_unused = true,
    .max_operands = -1,
    .run = run,
};
