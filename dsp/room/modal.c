/* A rectangular room by its modes. Their number grows with the cube of the frequency, so above
 * room.modal_limit the same room's image sources take over. */
#include "dsp/room/modal.h"

#include <stdlib.h>

#include "dsp/room/images.h"
#include "dsp/room/model.h"

typedef struct {
    sz_modes *modes;
    sz_images *images;
} modal_state;

static sz_status modal_check(const sz_room_settings *settings, const sz_array *array,
                             sz_error *error)
{
    const sz_status status = sz_ism_model.check(settings, array, error);
    return status == SZ_OK ? sz_modes_check(settings, error) : status;
}

static int modal_length(const sz_room_settings *settings, double rate)
{
    return (int)ceil(fmax(sz_modes_seconds(settings), sz_images_seconds(settings)) * rate);
}

static sz_status modal_prepare(sz_room *room, sz_error *error)
{
    modal_state *state = room->state = malloc(sizeof *state);
    if (state)
        *state = (modal_state){sz_modes_new(&room->settings), sz_images_new(&room->settings)};
    return state && state->modes && state->images ? SZ_OK : sz_out_of_memory(error);
}

static void modal_release(void *state)
{
    modal_state *modal = state;
    free(modal->modes);
    free(modal->images);
    free(modal);
}

static size_t modal_work_bytes(const sz_room_settings *settings, int fft_size)
{
    (void)settings;
    const size_t modal = (size_t)(fft_size + 2) * sizeof(double);
    return modal > sz_images_work_bytes(fft_size) ? modal : sz_images_work_bytes(fft_size);
}

/* 1 up to the limit, and 0 from where the modes no longer hold. */
static double modal_share(const sz_room *room, double hz)
{
    const double past = (hz / room->settings.modal_limit - 1) / (SZ_MODES_HOLD - 1);
    return past <= 0 ? 1 : past >= 1 ? 0 : 0.5 + 0.5 * cos(M_PI * past);
}

static bool modal_spectrum(const sz_room *room, const sz_receiver *receiver, int speaker,
                           int fft_size, int bins, void *work, double *re, double *im)
{
    const modal_state *state = room->state;
    const sz_point source = room->array.position[speaker];
    const double step_hz = room->rate / fft_size;
    if (modal_share(room, (bins - 1) * step_hz) == 1) {
        sz_modes_sum(state->modes, source, receiver->position, 0, step_hz, bins, re, im);
        return true;
    }
    if (!sz_images_spectrum(state->images, room->cache, source, receiver, room->rate, fft_size,
                            bins, work, re, im))
        return false;
    const int count = (int)fmin(SZ_MODES_HOLD * room->settings.modal_limit / step_hz + 1, bins);
    double *modal_re = work, *modal_im = modal_re + count;
    sz_modes_sum(state->modes, source, receiver->position, 0, step_hz, count, modal_re, modal_im);
    for (int k = 0; k < count; k++) {
        const double share = modal_share(room, k * step_hz);
        re[k] += share * (modal_re[k] - re[k]);
        im[k] += share * (modal_im[k] - im[k]);
    }
    return true;
}

static double complex modal_at(const sz_room *room, const sz_receiver *receiver, int speaker,
                               double hz)
{
    const modal_state *state = room->state;
    const sz_point source = room->array.position[speaker];
    const double share = modal_share(room, hz);
    double re = 0, im = 0;
    if (share > 0)
        sz_modes_sum(state->modes, source, receiver->position, hz, 0, 1, &re, &im);
    double complex h = share * (re + I * im);
    if (share < 1)
        h += (1 - share) * sz_images_at(state->images, source, receiver, hz);
    return h;
}

const sz_modes *sz_room_modes(const sz_room *room)
{
    return room->model == &sz_modal_model ? ((const modal_state *)room->state)->modes : NULL;
}

const sz_room_model sz_modal_model = {
    .name = "modal",
    .walled = true,
    .no_heads = "its modes do not say from where sound arrives: use \"ism\"",
    .check = modal_check,
    .length = modal_length,
    .prepare = modal_prepare,
    .release = modal_release,
    .work_bytes = modal_work_bytes,
    .spectrum = modal_spectrum,
    .at = modal_at};
