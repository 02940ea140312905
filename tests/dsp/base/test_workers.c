#include <pthread.h>
#include <stdatomic.h>

#include "dsp/base/workers.h"
#include "tests/support/check.h"

enum {
    WORKERS = 4,
    TASKS = 50
};

typedef struct {
    int runs[TASKS];
    atomic_int inside[WORKERS], clashes;
} tally;

static void count_run(void *argument, int index, int worker)
{
    tally *seen = argument;
    if (atomic_fetch_add(&seen->inside[worker], 1))
        seen->clashes++;
    seen->runs[index]++;
    seen->inside[worker]--;
}

static void every_task_runs_once(void **state)
{
    (void)state;
    sz_workers *workers = sz_workers_new(WORKERS);
    const sz_job job = sz_workers_job(workers);
    for (int round = 0; round < 500; round++) {
        tally seen = {0};
        sz_job_spread(&job, round % TASKS, count_run, &seen);
        for (int i = 0; i < TASKS; i++)
            assert_int_equal(seen.runs[i], i < round % TASKS);
        assert_int_equal(seen.clashes, 0);
    }
    sz_workers_free(workers);
}

static void meet(void *barrier, int index, int worker)
{
    (void)index, (void)worker;
    pthread_barrier_wait(barrier);
}

/* The barrier opens only if all the tasks are running at once. */
static void tasks_run_side_by_side(void **state)
{
    (void)state;
    sz_workers *workers = sz_workers_new(WORKERS);
    const sz_job job = sz_workers_job(workers);
    assert_int_equal(sz_job_workers(&job), WORKERS);
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, WORKERS);
    sz_job_spread(&job, WORKERS, meet, &barrier);
    pthread_barrier_destroy(&barrier);
    sz_workers_free(workers);
}

static void no_pool_is_a_pool_of_one(void **state)
{
    (void)state;
    const sz_job job = sz_workers_job(NULL);
    tally seen = {0};
    sz_job_spread(&job, TASKS, count_run, &seen);
    assert_int_equal(sz_job_workers(&job), 1);
    assert_int_equal(seen.runs[TASKS - 1], 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_task_runs_once),
        cmocka_unit_test(tasks_run_side_by_side),
        cmocka_unit_test(no_pool_is_a_pool_of_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
