#include "tests/support/files.h"

#include "devices/simulator/simulator.h"

#include <ftw.h>
#include <glib/gstdio.h>
#include <inttypes.h>
#include <spng.h>
#include <string.h>

#define WIDTH_PX 160
#define HEIGHT_PX 120

static int
remove_entry (const char *path, const struct stat *status, int type, struct FTW *place)
{
  return remove (path);
}

static void
run_in_scratch_folder (const void *data)
{
  g_autofree char *before = g_get_current_dir ();
  g_autofree char *folder = g_dir_make_tmp ("pelorus-test-XXXXXX", NULL);
  g_assert_no_errno (g_chdir (folder));
  ((GTestFunc) data) ();
  g_assert_no_errno (g_chdir (before));
  g_assert_no_errno (nftw (folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS));
}

void
test_add_with_files (const char *path, GTestFunc test)
{
  g_test_add_data_func (path, (const void *) test, run_in_scratch_folder);
}

static void
write_bytes (const char *path, const void *bytes, size_t length)
{
  g_autofree char *folder = g_path_get_dirname (path);
  g_assert_no_errno (g_mkdir_with_parents (folder, 0700));
  g_unlink (path);
  g_assert_true (g_file_set_contents_full (path, bytes, (gssize) length, G_FILE_SET_CONTENTS_NONE,
                                           0600, NULL));
}

void
test_write (const char *path, const char *text)
{
  write_bytes (path, text, strlen (text));
}

char *
test_read (const char *path)
{
  char *text = NULL;
  g_autoptr (GError) error = NULL;
  g_file_get_contents (path, &text, NULL, &error);
  g_assert_no_error (error);
  return text;
}

void
test_write_png (const char *path, int width_px, int height_px, int channels, int depth,
                const void *samples)
{
  static const uint8_t types[] = { SPNG_COLOR_TYPE_GRAYSCALE, SPNG_COLOR_TYPE_GRAYSCALE_ALPHA,
                                   SPNG_COLOR_TYPE_TRUECOLOR, SPNG_COLOR_TYPE_TRUECOLOR_ALPHA };
  struct spng_ihdr header = {
    .width = width_px, .height = height_px, .bit_depth = depth, .color_type = types[channels - 1]
  };
  spng_ctx *png = spng_ctx_new (SPNG_CTX_ENCODER);
  spng_set_option (png, SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_option (png, SPNG_IMG_COMPRESSION_LEVEL, 1);
  spng_set_ihdr (png, &header);
  size_t size = (size_t) width_px * height_px * channels * depth / 8;
  int status = spng_encode_image (png, samples, size, SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE);
  g_assert_cmpint (status, ==, 0);
  g_autofree void *bytes = spng_get_png_buffer (png, &size, &status);
  write_bytes (path, bytes, size);
  spng_ctx_free (png);
}

char *
test_frame_path (const char *folder, int index)
{
  return g_strdup_printf ("%s/cam0/data/%" PRId64 ".png", folder,
                          TEST_EPOCH_NS + index * TEST_FRAME_NS);
}

static void
append_numbers (GString *text, const double *values, int count)
{
  for (int i = 0; i < count; i++)
    g_string_append_printf (text, "%s%.17g", i > 0 ? "," : "", values[i]);
}

static void
append_row (GString *table, int64_t time_ns, const double *values, int count)
{
  g_string_append_printf (table, "%" PRId64 ",", TEST_EPOCH_NS + time_ns);
  append_numbers (table, values, count);
  g_string_append_c (table, '\n');
}

static void
write_in (const char *folder, const char *name, GString *text)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  test_write (path, text->str);
  g_string_free (text, true);
}

static void
write_sensors (const char *folder, const PelCalibration *calibration)
{
  const PelCamera *c = &calibration->camera;
  GString *camera = g_string_new ("%YAML:1.0\nresolution: [160, 120]\ncamera_model: pinhole\n"
                                  "distortion_model: radial-tangential\nintrinsics: [");
  append_numbers (camera, (double[]){ c->fx_px, c->fy_px, c->cx_px, c->cy_px }, 4);
  g_string_append (camera, "]\ndistortion_coefficients: [");
  append_numbers (camera, c->distortion, PEL_DISTORTION_COUNT);
  g_string_append (camera, "]\nT_BS:\n  data: [");
  for (int row = 0; row < 3; row++) {
    append_numbers (camera, calibration->T_body_from_cam.R.m[row], 3);
    g_string_append_printf (camera, ",%.17g,", vec3_get (calibration->T_body_from_cam.t_m, row));
  }
  write_in (folder, "cam0/sensor.yaml", g_string_append (camera, "0,0,0,1]\n"));

  const PelImuNoise *noise = &calibration->imu_noise;
  GString *imu = g_string_new (NULL);
  g_string_printf (imu,
                   "gyroscope_noise_density: %g\naccelerometer_noise_density: %g\n"
                   "gyroscope_random_walk: %g\naccelerometer_random_walk: %g\n",
                   noise->gyro_radps_rthz, noise->accel_mps2_rthz, noise->gyro_walk_radps2_rthz,
                   noise->accel_walk_mps3_rthz);
  write_in (folder, "imu0/sensor.yaml", imu);
}

