/* The checks that need motion. Each fix is in place before the next check looks. */
#include "estimator/diagnosis/take.h"

#include <glib/gi18n-lib.h>

#define MAX_RATES 900
#define MIN_IMAGE_TURN_RADPS 0.04
#define MAX_GYRO_GAIN_ERROR 1.2
#define MAX_FOCAL_ERROR 1.1
#define MAX_MOUNTING_ERROR_RAD (3 * PEL_RAD_PER_DEG)
#define MAX_MOUNTING_SIGMA_RAD (2.5 * PEL_RAD_PER_DEG)
#define MAX_OFFSET_S 0.01
#define SHORT_REHEARSAL_S 8.0
#define LONG_REHEARSAL_S 15.0
#define TRACKS_WELL 0.5
#define ALL_AXES 7U

typedef struct {
  const PelTake *take;
  PelFindings *findings;
  PelCalibration stated; /* after the cheap checks' fixes */
  PelSettings trial;     /* every measured value, whether or not it differs enough to be a fault */
  PelTurnFit fit;
} Inquiry;

static bool
is_off (double ratio, double limit)
{
  return fabs (log (ratio)) > log (limit); /* false for NaN */
}

static void
flip (PelSettings *settings, PelParamId id, unsigned axes)
{
  pel_settings_set (settings, id, (unsigned) pel_settings_get (settings, id) ^ axes);
}

static char
axis_name (unsigned one_flip)
{
  return "xyz"[one_flip / 2];
}

static void
fit_turns (Inquiry *q)
{
  g_autoptr (GArray) rates =
      pel_take_image_rates (q->take, &q->trial.calibration.camera, MAX_RATES);
  q->fit = pel_take_fit_turns (q->take, rates, &q->trial);
}

/* The factor to apply to the gyro: the nearest that a mistaken unit gives, or else the gain. */
static double
gyro_factor (double gain)
{
  static const double usual[] = { 1, PEL_RAD_PER_DEG, 1 / PEL_RAD_PER_DEG, 1e-3 };
  for (size_t i = 0; i < G_N_ELEMENTS (usual); i++)
    if (!is_off (gain / usual[i], MAX_GYRO_GAIN_ERROR))
      return usual[i];
  return gain;
}

/* A wrong focal length scales the turn seen across the optical axis, but not that about it. With
 * too little of the latter it looks like a wrong gyro gain, except that it fits worse. */
static void
measure_turns (Inquiry *q)
{
  PelCamera *camera = &q->trial.calibration.camera;
  const PelFinding *lens = &q->findings->checks[PEL_CHECK_LENS];
  if (lens->verdict == PEL_VERDICT_FAULT && !lens->has_fix)
    camera->fx_px = camera->fy_px = 0.7 * camera->width_px; /* any plausible start will do */
  fit_turns (q);
  for (int i = 0; i < 5; i++) {
    const double suspected = q->fit.focal_ratio > 0 ? q->fit.focal_ratio : q->fit.gain;
    if (!(suspected > 0) || !is_off (suspected, i == 0 ? 1.06 : 1.02) || is_off (suspected, 4))
      return;
    const PelTurnFit before = q->fit;
    const PelCamera camera_before = *camera;
    camera->fx_px *= CLAMP (suspected, 0.5, 2);
    camera->fy_px *= CLAMP (suspected, 0.5, 2);
    fit_turns (q);
    if (!(q->fit.explained > before.explained)) {
      q->fit = before;
      *camera = camera_before;
      return;
    }
  }
}

static void
judge_gyro_units (Inquiry *q)
{
  PelFindings *findings = q->findings;
  const double factor = gyro_factor (q->fit.gain);
  if (factor == 1)
    return;
  const double scale = pel_settings_get (&q->trial, PEL_PARAM_GYRO_SCALE) * factor;
  pel_settings_set (&q->trial, PEL_PARAM_GYRO_SCALE, scale);
  pel_settings_set (&findings->fixed, PEL_PARAM_GYRO_SCALE, scale);
  q->fit.gyro_bias_radps = vec3_scale (q->fit.gyro_bias_radps, factor);
  pel_findings_fault (findings, PEL_CHECK_GYRO_UNITS, true,
                      factor == PEL_RAD_PER_DEG
                          ? _ ("The gyro reads %.3g times the turn that the camera sees, so it is "
                               "in degrees per second, not radians. Scale it by %.4g.")
                          : _ ("The gyro reads %.3g times the turn that the camera sees. Check its "
                               "units and range setting, or scale it by %.4g."),
                      1 / q->fit.gain, factor);
}

