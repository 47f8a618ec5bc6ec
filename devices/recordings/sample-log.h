/* Streams one sensor's table as samples with rising stamps, passing over bad rows. */
#pragma once

#include "devices/source.h"

/* Beyond the range of any IMU. */
#define PEL_MAX_GYRO_RADPS 4000.0
#define PEL_MAX_ACCEL_MPS2 20000.0

typedef struct PelSampleLog PelSampleLog;

typedef struct {
  PelSample sample; /* an image is not loaded: it is NULL here */
  char *image_path;
  int64_t line;
} PelLogRow;

/* Reads IMU samples, poses, or a list of the images in the folder `data` beside the table. */
PelSampleLog *pel_sample_log_open (const char *path, PelSampleKind kind, GError **error);
void pel_sample_log_free (PelSampleLog *log);

/* For PEL_READ_SAMPLE, sets *row, which is valid until the next call. A table that ends without
 * one good row fails. */
PelRead pel_sample_log_next (PelSampleLog *log, const PelLogRow **row, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSampleLog, pel_sample_log_free)
