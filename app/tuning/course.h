/* The frames over which tunings are compared, and the setup that they vary. */
#pragma once

#include "app/session/tape.h"
#include "app/tuning/crew.h"

/* Of a live rig's history, only this much is used. */
#define PEL_LIVE_COURSE_S 120

/* Large. Once it has a tape, any number of threads may read it. */
typedef struct {
  PelSetup setup;
  char *location; /* NULL for a live rig */
  double start_s, duration_s;
  double expected_frames;
  bool has_truth;

  PelTape *tape;
  int64_t first_frame, end_frame;
  double length_s;
  int64_t skipped; /* bad samples that reading passed over */
  const PelTruth *truth;
  PelTruth *live_truth;
} PelCourse;

/* A part of the source that `info` describes, yet to be read. The duration may be infinite. */
PelCourse *pel_course_new (const PelSetup *setup, const char *location, const PelSourceInfo *info,
                           double start_s, double duration_s);
/* The same part, to be read afresh. */
PelCourse *pel_course_new_like (const PelCourse *course);
/* Takes the frames of a tape that suits the setup, in place of reading. */
void pel_course_use_tape (PelCourse *course, PelTape *tape);
/* The white noise that the IMU's samples show by themselves, vibration included. Only the two
 * densities are set, and are zero without enough samples. */
PelImuNoise pel_course_measure_imu (const PelCourse *course);
/* Unless it has a tape, tracks the corners: on the crew's threads, with progress. */
bool pel_course_prepare (PelCourse *course, PelCrew *crew, GError **error);
/* Tracks the corners, for a task of the crew. Each frame is one unit of its work. */
bool pel_course_read (PelCourse *course, PelCrew *crew, GError **error);
void pel_course_free (PelCourse *course);

static inline int64_t
pel_course_frames (const PelCourse *course)
{
  return course->end_frame - course->first_frame;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelCourse, pel_course_free)
