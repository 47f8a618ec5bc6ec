#include "widgets/axes.h"

#include <glib/gi18n-lib.h>

/* Cosine of the largest angle from the vertical at which a camera counts as looking up or down. */
#define VERTICAL_COSINE 0.866

static const PelState *
first_pose (const PelSnapshot *snapshot)
{
  const size_t count = snapshot->history != NULL ? pel_series_count (snapshot->history) : 0;
  for (size_t i = 0; i < count; i++) {
    const PelHistoryPoint *point = pel_series_at (snapshot->history, i);
    if (point->state.has_pose)
      return &point->state;
  }
  return NULL;
}

PelVehicleFrame
pel_vehicle_frame (const PelSnapshot *snapshot)
{
  const Mat3 R_body_from_cam = snapshot->calibration.T_body_from_cam.R;
  const Vec3 optical_axis_body = mat3_column (R_body_from_cam, 2);
  const Vec3 image_top_body = vec3_scale (mat3_column (R_body_from_cam, 1), -1);
  const PelState *first = first_pose (snapshot);
  const double rise = first ? mat3_apply (first->T_world_from_body.R, optical_axis_body).z : 0;
  const bool is_vertical = fabs (rise) > VERTICAL_COSINE;

  const Vec3 forward = is_vertical ? image_top_body : optical_axis_body;
  const Vec3 up = is_vertical ? vec3_scale (optical_axis_body, copysign (1, rise)) : image_top_body;
  return (PelVehicleFrame){ mat3_from_columns (forward, vec3_cross (up, forward), up),
                            is_vertical };
}

const char *
pel_vehicle_frame_text (const PelVehicleFrame *frame)
{
  if (frame->camera_is_vertical)
    return _ ("Angles of a vehicle whose nose is the top of the image, not of the IMU’s axes.");
  return _ ("Angles of a vehicle that faces where the camera looks, not of the IMU’s axes.");
}

Vec3
pel_axes_vector (PelAxes axes, Vec3 v_world)
{
  return axes == PEL_AXES_NED ? (Vec3){ v_world.x, -v_world.y, -v_world.z } : v_world;
}

Vec3
pel_axes_attitude_rad (PelAxes axes, const PelVehicleFrame *frame, Mat3 R_world_from_body)
{
  /* Turning both frames half a turn about x negates pitch and yaw, as it does y and z. */
  return pel_axes_vector (axes,
                          so3_to_euler (mat3_mul (R_world_from_body, frame->R_body_from_vehicle)));
}

const char *
pel_axes_label (PelAxes axes, int axis)
{
  if (axes == PEL_AXES_Z_UP)
    return axis == 0 ? "x" : axis == 1 ? "y" : "z";
  return axis == 0 ? C_ ("north", "N") : axis == 1 ? C_ ("east", "E") : C_ ("down", "D");
}
