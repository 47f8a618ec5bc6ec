#include "tests/devices/recordings/script.h"

#include "tests/support/files.h"
#include "tests/support/support.h"

#define WIDTH_PX 35
#define HEIGHT_PX 32
#define GATE 97.5

/* Samples of one step share a stamp, and come in an order that no sorting would give. */
static const PelSampleKind order[] = { PEL_SAMPLE_GPS, PEL_SAMPLE_IMAGE, PEL_SAMPLE_IMU,
                                       PEL_SAMPLE_POSE, PEL_SAMPLE_MAGNETOMETER };
static const int event_steps[PEL_EVENT_KIND_COUNT] = { 10, 30, 40 };

int64_t
script_time_ns (int step)
{
  return TEST_EPOCH_NS + step * TEST_IMU_NS;
}

static bool
has_sample (int step, PelSampleKind kind)
{
  return kind == PEL_SAMPLE_IMU || step % SCRIPT_STEPS_PER_FRAME == 0;
}

PelSample
script_sample (int step, PelSampleKind kind)
{
  PelSample sample = { .kind = kind, .time_ns = script_time_ns (step) };
  if (kind == PEL_SAMPLE_IMU) {
    sample.imu = (PelImu){ { step / 3.0, -0.1, 1e-300 }, { 0.2, step / 9.0, 9.81 } };
  } else if (kind == PEL_SAMPLE_MAGNETOMETER) {
    sample.magnetic_field_tesla = (Vec3){ 2e-5, step / 3e7, -4e-5 };
  } else if (kind == PEL_SAMPLE_GPS) {
    sample.gps = (PelGpsFix){ 47.1, -8.3, step / 3.0, 1.3, 2.7 };
  } else if (kind == PEL_SAMPLE_POSE) {
    const Mat3 R = { { { 0.6, -0.8, 0 }, { 0.8, 0.6, 0 }, { 0, 0, 1 } } };
    sample.T_world_from_body = (PelPose){ R, { step / 7.0, 2, -3 } };
  } else {
    sample.image = pel_image_new (WIDTH_PX, HEIGHT_PX);
    for (int y = 0; y < HEIGHT_PX; y++)
      for (int x = 0; x < WIDTH_PX; x++)
        sample.image->pixels[y * sample.image->stride + x] = (uint8_t) (x + 2 * y + step);
  }
  return sample;
}

PelRig *
script_rig (void)
{
  return pel_rig_from_text ("camera:\n"
                            "  uri: rtsp://operator:secret@127.0.0.1/video\n"
                            "  resolution: [35, 32]\n"
                            "  lens: radtan\n"
                            "  intrinsics: [40, 41, 17, 15.5]\n"
                            "  distortion: [-0.1, 0.01, 0, 0]\n"
                            "  mounting: {roll_pitch_yaw_deg: [0, 0, 0], position_m: [0.1, 0, 0]}\n"
                            "  time_offset_s: 0.003\n"
                            "estimator: vio\n",
                            "script", NULL);
}

static PelParamId
gate_id (void)
{
  PelParamId id;
  g_assert_true (pel_param_find ("r.gate", &id, NULL));
  return id;
}

static void
add_event (PelRecorder *recorder, PelEventKind kind)
{
  g_autoptr (PelRig) rig = script_rig ();
  pel_settings_set (&rig->settings, gate_id (), GATE);
  if (kind == PEL_EVENT_ESTIMATOR)
    rig->method = pel_method_find ("imu-only", NULL);
  const PelEvent event = { kind, script_time_ns (event_steps[kind]),
                           kind != PEL_EVENT_RESET ? rig : NULL };
  pel_recorder_add_event (recorder, &event);
}

void
script_play (PelRecorder *recorder, int first, int end)
{
  for (int step = first; step < end; step++) {
    for (size_t i = 0; i < G_N_ELEMENTS (order); i++) {
      if (!has_sample (step, order[i]))
        continue;
      g_auto (PelSample) sample = script_sample (step, order[i]);
      pel_recorder_add_sample (recorder, &sample);
      if (sample.kind == PEL_SAMPLE_POSE)
        pel_recorder_add_truth (recorder, sample.time_ns, sample.T_world_from_body);
    }
    if (step == SCRIPT_SHED_STEP)
      pel_recorder_mark_shed (recorder, script_time_ns (step));
    for (PelEventKind kind = 0; kind < PEL_EVENT_KIND_COUNT; kind++)
      if (step == event_steps[kind])
        add_event (recorder, kind);
  }
}

void
script_record (const char *path, int steps, int jpeg_quality)
{
  g_autoptr (PelRig) rig = script_rig ();
  const PelRecorderOptions options = { .patient = true, .jpeg_quality = jpeg_quality };
  g_autoptr (PelRecorder) recorder = pel_recorder_new (path, rig, &options, NULL);
  g_assert_nonnull (recorder);
  script_play (recorder, 0, steps);
  g_assert_true (pel_recorder_finish (recorder, NULL));
}

