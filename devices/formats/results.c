#include "devices/formats/results.h"

#include "devices/formats/atomic-file.h"
#include "devices/formats/error.h"
#include "devices/formats/map-file.h"
#include "devices/formats/stamp.h"

#include <glib/gi18n-lib.h>

#define MOTION_COLUMNS 31

typedef enum { TRAJECTORY, STATES, MAP, FILE_COUNT } FileId;

static const char *const file_names[FILE_COUNT] = { "trajectory.tum", "states.csv", "map.ply" };

static const char states_header[] =
    "time_s,health,segment,"
    "x_m,y_m,z_m,qw,qx,qy,qz,vx_mps,vy_mps,vz_mps,"
    "gyro_bias_x_radps,gyro_bias_y_radps,gyro_bias_z_radps,"
    "accel_bias_x_mps2,accel_bias_y_mps2,accel_bias_z_mps2,"
    "sigma_x_m,sigma_y_m,sigma_z_m,"
    "sigma_attitude_x_rad,sigma_attitude_y_rad,sigma_attitude_z_rad,"
    "sigma_vx_mps,sigma_vy_mps,sigma_vz_mps,"
    "sigma_gyro_bias_x_radps,sigma_gyro_bias_y_radps,sigma_gyro_bias_z_radps,"
    "sigma_accel_bias_x_mps2,sigma_accel_bias_y_mps2,sigma_accel_bias_z_mps2,"
    "corners_tracked,corners_accepted,landmarks,nis,nis_dof,"
    "rate_x_radps,rate_y_radps,rate_z_radps,"
    "sigma_rate_x_radps,sigma_rate_y_radps,sigma_rate_z_radps,"
    "cov_xy_m2,cov_xz_m2,cov_yz_m2,"
    "cov_attitude_xy_rad2,cov_attitude_xz_rad2,cov_attitude_yz_rad2,"
    "cov_vxy_m2ps2,cov_vxz_m2ps2,cov_vyz_m2ps2\n";

struct PelResults {
  PelAtomicFile *files[FILE_COUNT];
  GString *line;
};

static bool
write_line (PelResults *results, FileId id, GError **error)
{
  const bool ok = pel_atomic_file_write (results->files[id], results->line, error);
  g_string_truncate (results->line, 0);
  return ok;
}

PelResults *
pel_results_open (const char *directory, GError **error)
{
  if (g_mkdir_with_parents (directory, 0777) != 0) {
    pel_format_fail_errno (error, directory, _ ("Cannot make the output folder"));
    return NULL;
  }
  g_autoptr (PelResults) results = g_new0 (PelResults, 1);
  results->line = g_string_new (states_header);
  for (FileId id = 0; id < FILE_COUNT; id++) {
    g_autofree char *path = g_build_filename (directory, file_names[id], NULL);
    results->files[id] = pel_atomic_file_open (path, error);
    if (results->files[id] == NULL)
      return NULL;
  }
  return write_line (results, STATES, error) ? g_steal_pointer (&results) : NULL;
}

void
pel_results_free (PelResults *results)
{
  for (FileId id = 0; id < FILE_COUNT; id++)
    g_clear_pointer (&results->files[id], pel_atomic_file_free);
  g_string_free (results->line, true);
  g_free (results);
}

static void
append_number (GString *line, char separator, double value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  if (line->len > 0)
    g_string_append_c (line, separator);
  g_string_append (line, g_ascii_formatd (text, sizeof text, "%.9g", value));
}

static void
append_vec3 (GString *line, char separator, Vec3 v)
{
  for (int axis = 0; axis < 3; axis++)
    append_number (line, separator, vec3_get (v, axis));
}

static void
format_pose (GString *line, const PelState *state)
{
  char stamp[PEL_STAMP_TEXT_SIZE];
  const Quat q = so3_to_quat (state->T_world_from_body.R);
  g_string_append (line, pel_stamp_format (stamp, state->time_ns));
  append_vec3 (line, ' ', state->T_world_from_body.t_m);
  append_vec3 (line, ' ', (Vec3){ q.x, q.y, q.z });
  append_number (line, ' ', q.w);
  g_string_append_c (line, '\n');
}

