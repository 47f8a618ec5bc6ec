/* The one table of tunable parameters. Panels, --set and rig files all come from it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* In display order. Ids may change between releases; keys may not. */
typedef enum {
  PEL_PARAM_GYRO_NOISE,
  PEL_PARAM_ACCEL_NOISE,
  PEL_PARAM_GYRO_WALK,
  PEL_PARAM_ACCEL_WALK,
  PEL_PARAM_NOISE_INFLATION,
  PEL_PARAM_WALK_INFLATION,
  PEL_PARAM_VIBRATION,
  PEL_PARAM_START_GYRO_BIAS,
  PEL_PARAM_START_ACCEL_BIAS,
  PEL_PARAM_POINT_WALK,
  PEL_PARAM_VELOCITY_WALK,
  PEL_PARAM_RATE_WALK,

  PEL_PARAM_PIXEL_NOISE,
  PEL_PARAM_GATE,
  PEL_PARAM_POSE_NOISE,
  PEL_PARAM_POSE_ANGLE_NOISE,
  PEL_PARAM_HEADING_NOISE,

  PEL_PARAM_FOV_H,
  PEL_PARAM_FOV_V,
  PEL_PARAM_TIME_OFFSET,
  PEL_PARAM_PAN,
  PEL_PARAM_TILT,
  PEL_PARAM_ESTIMATE_FOV,

  PEL_PARAM_GYRO_SCALE,
  PEL_PARAM_ACCEL_SCALE,
  PEL_PARAM_GYRO_FLIP,
  PEL_PARAM_ACCEL_FLIP,

  PEL_PARAM_DETECTOR,
  PEL_PARAM_HARRIS_KAPPA,
  PEL_PARAM_MAX_CORNERS,
  PEL_PARAM_CORNER_QUALITY,
  PEL_PARAM_CORNER_SPACING,
  PEL_PARAM_OUTLIER_THRESHOLD,
  PEL_PARAM_GYRO_PREDICTION,
  PEL_PARAM_BLOB_HUE,
  PEL_PARAM_BLOB_TOLERANCE,
  PEL_PARAM_BLOB_CHROMA,
  PEL_PARAM_BLOB_AREA,

  PEL_PARAM_WINDOW,
  PEL_PARAM_MAX_LANDMARKS,
  PEL_PARAM_STILL_DISPARITY,
  PEL_PARAM_ESTIMATE_TIME_OFFSET,
  PEL_PARAM_ESTIMATE_MOUNTING,
  PEL_PARAM_ESTIMATE_LENS,

  PEL_PARAM_RESTART_WHEN_LOST,
  PEL_PARAM_EPIPOLAR_REMOVE_SINE,
  PEL_PARAM_EPIPOLAR_CORRECT_SPEED,
  PEL_PARAM_EPIPOLAR_INTERVAL,
  PEL_PARAM_INVERSE_DEPTH_LANDMARKS,
  PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH,
  PEL_PARAM_UKF_SLAM_HEIGHT,
  PEL_PARAM_UKF_SLAM_ROUGHNESS,
  PEL_PARAM_UKF_SLAM_LANDMARKS,
  PEL_PARAM_UKF_SLAM_SCALE,
  PEL_PARAM_UKF_SLAM_STILL,
  PEL_PARAM_UKF_SLAM_MERGE,
  PEL_PARAM_GPS_CORRECTION,
  PEL_PARAM_GPS_INTERVAL,
  PEL_PARAM_IMPLICIT_MODEL,
  PEL_PARAM_IMPLICIT_DIRECTION,
  PEL_PARAM_IMPLICIT_STEADY,
  PEL_PARAM_LOCALIZE_BIASES,
  PEL_PARAM_COMPASS,
  PEL_PARAM_NORTH,
  PEL_PARAM_MAP_NEW_POINTS,
  PEL_PARAM_MAP_SIZE,
  PEL_PARAM_MAP_NEAREST,
  PEL_PARAM_MAP_GUESS_SIGMA,

  PEL_PARAM_COUNT,
} PelParamId;

/* Values of PEL_PARAM_ESTIMATE_FOV. */
typedef enum {
  PEL_FOV_NEITHER,
  PEL_FOV_HORIZONTAL,
  PEL_FOV_VERTICAL,
  PEL_FOV_BOTH = PEL_FOV_HORIZONTAL | PEL_FOV_VERTICAL,
} PelFovAxes;

/* Values of PEL_PARAM_COMPASS. */
typedef enum {
  PEL_COMPASS_OFF,
  PEL_COMPASS_KNOWN,
  PEL_COMPASS_LEARNED,
} PelCompass;

/* Values of PEL_PARAM_DETECTOR. */
typedef enum {
  PEL_DETECTOR_SHI_TOMASI,
  PEL_DETECTOR_HARRIS,
  PEL_DETECTOR_BLOBS,
} PelDetector;

typedef enum {
  PEL_GROUP_PROCESS_NOISE,
  PEL_GROUP_MEASUREMENT_NOISE,
  PEL_GROUP_CAMERA,
  PEL_GROUP_IMU,
  PEL_GROUP_CORNERS,
  PEL_GROUP_FILTER,
  PEL_GROUP_COUNT,
} PelParamGroup;

/* Every value is held as a double: a switch as 0 or 1, a choice as its index. */
typedef enum {
  PEL_SCALE_LINEAR,
  PEL_SCALE_LOG,
  PEL_SCALE_INTEGER,
  PEL_SCALE_SWITCH,
  PEL_SCALE_CHOICE,
} PelParamScale;

typedef struct {
  const char *key;
  const char *label; /* untranslated, like `help` and the choices' labels */
  const char *unit;  /* "" for a pure number */
  PelParamGroup group;
  PelParamScale scale;
  double minimum, maximum;
  double fallback; /* the default; NaN where the rig's calibration supplies it */
  bool affects_front_end;
  const char *help;
  const struct PelParamChoice {
    const char *key, *label;
  } * choices; /* maximum + 1 of them, for PEL_SCALE_CHOICE */
} PelParamInfo;

#define PEL_PARAM_ERROR (pel_param_error_quark ())
typedef enum {
  PEL_PARAM_ERROR_KEY,
  PEL_PARAM_ERROR_VALUE,
} PelParamError;
GQuark pel_param_error_quark (void);

const PelParamInfo *pel_param_info (PelParamId id);
/* Translated. */
const char *pel_param_group_title (PelParamGroup group);

/* The error for an unknown key names the nearest valid one. */
bool pel_param_find (const char *key, PelParamId *id, GError **error);
/* Reads a value in any locale. The error says what is allowed. */
bool pel_param_parse (PelParamId id, const char *text, double *value, GError **error);
/* The shortest text that pel_param_parse reads back exactly. Free with g_free. */
char *pel_param_format (PelParamId id, double value);
