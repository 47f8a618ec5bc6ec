#include "devices/recordings/sample-log.h"

#include "devices/formats/heading.h"
#include "devices/formats/table.h"
#include "devices/recordings/tally.h"
#include "estimator/target.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* A stamp is judged against this many rows, its own included. */
#define WINDOW 9
/* The first and last rows have neighbours on one side only; they are wild this far from them. */
#define STRAY_END_NS (10 * PEL_NS_PER_S)
#define MAX_POSITION_M 1e8
#define MAX_VALUES 7

typedef struct {
  PelLogRow row;
  GError *error; /* why the row is bad */
} Entry;

typedef struct {
  const PelColumn *columns; /* the first is the time */
  int column_count;
  double least_step_s, most_step_s; /* between the rows of any such sensor */
  bool (*parse) (const PelSampleLog *log, PelLogRow *row, GError **error);
} Layout;

struct PelSampleLog {
  PelTable *table;
  PelSampleKind kind;
  double to_si[MAX_VALUES]; /* for the columns after the time */
  Entry window[WINDOW];     /* the rows to come */
  int count;
  bool at_end;
  PelLogRow last; /* the last good row; its line is 0 before the first */
  PelTally tally;
};

/* clang-format off */
#define TIME_COLUMN                                                                                \
  { "timestamp", "fieldheaderstamp headerstamp timestamp time t stamp ts timestampns timens "      \
                 "timems timeus sampletime elapsedtime secondselapsed seconds zeit zeitstempel" }
#define GYRO_COLUMN(a)                                                                             \
  { "w_RS_S_" a, "wrss" a " w" a " gyro" a " gyr" a " gyroscope" a " " a "gyro omega" a            \
                 " angularvelocity" a " fieldangularvelocity" a " angvel" a " angularrate" a       \
                 " rotationrate" a " rate" a " g" a }
#define ACCEL_COLUMN(a)                                                                            \
  { "a_RS_S_" a, "arss" a " a" a " acc" a " accel" a " accl" a " accelerometer" a " acceleration" a \
                 " " a "acc " a "accel alpha" a " linearacceleration" a                            \
                 " fieldlinearacceleration" a " linacc" a }
#define POSITION_COLUMN(a)                                                                         \
  { "p_RS_R_" a, "prsr" a " p" a " t" a " pos" a " position" a " poseposition" a                   \
                 " fieldposeposition" a " " a }
#define QUATERNION_COLUMN(a)                                                                       \
  { "q_RS_" a, "qrs" a " q" a " quat" a " quaternion" a " orientation" a " poseorientation" a      \
               " fieldposeorientation" a }
/* clang-format on */

static const PelColumn imu_columns[] = {
  TIME_COLUMN,        GYRO_COLUMN ("x"),  GYRO_COLUMN ("y"),  GYRO_COLUMN ("z"),
  ACCEL_COLUMN ("x"), ACCEL_COLUMN ("y"), ACCEL_COLUMN ("z"),
};

static const PelColumn image_columns[] = { TIME_COLUMN, { "filename", "filename file image" } };

static const PelColumn pose_columns[] = {
  TIME_COLUMN,
  POSITION_COLUMN ("x"),
  POSITION_COLUMN ("y"),
  POSITION_COLUMN ("z"),
  QUATERNION_COLUMN ("w"),
  QUATERNION_COLUMN ("x"),
  QUATERNION_COLUMN ("y"),
  QUATERNION_COLUMN ("z"),
};

#define fail_row(table, error, ...)                                                                \
  pel_format_fail (error, pel_table_path (table), pel_table_line (table), __VA_ARGS__)

/* A unit that is not known, such as "LSB", is left to the parameters that scale an IMU. One that
 * belongs to the other sensor shows that columns with unknown names are out of order. */
static bool
read_units (PelSampleLog *log, const Layout *layout, GError **error)
{
  for (int i = 0; i + 1 < layout->column_count; i++) {
    const char *unit = pel_table_unit (log->table, i + 1);
    const double rate = pel_rate_unit_radps (unit), force = pel_acceleration_unit_mps2 (unit);
    const bool is_imu = log->kind == PEL_SAMPLE_IMU;
    if (is_imu && (i < 3 ? force : rate) > 0)
      return pel_format_fail (error, pel_table_path (log->table), 0,
                              _ ("The column taken for %s is in %s. Name the columns time, gyro_x, "
                                 "gyro_y, gyro_z, accel_x, accel_y and accel_z, in any order."),
                              layout->columns[i + 1].name, unit);
    const double factor = is_imu ? rate + force : i < 3 ? pel_length_unit_m (unit) : 1;
    log->to_si[i] = factor > 0 ? factor : 1;
  }
  return true;
}

