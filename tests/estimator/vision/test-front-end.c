#include "estimator/math/random.h"
#include "estimator/vision/front-end.h"
#include "tests/estimator/vision/fixtures.h"

#define WIDTH 256
#define HEIGHT 192
#define FOCAL_PX 220.0
#define CORNERS 60
#define FRAME_NS (PEL_NS_PER_S / 20)
#define IMU_PER_FRAME 10
#define MAX_IDS 4096

/* A camera that turns before a distant wall of texture. */
typedef struct {
  PelSettings settings; /* what the front end is told */
  PelCalibration truth;
  bool has_imu;
  Vec3 gyro_bias_radps;
  double noise;
  float intruder_px; /* how far the top-left corner of the image moves by itself per frame */

  PelFrontEnd *front_end;
  PelRandom random;
  int frame;
  Mat3 R_wall_from_cam;
  Vec3 first_rays[MAX_IDS]; /* by id, in the wall's frame */
  const PelFeatures *features;
} Rig;

static Rig *
rig_new (void)
{
  Rig *rig = g_new0 (Rig, 1);
  rig->truth = (PelCalibration){
    .camera = { PEL_LENS_PINHOLE, WIDTH, HEIGHT, FOCAL_PX, FOCAL_PX, 127.5, 95.5, { 0 } },
    .T_body_from_cam.R = so3_exp ((Vec3){ 1.2, -0.4, 0.9 }),
    .time_offset_s = 0.02,
  };
  rig->settings.calibration = rig->truth;
  pel_settings_set (&rig->settings, PEL_PARAM_MAX_CORNERS, CORNERS);
  rig->has_imu = true;
  rig->gyro_bias_radps = (Vec3){ 0.05, -0.08, 0.06 };
  rig->R_wall_from_cam = mat3_identity ();
  rig->front_end = pel_front_end_new (&rig->settings);
  return rig;
}

static void
rig_free (Rig *rig)
{
  pel_front_end_free (rig->front_end);
  g_free (rig);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

static Vec3
wall_ray (const Rig *rig, double u_px, double v_px)
{
  const PelCamera *camera = &rig->truth.camera;
  return mat3_apply (rig->R_wall_from_cam,
                     (Vec3){ u_px - camera->cx_px, v_px - camera->cy_px, FOCAL_PX });
}

static PelImage *
render (Rig *rig)
{
  PelImage *image = pel_image_new (WIDTH, HEIGHT);
  const double gain = rig->noise > 0 ? 1 + 0.2 * sin (rig->frame) : 1;
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) {
      const double slide_px = x < 80 && y < 70 ? (double) rig->intruder_px * rig->frame : 0;
      const Vec3 ray = wall_ray (rig, x - slide_px, y);
      set_pixel (image, x, y,
                 gain * texture_at (FOCAL_PX * ray.x / ray.z, FOCAL_PX * ray.y / ray.z)
                     + rig->noise * pel_random_uniform (&rig->random, -1, 1));
    }
  return image;
}

/* Also checks what feature.h promises. */
static void
feed (Rig *rig, const PelImage *image)
{
  const int64_t time_ns = ++rig->frame * FRAME_NS;
  rig->features = pel_front_end_process (rig->front_end, time_ns, image);
  g_assert_cmpint (rig->features->time_ns, ==, time_ns);
  for (int i = 0; i < rig->features->count; i++) {
    const PelFeature *feature = &rig->features->items[i];
    g_assert_cmpuint (feature->id, >, i > 0 ? feature[-1].id : 0);
    g_assert_cmpuint (feature->id, <, MAX_IDS);
    g_assert_true (feature->u_px >= 0 && feature->u_px < (float) image->width_px);
    g_assert_true (feature->v_px >= 0 && feature->v_px < (float) image->height_px);
    g_assert_cmpint (feature->age == 0, ==, vec3_norm (rig->first_rays[feature->id]) == 0);
    if (feature->age == 0)
      rig->first_rays[feature->id] = vec3_unit (wall_ray (rig, feature->u_px, feature->v_px));
  }
}

