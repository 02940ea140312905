/* Shares out scratch memory. The code that lays it out runs once on no memory, to learn
 * the size, so the size and the layout cannot disagree. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* All zeros only measures, and the blocks that it gives are not to be used. */
typedef struct {
    uintptr_t base;
    size_t used;
} sz_scratch;

#define SZ_SCRATCH_IN(memory) ((sz_scratch){(uintptr_t)(memory), 0})

/* Aligned, and padded: OpenBLAS's complex kernels read one element past a vector's end. */
static inline void *sz_scratch_take(sz_scratch *scratch, size_t count, size_t size)
{
    // NOLINTNEXTLINE(performance-no-int-to-ptr): adding to a null pointer would be undefined
    void *block = (void *)(scratch->base + scratch->used);
    scratch->used += (count * size + 127) / 64 * 64;
    return block;
}

#define SZ_TAKE(scratch, type, count) ((type *)sz_scratch_take(scratch, count, sizeof(type)))
