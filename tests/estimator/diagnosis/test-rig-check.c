/* Injects each fault into a sound recording, and expects it named and, where it can be, fixed.
 * With PEL_TEST_REAL the recording is euroc-mh01; otherwise it is simulated. */
#include "estimator/diagnosis/rig-check.h"
#include "estimator/diagnosis/watch.h"
#include "tests/estimator/methods/flight.h"
#include "tests/support/support.h"

#define BIT(id) (1U << PEL_CHECK_##id)

typedef struct {
  const char *name;
  unsigned expected;
  const char *phrase;
  bool fixable, simulated_too;

  /* Zero leaves each of these alone. */
  Vec3 gyro_gain, accel_gain, turn_rad;
  double gyro_limit_radps, accel_limit_mps2, offset_s, drift, focal_factor, brightness;
  int keep_every, burst, repeat, blur_px, size_factor;
  bool gap, without_gravity, inverted, blank;
} Fault;

static const Fault faults[] = {
  { "none", 0, "", .fixable = true, .simulated_too = true },
  { "in-g", BIT (ACCEL_UNITS), "in g", .fixable = true,
    .accel_gain = { 0.10197, 0.10197, 0.10197 } },
  { "gravity-removed", BIT (ACCEL_UNITS), "removed", .without_gravity = true },
  { "negated", BIT (ACCEL_UNITS), "negated", .fixable = true, .accel_gain = { -1, -1, -1 } },
  { "degrees", BIT (GYRO_UNITS), "degrees", .fixable = true,
    .gyro_gain = { 57.2958, 57.2958, 57.2958 } },
  { "gyro-range", BIT (GYRO_UNITS), "range", .fixable = true, .gyro_gain = { 2, 2, 2 } },
  { "turned-6", BIT (MOUNTING), "rotation", .fixable = true, .turn_rad = { 0.06, -0.06, 0.06 } },
  { "turned-90", BIT (MOUNTING), "rotation", .fixable = true, .turn_rad = { M_PI / 2, 0, 0 } },
  { "inverted", BIT (MOUNTING), "inverted", .fixable = true, .inverted = true },
  { "mirrored", BIT (MOUNTING), "y axis is mirrored", .fixable = true, .gyro_gain = { 1, -1, 1 },
    .accel_gain = { 1, -1, 1 } },
  { "gyro-mirrored", BIT (MOUNTING), "gyro's z axis", .fixable = true, .gyro_gain = { 1, 1, -1 } },
  { "accel-mirrored", BIT (MOUNTING), "Negate its x", .fixable = true, .accel_gain = { -1, 1, 1 } },
  { "late-15", BIT (TIME_OFFSET), "measured offset", .fixable = true, .offset_s = 0.015 },
  { "early-200", BIT (TIME_OFFSET), "measured offset", .fixable = true, .offset_s = -0.2 },
  { "drift", BIT (TIME_OFFSET), "drift", .drift = 0.002 },
  { "gap", BIT (IMU_TIMING), "gaps", .gap = true },
  { "bursts", BIT (IMU_TIMING), "bursts", .burst = 4 },
  { "duplicates", BIT (IMU_TIMING), "duplicates", .repeat = 2 },
  { "slow", BIT (IMU_TIMING), "too low", .keep_every = 5 },
  { "gyro-clipped", BIT (IMU_CLIPPING), "gyro", .gyro_limit_radps = 0.6 },
  { "accel-clipped", BIT (IMU_CLIPPING), "accelerometer", .accel_limit_mps2 = 10.2 },
  { "resolution", BIT (LENS), "another resolution", .fixable = true, .size_factor = 2 },
  { "focal-long", BIT (LENS), "focal length", .fixable = true, .focal_factor = 1.4 },
  { "focal-in-mm", BIT (LENS), "millimetres", .fixable = true, .focal_factor = 0.006 },
  { "blurred", BIT (IMAGE_QUALITY), "blurred", .blur_px = 9 },
  { "dark", BIT (IMAGE_QUALITY), "dark", .brightness = 0.1 },
  { "blank", BIT (IMAGE_QUALITY), "texture", .blank = true },
  { "several", BIT (ACCEL_UNITS) | BIT (GYRO_UNITS) | BIT (MOUNTING) | BIT (TIME_OFFSET), "in g",
    .fixable = true, .simulated_too = true, .gyro_gain = { 57.2958, 57.2958, 57.2958 },
    .accel_gain = { 0.10197, 0.10197, 0.10197 }, .turn_rad = { 0, 0, M_PI }, .offset_s = 0.08 },
};

static PelSource *sound;
static GArray *samples;

/* Plays `samples` with a fault. */
typedef struct {
  PelSource source;
  const Fault *fault;
  guint next;
  int imu_count;
  PelSample held;
} Faulty;

