#include "dsp/base/workers.h"

#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

typedef struct {
    sz_workers *pool;
    int number;
    pthread_t thread;
} member;

struct sz_workers {
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    bool stopping;
    /* A round is open while the caller itself still takes tasks. The caller waits only for those
     * who joined, so a worker that the scheduler wakes late delays nobody. */
    _Atomic uint64_t round;
    bool open;
    atomic_int joined;
    sz_task task;
    void *argument;
    int tasks;
    atomic_int next;
    int count;
    member members[]; /* [0] is the caller, and has no thread */
};

/* A design has hundreds of short rounds, and waking a thread that sleeps takes as long as one. So a
 * thread first waits awake for this long, and gives way to any other that has work. */
static const double awake_s = 300e-6;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void take_tasks(sz_workers *pool, int worker)
{
    for (int index; (index = atomic_fetch_add(&pool->next, 1)) < pool->tasks;)
        pool->task(pool->argument, index, worker);
}

static void *work(void *argument)
{
    const member *self = argument;
    sz_workers *pool = self->pool;
    uint64_t last_round = 0;
    pthread_setname_np(pthread_self(), "sz-worker");
    uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0)); /* for messages; it is a constant */
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (!pool->open || pool->round == last_round) {
            pthread_cond_wait(&pool->posted, &pool->lock);
            continue;
        }
        last_round = pool->round;
        pool->joined++;
        pthread_mutex_unlock(&pool->lock);
        take_tasks(pool, self->number);
        pthread_mutex_lock(&pool->lock);
        if (--pool->joined == 0)
            pthread_cond_signal(&pool->finished);
        pthread_mutex_unlock(&pool->lock);
        for (const double end = now() + awake_s; pool->round == last_round && now() < end;)
            sched_yield();
        pthread_mutex_lock(&pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static void spread(void *context, int count, sz_task task, void *argument)
{
    sz_workers *pool = context;
    pthread_mutex_lock(&pool->lock);
    pool->task = task;
    pool->argument = argument;
    pool->tasks = count;
    atomic_store(&pool->next, 0);
    pool->round++;
    pool->open = true;
    pthread_mutex_unlock(&pool->lock);
    pthread_cond_broadcast(&pool->posted);

    take_tasks(pool, 0);

    for (const double end = now() + awake_s; pool->joined > 0 && now() < end;)
        sched_yield();
    pthread_mutex_lock(&pool->lock);
    pool->open = false;
    while (pool->joined > 0)
        pthread_cond_wait(&pool->finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static int usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

sz_workers *sz_workers_new(int count)
{
    if (count <= 0)
        count = usable_cores();
    sz_workers *pool = calloc(1, sizeof *pool + count * sizeof(member));
    if (!pool)
        return NULL;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->finished, NULL);

    /* Signals belong to the program's own threads. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    for (pool->count = 1; pool->count < count; pool->count++) {
        member *added = &pool->members[pool->count];
        *added = (member){.pool = pool, .number = pool->count};
        if (pthread_create(&added->thread, NULL, work, added))
            break;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return pool;
}

void sz_workers_free(sz_workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->stopping = true;
    pthread_cond_broadcast(&workers->posted);
    pthread_mutex_unlock(&workers->lock);
    for (int i = 1; i < workers->count; i++)
        pthread_join(workers->members[i].thread, NULL);
    pthread_cond_destroy(&workers->finished);
    pthread_cond_destroy(&workers->posted);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
}

sz_job sz_workers_job(sz_workers *workers)
{
    if (!workers)
        return (sz_job){.workers = 1};
    return (sz_job){.pool = workers, .workers = workers->count, .spread = spread};
}
