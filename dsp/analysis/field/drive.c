#include "dsp/analysis/field/drive.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/fft.h"
#include "dsp/base/maths.h"
#include "dsp/base/memory.h"

enum {
    FEWEST_BINS = 8,
    LARGEST_PADDING = 1 << 18
};

static void choose_bins(sz_drive *drive, const sz_band *band, double rate, int length, int most)
{
    const double width = band->high_hz - band->low_hz;
    drive->fft_size = sz_power_of_two(length);
    while (width * drive->fft_size / rate < FEWEST_BINS && drive->fft_size < LARGEST_PADDING)
        drive->fft_size *= 2;
    drive->bin_hz = rate / drive->fft_size;

    const double low = band->low_hz / drive->bin_hz, high = band->high_hz / drive->bin_hz;
    const int first = (int)lround(low), bins = (int)lround(high) - first + 1;
    /* An odd stride cannot keep landing on the bins that the filters were solved at, where they
     * do better than in between. */
    drive->stride = ((bins + most - 1) / most) | 1;
    drive->count = (bins + drive->stride - 1) / drive->stride;
    drive->first = first + (bins - 1 - (drive->count - 1) * drive->stride) / 2;
    for (int i = 0; i < drive->count; i++) {
        const double bin = drive->first + i * drive->stride, reach = drive->stride / 2.0;
        const double from = i == 0 ? low : bin - reach;
        const double to = i == drive->count - 1 ? high : bin + reach;
        drive->weight[i] = (to - from) / (high - low);
    }
}

sz_drive *sz_drive_new(const sz_band *band, double rate, int speakers, int length, int most)
{
    sz_drive *drive = sz_alloc(1, sizeof *drive);
    if (!drive)
        return NULL;
    drive->speakers = speakers;
    choose_bins(drive, band, rate, length, sz_min(most, SZ_DRIVE_MAX_FREQUENCIES));
    drive->re = sz_alloc(2 * (size_t)speakers * drive->count, sizeof(float));
    if (!drive->re) {
        free(drive);
        return NULL;
    }
    drive->im = drive->re + (size_t)speakers * drive->count;
    return drive;
}

void sz_drive_free(sz_drive *drive)
{
    if (drive)
        free(drive->re);
    free(drive);
}

bool sz_drive_set(sz_drive *drive, const sz_filters *filters, int input)
{
    float *signal = sz_alloc(drive->fft_size, sizeof *signal);
    float complex *spectrum = sz_alloc(drive->fft_size / 2 + 1, sizeof *spectrum);
    bool done = signal && spectrum;
    for (int speaker = 0; done && speaker < drive->speakers; speaker++) {
        drive->on[speaker] = filters->on[input][speaker];
        if (!drive->on[speaker])
            continue;
        memcpy(signal, sz_filter(filters, input, speaker), filters->taps * sizeof *signal);
        done = sz_fftf(drive->fft_size, signal, spectrum);
        for (int i = 0; i < drive->count; i++) {
            const float complex value = spectrum[drive->first + i * drive->stride];
            drive->re[speaker * drive->count + i] = crealf(value);
            drive->im[speaker * drive->count + i] = cimagf(value);
        }
    }
    free(signal);
    free(spectrum);
    return done;
}
