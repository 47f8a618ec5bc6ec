#include "app/tuning/sweep-figure.h"
#include "tests/app/cli/call.h"
#include "tests/app/tuning/flight.h"
#include "tests/support/files.h"

static const PelSettings defaults;

static void
test_axes (void)
{
  PelSweepAxis axis;
  GError *error = NULL;
  g_assert_true (pel_sweep_axis_parse ("r.pixel_noise=0.1:10:3", &defaults, 9, &axis, NULL));
  g_assert_cmpmem (axis.values, axis.count * sizeof (double), ((double[]){ 0.1, 1, 10 }), 24);
  g_assert_true (pel_sweep_axis_parse ("vio.window=4:6", &defaults, 9, &axis, NULL));
  g_assert_cmpmem (axis.values, axis.count * sizeof (double), ((double[]){ 4, 5, 6 }), 24);
  g_assert_true (pel_sweep_axis_parse ("corners.detector=harris,blobs", &defaults, 9, &axis, NULL));
  g_assert_cmpfloat (axis.values[0], ==, PEL_DETECTOR_HARRIS);
  g_assert_false (pel_sweep_axis_parse ("r.gate=90:90", &defaults, 9, &axis, &error));
  test_assert_error (&error, "different values");
  g_assert_false (pel_sweep_axis_parse ("r.gat", &defaults, 9, &axis, &error));
  test_assert_error (&error, "r.gate");
}

/* Whatever the text, there is an error or an axis within the parameter's range. */
static void
test_any_axis (void)
{
  static const char *const words[] = { "=", ":", ":", ",", "1", "2", "0.5", "60", "-", "e9", " " };
  PelRandom random = { 5 };
  for (int i = 0; i < 3000; i++) {
    const PelParamInfo *info = pel_param_info (pel_random_below (&random, PEL_PARAM_COUNT));
    g_autoptr (GString) text = g_string_new (i % 50 == 0 ? "" : info->key);
    for (guint k = 0, count = pel_random_below (&random, 7); k < count; k++)
      g_string_append (text, words[k == 0 ? 0 : pel_random_below (&random, G_N_ELEMENTS (words))]);
    PelSweepAxis axis;
    g_autoptr (GError) error = NULL;
    const bool is_read = pel_sweep_axis_parse (text->str, &defaults, 9, &axis, &error);
    g_assert_true (is_read == (error == NULL));
    for (int k = 0; is_read && k < axis.count; k++)
      g_assert_true (axis.values[k] >= info->minimum && axis.values[k] <= info->maximum);
  }
}

static JsonObject *
point_of (guint index)
{
  return json_array_get_object_element (
      json_object_get_array_member (json_node_get_object (json), "points"), index);
}

static void
test_curve (void)
{
  write_short_flight ();
  cli (0, "sweep flight.yaml --vary r.pixel_noise=0.3,0.6,1.2 --measure likelihood --json "
          "--out a.csv --out a.svg --out a.PNG");
  JsonObject *best = json_object_get_object_member (json_node_get_object (json), "best");
  g_assert_cmpfloat (json_object_get_double_member (best, "r.pixel_noise"), ==, FLIGHT_NOISE_PX);
  const double swept_m = json_object_get_double_member (point_of (2), "ate_rmse_m");
  cli (0, "run flight.yaml --set r.pixel_noise=1.2 --json");
  g_assert_cmpfloat (number ("ate_rmse_m"), ==, swept_m);

  g_autofree char *csv = test_read ("a.csv"), *svg = test_read ("a.svg"),
                  *png = test_read ("a.PNG");
  test_assert_mentions (csv, "r.pixel_noise,ate_rmse_m,log_likelihood,*\n0.3,*\n0.6,*\n1.2,0.");
  test_assert_mentions (svg, "<svg*<path*</svg>");
  g_assert_true (g_str_has_prefix (png, "\x89PNG"));
}

static void
test_front_end (void)
{
  test_write_recording ("flight");
  cli (0, "sweep flight --vary r.pixel_noise=0.4,0.8 --vary corners.count=20,40 --json");
  double swept_m[4];
  for (guint i = 0; i < G_N_ELEMENTS (swept_m); i++)
    swept_m[i] = json_object_get_double_member (point_of (i), "ate_rmse_m");
  g_assert_cmpfloat (swept_m[1], !=, swept_m[3]);
  cli (0, "run flight --set r.pixel_noise=0.8 --set corners.count=40 --json");
  g_assert_cmpfloat (number ("ate_rmse_m"), ==, swept_m[3]);
}

static void
test_refusals (void)
{
  write_short_flight ();
  cli (2, "sweep flight.yaml");
  cli (2, "sweep flight.yaml --vary r.gate --vary r.gate");
  cli (2, "sweep flight.yaml --vary map.size");
  cli (1, "sweep flight.yaml --vary r.gate --measure likelihood");
  test_assert_mentions (err, "r.gate changes which measurements are used");
  cli (1, "sweep flight.yaml --vary r.gate --out a.pdf");
  test_assert_mentions (err, "a.pdf*.svg");
}

/* A short or broken path has a small error, and is not the best for that. */
static void
test_best_and_places (void)
{
  g_autofree PelSweep *sweep = g_new0 (PelSweep, 1);
  sweep->axis_count = 2;
  sweep->axes[0] = pel_sweep_axis_new (PEL_PARAM_PIXEL_NOISE, 1, 2, 2);
  sweep->axes[1] = pel_sweep_axis_new (PEL_PARAM_GATE, 90, 99, 2);
  const PelFigures figures[] = { { .poses = 50, .segments = 1, .ate_rmse_m = 0.01 },
                                 { .poses = 95, .segments = 2, .ate_rmse_m = 0.02 },
                                 { .poses = 98, .segments = 1, .ate_rmse_m = 0.03 },
                                 { .poses = 100, .segments = 1, .ate_rmse_m = 0.04 } };
  for (size_t i = 0; i < G_N_ELEMENTS (figures); i++)
    sweep->points[i] = (PelSweepPoint){ .is_done = true, .figures = figures[i] };
  g_assert_cmpint (pel_sweep_best (sweep), ==, 2);

  const PelSweepLook look = { .width = 800, .height = 500 };
  g_assert_cmpint (pel_sweep_point_at (sweep, &look, 200, 100), ==, 2);
  g_assert_cmpint (pel_sweep_point_at (sweep, &look, 600, 400), ==, 1);
  g_assert_cmpint (pel_sweep_point_at (sweep, &look, 5, 5), ==, -1);
}

void
add_sweep_tests (void)
{
  g_test_add_func ("/sweep/axes", test_axes);
  g_test_add_func ("/sweep/any-axis", test_any_axis);
  g_test_add_func ("/sweep/best-and-places", test_best_and_places);
  test_add_with_files ("/sweep/curve", test_curve);
  test_add_with_files ("/sweep/front-end", test_front_end);
  test_add_with_files ("/sweep/refusals", test_refusals);
}
