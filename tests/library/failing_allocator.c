/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap gives these names */
#include "tests/library/failing_allocator.h"

#include <cJSON.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__typeof__(malloc) __real_malloc, __wrap_malloc;
__typeof__(calloc) __real_calloc, __wrap_calloc;
__typeof__(realloc) __real_realloc, __wrap_realloc;
__typeof__(posix_memalign) __real_posix_memalign, __wrap_posix_memalign;
__typeof__(strdup) __real_strdup, __wrap_strdup;
__typeof__(asprintf) __wrap_asprintf;
__typeof__(open_memstream) __real_open_memstream, __wrap_open_memstream;
__typeof__(free) __real_free, __wrap_free;

static struct {
    bool on, and_later, failed;
    long left;
} failing;
static void *blocks[1 << 14];
static int block_count;

void fail_allocation(long index, bool and_later)
{
    cJSON_InitHooks(&(cJSON_Hooks){__wrap_malloc, __wrap_free});
    failing.on = true;
    failing.failed = false;
    failing.left = index;
    failing.and_later = and_later;
}

bool stop_failing(void)
{
    failing.on = false;
    return failing.failed;
}

int blocks_in_use(void)
{
    return block_count;
}

static bool fails(void)
{
    if (!failing.on || !(failing.left-- == 0 || (failing.failed && failing.and_later)))
        return false;
    errno = ENOMEM;
    return failing.failed = true;
}

static void *remember(void *block)
{
    if (block_count == sizeof blocks / sizeof blocks[0])
        abort();
    if (block)
        blocks[block_count++] = block;
    return block;
}

static void forget(const void *block)
{
    for (int i = block_count - 1; block && i >= 0; i--) {
        if (blocks[i] == block) {
            blocks[i] = blocks[--block_count];
            blocks[block_count] = NULL;
            return;
        }
    }
}

void *__wrap_malloc(size_t size)
{
    return fails() ? NULL : remember(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : remember(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size)
{
    if (fails())
        return NULL;
    forget(block);
    return remember(__real_realloc(block, size));
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size)
{
    const int fault = fails() ? ENOMEM : __real_posix_memalign(block, alignment, size);
    if (!fault)
        remember(*block);
    return fault;
}

char *__wrap_strdup(const char *text)
{
    return fails() ? NULL : remember(__real_strdup(text));
}

int __wrap_asprintf(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = fails() ? -1 : vasprintf(text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        remember(*text);
    return length;
}

FILE *__wrap_open_memstream(char **text, size_t *size)
{
    return fails() ? NULL : __real_open_memstream(text, size);
}

void __wrap_free(void *block)
{
    forget(block);
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */
