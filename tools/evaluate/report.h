/* The table that `soundzone evaluate` prints. */
#pragma once

#include "library/findings.h"

void sz_findings_print(const sz_findings *findings);