static double
angle_between_rad (Mat3 a, Mat3 b)
{
  return vec3_norm (so3_log (mat3_mul (a, mat3_transpose (b))));
}

/* Sets the trial's mounting, and returns the gyro axes that had to be negated for it. Any mirror
 * makes a reflection a rotation; the one that lands nearest the stated mounting is the likeliest.
 */
static unsigned
measure_mounting (Inquiry *q)
{
  const Mat3 Q_body_from_cam = mat3_transpose (q->fit.Q);
  Mat3 *R = &q->trial.calibration.T_body_from_cam.R;
  if (mat3_determinant (Q_body_from_cam) > 0) {
    *R = so3_renormalise (Q_body_from_cam);
    return 0;
  }
  unsigned best = 0;
  double best_rad = INFINITY;
  const unsigned mirrors[] = { 1, 2, 4, ALL_AXES };
  for (size_t i = 0; i < G_N_ELEMENTS (mirrors); i++) {
    const Vec3 s = pel_flip_signs (mirrors[i]);
    const Mat3 mirrored = mat3_mul (mat3_diagonal (s.x, s.y, s.z), Q_body_from_cam);
    const double angle_rad = angle_between_rad (mirrored, q->stated.T_body_from_cam.R);
    if (angle_rad < best_rad) {
      best_rad = angle_rad;
      best = mirrors[i];
      *R = so3_renormalise (mirrored);
    }
  }
  const Vec3 s = pel_flip_signs (best);
  q->fit.gyro_bias_radps = mat3_apply (mat3_diagonal (s.x, s.y, s.z), q->fit.gyro_bias_radps);
  flip (&q->trial, PEL_PARAM_GYRO_FLIP, best);
  return best;
}

/* Finds the accelerometer's axes to negate, and applies them to the trial. Gravity's direction
 * settles their signs but for one common sign, which only the estimator can. Returns false if no
 * pattern lets it track. */
static bool
measure_accel_signs (Inquiry *q, unsigned gyro_flips, unsigned *flips)
{
  const unsigned likely = pel_take_accel_flips (q->take, &q->trial, q->fit.gyro_bias_radps);
  const unsigned patterns[] = { likely, likely ^ ALL_AXES, gyro_flips, 0, ALL_AXES, 1, 2, 4 };
  unsigned tried = 0;
  for (size_t i = 0; i < G_N_ELEMENTS (patterns); i++) {
    if (tried >> patterns[i] & 1)
      continue;
    tried |= 1U << patterns[i];
    flip (&q->trial, PEL_PARAM_ACCEL_FLIP, *flips = patterns[i]);
    if (pel_take_rehearse (q->take, &q->trial, SHORT_REHEARSAL_S).tracking_share > TRACKS_WELL)
      return true;
    flip (&q->trial, PEL_PARAM_ACCEL_FLIP, patterns[i]);
  }
  *flips = 0;
  return false;
}