static bool
read_values (const PelSampleLog *log, int count, double *values, GError **error)
{
  if (!pel_table_numbers (log->table, 1, count, values, error))
    return false;
  for (int i = 0; i < count; i++)
    values[i] *= log->to_si[i];
  return true;
}

static bool
parse_imu (const PelSampleLog *log, PelLogRow *row, GError **error)
{
  const PelTable *table = log->table;
  double v[6];
  if (!read_values (log, 6, v, error))
    return false;
  for (int i = 0; i < 6; i++) {
    if (fabs (v[i]) > (i < 3 ? PEL_MAX_GYRO_RADPS : PEL_MAX_ACCEL_MPS2))
      return fail_row (table, error, _ ("%s is %g %s, which is beyond any IMU. Check the unit."),
                       imu_columns[i + 1].name, v[i], i < 3 ? "rad/s" : "m/s²");
  }
  row->sample.imu = (PelImu){ vec3_load (v), vec3_load (v + 3) };
  return true;
}

static bool
parse_image (const PelSampleLog *log, PelLogRow *row, GError **error)
{
  const PelTable *table = log->table;
  g_autofree char *folder = g_path_get_dirname (pel_table_path (table));
  row->image_path = g_build_filename (folder, "data", pel_table_text (table, 1), NULL);
  return g_file_test (row->image_path, G_FILE_TEST_IS_REGULAR)
         || fail_row (table, error, _ ("The image data/%.200s is missing."),
                      pel_table_text (table, 1));
}

static bool
parse_pose (const PelSampleLog *log, PelLogRow *row, GError **error)
{
  const PelTable *table = log->table;
  double v[7];
  if (!read_values (log, 7, v, error))
    return false;
  const double length = hypot (v[3], vec3_norm (vec3_load (v + 4)));
  if (fabs (length - 1) > 0.1)
    return fail_row (table, error, _ ("The quaternion's length is %g, not 1."), length);
  if (vec3_norm (vec3_load (v)) > MAX_POSITION_M)
    return fail_row (table, error, _ ("The position is more than %g m away."), MAX_POSITION_M);
  row->sample.T_world_from_body =
      (PelPose){ so3_from_quat ((Quat){ v[3], v[4], v[5], v[6] }), vec3_load (v) };
  return true;
}

static const Layout layouts[PEL_SAMPLE_KIND_COUNT] = {
  [PEL_SAMPLE_IMU] = { imu_columns, G_N_ELEMENTS (imu_columns), 1.1e-4, 0.25, parse_imu },
  [PEL_SAMPLE_IMAGE] = { image_columns, G_N_ELEMENTS (image_columns), 1.1e-3, 10, parse_image },
  [PEL_SAMPLE_POSE] = { pose_columns, G_N_ELEMENTS (pose_columns), 9e-4, 2.5, parse_pose },
};

PelSampleLog *
pel_sample_log_open (const char *path, PelSampleKind kind, GError **error)
{
  g_return_val_if_fail (layouts[kind].parse != NULL, NULL);
  const Layout *layout = &layouts[kind];
  PelTable *table = pel_table_open (path, layout->columns, layout->column_count, error);
  if (table == NULL)
    return NULL;
  g_autoptr (PelSampleLog) log = g_new0 (PelSampleLog, 1);
  log->table = table;
  log->kind = kind;
  const bool ok =
      read_units (log, layout, error)
      && pel_table_expect_steps (table, 0, layout->least_step_s, layout->most_step_s, error);
  return ok ? g_steal_pointer (&log) : NULL;
}

void
pel_sample_log_free (PelSampleLog *log)
{
  for (int i = 0; i < log->count; i++) {
    g_free (log->window[i].row.image_path);
    g_clear_error (&log->window[i].error);
  }
  g_free (log->last.image_path);
  pel_tally_clear (&log->tally);
  pel_table_free (log->table);
  g_free (log);
}

