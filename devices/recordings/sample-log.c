#include "devices/recordings/sample-log.h"

#include "devices/formats/table.h"
#include "devices/recordings/tally.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* A stamp is judged against this many rows, its own included. */
#define WINDOW 9
/* The first and last rows have neighbours on one side only; they are wild this far from them. */
#define STRAY_END_NS (10 * PEL_NS_PER_S)
#define MAX_POSITION_M 1e8
#define STANDARD_GRAVITY_MPS2 9.80665

typedef struct {
  PelLogRow row;
  GError *error; /* why the row is bad */
} Entry;

typedef struct {
  const PelColumn *columns; /* the first is the time */
  int column_count;
  bool (*parse) (const PelTable *table, PelLogRow *row, GError **error);
} Layout;

struct PelSampleLog {
  PelTable *table;
  PelSampleKind kind;
  Entry window[WINDOW]; /* the rows to come */
  int count;
  bool at_end;
  PelLogRow last; /* the last good row; its line is 0 before the first */
  PelTally tally;
};

#define TIME_COLUMN                                                                                \
  {                                                                                                \
    "timestamp", "timestamp time t stamp timestampns timens"                                       \
  }

static const PelColumn imu_columns[] = {
  TIME_COLUMN,
  { "w_RS_S_x", "wrssx wx gx gyrox gyrx omegax angularvelocityx" },
  { "w_RS_S_y", "wrssy wy gy gyroy gyry omegay angularvelocityy" },
  { "w_RS_S_z", "wrssz wz gz gyroz gyrz omegaz angularvelocityz" },
  { "a_RS_S_x", "arssx ax accx accelx alphax linearaccelerationx" },
  { "a_RS_S_y", "arssy ay accy accely alphay linearaccelerationy" },
  { "a_RS_S_z", "arssz az accz accelz alphaz linearaccelerationz" },
};

static const PelColumn image_columns[] = { TIME_COLUMN, { "filename", "filename file image" } };

static const PelColumn pose_columns[] = {
  TIME_COLUMN,
  { "p_RS_R_x", "prsrx px tx x" },
  { "p_RS_R_y", "prsry py ty y" },
  { "p_RS_R_z", "prsrz pz tz z" },
  { "q_RS_w", "qrsw qw" },
  { "q_RS_x", "qrsx qx" },
  { "q_RS_y", "qrsy qy" },
  { "q_RS_z", "qrsz qz" },
};

#define fail_row(table, error, ...)                                                                \
  pel_format_fail (error, pel_table_path (table), pel_table_line (table), __VA_ARGS__)

static double
to_si (const char *unit)
{
  if (g_str_has_prefix (unit, "deg") || g_str_has_prefix (unit, "°") || g_str_equal (unit, "dps"))
    return PEL_RAD_PER_DEG;
  return g_str_equal (unit, "g") ? STANDARD_GRAVITY_MPS2 : 1;
}

static bool
parse_imu (const PelTable *table, PelLogRow *row, GError **error)
{
  double v[6];
  if (!pel_table_numbers (table, 1, 6, v, error))
    return false;
  for (int i = 0; i < 6; i++) {
    v[i] *= to_si (pel_table_unit (table, i + 1));
    if (fabs (v[i]) > (i < 3 ? PEL_MAX_GYRO_RADPS : PEL_MAX_ACCEL_MPS2))
      return fail_row (table, error, _ ("%s is %g %s, which is beyond any IMU. Check the unit."),
                       imu_columns[i + 1].name, v[i], i < 3 ? "rad/s" : "m/s²");
  }
  row->sample.imu = (PelImu){ vec3_load (v), vec3_load (v + 3) };
  return true;
}

static bool
parse_image (const PelTable *table, PelLogRow *row, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (pel_table_path (table));
  row->image_path = g_build_filename (folder, "data", pel_table_text (table, 1), NULL);
  return g_file_test (row->image_path, G_FILE_TEST_IS_REGULAR)
         || fail_row (table, error, _ ("The image data/%.200s is missing."),
                      pel_table_text (table, 1));
}

static bool
parse_pose (const PelTable *table, PelLogRow *row, GError **error)
{
  double v[7];
  if (!pel_table_numbers (table, 1, 7, v, error))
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
  [PEL_SAMPLE_IMU] = { imu_columns, G_N_ELEMENTS (imu_columns), parse_imu },
  [PEL_SAMPLE_IMAGE] = { image_columns, G_N_ELEMENTS (image_columns), parse_image },
  [PEL_SAMPLE_POSE] = { pose_columns, G_N_ELEMENTS (pose_columns), parse_pose },
};

PelSampleLog *
pel_sample_log_open (const char *path, PelSampleKind kind, GError **error)
{
  g_return_val_if_fail (layouts[kind].parse != NULL, NULL);
  PelTable *table = pel_table_open (path, layouts[kind].columns, layouts[kind].column_count, error);
  if (table == NULL)
    return NULL;
  PelSampleLog *log = g_new0 (PelSampleLog, 1);
  log->table = table;
  log->kind = kind;
  return log;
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
      layouts[log->kind].parse (log->table, &entry.row, &entry.error);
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
