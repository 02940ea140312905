/* From a scene to its filters. */
#pragma once

#include <complex.h>

#include "dsp/base/error.h"
#include "dsp/base/filters.h"
#include "dsp/base/job.h"
#include "dsp/design/programme/energies.h"
#include "dsp/scene/scene.h"

/* What was done for one input. */
typedef struct {
    int speakers_on;
    int subarray, subarray_offset; /* the rule that was applied, after any choice or fall-back */
    bool has_shadow;               /* on a line array: the x interval that other zones shadow */
    double shadow[2];
    char warning[320]; /* empty when there is nothing to say */
} sz_input_report;

typedef struct {
    sz_input_report input[SZ_MAX_INPUTS];
} sz_design_report;

/* Refuses a scene that cannot be designed, naming the zone or programme and the cause. Takes
 * microseconds. */
sz_status sz_scene_check(const sz_scene *scene, sz_error *error);

/* An upper estimate of the memory that designing a checked scene takes, filters aside. */
size_t sz_design_bytes(const sz_scene *scene);

/* Keeps buffers and results between runs. Only subarray "auto" lets a run depend on earlier
 * ones: it stays with its last choice until another is clearly better. One thread at a time. */
typedef struct sz_designer sz_designer;

/* `cpu_flags` is sz_cpu_flags() or less. NULL when out of memory. */
sz_designer *sz_designer_new(unsigned cpu_flags);
void sz_designer_free(sz_designer *designer);

/* For checking and timing one way of working against another. Zero is the usual way. */
typedef struct {
    bool general_only;                   /* never use the vector solver */
    const struct sz_lane_kernel *kernel; /* for it, whatever the flags */
    size_t table_bytes; /* the most that a room's transfer functions take at once */
    int fit_steps;      /* of the exact fit */
} sz_designer_options;

/* The next run designs everything afresh. */
void sz_designer_set_options(sz_designer *designer, sz_designer_options options);

/* What the last run could not reuse. */
typedef struct {
    int inputs;
    int points; /* whose transfer functions were tabulated, once for each pass */
} sz_design_work;

sz_design_work sz_designer_work(const sz_designer *designer);

/* Checks the scene and overwrites `filters`, which has its shape, with finite taps. After any
 * other status than SZ_OK the filters are not to be played. `job` and `report` may be NULL. */
sz_status sz_designer_run(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                          sz_filters *filters, sz_design_report *report, sz_error *error);

/* The same for a listener who is moving: quicker, since it takes fewer poses and starts from the
 * last filters. sz_designer_run then settles them to the scene's own. The two differ only for a
 * checked scene of which sz_designer_can_follow is true. */
sz_status sz_designer_follow(sz_designer *designer, const sz_scene *scene, const sz_job *job,
                             sz_filters *filters, sz_design_report *report, sz_error *error);
bool sz_designer_can_follow(const sz_scene *scene);

/* The same for one scene alone. The caller frees *filters. */
sz_status sz_design(const sz_scene *scene, const sz_job *job, sz_filters **filters,
                    sz_design_report *report, sz_error *error);

/* One input's weights g[array.count] at one frequency, at its control points and
 * with no band edges or taper. A scene with a tolerance is refused. */
sz_status sz_design_weights(const sz_scene *scene, int input, double hz, double complex *g,
                            sz_error *error);

/* What any weights g[array.count] give in a checked scene that has no dead loudspeaker. */
sz_status sz_judge_weights(const sz_scene *scene, int input, double hz, const double complex *g,
                           sz_bin_energies *energies, sz_error *error);

/* Applies each loudspeaker's trim in place. Predictions use the filters before this, since a trim
 * only undoes a fault of the hardware; whatever is played or exported has it. */
sz_status sz_filters_trim(sz_filters *filters, const sz_scene *scene, sz_error *error);
