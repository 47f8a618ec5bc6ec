#include "devices/recordings/euroc-writer.h"

#include "devices/formats/error.h"
#include "devices/formats/yaml-write.h"
#include "devices/recordings/euroc.h"
#include "devices/recordings/recording-format.h"
#include "estimator/text.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <spng.h>
#include <stdio.h>
#include <unistd.h>

#define GEOMETRY (PEL_RIG_LENS | PEL_RIG_MOUNTING)
#define OPEN_FOLDERS 8

static const struct {
  const char *folder, *header;
} tables[PEL_SAMPLE_KIND_COUNT] = {
  [PEL_SAMPLE_IMAGE] = { "cam0", "#timestamp [ns],filename\n" },
  [PEL_SAMPLE_IMU] = { "imu0", "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],"
                               "w_RS_S_z [rad s^-1],a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],"
                               "a_RS_S_z [m s^-2]\n" },
  [PEL_SAMPLE_POSE] = { "state_groundtruth_estimate0",
                        "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],"
                        "q_RS_x [],q_RS_y [],q_RS_z []\n" },
};

typedef struct {
  FILE *file; /* NULL until its first row */
  int64_t count, first_ns, last_ns;
} Table;

struct PelEurocWriter {
  char *folder;
  char *draft; /* NULL while there is no such folder */
  bool is_replacing;
  PelRig *rig;
  Table tables[PEL_SAMPLE_KIND_COUNT];
  GString *row;
  int64_t bytes;
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC (spng_ctx, spng_ctx_free)

static bool
fail (const PelEurocWriter *writer, GError **error)
{
  return pel_format_fail_errno (error, writer->folder, _ ("Cannot write the recording"));
}

static bool
check_place (PelEurocWriter *writer, bool replaces, GError **error)
{
  if (!g_file_test (writer->folder, G_FILE_TEST_EXISTS))
    return true;
  g_autoptr (GDir) entries = g_dir_open (writer->folder, 0, NULL);
  if (entries != NULL && g_dir_read_name (entries) == NULL)
    return true;
  g_autofree char *mark = g_build_filename (writer->folder, "mav0", PEL_EUROC_RIG_NAME, NULL);
  if (!g_file_test (mark, G_FILE_TEST_EXISTS))
    return pel_format_fail (
        error, writer->folder, 0,
        _ ("This already exists, and is not a folder that “convert” wrote. Choose "
           "another name."));
  writer->is_replacing = true;
  return replaces
         || pel_format_fail (error, writer->folder, 0,
                             _ ("The folder already exists. Choose another name, or add --force."));
}

PelEurocWriter *
pel_euroc_writer_new (const char *folder, const PelRig *rig, bool replaces, GError **error)
{
  g_autoptr (PelEurocWriter) writer = g_new0 (PelEurocWriter, 1);
  /* A link's target is written, not the link. */
  writer->folder = realpath (folder, NULL);
  if (writer->folder == NULL)
    writer->folder = g_canonicalize_filename (folder, NULL);
  writer->rig = pel_recording_rig (rig);
  writer->row = g_string_new (NULL);
  if (!check_place (writer, replaces, error))
    return NULL;
  /* In a folder that is there, only mav0 is moved into place. */
  const bool exists = g_file_test (writer->folder, G_FILE_TEST_EXISTS);
  g_autofree char *draft = g_strconcat (writer->folder, exists ? "/" : "", ".part-XXXXXX", NULL);
  if (g_mkdtemp_full (draft, 0777) == NULL) {
    fail (writer, error);
    return NULL;
  }
  writer->draft = g_steal_pointer (&draft);
  return g_steal_pointer (&writer);
}

static int
remove_entry (const char *path, const struct stat *status, int kind, struct FTW *place)
{
  (void) remove (path);
  return 0;
}

void
pel_euroc_writer_free (PelEurocWriter *writer)
{
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (writer->tables[kind].file != NULL)
      (void) fclose (writer->tables[kind].file);
  if (writer->draft != NULL)
    nftw (writer->draft, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
  g_free (writer->draft);
  g_free (writer->folder);
  pel_rig_free (writer->rig);
  g_string_free (writer->row, true);
  g_free (writer);
}

static FILE *
create (const PelEurocWriter *writer, const char *folder, const char *name)
{
  g_autofree char *parent = g_build_filename (writer->draft, "mav0", folder, NULL);
  g_autofree char *path = g_build_filename (parent, name, NULL);
  return g_mkdir_with_parents (parent, 0777) == 0 ? fopen (path, "wbe") : NULL;
}

static bool
conclude (PelEurocWriter *writer, FILE *file, bool is_written, GError **error)
{
  const bool ok = (file != NULL && is_written && !ferror (file)) || fail (writer, error);
  if (file == NULL)
    return false;
  writer->bytes += ftell (file);
  return (fclose (file) == 0 || !ok || fail (writer, error)) && ok;
}

static bool
write_png (FILE *file, const PelImage *image)
{
  g_autoptr (spng_ctx) png = spng_ctx_new (SPNG_CTX_ENCODER);
  struct spng_ihdr header = { .width = image->width_px,
                              .height = image->height_px,
                              .bit_depth = 8,
                              .color_type = SPNG_COLOR_TYPE_GRAYSCALE };
  spng_set_png_file (png, file);
  spng_set_ihdr (png, &header);
  /* On camera noise, trying harder takes several times as long and gains a few per cent. */
  spng_set_option (png, SPNG_IMG_COMPRESSION_LEVEL, 1);
  spng_set_option (png, SPNG_IMG_COMPRESSION_STRATEGY, 3); /* zlib's Z_RLE */
  spng_set_option (png, SPNG_FILTER_CHOICE, SPNG_FILTER_CHOICE_SUB);
  int status = spng_encode_image (png, NULL, 0, SPNG_FMT_PNG,
                                  SPNG_ENCODE_PROGRESSIVE | SPNG_ENCODE_FINALIZE);
  for (int y = 0; status == 0 && y < image->height_px; y++)
    status = spng_encode_row (png, image->pixels + y * image->stride, image->width_px);
  return status == SPNG_EOI;
}

static void
append_numbers (GString *row, const double *values, int count)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  for (int i = 0; i < count; i++)
    g_string_append_printf (row, ",%s", pel_text_from_double (text, values[i]));
}

static bool
append_fields (PelEurocWriter *writer, const PelSample *sample, GError **error)
{
  if (sample->kind == PEL_SAMPLE_IMU) {
    const Vec3 w = sample->imu.gyro_radps, a = sample->imu.accel_mps2;
    append_numbers (writer->row, (const double[]){ w.x, w.y, w.z, a.x, a.y, a.z }, 6);
    return true;
  }
  if (sample->kind == PEL_SAMPLE_POSE) {
    const Vec3 p = sample->T_world_from_body.t_m;
    const Quat q = so3_to_quat (sample->T_world_from_body.R);
    append_numbers (writer->row, (const double[]){ p.x, p.y, p.z, q.w, q.x, q.y, q.z }, 7);
    return true;
  }
  g_autofree char *name = g_strdup_printf ("%lld.png", (long long) sample->time_ns);
  g_string_append_printf (writer->row, ",%s", name);
  FILE *file = create (writer, "cam0/data", name);
  return conclude (writer, file, file != NULL && write_png (file, sample->image), error);
}

bool
pel_euroc_writer_add (PelEurocWriter *writer, const PelSample *sample, GError **error)
{
  g_return_val_if_fail (tables[sample->kind].folder != NULL, false);
  Table *table = &writer->tables[sample->kind];
  g_string_truncate (writer->row, 0);
  if (table->count++ == 0) {
    table->first_ns = sample->time_ns;
    table->file = create (writer, tables[sample->kind].folder, "data.csv");
    g_string_append (writer->row, tables[sample->kind].header);
  }
  if (table->file == NULL)
    return fail (writer, error);
  table->last_ns = sample->time_ns;
  g_string_append_printf (writer->row, "%lld", (long long) sample->time_ns);
  return append_fields (writer, sample, error)
         && (fprintf (table->file, "%s\n", writer->row->str) > 0 || fail (writer, error));
}

/* The calibration */

static void
append_number (GString *text, const char *key, double value)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_printf (text, "%s: %s\n", key, pel_text_from_double (digits, value));
}

