#include "app/tuning/sweep.h"

#include "app/tuning/reference.h"
#include "app/tuning/tune.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define READING_SHARE 0.15
#define REFERENCE_SHARE 0.05
#define WHOLE_POSE_SHARE 0.9

const PelMeasureInfo *
pel_measure_info (PelMeasure measure)
{
  static const PelMeasureInfo measures[] = {
    [PEL_MEASURE_ERROR] = { "error", "ate_rmse_m", N_ ("Trajectory error"),
                            N_ ("Trajectory error (m)") },
    [PEL_MEASURE_LIKELIHOOD] = { "likelihood", "log_likelihood", N_ ("Likelihood"),
                                 N_ ("Log-likelihood per measurement") },
    [PEL_MEASURE_NIS] = { "nis", "nis_per_dof", N_ ("NIS"), N_ ("NIS per degree of freedom") },
    [PEL_MEASURE_ACCEPTANCE] = { "acceptance", "acceptance", N_ ("Corners accepted"),
                                 N_ ("Share of corners accepted") },
    [PEL_MEASURE_POSES] = { "poses", "pose_share", N_ ("Frames with a pose"),
                            N_ ("Share of frames with a pose") },
  };
  return &measures[measure];
}

/* Whether it leaves alone which measurements there are to score. */
static bool
can_be_replayed (PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  if (info->affects_front_end || id == PEL_PARAM_GATE || id == PEL_PARAM_ESTIMATE_FOV
      || id == PEL_PARAM_START_GYRO_BIAS || id == PEL_PARAM_START_ACCEL_BIAS)
    return false;
  return info->group == PEL_GROUP_PROCESS_NOISE || info->group == PEL_GROUP_MEASUREMENT_NOISE
         || info->group == PEL_GROUP_CAMERA;
}

static bool
check_measure (const PelSweep *sweep, PelMeasure measure, const PelCourse *course, GError **error)
{
  if (measure == PEL_MEASURE_ERROR)
    return course->has_truth
           || pel_objective_check (PEL_OBJECTIVE_ERROR, pel_method_at (0), false, error);
  if (measure != PEL_MEASURE_LIKELIHOOD)
    return true;
  for (int i = 0; i < sweep->axis_count; i++)
    if (!can_be_replayed (sweep->axes[i].id)) {
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                   _ ("%s changes which measurements are used, so their likelihoods cannot be "
                      "compared. Choose another measure."),
                   pel_param_info (sweep->axes[i].id)->key);
      return false;
    }
  return pel_objective_check (PEL_OBJECTIVE_LIKELIHOOD, course->setup.method, course->has_truth,
                              error);
}

bool
pel_sweep_check (const PelSweep *sweep, const PelCourse *course, GError **error)
{
  for (int i = 0; i < sweep->axis_count; i++) {
    const PelParamId id = sweep->axes[i].id;
    const char *key = pel_param_info (id)->key;
    if (!pel_method_uses (course->setup.method, id))
      g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_KEY,
                   _ ("The estimator “%s” does not use %s."), course->setup.method->name, key);
    else if (i > 0 && id == sweep->axes[0].id)
      g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_KEY,
                   _ ("Both axes are %s. Choose two different parameters."), key);
    else if (course->location == NULL && pel_param_info (id)->affects_front_end)
      g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED,
                   _ ("%s needs the images, which a live rig does not keep. Sweep a recording."),
                   key);
    else
      continue;
    return false;
  }
  return check_measure (sweep, sweep->measure, course, error);
}

PelMeasure
pel_sweep_default_measure (const PelSweep *sweep, const PelCourse *course)
{
  PelMeasure measure = 0;
  while (!check_measure (sweep, measure, course, NULL))
    measure++;
  return measure;
}

int
pel_sweep_size (const PelSweep *sweep)
{
  return sweep->axes[0].count * (sweep->axis_count > 1 ? sweep->axes[1].count : 1);
}

static int
step_of (const PelSweep *sweep, int point, int axis)
{
  return axis == 0 ? point % sweep->axes[0].count : point / sweep->axes[0].count;
}

