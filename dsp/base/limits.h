/* The sizes that a scene may not exceed. docs/config.md lists them. */
#pragma once

enum {
    SZ_MAX_SPEAKERS = 256,
    SZ_MAX_ZONES = 8,
    SZ_MAX_INPUTS = SZ_MAX_ZONES, /* of all the programmes together */
    SZ_MAX_POINTS = 256,          /* control points of one zone */
    SZ_MAX_TAPS = 131072,
    SZ_MAX_CONFIG_BYTES = 1 << 20,
    SZ_MEMORY_BUDGET_MIB = 768, /* for one scene's design and playback together */
    SZ_SILENT_DB = -120,        /* a gain this low is silence, and stands for -inf */
    SZ_NAME_SIZE = 32,
    SZ_PATH_SIZE = 1024,
};
