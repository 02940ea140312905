/* libFuzzer's entry. SZ_FUZZ_TARGET names the parser, and its seeds are written to the folder
 * SZ_FUZZ_CORPUS. With no target, it lists them. tools/scripts/fuzz runs it. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats/file.h"
#include "tests/fuzz/targets.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const fuzz_target *target;

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    const char *name = getenv("SZ_FUZZ_TARGET"), *corpus = getenv("SZ_FUZZ_CORPUS");
    for (target = fuzz_targets; target->name && (!name || strcmp(name, target->name) != 0);
         target++)
        if (!name)
            puts(target->name);
    if (!target->name)
        exit(name ? 2 : 0);
    for (int i = 0; corpus && i < FUZZ_MAX_SEEDS && target->seeds[i].bytes; i++) {
        char path[SZ_PATH_SIZE];
        snprintf(path, sizeof path, "%s/seed-%d", corpus, i);
        if (sz_file_write(path, target->seeds[i].bytes, target->seeds[i].size, NULL))
            exit(1);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    target->run((const char *)bytes, size);
    return 0;
}
