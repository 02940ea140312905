/* Tells other threads which change has last finished fading. Changes may overlap, and a flood of
 * them must not keep an early one from ever being reported. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum {
    SZ_SETTLING_SIZE = 32
};

typedef struct {
    struct {
        uint64_t serial;
        int64_t frame;
    } waiting[SZ_SETTLING_SIZE];
    int first, count;
    _Atomic uint64_t settled;
} sz_settling;

/* The change, and every earlier one, is over once `frame` frames have been written. */
void sz_settling_expect(sz_settling *settling, uint64_t serial, int64_t frame);
void sz_settling_advance(sz_settling *settling, int64_t frames_written);
