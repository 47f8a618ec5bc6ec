/* Round numbers for axes and grids, and their labels. */
#pragma once

#include <glib.h>

#define PEL_NUMBER_SIZE 48

/* The smallest 1, 2 or 5 times a power of ten that is no less than `least`, which is positive. */
double pel_tick_step (double least);
/* Likewise, but in whole minutes and hours where those apply. */
double pel_tick_step_s (double least_s);
/* How many decimals tell multiples of `step` apart. */
int pel_tick_decimals (double step);

/* These return `text`. They use a real minus sign, never on a zero, and a dash for NaN. */
const char *pel_format_number (char text[PEL_NUMBER_SIZE], double value, int decimals);
/* "1:05", or "1:01:05" from an hour on. */
const char *pel_format_clock (char text[PEL_NUMBER_SIZE], double time_s);
/* A round length in mm, cm, m or km. */
const char *pel_format_length (char text[PEL_NUMBER_SIZE], double length_m);
