/* An image with what a calibration made of it: detections and coverage, or a fit's residuals. */
#pragma once

#include "estimator/calibration/capture.h"

#include <gtk/gtk.h>

#define PEL_RESIDUAL_MAGNIFICATION 20

#define PEL_TYPE_TARGET_CANVAS (pel_target_canvas_get_type ())
G_DECLARE_FINAL_TYPE (PelTargetCanvas, pel_target_canvas, PEL, TARGET_CANVAS, GtkDrawingArea)

/* Takes its own reference, and removes all marks. NULL empties the canvas. */
void pel_target_canvas_set_image (PelTargetCanvas *self, PelImage *image);
void pel_target_canvas_mark_view (PelTargetCanvas *self, const PelTargetView *view, bool is_kept,
                                  const PelCaptureProgress *progress);
/* Marks every view, and brings out the chosen one unless that is -1. */
void pel_target_canvas_mark_residuals (PelTargetCanvas *self, const PelLensFit *fit, int chosen);
