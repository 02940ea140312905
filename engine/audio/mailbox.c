#include "engine/audio/mailbox.h"

void sz_mailbox_init(sz_mailbox *mailbox)
{
    atomic_init(&mailbox->posted, SZ_NO_SLOT);
    atomic_init(&mailbox->spare, (1U << SZ_SLOTS) - 1);
}

int sz_mailbox_claim(sz_mailbox *mailbox)
{
    /* A second round is needed only if the reader took the posted slot between the two looks. It
     * gave one back before it did, so there is no third. */
    for (;;) {
        const unsigned spare = atomic_load(&mailbox->spare);
        if (spare) {
            const int slot = __builtin_ctz(spare);
            atomic_fetch_and(&mailbox->spare, ~(1U << slot));
            return slot;
        }
        const int slot = sz_mailbox_take(mailbox);
        if (slot != SZ_NO_SLOT)
            return slot;
    }
}

void sz_mailbox_post(sz_mailbox *mailbox, int slot)
{
    sz_mailbox_give_back(mailbox, atomic_exchange(&mailbox->posted, slot));
}

bool sz_mailbox_has_post(const sz_mailbox *mailbox)
{
    return atomic_load(&mailbox->posted) != SZ_NO_SLOT;
}

int sz_mailbox_take(sz_mailbox *mailbox)
{
    if (!sz_mailbox_has_post(mailbox))
        return SZ_NO_SLOT;
    return atomic_exchange(&mailbox->posted, SZ_NO_SLOT);
}

void sz_mailbox_give_back(sz_mailbox *mailbox, int slot)
{
    if (slot != SZ_NO_SLOT)
        atomic_fetch_or(&mailbox->spare, 1U << slot);
}