/* Rendered once, because that is slow under a sanitiser. */
static PelSource *
simulation (const GArray **samples)
{
  static PelSource *source;
  static GArray *kept;
  if (source == NULL) {
    PelScenario scenario = pel_scenario_default (1);
    pel_scenario_set_resolution (&scenario, WIDTH_PX, HEIGHT_PX);
    scenario.duration_s = pel_seconds (TEST_FRAMES * TEST_FRAME_NS);
    scenario.rests[0] = (PelSpan){ 0, 2 };
    source = pel_simulator_open (&scenario);
    kept = g_array_new (false, false, sizeof (PelSample));
    for (PelSample sample; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;)
      g_array_append_val (kept, sample);
  }
  *samples = kept;
  return source;
}

void
test_write_recording (const char *folder)
{
  const GArray *samples;
  const PelSource *source = simulation (&samples);
  GString *camera = g_string_new ("#timestamp [ns],filename\n");
  GString *imu = g_string_new ("#timestamp [ns],wx,wy,wz,ax,ay,az\n");
  GString *truth = g_string_new ("#timestamp,x,y,z,qw,qx,qy,qz\n");
  for (guint i = 0; i < samples->len; i++) {
    const PelSample *sample = &g_array_index (samples, PelSample, i);
    const int64_t time_ns = sample->time_ns;
    if (time_ns >= TEST_FRAMES * TEST_FRAME_NS)
      break;
    if (sample->kind == PEL_SAMPLE_IMAGE) {
      g_autofree char *path = test_frame_path (folder, (int) (time_ns / TEST_FRAME_NS));
      g_assert_cmpint (sample->image->stride, ==, WIDTH_PX);
      test_write_png (path, WIDTH_PX, HEIGHT_PX, 1, 8, sample->image->pixels);
      g_string_append_printf (camera, "%" PRId64 ",%s\n", TEST_EPOCH_NS + time_ns,
                              strrchr (path, '/') + 1);
      continue;
    }
    const Vec3 w = sample->imu.gyro_radps, a = sample->imu.accel_mps2;
    append_row (imu, time_ns, (double[]){ w.x, w.y, w.z, a.x, a.y, a.z }, 6);
    const PelPose T = pel_simulator_true_state (source, time_ns).T_world_from_body;
    const Quat q = so3_to_quat (T.R);
    append_row (truth, time_ns, (double[]){ T.t_m.x, T.t_m.y, T.t_m.z, q.w, q.x, q.y, q.z }, 7);
  }
  write_in (folder, "cam0/data.csv", camera);
  write_in (folder, "imu0/data.csv", imu);
  write_in (folder, "state_groundtruth_estimate0/data.csv", truth);
  write_sensors (folder, &source->info.calibration);
}

static const char *
skip_lines (const char *text, int count)
{
  for (; count > 0 && *text != '\0'; text++)
    count -= *text == '\n';
  return text;
}

void
test_replace_lines (const char *path, int first, int count, const char *text)
{
  g_autofree char *old = test_read (path);
  const char *start = skip_lines (old, first - 1);
  g_autofree char *changed =
      g_strdup_printf ("%.*s%s%s", (int) (start - old), old, text, skip_lines (start, count));
  test_write (path, changed);
}

void
test_replace_text (const char *path, const char *old, const char *replacement)
{
  g_autofree char *contents = test_read (path);
  g_autoptr (GString) text = g_string_new (contents);
  g_assert_cmpuint (g_string_replace (text, old, replacement, 1), ==, 1);
  test_write (path, text->str);
}

void
test_write_mutated (const char *path, const char *text, size_t length, PelRandom *random)
{
  static const char likely[] = "\n\r\t ,;:.#\"-[]{}&*e0123456789";
  g_autoptr (GString) changed = g_string_new_len (text, (gssize) length);
  for (uint32_t n = 1 + pel_random_below (random, 4); n > 0 && changed->len > 0; n--) {
    const uint32_t at = pel_random_below (random, changed->len),
                   kind = pel_random_below (random, 8);
    if (kind == 0)
      g_string_truncate (changed, at);
    else if (kind < 3)
      g_string_erase (changed, at, 1);
    else if (kind == 3)
      changed->str[at] = (char) pel_random_below (random, 256);
    else
      g_string_insert_c (changed, at, likely[pel_random_below (random, sizeof likely)]);
  }
  write_bytes (path, changed->str, changed->len);
}

void
test_assert_same_results (const char *folder, const char *other_folder)
{
  static const char *const names[] = { "trajectory.tum", "states.csv", "map.ply" };
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *path = g_build_filename (folder, names[i], NULL);
    g_autofree char *other_path = g_build_filename (other_folder, names[i], NULL);
    g_autofree char *text = test_read (path);
    g_autofree char *other = test_read (other_path);
    g_assert_cmpuint (strlen (text), >, 0);
    g_assert_true (g_str_equal (text, other));
  }
}

void
test_assert_mentions (const char *text, const char *pattern)
{
  g_autofree char *glob = g_strdup_printf ("*%s*", pattern);
  g_assert_true (g_utf8_validate (text, -1, NULL));
  if (!g_pattern_match_simple (glob, text))
    g_error ("expected “%s” in: %s", pattern, text);
}

void
test_assert_error (GError **error, const char *pattern)
{
  test_assert_mentions (*error != NULL ? (*error)->message : "", pattern);
  g_assert_nonnull (*error);
  g_clear_error (error);
}
