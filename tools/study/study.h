/* What the studies of the papers share. Each repeats one paper's simulation from its config in
 * conf/, which is built into the program, and reports on the first zone's programme. */
#pragma once

#include <cJSON.h>

#include "control/params/settings.h"
#include "dsp/analysis/evaluation/sweeps.h"

/* After a failure every call does nothing, so a study reads as a plain list of steps. */
typedef struct {
    const char *paper;
    const sz_job *job;
    sz_settings settings;
    cJSON *rows;
    sz_status status;
    sz_error *error;
} sz_study;

void sz_study_thesis(sz_study *study);
void sz_study_lee(sz_study *study);
void sz_study_jacobsen(sz_study *study);
void sz_study_gallian(sz_study *study);

extern const char sz_conf_thesis_setup1[], sz_conf_thesis_setup2[], sz_conf_lee[],
    sz_conf_jacobsen[], sz_conf_gallian[], sz_conf_gallian_cabin[];

/* Starts afresh from the text of a config. */
void sz_study_load(sz_study *study, const char *config);

/* One change, as --set takes it. */
__attribute__((format(printf, 2, 3))) void sz_study_set(sz_study *study, const char *format, ...);

/* Adds a row: our figure in decibels, and what the paper says of it. */
__attribute__((format(printf, 4, 5))) void sz_study_report(sz_study *study, double ours_db,
                                                           const char *published,
                                                           const char *quantity_format, ...);

/* The filters, for the caller to free; NULL after a failure. */
sz_filters *sz_study_design(sz_study *study);

/* What the design's weights give at one frequency. */
sz_bin_energies sz_study_at(sz_study *study, double hz);
