/* Makes one allocation fail, of our own code's and cJSON's, and counts the blocks not yet freed. */
#pragma once

#include <stdbool.h>

/* The allocation with this index, counted from now, fails. With `and_later`, so do all after it. */
void fail_allocation(long index, bool and_later);
/* Stops that, and tells whether any failed. */
bool stop_failing(void);
int blocks_in_use(void);