static void
report_signs (Inquiry *q, unsigned gyro_flips, unsigned accel_flips)
{
  PelFindings *findings = q->findings;
  if (gyro_flips != 0)
    flip (&findings->fixed, PEL_PARAM_GYRO_FLIP, gyro_flips);
  if (accel_flips != 0)
    flip (&findings->fixed, PEL_PARAM_ACCEL_FLIP, accel_flips);
  const PelCheckId id = PEL_CHECK_MOUNTING;
  if (gyro_flips == ALL_AXES)
    pel_findings_fault (
        findings, id, true,
        _ ("The gyro is mirrored: all three of its axes turn the wrong way. Negate them."));
  else if (gyro_flips != 0)
    pel_findings_fault (
        findings, id, true,
        accel_flips == gyro_flips
            ? _ ("The IMU's %c axis is mirrored, or else the image is. Negate that axis.")
            : _ ("The gyro's %c axis is mirrored. Negate it."),
        axis_name (gyro_flips));
  if (accel_flips == ALL_AXES)
    pel_findings_fault (findings, PEL_CHECK_ACCEL_UNITS, true,
                        _ ("The accelerometer is negated: at rest it must read +9.81 m/s² upwards. "
                           "Negate all three axes."));
  else if (accel_flips != 0 && accel_flips != gyro_flips)
    pel_findings_fault (findings, id, true,
                        _ ("The accelerometer is mirrored against the gyro. Negate its %s."),
                        pel_param_info (PEL_PARAM_ACCEL_FLIP)->choices[accel_flips].key);
}

static void
report_mounting (Inquiry *q, const PelCalibration *measured)
{
  PelFindings *findings = q->findings;
  const PelPose stated = q->stated.T_body_from_cam;
  const double error_rad = findings->mounting_error_rad =
      angle_between_rad (measured->T_body_from_cam.R, stated.R);
  const double limit_rad = fmax (MAX_MOUNTING_ERROR_RAD, 3 * q->fit.rotation_sigma_rad);
  if (error_rad < limit_rad)
    return;
  PelPose *fixed = &findings->fixed.calibration.T_body_from_cam;
  if (angle_between_rad (measured->T_body_from_cam.R, mat3_transpose (stated.R))
      < fmax (PEL_RAD_PER_DEG, q->fit.rotation_sigma_rad)) {
    *fixed = pel_pose_inverse (stated);
    pel_findings_fault (findings, PEL_CHECK_MOUNTING, true,
                        _ ("The camera-IMU transform is inverted, which puts it %.0f° off. It must "
                           "take camera coordinates to the IMU's."),
                        error_rad / PEL_RAD_PER_DEG);
  } else {
    fixed->R = measured->T_body_from_cam.R;
    pel_findings_fault (findings, PEL_CHECK_MOUNTING, true,
                        _ ("The camera-IMU rotation is %.1f° from the one that image and gyro "
                           "motion show. Use the measured one."),
                        error_rad / PEL_RAD_PER_DEG);
  }
}

static void
report_time_offset (Inquiry *q, double measured_s)
{
  PelFindings *findings = q->findings;
  const PelTurnFit *fit = &q->fit;
  findings->time_offset_s = measured_s;
  if (fabs (measured_s - q->stated.time_offset_s)
      > fmax (MAX_OFFSET_S, 3 * fit->time_offset_sigma_s)) {
    findings->fixed.calibration.time_offset_s = measured_s;
    pel_settings_unset (&findings->fixed, PEL_PARAM_TIME_OFFSET);
    pel_findings_fault (findings, PEL_CHECK_TIME_OFFSET, true,
                        _ ("The IMU's clock reads %+.1f ms against the camera's, and the rig says "
                           "%+.1f ms. Use the measured offset."),
                        1e3 * measured_s, 1e3 * q->stated.time_offset_s);
  }
  if (fabs (fit->drift) * fit->drift_span_s > MAX_OFFSET_S
      && fabs (fit->drift) > 4 * fit->drift_sigma)
    pel_findings_fault (findings, PEL_CHECK_TIME_OFFSET, false,
                        _ ("The camera's and the IMU's clocks drift apart by %+.2f ms every "
                           "second. Stamp both from one clock."),
                        1e3 * fit->drift);
  if (fit->time_offset_sigma_s > MAX_OFFSET_S / 2)
    pel_findings_doubt (findings, PEL_CHECK_TIME_OFFSET,
                        _ ("The turning was too smooth. Turn the rig briskly back and forth."));
}

