/* Work on a thread of its own, which its owner never waits for. */
#pragma once

#include "app/session/session.h"
#include "app/session/threads.h"

#include <stdatomic.h>

typedef struct PelJob PelJob;

typedef enum {
  PEL_JOB_READING,
  PEL_JOB_CONCLUDING,
  PEL_JOB_DONE,
  PEL_JOB_FAILED,
} PelJobPhase;

typedef struct {
  PelJobPhase phase;
  bool is_live;
  double elapsed_s; /* by the samples' stamps */
  double fraction;  /* of a recording or folder */
  char failure[PEL_MESSAGE_SIZE];
} PelJobStatus;

/* Where the samples come from: a session's source, or else a location that is not a live rig. A
 * recording is read afresh, at full speed. */
typedef struct {
  PelSession *session;
  const char *location;
} PelFeed;

/* Says that the job has news. Calls are coalesced, and run in the thread-default GMainContext of
 * the job's maker. It may free the job. */
typedef void (*PelJobNotify) (void *user_data);

PelJobStatus pel_job_get_status (PelJob *job);
/* Stops reading, and concludes from what has been read. */
void pel_job_finish (PelJob *job);
/* Cancels it and returns at once. No notification follows. */
void pel_job_free (PelJob *job);
/* Gives freed jobs some seconds to wind down, so that none computes while the process exits. */
void pel_jobs_wait (void);

/* The rest is for implementations, whose g_malloc0'ed block begins with a PelJob. */

typedef struct {
  bool (*work) (PelJob *job, GError **error);
  void (*clear) (PelJob *job); /* may be NULL; runs on either thread */
  bool wants_imu;
  int max_images; /* that may wait, from a live rig */
} PelJobClass;

struct PelJob {
  const PelJobClass *class;
  PelTap *tap;
  char *location;
  PelJobNotify notify;
  void *user_data;
  atomic_bool is_finishing, is_cancelled;

  PelMonitor monitor; /* guards the rest, and what the implementation reports */
  GSource *bell;
  bool has_one_user;
  PelJobStatus status;
};

/* `feed` may be NULL. */
PelJob *pel_job_start (PelJob *job, const PelJobClass *class, const PelFeed *feed,
                       PelJobNotify notify, void *user_data);
/* Needs the lock. */
void pel_job_changed (PelJob *job);

/* Gets a sample, or NULL and the reason for skipping one. Returns false to stop reading. */
typedef bool (*PelJobTake) (PelJob *job, const PelSample *sample, const GError *skipped);
/* Reads the feed, for at most `limit_s`, and enters PEL_JOB_CONCLUDING. */
bool pel_job_read (PelJob *job, PelJobTake take, double limit_s, GError **error);
