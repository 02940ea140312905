#include "control/record/appender.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/base/limits.h"
#include "engine/clock.h"
#include "engine/log.h"
#include "engine/wake.h"
#include "formats/file.h"

enum {
    MAX_WAITING_BYTES = 16 << 20
};

static const double write_gap_s = 0.25;

typedef struct {
    char *bytes;
    size_t size;
} text;

struct sz_appender {
    int fd; /* -1 until there is room for the file */
    const char *path;
    pthread_t thread;
    sz_wake wake;
    atomic_bool stopping;
    off_t length; /* of the file */
    text writing;

    pthread_mutex_t lock;
    text waiting;
    sz_error problem;
};

/* A failure leaves its cause in errno. */
static sz_status create(sz_appender *self, sz_error *error)
{
    char path[2 * SZ_PATH_SIZE];
    snprintf(path, sizeof path, "%s", self->path);
    const sz_status status = sz_make_folders(dirname(path), error);
    if (status != SZ_OK)
        return status;
    self->fd = open(self->path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return self->fd < 0 ? sz_fail(error, "cannot create %s: %m", self->path) : SZ_OK;
}

/* Returns an errno. After one, the file is as it was. */
static int write_whole(sz_appender *self)
{
    if (self->fd < 0 && create(self, NULL) != SZ_OK)
        return errno ? errno : ENOTDIR;
    const text *piece = &self->writing;
    int cause = 0;
    for (size_t done = 0; done < piece->size && !cause;) {
        const ssize_t count =
            pwrite(self->fd, piece->bytes + done, piece->size - done, self->length + (off_t)done);
        if (count > 0)
            done += (size_t)count;
        else
            cause = count < 0 ? errno : ENOSPC;
    }
    if (!cause && fdatasync(self->fd) != 0)
        cause = errno;
    if (cause)
        (void)!ftruncate(self->fd, self->length);
    else
        self->length += (off_t)piece->size;
    return cause;
}

/* True if something was written. */
static bool write_next(sz_appender *self)
{
    pthread_mutex_lock(&self->lock);
    if (!self->writing.size) {
        self->writing = self->waiting;
        self->waiting = (text){0};
    }
    pthread_mutex_unlock(&self->lock);
    if (!self->writing.size)
        return false;
    const int cause = write_whole(self);
    sz_error problem = {""};
    if (cause) {
        sz_error_set(&problem, "cannot write the record %s: %s", self->path, strerror(cause));
    } else {
        free(self->writing.bytes);
        self->writing = (text){0};
    }
    if (strcmp(problem.text, self->problem.text) != 0)
        sz_log(cause ? SZ_LOG_ERROR : SZ_LOG_INFO, "%s",
               cause ? problem.text : "the record is being written again");
    pthread_mutex_lock(&self->lock);
    self->problem = problem;
    pthread_mutex_unlock(&self->lock);
    return !cause;
}

static void *run(void *argument)
{
    sz_appender *self = argument;
    pthread_setname_np(pthread_self(), "sz-record-disk");
    while (!self->stopping) {
        sz_wake_wait(self->wake, sz_now() + write_gap_s);
        write_next(self);
    }
    while (write_next(self))
        continue;
    return NULL;
}

sz_status sz_appender_start(const char *path, sz_appender **appender, sz_error *error)
{
    sz_appender *self = calloc(1, sizeof *self);
    if (!self)
        return sz_out_of_memory(error);
    self->fd = -1;
    self->path = path;
    const sz_status status = create(self, error);
    if (status != SZ_OK && errno != ENOSPC && errno != EDQUOT) {
        free(self);
        return status;
    }
    pthread_mutex_init(&self->lock, NULL);
    if (sz_wake_open(&self->wake, NULL) != SZ_OK ||
        pthread_create(&self->thread, NULL, run, self)) {
        sz_wake_close(self->wake);
        close(self->fd);
        free(self);
        return sz_fail(error, "cannot start the record's thread");
    }
    *appender = self;
    return SZ_OK;
}

bool sz_appender_stop(sz_appender *appender)
{
    if (!appender)
        return true;
    appender->stopping = true;
    sz_wake_raise(appender->wake);
    pthread_join(appender->thread, NULL);
    const bool whole = close(appender->fd) == 0 && !appender->writing.size;
    sz_wake_close(appender->wake);
    pthread_mutex_destroy(&appender->lock);
    free(appender->writing.bytes);
    free(appender->waiting.bytes);
    free(appender);
    return whole;
}

bool sz_appender_put(sz_appender *appender, const char *bytes, size_t size)
{
    if (!size)
        return true;
    pthread_mutex_lock(&appender->lock);
    text *waiting = &appender->waiting;
    char *grown =
        waiting->size < MAX_WAITING_BYTES ? realloc(waiting->bytes, waiting->size + size) : NULL;
    if (grown) {
        memcpy(grown + waiting->size, bytes, size);
        *waiting = (text){grown, waiting->size + size};
    }
    pthread_mutex_unlock(&appender->lock);
    return grown;
}

void sz_appender_problem(sz_appender *appender, sz_error *problem)
{
    pthread_mutex_lock(&appender->lock);
    *problem = appender->problem;
    pthread_mutex_unlock(&appender->lock);
}
