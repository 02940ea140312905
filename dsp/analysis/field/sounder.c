#include "dsp/analysis/field/sounder.h"

#include <stdlib.h>

#include "dsp/base/cpu.h"
#include "dsp/base/memory.h"

enum {
    /* Without reflections a level is smooth over frequency, and a few frequencies tell it. */
    DRY_FREQUENCIES = 48
};

typedef struct {
    void *work;
    double *spectrum; /* real parts, then imaginary ones */
    float *transfer;
} scratch;

struct sz_sounder {
    sz_array array;
    double speed_of_sound;
    unsigned cpu_flags;
    bool free_field, by_spectrum;
    sz_room *room;
    sz_drive *drive;
    int bins, workers;
    scratch scratch[];
};

static bool allocate_scratch(sz_sounder *sounder)
{
    for (int worker = 0; worker < sounder->workers; worker++) {
        scratch *own = &sounder->scratch[worker];
        own->work = sz_alloc(sz_room_work_bytes(sounder->room, sounder->drive->fft_size) + 1, 1);
        own->spectrum = sz_alloc(2 * (size_t)sounder->bins, sizeof(double));
        own->transfer = sz_alloc(sz_sounder_transfer_floats(sounder), sizeof(float));
        if (!own->work || !own->spectrum || !own->transfer)
            return false;
    }
    return true;
}

static sz_status prepare(sz_sounder *sounder, const sz_scene *scene, int input, const sz_band *band,
                         sz_error *error)
{
    const sz_status status =
        sz_room_new(&scene->room, &scene->array, scene->rate,
                    sz_scene_programme(scene, input)->design.band, &sounder->room, error);
    if (status != SZ_OK)
        return status;
    const int tail = sz_room_length(&scene->room, scene->rate);
    sounder->by_spectrum = tail > 0;
    sz_drive *drive = sounder->drive =
        sz_drive_new(band, scene->rate, scene->array.count, scene->taps + sz_max(tail, 1),
                     tail > 0 ? SZ_DRIVE_MAX_FREQUENCIES : DRY_FREQUENCIES);
    if (!drive)
        return sz_out_of_memory(error);
    sounder->bins = sz_power_of_two(drive->first + (drive->count - 1) * drive->stride + 8);
    return allocate_scratch(sounder) ? SZ_OK : sz_out_of_memory(error);
}

sz_status sz_sounder_new(const sz_scene *scene, int input, const sz_band *band, int workers,
                         sz_sounder **sounder, sz_error *error)
{
    sz_sounder *made = sz_alloc(1, sizeof *made + workers * sizeof(scratch));
    if (!made)
        return sz_out_of_memory(error);
    made->array = scene->array;
    made->speed_of_sound = scene->room.speed_of_sound;
    made->cpu_flags = sz_cpu_flags();
    made->free_field = sz_room_is_free_field(&scene->room);
    made->workers = workers;
    const sz_status status = prepare(made, scene, input, band, error);
    if (status == SZ_OK)
        *sounder = made;
    else
        sz_sounder_free(made);
    return status;
}

void sz_sounder_free(sz_sounder *sounder)
{
    if (!sounder)
        return;
    for (int worker = 0; worker < sounder->workers; worker++) {
        free(sounder->scratch[worker].work);
        free(sounder->scratch[worker].spectrum);
        free(sounder->scratch[worker].transfer);
    }
    sz_drive_free(sounder->drive);
    sz_room_free(sounder->room);
    free(sounder);
}

bool sz_sounder_play(sz_sounder *sounder, const sz_filters *filters, int input)
{
    return sz_drive_set(sounder->drive, filters, input);
}

bool sz_sounder_is_free_field(const sz_sounder *sounder)
{
    return sounder->free_field;
}

void sz_sounder_free_field(const sz_sounder *sounder, const sz_point points[SZ_FIELD_LANES],
                           float energy[SZ_FIELD_LANES])
{
    sz_free_field_energy(sounder->cpu_flags, sounder->drive, &sounder->array,
                         sounder->speed_of_sound, points, energy);
}

/* Laid out as the drive is: [speakers][count] real parts, then the imaginary ones. */
size_t sz_sounder_transfer_floats(const sz_sounder *sounder)
{
    return 2 * (size_t)sounder->drive->speakers * sounder->drive->count;
}

static bool from_spectra(const sz_sounder *sounder, const sz_receiver *receiver, const scratch *own,
                         float *re, float *im)
{
    const sz_drive *drive = sounder->drive;
    const int bins = drive->first + (drive->count - 1) * drive->stride + 1;
    double *all_re = own->spectrum, *all_im = own->spectrum + sounder->bins;
    for (int speaker = 0; speaker < drive->speakers; speaker++) {
        if (!sz_room_spectrum(sounder->room, receiver, speaker, drive->fft_size, bins, own->work,
                              all_re, all_im))
            return false;
        for (int i = 0; i < drive->count; i++) {
            *re++ = all_re[drive->first + i * drive->stride];
            *im++ = all_im[drive->first + i * drive->stride];
        }
    }
    return true;
}

static void from_frequencies(const sz_sounder *sounder, const sz_receiver *receiver, float *re,
                             float *im)
{
    const sz_drive *drive = sounder->drive;
    double complex h[SZ_MAX_SPEAKERS];
    for (int i = 0; i < drive->count; i++) {
        sz_room_at(sounder->room, receiver, sz_drive_hz(drive, i), h);
        for (int speaker = 0; speaker < drive->speakers; speaker++) {
            re[speaker * drive->count + i] = creal(h[speaker]);
            im[speaker * drive->count + i] = cimag(h[speaker]);
        }
    }
}

const float *sz_sounder_transfer(const sz_sounder *sounder, const sz_receiver *receiver, int worker,
                                 float *kept)
{
    const scratch *own = &sounder->scratch[worker];
    float *re = kept ? kept : own->transfer, *im = re + sz_sounder_transfer_floats(sounder) / 2;
    if (sounder->by_spectrum)
        return from_spectra(sounder, receiver, own, re, im) ? re : NULL;
    from_frequencies(sounder, receiver, re, im);
    return re;
}

float sz_sounder_energy(const sz_sounder *sounder, const float *transfer)
{
    const sz_drive *drive = sounder->drive;
    const float *h_re = transfer, *h_im = transfer + sz_sounder_transfer_floats(sounder) / 2;
    float re[SZ_DRIVE_MAX_FREQUENCIES] = {0}, im[SZ_DRIVE_MAX_FREQUENCIES] = {0};
    for (int speaker = 0; speaker < drive->speakers; speaker++)
        for (int i = 0; drive->on[speaker] && i < drive->count; i++) {
            const int at = speaker * drive->count + i;
            re[i] += h_re[at] * drive->re[at] - h_im[at] * drive->im[at];
            im[i] += h_re[at] * drive->im[at] + h_im[at] * drive->re[at];
        }
    float energy = 0;
    for (int i = 0; i < drive->count; i++)
        energy += drive->weight[i] * (re[i] * re[i] + im[i] * im[i]);
    return energy;
}
