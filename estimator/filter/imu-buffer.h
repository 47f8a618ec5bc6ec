/* Recent IMU samples, and the motion that they add up to between two times. */
#pragma once

#include "estimator/sample.h"
#include "estimator/settings.h"

#define PEL_IMU_BUFFER_LENGTH 8192

typedef struct {
  int64_t time_ns;
  PelImu imu;
  float gyro_shake2, accel_shake2; /* the squared noise densities that recent samples show */
} PelStampedImu;

/* A zeroed block is empty. */
typedef struct {
  int64_t count; /* ever added */
  double period_s;
  /* Vibration mostly integrates to nothing, but aliasing and rectification leave a part. This
   * share of the noise seen beyond the stated noise is added to it. Set by the owner. */
  double vibration_share;
  PelStampedImu ring[PEL_IMU_BUFFER_LENGTH];
} PelImuBuffer;

typedef struct {
  Vec3 gyro_radps, accel_mps2;
} PelImuBias;

/* Motion between two times without gravity, in the body frame at the first. Its error is ordered
 * (attitude, position, velocity), with R_true = Exp (d) R. */
typedef struct {
  double duration_s;
  Mat3 R;
  Vec3 position_m, velocity_mps;
  Mat3 d_dgyro_bias[3], d_daccel_bias[3];
  double covariance[9][9];
  double gap_s; /* the longest stretch without samples that it crossed; zero for none */
} PelImuDelta;

void pel_imu_buffer_add (PelImuBuffer *buffer, int64_t time_ns, const PelImu *imu);

/* The rest need a sample in the buffer. Readings are interpolated, and held beyond its ends. */
int64_t pel_imu_buffer_oldest_ns (const PelImuBuffer *buffer);
int64_t pel_imu_buffer_newest_ns (const PelImuBuffer *buffer);
/* The gyro's reading, averaged over the last few milliseconds against vibration. */
Vec3 pel_imu_buffer_turn_rate (const PelImuBuffer *buffer, int64_t time_ns);
/* Across a gap the covariance grows by what an agile rig could have done unseen. */
void pel_imu_buffer_integrate (const PelImuBuffer *buffer, int64_t from_ns, int64_t to_ns,
                               PelImuBias bias, const PelImuNoise *noise, PelImuDelta *delta);
/* The mean reading over a span and its standard deviation per axis; returns the sample count. */
int pel_imu_buffer_statistics (const PelImuBuffer *buffer, int64_t from_ns, int64_t to_ns,
                               PelImu *mean, PelImu *sigma);