static void
format_motion (GString *line, const PelState *state)
{
  const Quat q = so3_to_quat (state->T_world_from_body.R);
  append_vec3 (line, ',', state->T_world_from_body.t_m);
  append_number (line, ',', q.w);
  const Vec3 rest[] = {
    { q.x, q.y, q.z },
    state->velocity_world_mps,
    state->gyro_bias_radps,
    state->accel_bias_mps2,
    mat3_sigmas (state->position_covariance_m2),
    mat3_sigmas (state->attitude_covariance_rad2),
    mat3_sigmas (state->velocity_covariance_m2ps2),
    state->gyro_bias_sigma_radps,
    state->accel_bias_sigma_mps2,
  };
  G_STATIC_ASSERT (4 + 3 * G_N_ELEMENTS (rest) == MOTION_COLUMNS);
  for (size_t i = 0; i < G_N_ELEMENTS (rest); i++)
    append_vec3 (line, ',', rest[i]);
}

static void
append_optional (GString *line, bool is_known, Vec3 v)
{
  if (is_known)
    append_vec3 (line, ',', v);
  else
    g_string_append (line, ",,,");
}

static void
append_off_diagonal (GString *line, bool is_known, const Mat3 *covariance)
{
  append_optional (line, is_known,
                   (Vec3){ covariance->m[0][1], covariance->m[0][2], covariance->m[1][2] });
}

static void
format_state (GString *line, const PelState *state)
{
  char stamp[PEL_STAMP_TEXT_SIZE];
  g_string_append_printf (line, "%s,%s,%d", pel_stamp_format (stamp, state->time_ns),
                          pel_health_key (state->health), state->segment);
  if (state->has_pose)
    format_motion (line, state);
  else
    for (int i = 0; i < MOTION_COLUMNS; i++)
      g_string_append_c (line, ',');
  g_string_append_printf (line, ",%d,%d,%d", state->corners_tracked, state->corners_accepted,
                          state->landmark_count);
  append_number (line, ',', state->nis);
  g_string_append_printf (line, ",%d", state->nis_dof);
  append_optional (line, state->has_turn_rate, state->turn_body_radps);
  append_optional (line, vec3_norm (state->turn_sigma_radps) > 0, state->turn_sigma_radps);
  append_off_diagonal (line, state->has_pose, &state->position_covariance_m2);
  append_off_diagonal (line, state->has_pose, &state->attitude_covariance_rad2);
  append_off_diagonal (line, state->has_pose, &state->velocity_covariance_m2ps2);
  g_string_append_c (line, '\n');
}

bool
pel_results_add (PelResults *results, const PelState *state, GError **error)
{
  format_state (results->line, state);
  if (!write_line (results, STATES, error))
    return false;
  if (state->has_pose)
    format_pose (results->line, state);
  return write_line (results, TRAJECTORY, error);
}

static bool
write_map (PelResults *results, const PelSnapshot *last, GError **error)
{
  const size_t retired = pel_series_count (last->retired);
  const size_t count = retired + last->now.state.landmark_count;
  g_string_printf (results->line,
                   "ply\nformat ascii 1.0\ncomment Landmarks in metres, z up\n"
                   "element vertex %zu\n"
                   "property double x\nproperty double y\nproperty double z\n"
                   "property float sigma\nproperty uint track\n"
                   "property float cov_xx\nproperty float cov_xy\nproperty float cov_xz\n"
                   "property float cov_yy\nproperty float cov_yz\nproperty float cov_zz\n"
                   "end_header\n",
                   count);
  bool ok = write_line (results, MAP, error);
  for (size_t i = 0; ok && i < count; i++) {
    const PelLandmark *landmark =
        i < retired ? pel_series_at (last->retired, i) : &last->landmarks[i - retired];
    append_vec3 (results->line, ' ', landmark->position_world_m);
    append_number (results->line, ' ', sqrt (mat3_trace (landmark->covariance_m2)));
    g_string_append_printf (results->line, " %u", landmark->id);
    double upper_m2[6];
    pel_covariance_to_upper (landmark->covariance_m2, upper_m2);
    for (size_t k = 0; k < G_N_ELEMENTS (upper_m2); k++)
      append_number (results->line, ' ', upper_m2[k]);
    g_string_append_c (results->line, '\n');
    ok = write_line (results, MAP, error);
  }
  return ok;
}

bool
pel_results_commit (PelResults *results, const PelSnapshot *last, GError **error)
{
  bool ok = write_map (results, last, error);
  for (FileId id = 0; ok && id < FILE_COUNT; id++)
    ok = pel_atomic_file_sync (results->files[id], error);
  for (FileId id = 0; ok && id < FILE_COUNT; id++)
    ok = pel_atomic_file_commit (results->files[id], error);
  return ok;
}
