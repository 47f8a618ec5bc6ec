/* What the simulator plays: a rig, its motion through a hall, and its faults. */
#pragma once

#include "estimator/sample.h"
#include "estimator/settings.h"

#include <stdint.h>

#define PEL_DEMO_PREFIX "demo:"
#define PEL_MAX_RESTS 4
/* The rig eases into and out of a span of special motion over this long, outside the span. Spans
 * of motion must be at least this far apart. */
#define PEL_EASE_S 2.0

/* Seconds from the start, which is stamp zero. Zero duration: never. */
typedef struct {
  double start_s, duration_s;
} PelSpan;

/* A sensor besides the camera and the IMU. */
typedef struct {
  double rate_hz; /* zero: there is none */
  PelSpan span;   /* when it works */
  /* Standard deviations. Magnetometer: tesla. GPS: metres, horizontal and vertical. Pose: metres
   * and radians. */
  double noise[2];
} PelAid;

/* Pans the mounted camera about its y axis (to the right), then tilts it about its x axis (up). */
typedef struct {
  bool is_fitted;
  bool follows; /* it looks at target_m, and ignores the angles */
  Vec3 target_m;
  double angle_rad[2], swing_rad[2], period_s[2]; /* pan, tilt: angle + swing sin (2π t / period) */
} PelGimbal;

/* A plain value: start from pel_scenario_default and change fields. */
typedef struct {
  uint64_t seed; /* varies the path, the biases and all noise, but not the hall */
  double duration_s, frame_rate_hz, imu_rate_hz;

  /* Outside these spans the rig loops through the hall, moving and turning about all axes. */
  PelSpan rests[PEL_MAX_RESTS];
  PelSpan cruise; /* constant velocity and attitude: 0.8 m/s, or slower to cover at most 4 m */
  PelSpan pivot;  /* pure rotation about the IMU */
  bool lands;     /* rests are on the floor, not in mid-air */
  double pace;    /* 1 loops at about 1 m/s; 2 flies the same path twice as fast */

  /* True, and reported by the source. Zero densities give an IMU without noise. */
  PelCalibration calibration;
  double hidden_time_offset_s; /* true but not reported: adds to the calibration's */
  double gyro_bias_sigma_radps, accel_bias_sigma_mps2; /* the initial biases are drawn from these */

  double image_noise;    /* standard deviation, in grey levels */
  double exposure_swing; /* the gain wanders within 1 ± this */

  PelSpan blackout; /* black images, and no features */
  PelSpan imu_gap;  /* no IMU samples */

  double gyro_scale_sigma, accel_scale_sigma; /* of each axis's constant relative error */
  bool hides_imu;                             /* the source has no IMU samples */
  PelAid magnetometer, gps, pose;
  Vec3 magnetic_field_tesla; /* in the world */
  PelGpsFix origin;          /* of the world, whose x is east and y north */
  PelGimbal gimbal;

  /* For pel_simulator_features. */
  bool features_only;  /* nothing is rendered: images are NULL, or blank with ideal_features */
  bool ideal_features; /* each image carries these features, in place of the front end's */
  bool bare_features;  /* shuffled, and with new ids in every frame */
  double clutter;      /* the mean number of false detections per frame */
  double range_m;      /* points farther away are not seen; zero: no limit */
  int feature_count;   /* at most PEL_MAX_FEATURES */
  double feature_noise_px;
  double feature_loss; /* the chance per frame that a track ends though its point is in view */
} PelScenario;

/* 60 s of looping, without faults: a 752×480 radtan camera at 20 Hz, an IMU at 200 Hz, and 200
 * features with 1 px of noise. */
PelScenario pel_scenario_default (uint64_t seed);
/* Changes the resolution, keeping the horizontal field of view and the pixels' shape. */
void pel_scenario_set_resolution (PelScenario *scenario, int width_px, int height_px);

static inline bool
pel_span_contains (PelSpan span, double time_s)
{
  return time_s >= span.start_s && time_s < span.start_s + span.duration_s;
}

typedef struct {
  const char *name;               /* as in `demo:NAME` */
  const char *label, *summary;    /* untranslated */
  PelScenario (*scenario) (void); /* NULL for a scenario file */
  const char *group;              /* untranslated; "" for none */
} PelDemo;

/* The first is the default. Those without a group come first, and then each group together. */
size_t pel_demo_count (void);
const PelDemo *pel_demo_at (size_t index);
/* The error for an unknown name lists the valid ones. */
const PelDemo *pel_demo_find (const char *name, GError **error);
