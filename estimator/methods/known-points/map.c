/* Wu and Johnson's second filter: points from a known pose. When that pose stops, the first filter
 * takes over on the map so far, and hands back when it returns. */
#include "estimator/methods/known-points/navigator.h"
#include "estimator/methods/known-points/survey.h"
#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>

#define POSE_RING 512
/* Poses further apart than this are not interpolated, nor are they carried further forward. */
#define MAX_POSE_GAP_S 0.25
#define MAX_POSE_LEAD_S 0.025
/* For this long after the last pose, the IMU bridges to the next and mapping goes on. */
#define BRIDGE_S 0.25
#define MIN_VISIBLE 4
#define MIN_SEEN_SHARE 0.1

typedef struct {
  int64_t time_ns;
  PelPose T_world_from_body;
} StampedPose;

typedef struct {
  Survey survey;
  Navigator navigator;
  int64_t pose_count, used_count; /* ever added, and passed to the navigator */
  StampedPose poses[POSE_RING];
  bool has_had_pose, is_lost;
  int restarts;
  PelKnownPoint known[PEL_MAX_KNOWN_POINTS];
} Map;

/* The navigator takes the lens as the survey has found it. */
static void
share_lens (Map *self, double vibration_share)
{
  KnownTuning tuning = self->survey.tuning;
  tuning.calibration.camera = self->survey.calibration.camera;
  tuning.focal_sigma_px[0] = tuning.focal_sigma_px[1] = 0;
  navigator_configure (&self->navigator, &tuning, vibration_share);
}

static void
configure (void *state, const PelSettings *settings)
{
  Map *self = state;
  survey_configure (&self->survey, settings);
  share_lens (self, pel_settings_get (settings, PEL_PARAM_VIBRATION));
}

static void
add_sample (void *state, const PelSample *sample)
{
  Map *self = state;
  if (sample->kind == PEL_SAMPLE_POSE)
    self->poses[self->pose_count++ % POSE_RING] =
        (StampedPose){ sample->time_ns, sample->T_world_from_body };
  else
    navigator_add_sample (&self->navigator, sample);
}

static int64_t
time_offset_ns (const void *state)
{
  const Map *self = state;
  return pel_nanoseconds (self->navigator.calibration.time_offset_s);
}

/* Gives the navigator the poses up to this time. Returns the last one's index, or -1. */
static int64_t
follow_poses (Map *self, int64_t time_ns)
{
  const int64_t oldest = MAX (self->pose_count - POSE_RING, 0);
  for (self->used_count = MAX (self->used_count, oldest); self->used_count < self->pose_count;
       self->used_count++) {
    const StampedPose *pose = &self->poses[self->used_count % POSE_RING];
    if (pose->time_ns > time_ns)
      break;
    navigator_add_pose (&self->navigator, pose->time_ns, &pose->T_world_from_body);
  }
  return self->used_count > oldest ? self->used_count - 1 : -1;
}

/* Reports the external pose at the frame's time, from the samples about the one at `last`. */
static bool
report_external (const Map *self, int64_t last, PelState *state)
{
  const StampedPose *at = &self->poses[last % POSE_RING], *other = at;
  if (last + 1 < self->pose_count)
    other = &self->poses[(last + 1) % POSE_RING];
  else if (last > 0)
    other = &self->poses[(last - 1) % POSE_RING];
  const double lead_s = pel_seconds (state->time_ns - at->time_ns),
               span_s = pel_seconds (other->time_ns - at->time_ns);
  const bool has_rate = span_s != 0 && fabs (span_s) <= MAX_POSE_GAP_S;
  if (!(has_rate && span_s > 0) && fabs (lead_s) > (has_rate ? MAX_POSE_LEAD_S : 0))
    return false;
  const PelPose *a = &at->T_world_from_body, *b = &other->T_world_from_body;
  const double share = has_rate ? lead_s / span_s : 0;
  const KnownTuning *tuning = &self->survey.tuning;
  state->T_world_from_body =
      (PelPose){ so3_slerp (a->R, b->R, share), vec3_lerp (a->t_m, b->t_m, share) };
  state->attitude_covariance_rad2 = mat3_scale (mat3_identity (), pow (tuning->pose_sigma_rad, 2));
  state->position_covariance_m2 = mat3_scale (mat3_identity (), pow (tuning->pose_sigma_m, 2));
  if (!state->has_pose && span_s != 0) { /* there is no IMU to give the velocity */
    state->velocity_world_mps = vec3_scale (vec3_sub (b->t_m, a->t_m), 1 / span_s);
    state->velocity_covariance_m2ps2 =
        mat3_scale (state->position_covariance_m2, 2 / (span_s * span_s));
  }
  state->has_pose = true;
  return true;
}

