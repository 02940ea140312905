/* What a room model provides. A new model is one file here and one row in room.c. */
#pragma once

#include "dsp/base/cache.h"
#include "dsp/room/room.h"

typedef struct sz_room_model sz_room_model;

struct sz_room {
    const sz_room_model *model;
    sz_room_settings settings;
    sz_array array;
    double rate, band[2];
    sz_cache *cache;
    void *state; /* the model's own */
};

/* Each hook keeps the contract of its namesake in room.h. Only `spectrum` and `at` are required. */
struct sz_room_model {
    const char *name;
    bool walled;          /* has the walls of box.h */
    const char *no_heads; /* why there can be none in it, or NULL */
    sz_status (*check)(const sz_room_settings *settings, const sz_array *array, sz_error *error);
    int (*length)(const sz_room_settings *settings, double rate);
    /* Sets room->state. `release` is called even after a failure, unless the state is NULL. */
    sz_status (*prepare)(sz_room *room, sz_error *error);
    void (*release)(void *state);
    size_t (*work_bytes)(const sz_room_settings *settings, int fft_size);
    bool (*spectrum)(const sz_room *room, const sz_receiver *receiver, int speaker, int fft_size,
                     int bins, void *work, double *re, double *im);
    double complex (*at)(const sz_room *room, const sz_receiver *receiver, int speaker, double hz);
    double (*variance)(const sz_room *room, const sz_receiver *receiver, int speaker, double hz);
    int (*diffuse_receivers)(const sz_room *room, sz_point centre, sz_receiver *receivers);
};

extern const sz_room_model sz_point_model, sz_piston_model, sz_ism_model, sz_modal_model,
    sz_measured_model;
/* Adds what the point model gives. */
bool sz_add_direct_sound(const sz_room *room, const sz_receiver *receiver, int speaker,
                         int fft_size, int bins, double *re, double *im);
