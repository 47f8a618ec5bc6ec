/* One plot of a run and its overlays, kept up with them as they grow. No drawing. */
#pragma once

#include "widgets/common/cursor.h"
#include "widgets/common/overlay.h"
#include "widgets/plot/run.h"

#define PEL_MAX_RUNS (1 + PEL_MAX_OVERLAYS)
#define PEL_NO_MOMENT INT64_MIN
/* This many frames take about 2 ms to work out. */
#define PEL_PLOT_BUDGET 5000

/* The time on show, in seconds from the source's start. Zeroed, it is all of it. */
typedef struct {
  double span_s;
  bool is_zoomed; /* it starts at from_s; else it ends at the moment */
  double from_s;
} PelTimeView;

/* All that decides what a plot shows. It holds references: see pel_plot_subject_set. */
typedef struct {
  PelPlotKind kind;
  PelAxes axes;
  PelSnapshot *snapshot; /* may be NULL */
  PelOverlays overlays;
  PelTimeView view;
  int64_t moment_ns;     /* PEL_NO_MOMENT for the snapshot's own */
  PelInterval selection; /* PEL_ALL_TIME for none */
} PelPlotSubject;

#define PEL_NO_SUBJECT ((PelPlotSubject){ .moment_ns = PEL_NO_MOMENT, .selection = PEL_ALL_TIME })

/* Makes `subject`, which is zeroed or was set before, a copy of `from`. */
void pel_plot_subject_set (PelPlotSubject *subject, const PelPlotSubject *from);
void pel_plot_subject_clear (PelPlotSubject *subject);

typedef struct {
  const PelSnapshot *snapshot; /* its history is not empty */
  const PelOverlay *overlay;   /* NULL for the present run */
  PelRunCurves *curves;
  PelRunCurves *next; /* from a new viewpoint; takes their place once it has caught up */
  PelPose T_shown_from_world;
  PelSeriesCursor search; /* through the present run, for a pose that both have */
  bool is_aligned;
} PelPlotRun;

/* Read-only outside plot.c. */
typedef struct {
  PelPlotSubject subject;
  PelChart chart;
  int run_count;
  PelPlotRun runs[PEL_MAX_RUNS]; /* the present run comes first */
  int64_t start_ns;
  double first_s, last_s; /* what there is to show */
  double from_s, to_s;    /* the time axis */
  double moment_s;        /* NaN without a frame */
  bool is_growing;        /* the present run is still shorter than its ghost */
} PelPlot;

PelPlot *pel_plot_new (void);
void pel_plot_free (PelPlot *plot);
/* Works out at most `budget` frames. Returns false if some are left: call it again. */
bool pel_plot_update (PelPlot *plot, const PelPlotSubject *subject, size_t budget);

/* The view, magnified about a time and then moved on by shift_s. It stays within the runs. */
PelTimeView pel_plot_move_view (const PelPlot *plot, double factor, double about_s, double shift_s);
/* One run's values at its frame nearest to `time_s`. Missing values are NaN, as are all if the run
 * is not near that time. Returns the frame's time, or NaN. */
double pel_plot_read (const PelPlot *plot, int run, double time_s, double values[PEL_MAX_CURVES]);
/* A new, translated sentence that belongs under the plot; or NULL. */
char *pel_plot_note (const PelPlot *plot);
/* Plain UTF-8. */
const char *pel_plot_run_label (const PelPlotRun *run);

static inline bool
pel_plot_run_is_ghost (const PelPlotRun *run)
{
  return run->overlay != NULL && run->overlay->is_ghost;
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelPlot, pel_plot_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelPlotSubject, pel_plot_subject_clear)
