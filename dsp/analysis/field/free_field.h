/* The band energy of point sources in free field, with places in the vector lanes. */
#pragma once

#include "dsp/analysis/field/drive.h"
#include "dsp/scene/layout.h"

enum {
    SZ_FIELD_LANES = 8
};

/* `cpu_flags` is sz_cpu_flags() or less. */
void sz_free_field_energy(unsigned cpu_flags, const sz_drive *drive, const sz_array *array,
                          double speed_of_sound, const sz_point points[SZ_FIELD_LANES],
                          float energy[SZ_FIELD_LANES]);
