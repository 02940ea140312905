#include "dsp/analysis/field/free_field.h"

#include <string.h>

#include "dsp/base/cpu.h"
#include "dsp/room/room.h"

/* The one kernel is compiled again inside each function that names an instruction set. */
#define KERNEL static inline __attribute__((always_inline))

typedef float lanes __attribute__((vector_size(SZ_FIELD_LANES * sizeof(float))));
typedef int whole_lanes __attribute__((vector_size(SZ_FIELD_LANES * sizeof(int))));

typedef struct {
    lanes re, im;
} phasors;

/* exp(-j 2 pi turns_per_metre * metres), by the Taylor series of half the angle. */
KERNEL void turn(phasors *out, const lanes *metres, float turns_per_metre)
{
    const lanes turns = *metres * turns_per_metre;
    const lanes whole =
        __builtin_convertvector(__builtin_convertvector(turns + 0.5f, whole_lanes), lanes);
    const lanes half = (whole - turns) * (float)M_PI, square = half * half;
    lanes sine = 1 - square * (1.0f / 110), cosine = 1 - square * (1.0f / 132);
#pragma GCC unroll 4
    for (int n = 8; n > 0; n -= 2) {
        sine = 1 - square * (1.0f / (n * (n + 1))) * sine;
        cosine = 1 - square * (1.0f / ((n + 1) * (n + 2))) * cosine;
    }
    sine *= half;
    cosine = 1 - square * 0.5f * cosine;
    out->re = cosine * cosine - sine * sine;
    out->im = 2 * sine * cosine;
}

KERNEL void add_speaker(phasors *pressure, const sz_drive *drive, int speaker, const lanes *metres,
                        double speed_of_sound)
{
    phasors h, step;
    turn(&h, metres, sz_drive_hz(drive, 0) / speed_of_sound);
    turn(&step, metres, drive->stride * drive->bin_hz / speed_of_sound);
    const lanes spreading = (float)(1 / (4 * M_PI)) / *metres;
    lanes re = h.re * spreading, im = h.im * spreading;
    const float *g_re = drive->re + speaker * drive->count;
    const float *g_im = drive->im + speaker * drive->count;
    for (int i = 0; i < drive->count; i++) {
        pressure[i].re += re * g_re[i] - im * g_im[i];
        pressure[i].im += re * g_im[i] + im * g_re[i];
        const lanes next = re * step.re - im * step.im;
        im = re * step.im + im * step.re;
        re = next;
    }
}

KERNEL void sum_speakers(const sz_drive *drive, const sz_array *array, double speed_of_sound,
                         const sz_point *points, float *energy)
{
    lanes x = {0}, y = {0}, z = {0};
    for (int lane = 0; lane < SZ_FIELD_LANES; lane++) {
        x[lane] = points[lane].x;
        y[lane] = points[lane].y;
        z[lane] = points[lane].z;
    }
    phasors pressure[SZ_DRIVE_MAX_FREQUENCIES];
    memset(pressure, 0, drive->count * sizeof *pressure);
    for (int speaker = 0; speaker < drive->speakers; speaker++) {
        if (!drive->on[speaker])
            continue;
        const sz_point at = array->position[speaker];
        const lanes dx = x - (float)at.x, dy = y - (float)at.y, dz = z - (float)at.z;
        const float least = SZ_MIN_DISTANCE * SZ_MIN_DISTANCE;
        lanes metres = dx * dx + dy * dy + dz * dz;
        for (int lane = 0; lane < SZ_FIELD_LANES; lane++)
            metres[lane] = sqrtf(metres[lane] > least ? metres[lane] : least);
        add_speaker(pressure, drive, speaker, &metres, speed_of_sound);
    }
    lanes sum = {0};
    for (int i = 0; i < drive->count; i++)
        sum +=
            drive->weight[i] * (pressure[i].re * pressure[i].re + pressure[i].im * pressure[i].im);
    memcpy(energy, &sum, sizeof sum);
}

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) static void sum_avx2(const sz_drive *drive,
                                                         const sz_array *array,
                                                         double speed_of_sound,
                                                         const sz_point *points, float *energy)
{
    sum_speakers(drive, array, speed_of_sound, points, energy);
}
#endif

void sz_free_field_energy(unsigned cpu_flags, const sz_drive *drive, const sz_array *array,
                          double speed_of_sound, const sz_point points[SZ_FIELD_LANES],
                          float energy[SZ_FIELD_LANES])
{
#ifdef __x86_64__
    if (cpu_flags & SZ_CPU_AVX2) {
        sum_avx2(drive, array, speed_of_sound, points, energy);
        return;
    }
#endif
    (void)cpu_flags;
    sum_speakers(drive, array, speed_of_sound, points, energy);
}