static void
assert_same (const PelSample *sample, int step, PelSampleKind kind)
{
  static const size_t sizes[PEL_SAMPLE_KIND_COUNT] = {
    [PEL_SAMPLE_IMU] = sizeof (PelImu),
    [PEL_SAMPLE_MAGNETOMETER] = sizeof (Vec3),
    [PEL_SAMPLE_POSE] = sizeof (PelPose),
    [PEL_SAMPLE_GPS] = sizeof (PelGpsFix),
  };
  g_auto (PelSample) expected = script_sample (step, kind);
  g_assert_cmpint (sample->kind, ==, kind);
  g_assert_cmpint (sample->time_ns, ==, expected.time_ns);
  const void *values = &sample->imu, *expected_values = &expected.imu; /* the whole union */
  g_assert_cmpmem (values, sizes[kind], expected_values, sizes[kind]);
  for (int y = 0; kind == PEL_SAMPLE_IMAGE && y < HEIGHT_PX; y++)
    g_assert_cmpmem (sample->image->pixels + y * sample->image->stride, sample->image->width_px,
                     expected.image->pixels + y * expected.image->stride, WIDTH_PX);
}

int
script_follow (PelSource *source, int first)
{
  for (int step = first;; step++)
    for (size_t i = 0; i < G_N_ELEMENTS (order); i++) {
      const bool is_frame = order[i] == PEL_SAMPLE_IMAGE;
      if (!has_sample (step, order[i])
          || (is_frame && step == SCRIPT_SHED_STEP && !source->with_shed_frames))
        continue;
      g_auto (PelSample) sample = { 0 };
      g_autoptr (GError) error = NULL;
      const PelRead read = pel_source_read (source, &sample, NULL, &error);
      g_assert_no_error (error);
      /* In a file that was cut, the images may end before the other samples. */
      if (read == PEL_READ_END || (is_frame && sample.kind != PEL_SAMPLE_IMAGE))
        return step;
      assert_same (&sample, step, order[i]);
    }
}

static void
check_events (const GArray *events)
{
  g_assert_cmpuint (events->len, ==, PEL_EVENT_KIND_COUNT);
  const PelEvent *event = (const PelEvent *) events->data;
  for (PelEventKind kind = 0; kind < PEL_EVENT_KIND_COUNT; kind++) {
    g_assert_cmpint (event[kind].kind, ==, kind);
    g_assert_cmpint (event[kind].frame_ns, ==, script_time_ns (event_steps[kind]));
  }
  g_assert_cmpfloat (pel_settings_get (&event[PEL_EVENT_TUNING].rig->settings, gate_id ()), ==,
                     GATE);
  g_assert_cmpstr (event[PEL_EVENT_ESTIMATOR].rig->method->name, ==, "imu-only");
  g_assert_null (event[PEL_EVENT_RESET].rig);
}

void
script_check (const char *path, int steps)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelSource) source = pel_source_open (path, &error);
  g_assert_no_error (error);
  const PelSourceInfo *info = &source->info;
  const int frames = steps / SCRIPT_STEPS_PER_FRAME;
  g_assert_null (info->warnings);
  g_assert_cmpint (info->frame_count, ==, frames - 1);
  g_assert_cmpint (info->imu_count, ==, steps);
  g_assert_cmpint (info->start_ns, ==, script_time_ns (0));
  g_assert_cmpint (info->end_ns, ==, script_time_ns (steps - 1));
  PelInputs inputs = 0;
  for (size_t i = 0; i < G_N_ELEMENTS (order); i++)
    inputs |= PEL_INPUT (order[i]);
  g_assert_cmpuint (info->inputs, ==, inputs);
  g_assert_true (info->has_calibration);
  g_assert_cmpfloat (info->calibration.camera.fy_px, ==, 41);
  g_assert_cmpfloat (info->calibration.time_offset_s, ==, 0.003);
  g_assert_cmpstr (info->rig->method->name, ==, "vio");
  check_events (info->events);

  PelPose truth;
  const PelPose expected = script_sample (30, PEL_SAMPLE_POSE).T_world_from_body;
  g_assert_cmpuint (pel_truth_count (info->truth), ==, frames);
  g_assert_true (pel_truth_at (info->truth, script_time_ns (30), &truth));
  assert_rotation_near (truth.R, expected.R, 1e-12);
  assert_vec3_near (truth.t_m, expected.t_m, 0);

  g_assert_cmpint (script_follow (source, 0), ==, steps);
  source->with_shed_frames = true;
  g_assert_true (pel_source_seek (source, info->start_ns, NULL));
  g_assert_cmpint (script_follow (source, 0), ==, steps);
}