/* The vehicle's frame is the IMU's. */
static GString *
begin_sensor (const char *type, PelPose T_imu_from_sensor, const Table *table)
{
  GString *text = g_string_new ("%YAML:1.0\n");
  g_string_append_printf (text, "sensor_type: %s\nT_BS:\n  cols: 4\n  rows: 4\n", type);
  double T[4][4] = { [3][3] = 1 }, position_m[3];
  vec3_store (position_m, T_imu_from_sensor.t_m);
  for (int row = 0; row < 3; row++) {
    memcpy (T[row], T_imu_from_sensor.R.m[row], sizeof T_imu_from_sensor.R.m[row]);
    T[row][3] = position_m[row];
  }
  pel_yaml_write_list (text, "  data: ", (const double *) T, 16, "");
  if (table->last_ns > table->first_ns)
    append_number (
        text, "rate_hz",
        round ((double) (table->count - 1) / pel_seconds (table->last_ns - table->first_ns)));
  return text;
}

static GString *
describe_camera (const PelCalibration *calibration, const Table *table)
{
  const PelCamera *camera = &calibration->camera;
  GString *text = begin_sensor ("camera", calibration->T_body_from_cam, table);
  g_string_append_printf (text, "resolution: [%d, %d]\ncamera_model: pinhole\n", camera->width_px,
                          camera->height_px);
  pel_yaml_write_list (
      text, "intrinsics: ",
      (const double[]){ camera->fx_px, camera->fy_px, camera->cx_px, camera->cy_px }, 4, "");
  g_string_append_printf (text, "distortion_model: %s\n",
                          camera->lens == PEL_LENS_EQUIDISTANT ? "equidistant"
                          : camera->lens == PEL_LENS_RADTAN    ? "radial-tangential"
                                                               : "none");
  pel_yaml_write_list (text, "distortion_coefficients: ", camera->distortion,
                       camera->distortion[4] != 0 ? 5 : 4, "");
  return text;
}

