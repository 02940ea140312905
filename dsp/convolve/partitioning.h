/* How a filter is cut into partitions. */
#pragma once

enum {
    SZ_MAX_LEVELS = 4
};

/* A run of equal partitions. Each block of input is convolved with them in the `periods` periods
 * from the one that completes it, so the level can start no earlier than tap 2 × (hop - period).
 * It starts exactly there, and adds no latency. */
typedef struct {
    int periods;
    int hop;  /* periods × period: the length of a block, and of a partition */
    int bins; /* the power of two that holds a hop */
    int first_tap, end_tap;
    int partitions;
} sz_level_shape;

typedef struct {
    int period, level_count;
    sz_level_shape level[SZ_MAX_LEVELS];
} sz_partitioning;

/* The partitioning whose levels take these numbers of periods, which rise from 1. Levels that would
 * start past the last tap are left out. */
sz_partitioning sz_partitioning_with(int taps, int period, const int *periods, int count);

/* The partitioning with the least estimated cost. It depends on nothing but the arguments. */
sz_partitioning sz_partitioning_choose(int inputs, int outputs, int taps, int period);

/* The periods after a swap by which there is nothing left to catch up on. */
int sz_partitioning_free_wait(const sz_partitioning *partitioning);

/* The most periods that should pass between a swap and the start of its fade, for this many
 * filters. The fewer they are, the more work each has. */
int sz_partitioning_swap_wait(const sz_partitioning *partitioning, int filters, double rate);
