/* The steps of a design in their order: room, zones, method and fit, for each input. */
#pragma once

#include "dsp/design/designer.h"
#include "dsp/design/fit/exact.h"
#include "dsp/design/programme/subarray.h"
#include "dsp/design/schedule.h"
#include "dsp/design/solve/grams.h"

typedef struct {
    sz_stated_problem stated;
    sz_subarray choice; /* what subarray "auto" last took */
    sz_grams grams;
    sz_fit_memory fit;
    sz_input_report report;
    bool current; /* the kept filters and the report are right for the designer's scene, */
    bool settled; /* and owe nothing to earlier ones */
} sz_input_state;

struct sz_designer {
    unsigned cpu_flags;
    sz_designer_options options;
    sz_design_work work;
    sz_scene scene;
    bool moving;
    const sz_problem *problems[SZ_MAX_INPUTS];
    sz_schedule schedule;

    sz_room *room;
    sz_table *table;
    sz_receiver receivers[2 * SZ_MAX_RECEIVERS]; /* those that the table is to hold */
    sz_averages *averages[2];                    /* below any crossover, and above it */
    char *spectra; /* for one input, or with several passes for each */
    size_t spectra_bytes;
    sz_filters *kept;
    sz_input_state inputs[SZ_MAX_INPUTS];
};

/* The bytes of one input's spectra. */
size_t sz_steps_spectra_bytes(const sz_schedule *schedule);

/* Brings the kept filters of every input that is not current up to date. The designer has its
 * scene's problems, schedule, room and memory. */
sz_status sz_steps_run(sz_designer *designer, const sz_job *job, sz_error *error);
