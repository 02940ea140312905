/* The image sources of a rectangular room (Allen and Berkley), with up to `order` reflections. */
#pragma once

#include "dsp/room/room.h"

typedef struct sz_images sz_images;

/* Release it with free(). NULL when out of memory. */
sz_images *sz_images_new(const sz_room_settings *settings);

/* No image arrives later than this after the direct sound. */
double sz_images_seconds(const sz_room_settings *settings);

size_t sz_images_work_bytes(int fft_size);

/* As sz_room_spectrum. Up to 0.45 of the rate, it is within -75 dB of sz_images_at. */
bool sz_images_spectrum(const sz_images *images, sz_point source, sz_point receiver, double rate,
                        int fft_size, int bins, void *work, double *re, double *im);

double complex sz_images_at(const sz_images *images, sz_point source, sz_point receiver, double hz);
