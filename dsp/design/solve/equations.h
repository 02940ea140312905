/* The exact fit's normal equations at one bin, by the general path. */
#pragma once

#include "dsp/base/error.h"
#include "dsp/design/programme/problem.h"

size_t sz_equations_work_bytes(const sz_problem *problem);

/* Writes into the spectra the factors of the bin's normal matrix, at the lambda that it was solved
 * with, and its side. */
sz_status sz_store_equations(const sz_problem *problem, const sz_bin *bin, int index, void *work,
                             const sz_spectra *spectra, sz_error *error);