/* Turns the camera about its own axes and takes an image. */
static void
step (Rig *rig, Vec3 turn_rad)
{
  const Vec3 rate_radps =
      vec3_add_scaled (rig->gyro_bias_radps, mat3_apply (rig->truth.T_body_from_cam.R, turn_rad),
                       1 / pel_seconds (FRAME_NS));
  const int64_t start_ns = rig->frame * FRAME_NS + pel_nanoseconds (rig->truth.time_offset_s);
  for (int i = 0; rig->has_imu && i < IMU_PER_FRAME; i++)
    pel_front_end_add_imu (rig->front_end, start_ns + i * FRAME_NS / IMU_PER_FRAME,
                           &(PelImu){ .gyro_radps = rate_radps });
  rig->R_wall_from_cam = mat3_mul (rig->R_wall_from_cam, so3_exp (turn_rad));
  g_autoptr (PelImage) image = render (rig);
  feed (rig, image);
}

/* How many accepted tracks are at least this old, and this near to where they belong. */
static int
count_sound (const Rig *rig, int age, double tolerance_px)
{
  int count = 0;
  for (int i = 0; i < rig->features->count; i++) {
    const PelFeature *feature = &rig->features->items[i];
    const Vec3 ray = vec3_unit (wall_ray (rig, feature->u_px, feature->v_px));
    count += !feature->rejected && feature->age >= age
             && FOCAL_PX * vec3_distance (ray, rig->first_rays[feature->id]) <= tolerance_px;
  }
  return count;
}

static void
test_still (void)
{
  g_autoptr (Rig) rig = rig_new ();
  g_autoptr (PelImage) image = render (rig);
  for (int i = 0; i < 300; i++) {
    pel_front_end_add_imu (rig->front_end, (i + 1) * FRAME_NS,
                           &(PelImu){ .gyro_radps = rig->gyro_bias_radps });
    feed (rig, image);
  }
  g_assert_cmpint (count_sound (rig, 299, 0.02), ==, CORNERS);
}

static void
sway (Rig *rig)
{
  rig->noise = 3;
  pel_front_end_configure (rig->front_end, &rig->settings);
  for (int i = 0; i < 20; i++)
    step (rig, (Vec3){ 0.02 * sin (0.6 * i), 0.04 * cos (0.5 * i), 0.03 * sin (0.3 * i) });
  g_assert_cmpint (count_sound (rig, 19, 0.3), >=, CORNERS / 2);
  g_assert_cmpint (count_sound (rig, 0, 0.5), ==, count_sound (rig, 0, INFINITY));
  g_assert_cmpint (rig->features->count, >=, CORNERS - 2);
}

static void
test_sway (void)
{
  g_autoptr (Rig) rig = rig_new ();
  sway (rig);
}

static void
test_no_imu (void)
{
  g_autoptr (Rig) rig = rig_new ();
  rig->has_imu = false;
  sway (rig);
}

static void
test_uncalibrated (void)
{
  g_autoptr (Rig) rig = rig_new ();
  rig->settings.calibration = (PelCalibration){ 0 };
  sway (rig);
}

static void
test_wrong_calibration (void)
{
  g_autoptr (Rig) rig = rig_new ();
  PelCalibration *calibration = &rig->settings.calibration;
  calibration->T_body_from_cam.R = mat3_transpose (calibration->T_body_from_cam.R);
  calibration->camera.fx_px = calibration->camera.fy_px = 1.2 * FOCAL_PX;
  calibration->time_offset_s = -0.01;
  sway (rig);
}

static int
survivors_of_jerk (bool with_gyro)
{
  g_autoptr (Rig) rig = rig_new ();
  pel_settings_set (&rig->settings, PEL_PARAM_GYRO_PREDICTION, with_gyro);
  pel_front_end_configure (rig->front_end, &rig->settings);
  step (rig, (Vec3){ 0, 0, 0 });
  step (rig, (Vec3){ 0, 0, 0 });
  step (rig, (Vec3){ 0.05, 0.2, 0.7 });
  return count_sound (rig, 2, 0.3);
}

static void
test_gyro_prediction (void)
{
  g_assert_cmpint (survivors_of_jerk (true), >=, CORNERS / 2);
  g_assert_cmpint (survivors_of_jerk (false), <, CORNERS / 6);
}

static void
test_intruder (void)
{
  g_autoptr (Rig) rig = rig_new ();
  rig->intruder_px = 3;
  step (rig, (Vec3){ 0, 0, 0 });
  step (rig, (Vec3){ 0, 0.01, 0 });
  g_assert_cmpint (count_sound (rig, 1, 1.2), ==, count_sound (rig, 1, INFINITY));
  const PelFeatures before = *rig->features;
  step (rig, (Vec3){ 0, 0.01, 0 });
  int rejected = 0;
  for (int i = 0; i < before.count; i++) {
    rejected += before.items[i].rejected;
    for (int j = 0; before.items[i].rejected && j < rig->features->count; j++)
      g_assert_cmpuint (rig->features->items[j].id, !=, before.items[i].id);
  }
  g_assert_cmpint (rejected, >=, 3);
}

