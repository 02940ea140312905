/* Hands three slots round between one writer and one reader, who may hold two. The newest wins,
 * and neither side ever waits for the other. The slots' contents belong to the caller. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

enum {
    SZ_SLOTS = 3,
    SZ_NO_SLOT = -1
};

typedef struct {
    atomic_int posted;
    atomic_uint spare; /* a bit for each slot that nobody holds */
} sz_mailbox;

void sz_mailbox_init(sz_mailbox *mailbox);

/* The writer claims a slot, fills it and posts it. If the reader holds two, the claim takes back
 * the one that was posted last. */
int sz_mailbox_claim(sz_mailbox *mailbox);
void sz_mailbox_post(sz_mailbox *mailbox, int slot);

bool sz_mailbox_has_post(const sz_mailbox *mailbox);

/* The reader takes the newest slot, or gets SZ_NO_SLOT, and gives it back when done with it. */
int sz_mailbox_take(sz_mailbox *mailbox);
void sz_mailbox_give_back(sz_mailbox *mailbox, int slot);