static Vec3
distort (Vec3 v, Vec3 gain, double limit)
{
  if (limit > 0)
    v = (Vec3){ CLAMP (v.x, -limit, limit), CLAMP (v.y, -limit, limit),
                CLAMP (v.z, -limit, limit) };
  return gain.x == 0 ? v : (Vec3){ v.x * gain.x, v.y * gain.y, v.z * gain.z };
}

/* Returns false to drop the sample. */
static bool
spoil_imu (Faulty *self, PelSample *sample)
{
  const Fault *f = self->fault;
  const int index = self->imu_count++;
  PelPose T;
  if (f->without_gravity && !pel_truth_at (sound->info.truth, sample->time_ns, &T))
    return false;
  if (f->without_gravity)
    sample->imu.accel_mps2 =
        vec3_add_scaled (sample->imu.accel_mps2, mat3_row (T.R, 2), -PEL_GRAVITY_MPS2);
  sample->imu = (PelImu){ distort (sample->imu.gyro_radps, f->gyro_gain, f->gyro_limit_radps),
                          distort (sample->imu.accel_mps2, f->accel_gain, f->accel_limit_mps2) };
  if (index % MAX (f->burst + f->repeat, 1) == 0)
    self->held = *sample;
  else if (f->repeat > 0)
    sample->imu = self->held.imu;
  else
    sample->time_ns = self->held.time_ns + INT64_C (20000) * (index % f->burst);
  if (f->burst > 0) /* keep their mean time right */
    sample->time_ns += INT64_C (2500000) * (f->burst - 1);
  return index % MAX (f->keep_every, 1) == 0 && !(f->gap && index > 1000 && index < 1020);
}

static PelImage *
spoil_image (const Fault *f, PelImage *image)
{
  if (f->blur_px == 0 && f->brightness == 0 && !f->blank)
    return pel_image_ref (image);
  PelImage *spoilt = pel_image_new (image->width_px, image->height_px);
  const int width = MAX (f->blur_px, 1);
  for (int y = 0; y < image->height_px; y++) {
    const uint8_t *row = image->pixels + y * image->stride;
    for (int x = 0; x < image->width_px; x++) {
      int sum = 0;
      for (int i = x - width / 2; i <= x + width / 2; i++)
        sum += row[CLAMP (i, 0, image->width_px - 1)];
      spoilt->pixels[y * spoilt->stride + x] =
          f->blank ? 128 : (uint8_t) ((f->brightness > 0 ? f->brightness : 1) * sum / width);
    }
  }
  return spoilt;
}

static PelRead
read_faulty (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  Faulty *self = (Faulty *) source;
  while (self->next < samples->len) {
    *sample = g_array_index (samples, PelSample, self->next++);
    if (sample->kind == PEL_SAMPLE_IMAGE) {
      const double time_s = pel_seconds (sample->time_ns - source->info.start_ns);
      sample->image = spoil_image (self->fault, sample->image);
      sample->time_ns -= pel_nanoseconds (self->fault->offset_s + self->fault->drift * time_s);
      return PEL_READ_SAMPLE;
    }
    if (spoil_imu (self, sample))
      return PEL_READ_SAMPLE;
  }
  *sample = (PelSample){ 0 };
  return PEL_READ_END;
}

static void
finalize_faulty (PelSource *source)
{
  source->info.truth = NULL; /* borrowed */
}

static PelSource *
open_faulty (const Fault *f)
{
  static const PelSourceClass class = { .read = read_faulty, .finalize = finalize_faulty };
  Faulty *self = g_new0 (Faulty, 1);
  self->fault = f;
  self->source.class = &class;
  self->source.info = (PelSourceInfo){ .calibration = sound->info.calibration,
                                       .start_ns = sound->info.start_ns,
                                       .truth = sound->info.truth };
  PelCalibration *c = &self->source.info.calibration;
  c->T_body_from_cam.R = mat3_mul (so3_exp (f->turn_rad), c->T_body_from_cam.R);
  if (f->inverted)
    c->T_body_from_cam = pel_pose_inverse (c->T_body_from_cam);
  if (f->size_factor > 0)
    c->camera = pel_camera_resized (&c->camera, c->camera.width_px * f->size_factor,
                                    c->camera.height_px * f->size_factor);
  c->camera.fx_px *= f->focal_factor > 0 ? f->focal_factor : 1;
  c->camera.fy_px *= f->focal_factor > 0 ? f->focal_factor : 1;
  return &self->source;
}

static void
check_source (PelSource *source, PelFindings *findings, PelCheckProgress *progress)
{
  g_autoptr (PelRigCheck) check =
      pel_rig_check_new (&(PelSettings){ .calibration = source->info.calibration });
  for (PelSample sample; pel_source_read (source, &sample, NULL, NULL) == PEL_READ_SAMPLE;
       pel_sample_clear (&sample))
    pel_rig_check_add (check, &sample);
  pel_rig_check_judge (check, findings);
  *progress = pel_rig_check_progress (check);
  pel_source_free (source);
}

