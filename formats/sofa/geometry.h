/* Which loudspeakers and microphones a SOFA file's measurements belong to, and where they are. */
#pragma once

#include "dsp/base/maths.h"
#include "formats/sofa/file.h"

typedef struct {
    int count;
    int places;         /* the distinct source or listener positions */
    int *first;         /* [M]: the first of them that each measurement used, from 0 */
    sz_point *position; /* [count], or NULL when the file does not tell them apart */
} sz_sofa_side;

typedef struct {
    sz_sofa_side speakers, microphones;
} sz_sofa_geometry;

/* Free the geometry whatever the status. */
sz_status sz_sofa_geometry_read(const sz_sofa_file *file, sz_sofa_geometry *geometry,
                                sz_error *error);
void sz_sofa_geometry_free(sz_sofa_geometry *geometry);
