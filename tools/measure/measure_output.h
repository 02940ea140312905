/* The file that `soundzone measure` writes, or adds a placing to. */
#pragma once

#include "tools/measure/measure_report.h"

/* What the file held before. Both are NULL unless a placing is being added. */
typedef struct {
    sz_responses *responses;
    char *comment;
} sz_earlier_placings;

/* With --add, reads the file if there is one, and refuses a placing that cannot join it. */
sz_status sz_earlier_placings_read(const sz_measure_request *request, const sz_responses *placing,
                                   sz_earlier_placings *earlier, sz_error *error);
void sz_earlier_placings_release(sz_earlier_placings *earlier);

/* Fails if the loudspeakers measured so far show a time base or a gain other than the file's. */
sz_status sz_earlier_placings_check(const sz_earlier_placings *earlier, const sz_responses *placing,
                                    sz_measure_report *report, sz_error *error);

sz_status sz_measure_output_write(const sz_measure_request *request,
                                  const sz_earlier_placings *earlier, const sz_responses *placing,
                                  sz_measure_report *report, sz_error *error);