static void
report_focal_length (Inquiry *q, const PelCamera *measured)
{
  PelFindings *findings = q->findings;
  if (!is_off (measured->fx_px / q->stated.camera.fx_px, MAX_FOCAL_ERROR)
      && !is_off (measured->fy_px / q->stated.camera.fy_px, MAX_FOCAL_ERROR)) {
    /* With distortion that the lens lacks, no focal length need fit better than the stated one. */
    const double turning_px = q->trial.calibration.camera.fx_px * q->fit.focal_ratio;
    if (turning_px > 0 && is_off (turning_px / q->stated.camera.fx_px, MAX_FOCAL_ERROR))
      pel_findings_doubt (findings, PEL_CHECK_LENS,
                          _ ("The turning hints at another focal length, or at distortion, but "
                             "does not settle it. Calibrate against a target."));
    return;
  }
  findings->fixed.calibration.camera = *measured;
  pel_settings_unset (&findings->fixed, PEL_PARAM_FOV_H);
  pel_settings_unset (&findings->fixed, PEL_PARAM_FOV_V);
  pel_findings_fault (findings, PEL_CHECK_LENS, true,
                      _ ("The motion shows a focal length of about %.0f px, not %.4g. Use that for "
                         "now, and calibrate against a target."),
                      measured->fx_px, q->stated.camera.fx_px);
}

static void
give_up (Inquiry *q)
{
  const PelCheckId ids[] = { PEL_CHECK_GYRO_UNITS, PEL_CHECK_MOUNTING, PEL_CHECK_TIME_OFFSET };
  for (size_t i = 0; i < G_N_ELEMENTS (ids); i++)
    pel_findings_doubt (q->findings, ids[i],
                        q->fit.image_turn_radps < MIN_IMAGE_TURN_RADPS
                            ? _ ("No turning was seen. With a textured scene in view, turn the rig "
                                 "back and forth about each of its axes.")
                            : _ ("The image's turning does not match the gyro's at any offset "
                                 "within 0.3 s. Check that both come from one rig and one clock, "
                                 "then turn it back and forth about each axis."));
}

void
pel_take_judge_motion (const PelTake *take, PelFindings *findings)
{
  g_autofree Inquiry *q = g_new0 (Inquiry, 1);
  q->take = take;
  q->findings = findings;
  q->trial = findings->fixed;
  q->stated = pel_settings_tuned_calibration (&findings->fixed);
  q->trial.calibration.camera = q->stated.camera;
  pel_settings_unset (&q->trial, PEL_PARAM_FOV_H);
  pel_settings_unset (&q->trial, PEL_PARAM_FOV_V);
  measure_turns (q);
  if (!q->fit.in_step || q->fit.image_turn_radps < MIN_IMAGE_TURN_RADPS) {
    give_up (q);
    return;
  }
  judge_gyro_units (q);
  q->trial.calibration.time_offset_s = q->fit.time_offset_s;
  pel_settings_unset (&q->trial, PEL_PARAM_TIME_OFFSET);

  const bool mounting_known = q->fit.rotation_sigma_rad < MAX_MOUNTING_SIGMA_RAD
                              && (q->fit.handedness_known || mat3_determinant (q->fit.Q) > 0);
  const unsigned gyro_flips = mounting_known ? measure_mounting (q) : 0;
  unsigned accel_flips = 0;
  const PelFinding *accel = &findings->checks[PEL_CHECK_ACCEL_UNITS];
  const bool tracks = (accel->verdict == PEL_VERDICT_SOUND || accel->has_fix)
                      && measure_accel_signs (q, gyro_flips, &accel_flips);
  /* Where the estimator runs, its calibration is finer than that from the turning alone. */
  const PelCalibration measured =
      tracks ? pel_take_rehearse (take, &q->trial, LONG_REHEARSAL_S).calibration
             : q->trial.calibration;
  report_signs (q, gyro_flips, accel_flips);
  report_focal_length (q, &measured.camera);
  report_time_offset (q, measured.time_offset_s);
  if (mounting_known)
    report_mounting (q, &measured);
  else
    pel_findings_doubt (
        findings, PEL_CHECK_MOUNTING,
        _ ("The rig turned about too few axes. Nod it, shake it and roll it, one after another."));
  if (!tracks)
    pel_findings_doubt (findings, PEL_CHECK_ACCEL_UNITS,
                        _ ("Its size is right, but its sign shows only when the rig travels. Move "
                           "it briskly sideways and back, by half a metre."));
}
