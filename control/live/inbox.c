#include "control/live/inbox.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "dsp/base/memory.h"

enum {
    BATCH = 64,
    MAX_BYTES = 1 << 20
};

typedef struct entry {
    STAILQ_ENTRY(entry) link;
    sz_datagram packet;
    sz_mutes mutes;
    char bytes[]; /* and a NUL */
} entry;

struct sz_inbox {
    sz_wake waiting;
    pthread_mutex_t lock;
    STAILQ_HEAD(, entry) entries;
    size_t bytes;
};

sz_inbox *sz_inbox_new(void)
{
    sz_inbox *inbox = calloc(1, sizeof *inbox);
    if (!inbox || sz_wake_open(&inbox->waiting, NULL) != SZ_OK) {
        free(inbox);
        return NULL;
    }
    pthread_mutex_init(&inbox->lock, NULL);
    STAILQ_INIT(&inbox->entries);
    return inbox;
}

void sz_inbox_free(sz_inbox *inbox)
{
    if (!inbox)
        return;
    for (entry *each = STAILQ_FIRST(&inbox->entries), *next; each; each = next) {
        next = STAILQ_NEXT(each, link);
        free(each);
    }
    pthread_mutex_destroy(&inbox->lock);
    sz_wake_close(inbox->waiting);
    free(inbox);
}

int sz_inbox_fd(const sz_inbox *inbox)
{
    return inbox->waiting.fd;
}

bool sz_inbox_put(sz_inbox *inbox, const sz_datagram *packet, sz_mutes mutes)
{
    entry *copy = calloc(1, sizeof *copy + packet->size + 1);
    if (!copy)
        return false;
    copy->packet = *packet;
    copy->packet.bytes = memcpy(copy->bytes, packet->bytes, packet->size);
    copy->mutes = mutes;
    pthread_mutex_lock(&inbox->lock);
    const bool fits = inbox->bytes < (mutes ? 2 * MAX_BYTES : MAX_BYTES);
    if (fits) {
        inbox->bytes += sizeof *copy + packet->size;
        STAILQ_INSERT_TAIL(&inbox->entries, copy, link);
    }
    pthread_mutex_unlock(&inbox->lock);
    if (fits)
        sz_wake_raise(inbox->waiting);
    else
        free(copy);
    return fits;
}

static bool is_move(const char *address)
{
    static const char *const endings[] = {"/xy", "/x", "/y", "/pad", "/pose"};
    if (strncmp(address, "/zone/", strlen("/zone/")) != 0)
        return false;
    for (int i = 0; i < SZ_COUNT(endings); i++)
        if (strcmp(strrchr(address, '/'), endings[i]) == 0)
            return true;
    return false;
}

/* Only moves may lie between the two: anything else might be meant to see the earlier one. */
static bool is_replaced(entry *const batch[BATCH], int index)
{
    for (int later = index + 1; later < BATCH && is_move(batch[later]->bytes); later++)
        if (strcmp(batch[later]->bytes, batch[index]->bytes) == 0 &&
            sz_peer_equal(&batch[later]->packet.from.peer, &batch[index]->packet.from.peer))
            return true;
    return false;
}

void sz_inbox_take(sz_inbox *inbox,
                   void (*receiver)(void *context, const sz_datagram *packet, sz_mutes mutes),
                   void *context)
{
    entry *batch[BATCH];
    int count = 0;
    pthread_mutex_lock(&inbox->lock);
    for (; count < BATCH && !STAILQ_EMPTY(&inbox->entries); count++) {
        batch[count] = STAILQ_FIRST(&inbox->entries);
        STAILQ_REMOVE_HEAD(&inbox->entries, link);
        inbox->bytes -= sizeof(entry) + batch[count]->packet.size;
    }
    if (STAILQ_EMPTY(&inbox->entries))
        sz_wake_clear(inbox->waiting);
    pthread_mutex_unlock(&inbox->lock);
    for (int i = 0; i < count; i++) {
        if (count < BATCH || !is_replaced(batch, i))
            receiver(context, &batch[i]->packet, batch[i]->mutes);
        free(batch[i]);
    }
}