PelChanges
pel_sweep_changes (const PelSweep *sweep, int point)
{
  PelChanges changes = { 0 };
  for (int i = 0; i < sweep->axis_count; i++)
    pel_changes_set (&changes, sweep->axes[i].id, sweep->axes[i].values[step_of (sweep, point, i)]);
  return changes;
}

/* Running */

typedef struct {
  PelSweep *sweep;
  const PelCourse *course;
  PelMonitor *lock;
  const PelReference *reference; /* NULL unless the measure is the likelihood */
  PelChanges reference_changes;
  double correlation;
  bool rereads[2];
  GError *error; /* under the lock */
} Work;

static double
replay_point (const Work *work, const PelChanges *changes, PelCrew *crew)
{
  PelReplay replay = { .changes = pel_changes_whiten (changes, &work->course->setup.settings,
                                                      work->correlation) };
  /* What is not swept is as the user has it, whatever the reference had to be run with. */
  for (int i = 0; i < work->reference_changes.count; i++) {
    const PelParamId id = work->reference_changes.ids[i];
    pel_changes_set (&replay.changes, id,
                     pel_changes_get (&replay.changes, &work->course->setup.settings, id));
  }
  pel_replay_run (&replay, work->reference, crew);
  pel_likelihood_add (&replay.fitted, replay.held_out);
  return replay.is_valid ? pel_likelihood_log (replay.fitted) / (double) replay.fitted.dof : NAN;
}

static void
run_point (const Work *work, const PelCourse *course, int point, PelCrew *crew)
{
  PelLap lap = { .changes = pel_sweep_changes (work->sweep, point) };
  pel_lap_run (&lap, course, crew);
  const double log_likelihood =
      work->reference != NULL ? replay_point (work, &lap.changes, crew) : NAN;
  PEL_LOCKED (work->lock);
  if (!crew->is_cancelled)
    work->sweep->points[point] = (PelSweepPoint){ true, lap.whole, log_likelihood };
}

static void
point_task (PelCrew *crew, int index, void *data)
{
  const Work *work = data;
  run_point (work, work->course, index, crew);
}

/* Points share a reading where they differ only in what the front end does not read. */
static int
reading_of (const Work *work, int point)
{
  const int first = work->rereads[0] ? step_of (work->sweep, point, 0) : 0;
  const int second = work->rereads[1] ? step_of (work->sweep, point, 1) : 0;
  return first + second * (work->rereads[0] ? work->sweep->axes[0].count : 1);
}

static void
reading_task (PelCrew *crew, int index, void *data)
{
  Work *work = data;
  g_autoptr (PelCourse) course = pel_course_new_like (work->course);
  for (int point = 0; point < pel_sweep_size (work->sweep); point++) {
    if (reading_of (work, point) != index)
      continue;
    if (course->tape == NULL) {
      const PelChanges changes = pel_sweep_changes (work->sweep, point);
      g_autoptr (GError) error = NULL;
      pel_changes_apply (&changes, &course->setup);
      if (!pel_course_read (course, crew, &error)) {
        PEL_LOCKED (work->lock);
        if (work->error == NULL)
          work->error = g_steal_pointer (&error);
        return;
      }
    }
    run_point (work, course, point, crew);
  }
}

static bool
run_readings (Work *work, PelCrew *crew, GError **error)
{
  const int size = pel_sweep_size (work->sweep), count = reading_of (work, size - 1) + 1;
  const double frames = work->course->expected_frames;
  pel_crew_plan (crew, _ ("Tracking corners and estimating"), 1);
  const bool is_done =
      pel_crew_run (crew, count, (count + size) * frames, reading_task, work, error);
  if (is_done && work->error != NULL) {
    g_propagate_error (error, work->error);
    return false;
  }
  g_clear_error (&work->error);
  return is_done;
}