static void
blame_truncation (GError *error)
{
  g_autofree char *cause = error->message;
  error->message =
      g_strdup_printf (_ ("%s The file ends here, so it is probably truncated."), cause);
}

static bool
fill_window (PelSampleLog *log, GError **error)
{
  while (!log->at_end && log->count < WINDOW) {
    Entry entry = { .row.sample.kind = log->kind };
    const PelRead read = pel_table_next (log->table, &entry.error);
    if (read == PEL_READ_FAILED) {
      g_propagate_error (error, entry.error);
      return false;
    }
    log->at_end = read == PEL_READ_END;
    entry.row.line = pel_table_line (log->table);
    if (read == PEL_READ_SAMPLE
        && pel_table_time (log->table, 0, &entry.row.sample.time_ns, &entry.error))
      layouts[log->kind].parse (log, &entry.row, &entry.error);
    if (entry.error != NULL && pel_table_row_is_open (log->table))
      blame_truncation (entry.error);
    if (!log->at_end)
      log->window[log->count++] = entry;
  }
  return true;
}

/* Accepting one stamp from the future would make every later row look backward. So a stamp is
 * wild when most of the rows after it carry on from the row before it. */
static bool
is_wild (const PelSampleLog *log, int64_t time_ns)
{
  const bool is_first = log->last.line == 0;
  const int64_t last_ns = log->last.sample.time_ns;
  int64_t later_ns[WINDOW];
  int later = 0, between = 0;
  for (int i = 0; i < log->count; i++)
    if (log->window[i].error == NULL) {
      const int64_t other_ns = later_ns[later++] = log->window[i].row.sample.time_ns;
      between += other_ns < time_ns && (is_first || other_ns > last_ns);
    }
  if (later == 0)
    return log->at_end && !is_first && time_ns - last_ns > STRAY_END_NS;
  if (is_first && later >= 2 && later_ns[0] - time_ns > STRAY_END_NS
      && ABS (later_ns[1] - later_ns[0]) < STRAY_END_NS)
    return true;
  return 2 * between > later;
}

static bool
check_stamp (const PelSampleLog *log, const PelLogRow *row, GError **error)
{
  const char *path = pel_table_path (log->table);
  const int64_t step_ns = row->sample.time_ns - log->last.sample.time_ns;
  if (log->last.line > 0 && step_ns == 0 && row->sample.time_ns > 0
      && row->sample.time_ns % PEL_NS_PER_S == 0)
    return pel_format_fail (error, path, row->line,
                            _ ("The time stamp repeats that of line %lld. If the stamps were "
                               "rounded, as by a spreadsheet, use the original file."),
                            (long long) log->last.line);
  if (log->last.line > 0 && step_ns == 0)
    return pel_format_fail (error, path, row->line, _ ("The time stamp repeats that of line %lld."),
                            (long long) log->last.line);
  if (log->last.line > 0 && step_ns < 0)
    return pel_format_fail (error, path, row->line,
                            _ ("Time runs backwards: the stamp is %g s before that of line %lld."),
                            pel_seconds (-step_ns), (long long) log->last.line);
  return !is_wild (log, row->sample.time_ns)
         || pel_format_fail (error, path, row->line,
                             _ ("The time stamp jumps away from those of the rows around it."));
}

PelRead
pel_sample_log_next (PelSampleLog *log, const PelLogRow **row, GError **error)
{
  if (!fill_window (log, error))
    return PEL_READ_FAILED;
  if (log->count == 0 && log->tally.good == 0 && log->tally.bad > 0) {
    g_propagate_error (error, g_error_copy (log->tally.first_in_a_row));
    return PEL_READ_FAILED;
  }
  if (log->count == 0)
    return PEL_READ_END;

  Entry entry = log->window[0];
  memmove (log->window, log->window + 1, --log->count * sizeof (Entry));
  if (entry.error == NULL && !check_stamp (log, &entry.row, &entry.error)
      && log->kind == PEL_SAMPLE_IMU)
    entry.error->code = PEL_FORMAT_ERROR_IMU_STAMP;
  if (entry.error != NULL) {
    g_free (entry.row.image_path);
    return pel_tally_bad (&log->tally, entry.error, error);
  }
  pel_tally_good (&log->tally);
  g_free (log->last.image_path);
  log->last = entry.row;
  *row = &log->last;
  return PEL_READ_SAMPLE;
}