static GString *
describe_imu (const PelImuNoise *noise, const Table *table)
{
  GString *text = begin_sensor ("imu", pel_pose_identity (), table);
  append_number (text, "gyroscope_noise_density", noise->gyro_radps_rthz);
  append_number (text, "gyroscope_random_walk", noise->gyro_walk_radps2_rthz);
  append_number (text, "accelerometer_noise_density", noise->accel_mps2_rthz);
  append_number (text, "accelerometer_random_walk", noise->accel_walk_mps3_rthz);
  return text;
}

/* Takes the text. */
static bool
write_text (PelEurocWriter *writer, const char *folder, const char *name, GString *text,
            GError **error)
{
  g_autoptr (GString) owned = text;
  FILE *file = create (writer, folder, name);
  return conclude (writer, file, file != NULL && fputs (owned->str, file) != EOF, error);
}

/* Our rig file keeps only what the sensors' files lack, so that editing those has an effect. */
static bool
write_calibration (PelEurocWriter *writer, GError **error)
{
  PelRig *rig = writer->rig;
  const PelCalibration *calibration = &rig->settings.calibration;
  const Table *camera = &writer->tables[PEL_SAMPLE_IMAGE], *imu = &writer->tables[PEL_SAMPLE_IMU];
  const unsigned noise = PEL_RIG_ALL_PARTS & ~(GEOMETRY | PEL_RIG_TIME_OFFSET);
  const bool has_camera = camera->count > 0 && (rig->parts & GEOMETRY) == GEOMETRY;
  const bool has_imu = imu->count > 0 && (rig->parts & noise) == noise;
  rig->parts &= ~((has_camera ? GEOMETRY : 0) | (has_imu ? noise : 0));
  return (!has_camera
          || write_text (writer, "cam0", "sensor.yaml", describe_camera (calibration, camera),
                         error))
         && (!has_imu
             || write_text (writer, "imu0", "sensor.yaml",
                            describe_imu (&calibration->imu_noise, imu), error))
         && write_text (writer, "", PEL_EUROC_RIG_NAME, pel_rig_to_text (rig), error);
}

/* Whatever is left in the draft goes with it. */
static bool
move_into_place (PelEurocWriter *writer)
{
  if (writer->draft[strlen (writer->folder)] != '/') {
    if (rename (writer->draft, writer->folder) != 0)
      return false;
    g_clear_pointer (&writer->draft, g_free);
    return true;
  }
  g_autofree char *fresh = g_build_filename (writer->draft, "mav0", NULL);
  g_autofree char *place = g_build_filename (writer->folder, "mav0", NULL);
  if (!writer->is_replacing)
    return rename (fresh, place) == 0;
  if (renameat2 (AT_FDCWD, fresh, AT_FDCWD, place, RENAME_EXCHANGE) == 0)
    return true;
  /* Some file systems cannot exchange. */
  g_autofree char *old = g_build_filename (writer->draft, "old", NULL);
  if (errno != EINVAL || rename (place, old) != 0)
    return false;
  if (rename (fresh, place) == 0)
    return true;
  if (rename (old, place) != 0)
    g_clear_pointer (&writer->draft, g_free); /* which holds the only copy */
  return false;
}

bool
pel_euroc_writer_finish (PelEurocWriter *writer, GError **error)
{
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (writer->tables[kind].file != NULL
        && !conclude (writer, g_steal_pointer (&writer->tables[kind].file), true, error))
      return false;
  if (!write_calibration (writer, error))
    return false;
  /* One sync for all of its files. */
  const int fd = open (writer->draft, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  const bool ok = (fd >= 0 && syncfs (fd) == 0 && move_into_place (writer)) || fail (writer, error);
  if (fd >= 0)
    close (fd);
  return ok;
}

int64_t
pel_euroc_writer_bytes (const PelEurocWriter *writer)
{
  return writer->bytes;
}
