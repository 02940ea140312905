#include "engine/audio/settling.h"

void sz_settling_expect(sz_settling *settling, uint64_t serial, int64_t frame)
{
    /* With no room, the last change is reported together with this one. */
    settling->count += settling->count < SZ_SETTLING_SIZE;
    const int last = (settling->first + settling->count - 1) % SZ_SETTLING_SIZE;
    settling->waiting[last].serial = serial;
    settling->waiting[last].frame = frame;
    for (int index = 0; index < SZ_SETTLING_SIZE; index++)
        if (settling->waiting[index].frame > frame)
            settling->waiting[index].frame = frame;
}

void sz_settling_advance(sz_settling *settling, int64_t frames_written)
{
    while (settling->count && settling->waiting[settling->first].frame <= frames_written) {
        atomic_store_explicit(&settling->settled, settling->waiting[settling->first].serial,
                              memory_order_release);
        settling->first = (settling->first + 1) % SZ_SETTLING_SIZE;
        settling->count--;
    }
}
