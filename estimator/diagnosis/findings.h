/* What is wrong with a rig, what could not be judged, and the settings that put it right. */
#pragma once

#include "estimator/settings.h"

#define PEL_FINDING_TEXT_SIZE 512

typedef enum {
  PEL_CHECK_ACCEL_UNITS,
  PEL_CHECK_GYRO_UNITS,
  PEL_CHECK_MOUNTING,
  PEL_CHECK_TIME_OFFSET,
  PEL_CHECK_IMU_TIMING,
  PEL_CHECK_IMU_CLIPPING,
  PEL_CHECK_LENS,
  PEL_CHECK_IMAGE_QUALITY,
  PEL_CHECK_COUNT,
} PelCheckId;

typedef enum {
  PEL_VERDICT_SOUND,
  PEL_VERDICT_CANNOT_TELL, /* the message says which motion or sensor is missing */
  PEL_VERDICT_FAULT,
} PelVerdict;

typedef struct {
  PelVerdict verdict;
  bool has_fix;
  char message[PEL_FINDING_TEXT_SIZE]; /* plain UTF-8; "" when sound */
} PelFinding;

typedef struct {
  PelFinding checks[PEL_CHECK_COUNT];
  PelSettings fixed; /* the settings checked, with every fix applied */
  /* As measured, whether or not they are faults; NaN when they could not be. */
  double time_offset_s, mounting_error_rad;
} PelFindings;

/* "accel-units", …: for files. */
const char *pel_check_key (PelCheckId id);
/* Translated. */
const char *pel_check_title (PelCheckId id);

void pel_findings_init (PelFindings *findings, const PelSettings *settings);
/* A fault's message is added to those of earlier faults, and replaces a doubt. */
void pel_findings_fault (PelFindings *findings, PelCheckId id, bool has_fix, const char *format,
                         ...) G_GNUC_PRINTF (4, 5);
/* Does nothing to a check that already has a verdict. */
void pel_findings_doubt (PelFindings *findings, PelCheckId id, const char *message);
/* Copies the part of `fixed` that one check's fix changes. */
void pel_findings_apply (const PelFindings *findings, PelCheckId id, PelSettings *settings);