static void
test_black_frames (void)
{
  g_autoptr (Rig) rig = rig_new ();
  g_autoptr (PelImage) black = pel_image_new (WIDTH, HEIGHT);
  step (rig, (Vec3){ 0, 0, 0 });
  for (int i = 0; i < 3; i++) {
    feed (rig, black);
    g_assert_cmpint (rig->features->count, ==, 0);
  }
  step (rig, (Vec3){ 0, 0, 0 });
  step (rig, (Vec3){ 0, 0, 0 });
  g_assert_cmpint (count_sound (rig, 1, 0.05), ==, CORNERS);
}

static void
test_sizes (void)
{
  static const int sizes[][3] = {
    { 1, 1, 0 },    { 2, 300, 0 },  { 20, 20, 0 },           { 41, 37, 1 },
    { 700, 31, 9 }, { 31, 333, 5 }, { 1920, 1080, CORNERS }, { WIDTH, HEIGHT, CORNERS },
  };
  g_autoptr (Rig) rig = rig_new ();
  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autoptr (PelImage) image = texture_image (sizes[i][0], sizes[i][1], shift_by (0, 0), 1, 0);
    feed (rig, image);
    g_assert_cmpint (count_sound (rig, 1, INFINITY), ==, 0);
    feed (rig, image);
    g_assert_cmpint (count_sound (rig, 1, 0.02), >=, sizes[i][2]);
  }
}

static void
test_configure (void)
{
  g_autoptr (Rig) rig = rig_new ();
  step (rig, (Vec3){ 0, 0, 0 });
  pel_settings_set (&rig->settings, PEL_PARAM_MAX_CORNERS, 20);
  pel_front_end_configure (rig->front_end, &rig->settings);
  step (rig, (Vec3){ 0, 0, 0 });
  g_assert_cmpint (rig->features->count, ==, 20);

  pel_settings_set (&rig->settings, PEL_PARAM_MAX_CORNERS, 300);
  pel_settings_set (&rig->settings, PEL_PARAM_CORNER_SPACING, 5);
  pel_settings_set (&rig->settings, PEL_PARAM_DETECTOR, PEL_DETECTOR_HARRIS);
  rig->settings.calibration.camera.fx_px *= 1.5;
  pel_front_end_configure (rig->front_end, &rig->settings);
  step (rig, (Vec3){ 0, 0, 0 });
  g_assert_cmpint (rig->features->count, ==, 300);
  g_assert_cmpint (count_sound (rig, 2, 0.05), ==, 20);
}

/* Tuning the filter, the field of view included, must leave kept tracks valid. */
static void
test_repeatable (void)
{
  g_autoptr (Rig) a = rig_new ();
  g_autoptr (Rig) b = rig_new ();
  a->intruder_px = b->intruder_px = 0.6F;
  for (int i = 0; i < 12; i++) {
    pel_settings_set (&b->settings, PEL_PARAM_FOV_H, 40 + i);
    pel_front_end_configure (b->front_end, &b->settings);
    step (a, (Vec3){ 0.01, 0.02, 0.01 });
    step (b, (Vec3){ 0.01, 0.02, 0.01 });
    g_assert_cmpint (a->features->count, ==, b->features->count);
    for (int j = 0; j < a->features->count; j++) {
      const PelFeature p = a->features->items[j], q = b->features->items[j];
      g_assert_true (p.id == q.id && p.u_px == q.u_px && p.v_px == q.v_px
                     && p.rejected == q.rejected);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/front-end/still", test_still);
  g_test_add_func ("/front-end/sway", test_sway);
  g_test_add_func ("/front-end/no-imu", test_no_imu);
  g_test_add_func ("/front-end/uncalibrated", test_uncalibrated);
  g_test_add_func ("/front-end/wrong-calibration", test_wrong_calibration);
  g_test_add_func ("/front-end/gyro-prediction", test_gyro_prediction);
  g_test_add_func ("/front-end/intruder", test_intruder);
  g_test_add_func ("/front-end/black-frames", test_black_frames);
  g_test_add_func ("/front-end/sizes", test_sizes);
  g_test_add_func ("/front-end/configure", test_configure);
  g_test_add_func ("/front-end/repeatable", test_repeatable);
  return g_test_run ();
}
