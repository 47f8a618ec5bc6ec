#include "app/session/preview.h"

static void
configure (void *state, const PelSettings *settings)
{
  *(PelCalibration *) state = settings->calibration;
}

static void
add_sample (void *state, const PelSample *sample)
{
}

static int64_t
time_offset_ns (const void *state)
{
  return pel_nanoseconds (((const PelCalibration *) state)->time_offset_s);
}

static void
add_frame (void *state, const PelFeatures *features, PelEstimate *estimate)
{
  estimate->state.time_ns = features->time_ns + time_offset_ns (state);
  estimate->calibration = *(const PelCalibration *) state;
}

const PelMethod pel_method_preview = {
  .name = "preview",
  .state_size = sizeof (PelCalibration),
  .configure = configure,
  .add_sample = add_sample,
  .time_offset_ns = time_offset_ns,
  .add_frame = add_frame,
};

PelSettings
pel_preview_settings (const PelSettings *settings, int width_px, int height_px)
{
  PelSettings preview = *settings;
  if (width_px > 0)
    preview.calibration.camera = pel_stand_in_camera (width_px, height_px);
  return preview;
}
