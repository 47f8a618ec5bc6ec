/* Runs a method over a simulated or recorded source, for tests of its behaviour. */
#pragma once

#include "devices/simulator/simulator.h"
#include "estimator/estimator.h"
#include "estimator/evaluation/score.h"

typedef struct Flight Flight;

struct Flight {
  PelSettings settings; /* change them, then call flight_configure */
  PelEstimator *estimator;
  /* Optional: alters each frame's features before the estimator sees them. */
  void (*tamper) (double time_s, PelFeatures *features);

  const PelEstimate *estimate; /* the latest */
  PelHistoryPoint now;
  double time_s, started_s; /* started_s is negative until there is a pose */
  int health_frames[PEL_HEALTH_LOST + 1];
  double worst_good_error_m; /* while Tracking or Still */
  PelNees nees_sum;
  int nees_count;
  PelScore score;

  PelSource *source;
  struct PelFrontEnd *front_end;
  PelFeatures features;
};

/* A scenario whose features are projected, not rendered, with the default tuning's noise. */
PelScenario flight_scenario (uint64_t seed, double duration_s);
/* Takes the source. */
Flight *flight_new (const char *method, PelSource *source);
void flight_free (Flight *flight);
void flight_configure (Flight *flight);
/* Goes on to this long after the source's start, or to its end. */
void flight_run (Flight *flight, double until_s);
double flight_ate_m (const Flight *flight);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Flight, flight_free)
