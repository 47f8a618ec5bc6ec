#include "estimator/estimate.h"

#include <glib/gi18n-lib.h>

static const struct {
  const char *key, *label;
} healths[] = {
  [PEL_HEALTH_STARTING] = { "starting", N_ ("Starting") },
  [PEL_HEALTH_TRACKING] = { "tracking", N_ ("Tracking") },
  [PEL_HEALTH_STILL] = { "still", N_ ("Still") },
  [PEL_HEALTH_DEGRADED] = { "degraded", N_ ("Degraded") },
  [PEL_HEALTH_LOST] = { "lost", N_ ("Lost") },
};

const char *
pel_health_key (PelHealth health)
{
  return healths[health].key;
}

const char *
pel_health_label (PelHealth health)
{
  return _ (healths[health].label);
}

const char *
pel_cause_text (PelCause cause)
{
  static const char *const texts[] = {
    [PEL_CAUSE_COLLECTING] = N_ ("Watching the first motion. Hold still, or move sideways."),
    [PEL_CAUSE_NO_IMU] = N_ ("IMU samples are missing. Check the IMU's link and time stamps."),
    [PEL_CAUSE_FEW_CORNERS] = N_ ("Too few corners. Point the camera at a lit, textured scene."),
    [PEL_CAUSE_NEEDS_TRANSLATION] =
        N_ ("Turning alone shows no depth. Move sideways, or hold still."),
    [PEL_CAUSE_NEEDS_ACCELERATION] =
        N_ ("Steady motion shows no scale. Speed up, slow down or turn."),
    [PEL_CAUSE_DISAGREEMENT] =
        N_ ("Camera and IMU disagree. Check the field of view, mounting, time offset and noise."),
    [PEL_CAUSE_GRAVITY] = N_ (
        "The accelerometer does not read 9.8 m/s² at rest. Check its units and gravity removal."),
    [PEL_CAUSE_IMPLAUSIBLE] =
        N_ ("The estimate ran away. Check the calibration and the IMU's units."),
    [PEL_CAUSE_UNAIDED] = N_ ("Nothing corrects the IMU, so the pose drifts."),
    [PEL_CAUSE_NEEDS_REST] = N_ ("Keep the rig still while its biases and noise are measured."),
    [PEL_CAUSE_NO_SCALE] = N_ ("Only the turn rates are measured. Without an aircraft model, "
                               "position and speed have no scale."),
    [PEL_CAUSE_NO_AIRCRAFT] =
        N_ ("This motion model needs an aircraft. Give one in the rig file, or with --aircraft."),
    [PEL_CAUSE_MODEL_MISFIT] =
        N_ ("The corners do not fit the motion model. Check the model, the lens and the noise."),
    [PEL_CAUSE_NO_KNOWN_POINTS] = N_ ("No points are known. Give a target or a map."),
    [PEL_CAUSE_NO_TARGET] =
        N_ ("The known points are not found. Bring four or more into view, and hold still."),
    [PEL_CAUSE_TARGET_MISFIT] = N_ ("The corners do not fit the points. Check their positions, the "
                                    "field of view, mounting and noise."),
    [PEL_CAUSE_NO_MAGNETOMETER] =
        N_ ("Magnetometer samples are missing. Check its link, or turn it off."),
    [PEL_CAUSE_NO_EXTERNAL_POSE] =
        N_ ("The external pose is missing. Check its link; going on without it needs an IMU."),
    [PEL_CAUSE_HANDED_OVER] = N_ ("The external pose has stopped. Localising on the map so far."),
  };
  return cause == PEL_CAUSE_NONE ? "" : _ (texts[cause]);
}