/* Fills in the motion if the external pose lasts. */
static bool
find_known_pose (Map *self, PelState *state)
{
  Navigator *navigator = &self->navigator;
  const int64_t last = follow_poses (self, state->time_ns);
  if (last < 0)
    return false;
  if (pel_seconds (state->time_ns - self->poses[last % POSE_RING].time_ns) <= BRIDGE_S) {
    navigator_advance (navigator, state->time_ns);
    if (navigator->running)
      pel_kalman_inertial_report (&navigator->inertial, &navigator->kalman, state);
  }
  return report_external (self, last, state) || state->has_pose;
}

static void
survey_frame (Map *self, const PelFeatures *features, PelEstimate *estimate)
{
  Survey *survey = &self->survey;
  PelState *state = &estimate->state;
  const SurveyPose pose = { state->time_ns, state->T_world_from_body,
                            state->attitude_covariance_rad2, state->position_covariance_m2 };
  survey->calibration.T_body_from_cam = self->navigator.calibration.T_body_from_cam;
  const int mapped_in_view = survey_add_frame (survey, &pose, features, estimate);
  const int visible = MIN (mapped_in_view, state->corners_tracked);
  share_lens (self, self->navigator.imu.vibration_share);
  if (state->corners_tracked == 0)
    state->cause = PEL_CAUSE_FEW_CORNERS;
  else if (survey->count == 0 && !survey->adds_points)
    state->cause = PEL_CAUSE_NO_KNOWN_POINTS;
  else if (visible >= MIN_VISIBLE && state->corners_accepted < MIN_SEEN_SHARE * visible)
    state->cause = PEL_CAUSE_TARGET_MISFIT;
  state->health = state->cause == PEL_CAUSE_NONE ? PEL_HEALTH_TRACKING : PEL_HEALTH_DEGRADED;
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  Map *self = state;
  PelState *report = &estimate->state;
  report->time_ns = features->time_ns + time_offset_ns (self);
  const bool is_mapping = find_known_pose (self, report);
  if (is_mapping)
    survey_frame (self, features, estimate);
  report->landmark_count = survey_list (&self->survey, estimate->landmarks, self->known);
  if (!is_mapping && self->navigator.starts > 0) {
    navigator_add_frame (&self->navigator, self->known, report->landmark_count, features, estimate);
    if (report->cause == PEL_CAUSE_NONE)
      report->cause = PEL_CAUSE_HANDED_OVER;
  } else if (!is_mapping) {
    report->health = self->has_had_pose ? PEL_HEALTH_LOST : PEL_HEALTH_STARTING;
    report->cause = PEL_CAUSE_NO_EXTERNAL_POSE;
  }
  self->restarts += report->has_pose && self->is_lost;
  self->has_had_pose |= report->has_pose;
  self->is_lost = self->has_had_pose && !report->has_pose;
  report->segment = self->restarts;
  estimate->calibration = self->navigator.calibration;
  estimate->gate_chi2 = self->survey.tuning.gate_chi2;
}

const PelMethod pel_method_map = {
  .name = "map",
  .label = N_ ("Map from a Known Pose"),
  .summary =
      N_ ("An EKF for points while an external pose lasts. When it stops, localises on them."),
  .inputs = PEL_INPUT (PEL_SAMPLE_POSE) | PEL_INPUT (PEL_SAMPLE_IMAGE),
  .params = (const PelParamId[]){ KNOWN_TUNING_PARAMS, PEL_PARAM_POINT_WALK, PEL_PARAM_POSE_NOISE,
                                  PEL_PARAM_POSE_ANGLE_NOISE, PEL_PARAM_MAP_NEW_POINTS,
                                  PEL_PARAM_MAP_SIZE, PEL_PARAM_MAP_NEAREST,
                                  PEL_PARAM_MAP_GUESS_SIGMA, PEL_PARAM_COUNT },
  .state_size = sizeof (Map),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};
