/* The time-stamped SI samples that every source produces. */
#pragma once

#include "estimator/image.h"
#include "estimator/math/rotation.h"

#define PEL_NS_PER_S INT64_C (1000000000)
#define PEL_GRAVITY_MPS2 9.81

typedef enum {
  PEL_SAMPLE_IMU,
  PEL_SAMPLE_IMAGE,
  PEL_SAMPLE_MAGNETOMETER,
  PEL_SAMPLE_POSE,
  PEL_SAMPLE_GPS,
  /* Where a gimbal has put the camera. It replaces the calibration's mounting until the next one,
   * and is sent ahead of the frame that it belongs to. A fixed camera sends none. */
  PEL_SAMPLE_MOUNTING,
  PEL_SAMPLE_KIND_COUNT,
} PelSampleKind;

/* A set of sample kinds. */
typedef unsigned PelInputs;
#define PEL_INPUT(kind) (1U << (kind))

/* In the body frame, which is the IMU's own. At rest the accelerometer reads +g upwards. */
typedef struct {
  Vec3 gyro_radps;
  Vec3 accel_mps2;
} PelImu;

typedef struct {
  double latitude_deg, longitude_deg;          /* WGS 84 */
  double altitude_m;                           /* above the ellipsoid */
  double horizontal_sigma_m, vertical_sigma_m; /* zero when unknown */
} PelGpsFix;

typedef struct {
  PelSampleKind kind;
  int64_t time_ns; /* images are on the camera's clock, all else on the IMU's */
  union {
    PelImu imu;
    PelImage *image; /* a reference that the sample owns */
    Vec3 magnetic_field_tesla;
    PelPose T_world_from_body;
    PelGpsFix gps;
    PelPose T_body_from_cam;
  };
} PelSample;

/* Releases what the sample owns. A zeroed or cleared sample owns nothing. */
static inline void
pel_sample_clear (PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_IMAGE)
    g_clear_pointer (&sample->image, pel_image_unref);
}

static inline double
pel_seconds (int64_t duration_ns)
{
  return (double) duration_ns * 1e-9;
}

static inline int64_t
pel_nanoseconds (double duration_s)
{
  return llround (duration_s * 1e9);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelSample, pel_sample_clear)
