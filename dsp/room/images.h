/* The image sources of a rectangular room (Allen and Berkley), with up to `order` reflections. */
#pragma once

#include "dsp/base/cache.h"
#include "dsp/room/room.h"

typedef struct sz_images sz_images;

/* Release it with free(). NULL when out of memory. */
sz_images *sz_images_new(const sz_room_settings *settings);

/* No image arrives later than this after the direct sound. */
double sz_images_seconds(const sz_room_settings *settings);

size_t sz_images_work_bytes(int fft_size);

/* As sz_room_spectrum. An ear gets only the reflections, as plane waves. Up to 0.45 of the rate a
 * point is within -75 dB of sz_images_at. An ear is within -35 dB up to 0.43 of the rate or of the
 * least one that holds the bins, and within -50 dB up to a quarter of that. */
bool sz_images_spectrum(const sz_images *images, sz_cache *cache, sz_point source,
                        const sz_receiver *receiver, double rate, int fft_size, int bins,
                        void *work, double *re, double *im);

double complex sz_images_at(const sz_images *images, sz_point source, const sz_receiver *receiver,
                            double hz);

/* The most that ears keep in the cache for the images themselves. */
size_t sz_images_cache_bytes(const sz_room_settings *settings);
