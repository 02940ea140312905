/* What the header promises about threads. The thread sanitizer's stage runs this too. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>

#include "library/soundzone/soundzone.h"
#include "tests/support/check.h"

enum {
    SPEAKERS = 3,
    TAPS = 128,
    COUNT = 2 * SPEAKERS * TAPS,
    THREADS = 4,
};

static const char config[] =
    "array = { line = { count = 3; spacing = 0.1; }; }; design = { taps = 128; delay = 32; };"
    "zones = ({ name = \"a\"; position = (0.3, 1); }, { name = \"b\"; position = (-0.3, 0.5); });";

static soundzone_scene *small_scene(void)
{
    soundzone_scene *scene;
    soundzone_message message;
    require(!soundzone_scene_parse(config, strlen(config), "small.conf", &scene, message), "%s",
            message);
    return scene;
}

typedef struct {
    soundzone_scene *copy;
    float filters[2][COUNT];
    soundzone_status status;
    soundzone_message message;
} task;

/* Designs with shared responses, and then with ones that it reads itself. */
static void *design_twice(void *argument)
{
    task *own = argument;
    for (int round = 0; !own->status && round < 10; round++) {
        own->status =
            soundzone_design(own->copy, own->filters[round > 0], COUNT, NULL, own->message);
        if (!own->status)
            own->status = soundzone_scene_set(
                own->copy, "room.tail", round % 2 ? "((100, 1))" : "((100, 2))", own->message);
    }
    soundzone_scene_free(own->copy);
    return NULL;
}

static void copies_work_at_once(void **state)
{
    (void)state;
    static task tasks[THREADS + 1];
    soundzone_scene *scene = small_scene();
    soundzone_message message;
    require(!soundzone_scene_set(
                scene, "room",
                "{ model = \"measured\"; responses = \"tests/formats/responses/version-1.sofa\"; }",
                message) &&
                !soundzone_scene_set(scene, "zones.a.microphones", "1", message) &&
                !soundzone_scene_set(scene, "zones.b.microphones", "2", message) &&
                !soundzone_design(scene, tasks[0].filters[0], COUNT, NULL, message),
            "%s", message);
    for (int i = 0; i <= THREADS; i++)
        assert_false(soundzone_scene_copy(scene, &tasks[i].copy, NULL));
    soundzone_scene_free(scene);
    design_twice(&tasks[THREADS]);
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_false(pthread_create(&threads[i], NULL, design_twice, &tasks[i]));
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < THREADS; i++) {
        require(!tasks[i].status, "%s", tasks[i].message);
        assert_memory_equal(tasks[i].filters, tasks[THREADS].filters, sizeof tasks[i].filters);
    }
}

typedef struct {
    soundzone_player *player;
    atomic_bool stop;
    atomic_long periods;
    float out[SPEAKERS][TAPS];
} audio;

/* An impulse in each period of the first input, so that the outputs repeat its filters. */
static void *play(void *argument)
{
    static const float impulse[TAPS] = {0.01F}, silence[TAPS];
    audio *self = argument;
    for (; !self->stop; self->periods++)
        soundzone_player_process(self->player, (const float *[]){impulse, silence},
                                 (float *[]){self->out[0], self->out[1], self->out[2]});
    return NULL;
}

static double reported(const soundzone_player *player, const char *path)
{
    soundzone_report *report;
    assert_false(soundzone_player_report(player, &report, NULL));
    const double number = soundzone_report_number(report, path);
    soundzone_report_free(report);
    return number;
}

static void changes_reach_a_playing_thread(void **state)
{
    (void)state;
    static audio thread_state;
    soundzone_scene *scene = small_scene();
    soundzone_message message;
    assert_false(soundzone_player_new(scene, NULL, 0, TAPS, &thread_state.player, NULL));
    soundzone_player *player = thread_state.player;
    pthread_t thread;
    assert_false(pthread_create(&thread, NULL, play, &thread_state));
    for (int step = 0; step < 20; step++) {
        char position[32];
        snprintf(position, sizeof position, "%g, 1", 0.3 + 0.01 * step);
        assert_false(soundzone_scene_set(scene, "zones.a.position", position, NULL));
        assert_false(soundzone_scene_set(scene, "zones.a.gain_db", step % 2 ? "-20" : "0", NULL));
        assert_false(soundzone_player_update(player, scene, NULL, 0, NULL));
    }
    float filters[2][SPEAKERS][TAPS];
    assert_false(soundzone_design(scene, **filters, COUNT, NULL, NULL));
    assert_false(soundzone_scene_set(scene, "design.taps", "256", NULL));
    assert_int_equal(soundzone_player_update(player, scene, NULL, 0, message), SOUNDZONE_BAD_INPUT);
    assert_contains(message, "the taps cannot change");
    soundzone_scene_free(scene);

    while (reported(player, "settled") != 1)
        sched_yield();
    for (const long until = thread_state.periods + 2; thread_state.periods < until;)
        sched_yield();
    thread_state.stop = true;
    pthread_join(thread, NULL);
    const int latency = (int)reported(player, "latency");
    for (int speaker = 0; speaker < SPEAKERS; speaker++)
        for (int tap = 0; tap < TAPS; tap++)
            assert_near(thread_state.out[speaker][(tap + latency) % TAPS] / 0.001,
                        filters[0][speaker][tap], 1e-5);
    assert_near(reported(player, "inputs.b.speakers_on"), SPEAKERS, 0);
    assert_near(reported(player, "inputs"), 2, 0);
    assert_true(isnan(reported(player, "inputs.2.speakers_on")));
    soundzone_player_free(player);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_work_at_once),
        cmocka_unit_test(changes_reach_a_playing_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
