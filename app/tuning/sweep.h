/* One run for each value of a parameter, or each pair of values of two. */
#pragma once

#include "app/tuning/lap.h"
#include "devices/threads.h"

#define PEL_SWEEP_MAX_STEPS 40

typedef struct {
  PelParamId id;
  int count;
  double values[PEL_SWEEP_MAX_STEPS];
} PelSweepAxis;

/* A range worth looking at, around the present value. */
void pel_sweep_suggest (const PelSettings *settings, PelParamId id, double *from, double *to);
/* Even steps on the parameter's own scale. A discrete parameter may get fewer. */
PelSweepAxis pel_sweep_axis_new (PelParamId id, double from, double to, int count);
/* Reads KEY, KEY=FROM:TO, KEY=FROM:TO:STEPS or KEY=A,B,C. The error is in PEL_PARAM_ERROR. */
bool pel_sweep_axis_parse (const char *text, const PelSettings *settings, int default_count,
                           PelSweepAxis *axis, GError **error);

typedef enum {
  PEL_MEASURE_ERROR,
  PEL_MEASURE_LIKELIHOOD,
  PEL_MEASURE_NIS,
  PEL_MEASURE_ACCEPTANCE,
  PEL_MEASURE_POSES,
  PEL_MEASURE_COUNT,
} PelMeasure;

typedef struct {
  const char *key, *column; /* on the command line; in CSV and JSON */
  const char *name, *label; /* untranslated */
} PelMeasureInfo;

const PelMeasureInfo *pel_measure_info (PelMeasure measure);

typedef struct {
  bool is_done;
  PelFigures figures;
  double log_likelihood; /* per measurement; NaN unless it is the sweep's measure */
} PelSweepPoint;

/* A large plain value. Set the axes and the measure, and zero the rest. */
typedef struct {
  int axis_count;
  PelSweepAxis axes[2];
  PelMeasure measure;
  PelSweepPoint points[PEL_SWEEP_MAX_STEPS * PEL_SWEEP_MAX_STEPS]; /* the first axis runs fastest */
} PelSweep;

/* Whether these axes and this measure can be used on the course; the error says why not. */
bool pel_sweep_check (const PelSweep *sweep, const PelCourse *course, GError **error);
/* The first measure that can be used. */
PelMeasure pel_sweep_default_measure (const PelSweep *sweep, const PelCourse *course);
/* Fills in each point under `lock`, as soon as it is known. */
bool pel_sweep_run (PelSweep *sweep, PelCourse *course, PelCrew *crew, PelMonitor *lock,
                    GError **error);

int pel_sweep_size (const PelSweep *sweep);
PelChanges pel_sweep_changes (const PelSweep *sweep, int point);
/* NaN for what is not known. */
double pel_sweep_value (const PelSweep *sweep, int point, PelMeasure measure);
/* Whether it has restarts that another has not, or far fewer poses, which flatters its error. */
bool pel_sweep_is_partial (const PelSweep *sweep, int point);
/* The point with the least error or the most likelihood; -1 for none, and for other measures. */
int pel_sweep_best (const PelSweep *sweep);
/* A row for each point that is done. */
GString *pel_sweep_to_csv (const PelSweep *sweep);