bool
pel_sweep_run (PelSweep *sweep, PelCourse *course, PelCrew *crew, PelMonitor *lock, GError **error)
{
  Work work = { .sweep = sweep, .course = course, .lock = lock };
  for (int i = 0; i < sweep->axis_count; i++)
    work.rereads[i] = pel_param_info (sweep->axes[i].id)->affects_front_end;
  if (work.rereads[0] || work.rereads[1])
    return run_readings (&work, crew, error);

  pel_crew_plan (crew, _ ("Tracking corners"), READING_SHARE);
  if (!pel_course_prepare (course, crew, error))
    return false;
  g_autoptr (PelReference) reference = NULL;
  if (sweep->measure == PEL_MEASURE_LIKELIHOOD) {
    pel_crew_plan (crew, _ ("Choosing the measurements"), crew->fraction + REFERENCE_SHARE);
    work.reference = reference = pel_reference_find (course, &work.reference_changes, crew, error);
    PelReplay replay = { 0 };
    if (reference == NULL || !pel_replays_run (&replay, 1, reference, crew, error))
      return false;
    work.correlation = replay.correlation;
  }
  const int size = pel_sweep_size (sweep), runs = reference != NULL ? 2 * size : size;
  pel_crew_plan (crew, _ ("Estimating"), 1);
  return pel_crew_run (crew, size, (double) (runs * pel_course_frames (course)), point_task, &work,
                       error)
         && pel_laps_check_kept (course, error);
}

/* Results */

double
pel_sweep_value (const PelSweep *sweep, int point, PelMeasure measure)
{
  const PelSweepPoint *own = &sweep->points[point];
  const PelFigures *figures = &own->figures;
  const double values[] = {
    [PEL_MEASURE_ERROR] = figures->ate_rmse_m,
    [PEL_MEASURE_LIKELIHOOD] = own->log_likelihood,
    [PEL_MEASURE_NIS] = figures->nis_per_dof,
    [PEL_MEASURE_ACCEPTANCE] = figures->acceptance,
    [PEL_MEASURE_POSES] = (double) figures->poses / (double) MAX (figures->frames, 1),
  };
  return own->is_done && isfinite (values[measure]) ? values[measure] : NAN;
}

bool
pel_sweep_is_partial (const PelSweep *sweep, int point)
{
  const PelFigures *own = &sweep->points[point].figures;
  for (int i = 0; sweep->points[point].is_done && i < pel_sweep_size (sweep); i++) {
    const PelFigures *other = &sweep->points[i].figures;
    if ((double) own->poses < WHOLE_POSE_SHARE * (double) other->poses
        || (own->segments > other->segments && other->poses >= own->poses && other->poses > 0))
      return true;
  }
  return false;
}

int
pel_sweep_best (const PelSweep *sweep)
{
  const bool is_error = sweep->measure == PEL_MEASURE_ERROR;
  int best = -1;
  double least = INFINITY;
  for (int i = 0;
       (is_error || sweep->measure == PEL_MEASURE_LIKELIHOOD) && i < pel_sweep_size (sweep); i++) {
    const double cost = (is_error ? 1 : -1) * pel_sweep_value (sweep, i, sweep->measure);
    if (cost < least && !pel_sweep_is_partial (sweep, i)) {
      least = cost;
      best = i;
    }
  }
  return best;
}

GString *
pel_sweep_to_csv (const PelSweep *sweep)
{
  GString *csv = g_string_new (NULL);
  for (int i = 0; i < sweep->axis_count; i++)
    g_string_append_printf (csv, "%s,", pel_param_info (sweep->axes[i].id)->key);
  for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++)
    g_string_append_printf (csv, "%s,", pel_measure_info (measure)->column);
  g_string_append (csv, "resets\n");
  for (int point = 0; point < pel_sweep_size (sweep); point++) {
    if (!sweep->points[point].is_done)
      continue;
    const PelChanges changes = pel_sweep_changes (sweep, point);
    for (int i = 0; i < changes.count; i++) {
      g_autofree char *value = pel_param_format (changes.ids[i], changes.values[i]);
      g_string_append_printf (csv, "%s,", value);
    }
    for (PelMeasure measure = 0; measure < PEL_MEASURE_COUNT; measure++) {
      char text[G_ASCII_DTOSTR_BUF_SIZE];
      const double value = pel_sweep_value (sweep, point, measure);
      g_string_append_printf (csv, "%s,", isnan (value) ? "" : pel_text_from_double (text, value));
    }
    g_string_append_printf (csv, "%d\n", pel_figures_resets (&sweep->points[point].figures));
  }
  return csv;
}
