/* Logs, maps and rigs as people save and type them, and the limits on text. */
#include "devices/formats/map-file.h"
#include "devices/formats/text-reader.h"
#include "devices/formats/yaml-file.h"
#include "devices/recordings/sample-log.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <sys/resource.h>
#include <unistd.h>

#ifndef __has_feature
#define __has_feature(name) 0 /* NOLINT(bugprone-reserved-identifier): GCC 12 lacks it */
#endif

#define DATE_NS INT64_C (1403636579000000000)
#define MEMORY_CAP_BYTES (48 << 20)
#define HEADER "time,gx,gy,gz,ax,ay,az\n"
#define VALUES ",0.5,0,0,0,0,9.80665\n"

/* Two rows 5 ms apart, turning at 0.5 rad/s about x and reading 1 g along z. */
static void
test_imu_logs (void)
{
  static const struct {
    int64_t first_ns;
    const char *text;
  } logs[] = {
    { DATE_NS, HEADER "1403636579000000000" VALUES "1403636579005000000" VALUES },
    { DATE_NS, HEADER "1403636579000000" VALUES "1403636579005000" VALUES },
    { DATE_NS, HEADER "1403636579000" VALUES "1403636579005" VALUES },
    { DATE_NS, HEADER "1403636579" VALUES "1403636579.005" VALUES },
    { DATE_NS, HEADER "2014-06-24 19:02:59" VALUES "2014-06-24T21:02:59.005+02:00" VALUES },
    { DATE_NS, HEADER "\"1,403,636,579,000\"" VALUES "1 403 636 579 005" VALUES },
    { 1500000000, "1500000000" VALUES "1505000000" VALUES },
    { 1500000000, "1500000" VALUES "1505000" VALUES },
    { 1500000000, "1500.0" VALUES "1505.0" VALUES },
    { 1500000000000, "1500000000" VALUES "1500005000" VALUES },
    { 0, "Rate,200\n```\n0" VALUES "0.005" VALUES "Total" VALUES "```\n" },
    { 0, "AccZ_g;AccY_g;AccX_g;TimeUS;gyro_z_deg_s;gyro_y_deg_s;gyro_x_deg_s # a comment\n"
         "1;0;0;0;0;0;28,64788975654116\n1;0;0;5000;0;0;28,64788975654116\n" },
    { 0,
      "Time in ms\tGyroscope X (mrad/s)\tGyroscope Y\tGyroscope Z\tax\tay\tAccelerometer Z (mg)\n"
      "0\t500\t0\t0\t0\t0\t1 000,0\n5\t500\t0\t0\t0\t0\t1.000,0\n" },
    { DATE_NS, "%time,field.header.stamp,field.angular_velocity.x,field.angular_velocity.y,"
               "field.angular_velocity.z,field.linear_acceleration.x,field.linear_acceleration.y,"
               "field.linear_acceleration.z\n"
               "7,1403636579000000000" VALUES "8,1403636579005000000" VALUES },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (logs); i++) {
    g_test_message ("log %zu", i);
    test_write ("imu.csv", logs[i].text);
    g_autoptr (GError) error = NULL;
    g_autoptr (PelSampleLog) log = pel_sample_log_open ("imu.csv", PEL_SAMPLE_IMU, &error);
    g_assert_no_error (error);
    const PelLogRow *row;
    for (int64_t k = 0; k < 2; k++) {
      pel_sample_log_next (log, &row, &error);
      g_assert_no_error (error);
      g_assert_cmpint (row->sample.time_ns, ==, logs[i].first_ns + k * 5000000);
      assert_vec3_near (row->sample.imu.gyro_radps, ((Vec3){ 0.5, 0, 0 }), 1e-12);
      assert_vec3_near (row->sample.imu.accel_mps2, ((Vec3){ 0, 0, 9.80665 }), 1e-12);
    }
    g_assert_cmpint (pel_sample_log_next (log, &row, &error), ==, PEL_READ_END);
  }
}

