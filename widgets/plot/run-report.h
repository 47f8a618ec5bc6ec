/* A run on one page of PDF. */
#pragma once

#include "widgets/plot/plot.h"

/* All texts are plain UTF-8. */
typedef struct {
  const char *source, *estimator;
  /* The run, which must be there; the pinned runs; the axes; and the range that the table scores.
   * The plot, the zoom and the ghost play no part. */
  const PelPlotSubject *subject;
  const char *command, *calibration;         /* set as they are, line by line */
  const char *remark;                        /* on the command; may be NULL */
  const char *differences[PEL_MAX_OVERLAYS]; /* of each overlay's settings; may be NULL */
} PelRunReport;

/* Slow for long runs. Any thread may call it. */
GString *pel_run_report_to_pdf (const PelRunReport *report, GError **error);