static unsigned
with_verdict (const PelFindings *findings, PelVerdict verdict)
{
  unsigned ids = 0;
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++)
    ids |= (unsigned) (findings->checks[id].verdict == verdict) << id;
  return ids;
}

static PelScenario
small_scenario (double duration_s)
{
  PelScenario scenario = pel_scenario_default (5);
  scenario.duration_s = duration_s;
  scenario.pace = 1.5;
  pel_scenario_set_resolution (&scenario, 376, 240);
  return scenario;
}

static bool
load (void)
{
  if (sound != NULL)
    return true;
#ifdef PEL_TEST_REAL
  g_autofree char *path = test_data_path ("recordings/euroc-mh01");
  if (path == NULL)
    return false;
  sound = pel_source_open (path, NULL);
  const double duration_s = 15; /* the rest is at rest */
#else
  const double duration_s = 8;
  const PelScenario scenario = small_scenario (duration_s);
  sound = pel_simulator_open (&scenario);
#endif
  samples = g_array_new (false, false, sizeof (PelSample));
  PelSample sample;
  while (pel_source_read (sound, &sample, NULL, NULL) == PEL_READ_SAMPLE) {
    g_array_append_val (samples, sample);
    if (pel_seconds (sample.time_ns - sound->info.start_ns) > duration_s)
      break;
  }
  return true;
}

static void
test_fault (const void *data)
{
  static PelFindings findings;
  const Fault *fault = data;
  PelCheckProgress progress;
  if (!load ())
    return;
  check_source (open_faulty (fault), &findings, &progress);
  g_autoptr (GString) messages = g_string_new (NULL);
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++)
    g_string_append (messages, findings.checks[id].message);
  g_test_message ("%.1f ms, %.2f°. %s", 1e3 * findings.time_offset_s,
                  findings.mounting_error_rad / PEL_RAD_PER_DEG, messages->str);
  g_assert_cmphex (with_verdict (&findings, PEL_VERDICT_FAULT), ==, fault->expected);
  g_assert_nonnull (strstr (messages->str, fault->phrase));
  if (!fault->fixable)
    return;

  g_assert_cmphex (with_verdict (&findings, PEL_VERDICT_CANNOT_TELL), ==, 0);
  g_assert_cmpfloat_with_epsilon (findings.time_offset_s, fault->offset_s, 0.003);
  g_autoptr (Flight) flight = flight_new ("vio", open_faulty (fault));
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++)
    if (findings.checks[id].has_fix)
      pel_findings_apply (&findings, id, &flight->settings);
  assert_rotation_near (flight->settings.calibration.T_body_from_cam.R,
                        sound->info.calibration.T_body_from_cam.R, 2 * PEL_RAD_PER_DEG);
  flight_configure (flight);
  flight_run (flight, INFINITY);
  g_assert_cmpfloat (flight->started_s, <, 3);
  g_assert_cmpfloat (flight_ate_m (flight), <, 0.02);
}

static void
test_at_rest_cannot_tell (void)
{
  static PelFindings findings;
  PelCheckProgress progress;
  PelScenario scenario = small_scenario (3);
  scenario.rests[0] = (PelSpan){ 0, 4 };
  check_source (pel_simulator_open (&scenario), &findings, &progress);
  g_assert_cmphex (with_verdict (&findings, PEL_VERDICT_FAULT), ==, 0);
  g_assert_cmphex (with_verdict (&findings, PEL_VERDICT_CANNOT_TELL), ==,
                   BIT (GYRO_UNITS) | BIT (MOUNTING) | BIT (TIME_OFFSET));
  g_assert_nonnull (strstr (findings.checks[PEL_CHECK_MOUNTING].message, "No turning"));
  g_assert_true (isnan (findings.time_offset_s));
  g_assert_cmpfloat (progress.still, ==, 1);
  g_assert_cmpfloat (progress.turn[1] + progress.move, <, 0.05);
}

static void
test_no_samples (void)
{
  static PelFindings findings;
  g_autoptr (PelRigCheck) check = pel_rig_check_new (&findings.fixed);
  pel_rig_check_judge (check, &findings);
  g_assert_cmphex (with_verdict (&findings, PEL_VERDICT_CANNOT_TELL), ==,
                   (1U << PEL_CHECK_COUNT) - 1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (faults); i++) {
    g_autofree char *path = g_strconcat ("/rig-check/fault/", faults[i].name, NULL);
#ifndef PEL_TEST_REAL
    if (!faults[i].simulated_too)
      continue;
#endif
    g_test_add_data_func (path, &faults[i], test_fault);
  }
  g_test_add_func ("/rig-check/at-rest-cannot-tell", test_at_rest_cannot_tell);
  g_test_add_func ("/rig-check/no-samples", test_no_samples);
  return g_test_run ();
}
