/* What the parts of test-tune share. */
#pragma once

#include "app/tuning/lap.h"

#define FLIGHT_NOISE_PX 0.6

/* A course that has yet to be read. */
PelCourse *open_course (const char *location, const char *method, double duration_s);
/* Writes flight.yaml: a short flight with few corners, and a small filter to keep tests quick. */
void write_short_flight (void);
/* That flight, read. */
PelCourse *short_flight (const char *method);

void add_likelihood_tests (void);
void add_sweep_tests (void);
