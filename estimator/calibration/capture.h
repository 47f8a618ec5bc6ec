/* Collects views for a calibration: keeps the sharp and novel ones, and says what to do next. */
#pragma once

#include "estimator/calibration/lens-fit.h"

#define PEL_COVERAGE_COLUMNS 8
#define PEL_COVERAGE_ROWS 6
#define PEL_MAX_CAPTURED_VIEWS 500

typedef enum {
  PEL_VIEW_KEPT,
  PEL_VIEW_NOT_FOUND,
  PEL_VIEW_WRONG_BOARD,
  PEL_VIEW_WRONG_SIZE,
  PEL_VIEW_BLURRED,
  PEL_VIEW_MOVING,
  PEL_VIEW_SIMILAR,
  PEL_VIEW_ENOUGH,
} PelViewVerdict;

/* Which edge of the target is farther from the camera, as seen in the image. */
typedef enum {
  PEL_TILT_LEFT,
  PEL_TILT_RIGHT,
  PEL_TILT_TOP,
  PEL_TILT_BOTTOM,
  PEL_TILT_COUNT,
} PelTilt;

typedef struct {
  int view_count;
  int corners[PEL_COVERAGE_ROWS][PEL_COVERAGE_COLUMNS]; /* kept in each cell of the image */
  double coverage;                                      /* the share of cells with some */
  double tilt[PEL_TILT_COUNT];                          /* from 0 to 1, which is enough */
  bool complete;
} PelCaptureProgress;

typedef struct PelCapture PelCapture;

/* From video, blurred and repeated views are refused. Photographs were chosen, so all are kept. */
PelCapture *pel_capture_new (const PelTarget *target, bool from_video);
void pel_capture_free (PelCapture *capture);

/* Keeps a copy, or not. The stamp matters only for video. */
PelViewVerdict pel_capture_offer (PelCapture *capture, const PelTargetView *view, int64_t time_ns);
void pel_capture_remove (PelCapture *capture, guint index);
/* Of PelTargetView, for pel_lens_fit. */
const GPtrArray *pel_capture_views (const PelCapture *capture);
PelCaptureProgress pel_capture_progress (const PelCapture *capture);

/* Translated sentences: what to do next; and why the view just offered was refused. */
const char *pel_capture_advice (const PelCapture *capture);
char *pel_capture_explain (const PelCapture *capture, PelViewVerdict verdict,
                           const PelTargetView *view);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelCapture, pel_capture_free)
