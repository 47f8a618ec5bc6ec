/* Fits a lens model to views of a target, and says how well the views determine it. */
#pragma once

#include "estimator/calibration/pose.h"

#define PEL_MIN_CALIBRATION_VIEWS 3

#define PEL_CALIBRATION_ERROR (pel_calibration_error_quark ())
typedef enum {
  PEL_CALIBRATION_ERROR_TOO_FEW,
  PEL_CALIBRATION_ERROR_UNDETERMINED,
  PEL_CALIBRATION_ERROR_CANCELLED,
} PelCalibrationError;
GQuark pel_calibration_error_quark (void);

typedef struct {
  /* Without a lens: radtan, or equidistant where that is clearly better; pinhole for a rectangle.
   */
  bool has_lens;
  PelLens lens;
  /* If given, only its focal lengths are fitted, which is all that a rectangle shows well. */
  const PelCamera *keep_shape_of;
  /* May be NULL. Asked often, on the calling thread. */
  bool (*is_cancelled) (void *data);
  void *cancel_data;
} PelLensFitOptions;

typedef struct {
  PelTargetView *view; /* a copy */
  PelPose T_cam_from_target;
  double rms_px;
  double held_out_rms_px; /* through the lens that the other views give */
} PelFittedView;

typedef struct {
  PelTarget target;
  PelCamera camera;
  double fov_h_sigma_rad, fov_v_sigma_rad;
  double sigmas[PEL_INTRINSIC_COUNT];
  /* The root of the mean squared 2-D distance, over every corner, outliers included. */
  double rms_px, held_out_rms_px;
  int corner_count, view_count;
  PelFittedView *views; /* in the order given */
} PelLensFit;

/* `views` holds PelTargetView, all with sightings and of one size. Takes under a second for a
 * hundred. The error says what to do when they cannot determine the lens. */
PelLensFit *pel_lens_fit (const PelTarget *target, const GPtrArray *views,
                          const PelLensFitOptions *options, GError **error);
void pel_lens_fit_free (PelLensFit *fit);

/* A sighting less its projection. */
void pel_lens_fit_residual (const PelLensFit *fit, int view, guint sighting, double residual_px[2]);

/* The image as a pinhole camera of the same size would see it, with a field of view of at most
 * 120°. What the lens did not see is black. */
PelImage *pel_undistort (const PelCamera *camera, const PelImage *image);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelLensFit, pel_lens_fit_free)
