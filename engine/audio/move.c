#include "engine/audio/move.h"

#include <stddef.h>
#include <string.h>

/* Compares the bytes from *offset up to a field of `before`, and moves *offset past the field. */
static bool same_up_to(const sz_scene *before, const sz_scene *after, size_t *offset,
                       const void *field, size_t size)
{
    const size_t from = *offset, to = (const char *)field - (const char *)before;
    *offset = to + size;
    return memcmp((const char *)before + from, (const char *)after + from, to - from) == 0;
}

bool sz_is_move(const sz_scene *before, const sz_scene *after)
{
    _Static_assert(offsetof(sz_region, position) < offsetof(sz_region, heading), "in this order");
    size_t offset = 0;
    for (int zone = 0; zone < before->zone_count; zone++) {
        const sz_region *region = &before->zones[zone].region;
        if (!same_up_to(before, after, &offset, &region->position, sizeof region->position) ||
            !same_up_to(before, after, &offset, &region->heading, sizeof region->heading))
            return false;
    }
    return same_up_to(before, after, &offset, before + 1, 0);
}
