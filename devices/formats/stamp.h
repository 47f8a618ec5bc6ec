/* Time stamps as text. They have up to 19 digits, so they never pass through a double. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Stamps lie within ± this, so that their differences cannot overflow. */
#define PEL_MAX_STAMP_NS INT64_C (4000000000000000000)
#define PEL_STAMP_TEXT_SIZE 24

typedef enum {
  PEL_STAMP_VALID,
  PEL_STAMP_NOT_A_NUMBER,
  PEL_STAMP_OUT_OF_RANGE,
  PEL_STAMP_ROUNDED, /* a date cut to a few digits, such as 1.40364E+18 */
} PelStamp;

/* Reads a decimal number, with a point or a comma, in units of 10^unit_exponent ns. Digits below a
 * nanosecond are dropped. Also reads an ISO 8601 date and time, in UTC unless it names a zone. */
PelStamp pel_stamp_parse (const char *text, int unit_exponent, int64_t *time_ns);
/* Writes seconds with nine decimals, and returns `buffer`. */
const char *pel_stamp_format (char buffer[PEL_STAMP_TEXT_SIZE], int64_t time_ns);

/* What the first stamps of a table show, in their own unit. */
typedef struct {
  double value, step; /* typical ones; the step is NaN if unknown */
  bool has_fraction;
} PelStampClues;

/* The unit_exponent that makes the stamps a date of our time; else one that makes the step lie
 * between the bounds, preferring seconds for fractions and nanoseconds for whole numbers. */
int pel_stamp_guess_exponent (PelStampClues clues, double least_step_s, double most_step_s);