static void
test_doubtful_logs (void)
{
  static const char *const cases[][2] = {
    { "t [ns],gx,gy,gz,ax,ay,az\n1.5" VALUES "1.505" VALUES, "line 1: *time in ns*Correct" },
    { "t,a [g],b [g],c [g],d [dps],e [dps],f [dps]\n1" VALUES,
      "w_RS_S_x is in g*Name the columns" },
    { HEADER "1403640000000000000" VALUES "1403640000000000000" VALUES, "line 3: *spreadsheet" },
    { HEADER "#REF!" VALUES, "line 2: *“#REF!”" },
    { HEADER "\"1,005\"" VALUES, "line 2: *“1,005”*thousands" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    test_write ("imu.csv", cases[i][0]);
    GError *error = NULL;
    g_autoptr (PelSampleLog) log = pel_sample_log_open ("imu.csv", PEL_SAMPLE_IMU, &error);
    const PelLogRow *row;
    while (log != NULL && pel_sample_log_next (log, &row, &error) == PEL_READ_SAMPLE)
      continue;
    test_assert_error (&error, cases[i][1]);
  }
}

static void
test_maps (void)
{
  static const char *const maps[] = {
    "name,x,y,z\nA,1.5,2,3\nTotal,1.5,2,3\n",
    "Name;Z_mm;Y_mm;X_mm\nA;3000;2000;1.500,0\nSumme;3000;2000;1500\n",
    "id,x,y,z\n,cm,cm,cm\n1,150,200,300\n",
  };
  g_autofree PelPriors *priors = g_new0 (PelPriors, 1);
  for (size_t i = 0; i < G_N_ELEMENTS (maps); i++) {
    test_write ("map.csv", maps[i]);
    g_assert_true (pel_map_load ("map.csv", priors, NULL));
    g_assert_cmpint (priors->point_count, ==, 1);
    assert_vec3_near (priors->points[0].position_world_m, ((Vec3){ 1.5, 2, 3 }), 1e-12);
  }
}

static void
test_kalibr_target (void)
{
  test_write ("april.yaml", "target_type: 'aprilgrid'\ntagCols: 6\ntagRows: 5\ntagSize: 0.088\n"
                            "tagSpacing: 0.3\n");
  PelTarget target;
  g_assert_true (pel_target_load_one ("april.yaml", &target, NULL));
  g_assert_cmpint (target.columns, ==, 6);
  g_assert_cmpint (pel_target_corner_count (&target), ==, 120);
}

static void
test_code_pages (void)
{
  test_write ("t.txt", "\xB5\xD8\xCD\xBC.csv\nGr\xF6\xDF"
                       "e \xB5s\n");
  g_autoptr (PelTextReader) reader = pel_text_reader_open ("t.txt", NULL);
  g_assert_cmpstr (pel_text_reader_next (reader, NULL), ==, "地图.csv");
  g_assert_cmpstr (pel_text_reader_next (reader, NULL), ==, "Größe µs");
}

static void
test_rigs (void)
{
  test_write ("rig.yaml", "My rig, March\r\n\r\nCamera:\r\n\tResolution: [640; 480]\r\n"
                          "\tintrinsics:\t[400,5; 410; 322,25; 238]  # pixels\r\n"
                          "\tlens: radtan\r\n\tdistortion: [-0,25; 0,5; 0; 0]\r\n");
  GError *error = NULL;
  g_autoptr (PelRig) rig = pel_rig_load ("rig.yaml", &error);
  g_assert_no_error (error);
  const PelCamera typed = { PEL_LENS_RADTAN, 640, 480, 400.5, 410, 322.25, 238, { -0.25, 0.5 } };
  g_assert_true (pel_camera_equal (&rig->settings.calibration.camera, &typed));

  test_replace_text ("rig.yaml", "[-0,25; 0,5; 0; 0]", "[-0,25, 0, 0, 0]");
  g_assert_null (pel_rig_load ("rig.yaml", &error));
  test_assert_error (&error, "line 7: *decimal commas and separated by semicolons");
  test_replace_text ("rig.yaml", "intrinsics", "intrinsic");
  g_assert_null (pel_rig_load ("rig.yaml", &error));
  test_assert_error (&error, "line 5: *Did you mean “intrinsics”");
}

static void
write_repeated (const char *head, const char *piece, int count)
{
  g_autoptr (GString) text = g_string_new (head);
  for (int i = 0; i < count; i++)
    g_string_append (text, piece);
  test_write ("big", text->str);
}

/* Lets the address space grow by the cap, and returns the limit as it was. A sanitiser needs more
 * than that for itself. */
static struct rlimit
cap_memory (void)
{
  struct rlimit old;
  g_assert_no_errno (getrlimit (RLIMIT_AS, &old));
#if !defined(__SANITIZE_ADDRESS__) && !__has_feature(address_sanitizer)
  g_autofree char *pages = test_read ("/proc/self/statm");
  const rlim_t used = g_ascii_strtoull (pages, NULL, 10) * (rlim_t) sysconf (_SC_PAGESIZE);
  const struct rlimit capped = { MIN (used + MEMORY_CAP_BYTES, old.rlim_max), old.rlim_max };
  g_assert_no_errno (setrlimit (RLIMIT_AS, &capped));
#endif
  return old;
}

static void
test_limits (void)
{
  static const struct {
    const char *head, *piece;
    int count;
    const char *message;
  } cases[] = {
    { "camera: ", "x", PEL_MAX_LINE_LENGTH, "line 1: *longer than 65536" },
    { "", "# a comment line\n", PEL_MAX_YAML_BYTES / 16, "larger than 4 MiB" },
    { "camera: ", "[\n", 100000, "32 levels" },
    { "<opencv_storage>", "<a>\n", 100000, "32 levels" },
    { "", "- &a 1\n", PEL_MAX_YAML_ANCHORS + 1, "256 anchors" },
    { "- &a [1]\n", "- *a\n", PEL_MAX_YAML_ALIASES + 1, "4096 aliases" },
    { "", "- []\n", PEL_MAX_YAML_VALUES, "250000 values" },
    { "", "%TAG ! a\n", 1000, "16 directives" },
    /* Within every limit, and so read to the end. */
    { "", "- 1\n", PEL_MAX_YAML_VALUES / 2, "Expected lines of the form" },
    { "camera:\n  resolution: &a [*a, *a]\n", "", 0, "needs a single value" },
  };
  const struct rlimit old = cap_memory ();
  GError *error = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    write_repeated (cases[i].head, cases[i].piece, cases[i].count);
    g_assert_null (pel_rig_load ("big", &error));
    test_assert_error (&error, cases[i].message);
  }

  /* Expanded, these aliases would be 10⁴⁰ values. */
  g_autoptr (GString) bomb = g_string_new ("K: &a0 [1]\n");
  for (int level = 1; level <= 40; level++) {
    g_string_append_printf (bomb, "a%d: &a%d [", level, level);
    for (int i = 0; i < 10; i++)
      g_string_append_printf (bomb, "*a%d, ", level - 1);
    g_string_append (bomb, "]\n");
  }
  test_write ("big", g_string_append (bomb, "camera_matrix: *a40\n")->str);
  g_assert_null (pel_rig_load ("big", &error));
  test_assert_error (&error, "“camera_matrix” needs");

  g_autofree PelPriors *priors = g_new0 (PelPriors, 1);
  test_write ("big", "ply\nelement vertex 1000000\nproperty float x\nproperty float y\n"
                     "property float z\nend_header\n");
  g_assert_false (pel_map_load ("big", priors, &error));
  test_assert_error (&error, "ends too soon");
  g_assert_no_errno (truncate ("big", 0));
  g_assert_no_errno (truncate ("big", 1 << 30));
  g_assert_null (pel_sample_log_open ("big", PEL_SAMPLE_IMU, &error));
  test_assert_error (&error, "line 1: *longer than 65536");
  g_assert_no_errno (setrlimit (RLIMIT_AS, &old));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/typed-files/imu-logs", test_imu_logs);
  test_add_with_files ("/typed-files/doubtful-logs", test_doubtful_logs);
  test_add_with_files ("/typed-files/maps", test_maps);
  test_add_with_files ("/typed-files/kalibr-target", test_kalibr_target);
  test_add_with_files ("/typed-files/code-pages", test_code_pages);
  test_add_with_files ("/typed-files/rigs", test_rigs);
  test_add_with_files ("/typed-files/limits", test_limits);
  return g_test_run ();
}
