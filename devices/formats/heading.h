/* A column's heading, as a name and a unit. */
#pragma once

#include <stdbool.h>

#define PEL_HEADING_SIZE 40
#define PEL_UNIT_UNKNOWN (-1)

/* All in lower case. "Gyro_X_dps" and "gyro x [dps]" both have the name "gyrox". */
typedef struct {
  char name[PEL_HEADING_SIZE], unit[PEL_HEADING_SIZE];
} PelHeading;

/* The unit is in brackets, or else is a well-known one that ends the heading. */
PelHeading pel_heading_parse (const char *text);
/* The place of `word` among words that single spaces separate; or -1. */
int pel_words_find (const char *words, const char *word);
/* The power of ten that turns the unit into nanoseconds; or PEL_UNIT_UNKNOWN. */
int pel_time_unit_exponent (const char *unit);
/* What turns a unit into rad/s, or into m/s²; 0 for any other. */
double pel_rate_unit_radps (const char *unit);
double pel_acceleration_unit_mps2 (const char *unit);
/* Whether it is any of these, or a length. */
bool pel_unit_is_known (const char *unit);
