/* Channels, divided into the groups that share a vector. */
#pragma once

#include "dsp/base/limits.h"
#include "dsp/convolve/lanes/kernel.h"

enum {
    SZ_MAX_GROUPS = SZ_MAX_SPEAKERS / 4
};

typedef struct {
    const sz_kernel *kernel;
    int first, channels; /* only the last group may have fewer channels than lanes */
} sz_group;

/* An array with n frames for each group has n × width floats, and a group's start at n × first. */
typedef struct {
    int count;
    int width; /* the lanes of all groups together */
    sz_group group[SZ_MAX_GROUPS];
} sz_groups;

/* The last group takes a narrower kernel if it fits one: 39 channels are 16 + 16 + 8 lanes. */
void sz_groups_init(sz_groups *groups, const sz_kernel *kernel, int channels);

/* A row for each lane, where channel c starts at base + c × stride. Spare lanes repeat the last
 * channel, so that they never hold a larger peak than a real one. */
void sz_group_rows(const sz_group *group, const float *base, size_t stride,
                   const float *rows[SZ_MAX_LANES]);
