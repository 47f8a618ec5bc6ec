#include "estimator/diagnosis/watch.h"

#include <glib/gi18n-lib.h>

#define ROWS 24
#define EDGE_PX 8
#define DARK_LEVEL 45
#define WHITE_LEVEL 250
/* An edge's steepest step over its rise across EDGE_PX: 0.4 when sharp, 0.2 for a blur of
 * σ = 1.5 px. */
#define MIN_SHARPNESS 0.2
#define MIN_EDGE_LEVELS 8.0
#define MIN_CORNERS 25
#define MAX_BAD_SHARE 0.25
#define MIN_FOV_RAD (10 * PEL_RAD_PER_DEG)
#define MAX_FLAT_FOV_RAD (150 * PEL_RAD_PER_DEG)
#define MAX_PIXEL_ASPECT 1.4
#define MAX_OFF_CENTRE 0.2 /* of the image's size */

void
pel_image_watch_add (PelImageWatch *watch, const PelImage *image, int corners_tracked)
{
  /* Fourth powers let the strong edges speak, and not the noise. */
  int64_t count = 0, lit = 0, white = 0, step4 = 0, rise4 = 0;
  for (int i = 0; i < ROWS; i++) {
    const uint8_t *row =
        image->pixels + image->stride * ((2 * i + 1) * image->height_px / (2 * ROWS));
    for (int x = EDGE_PX; x < image->width_px; x++) {
      const int64_t step = row[x] - row[x - 1], rise = row[x] - row[x - EDGE_PX];
      step4 += step * step * step * step;
      rise4 += rise * rise * rise * rise;
      lit += row[x] > DARK_LEVEL;
      white += row[x] > WHITE_LEVEL;
      count++;
    }
  }
  const bool dark = 10 * lit<count, washed_out = 2 * white> count;
  const bool has_edges = (double) rise4 > pow (MIN_EDGE_LEVELS, 4) * (double) count;
  watch->count++;
  watch->dark += dark;
  watch->washed_out += washed_out;
  watch->blurred += has_edges && (double) step4 < pow (MIN_SHARPNESS, 4) * (double) rise4;
  watch->bare += !dark && !washed_out && (corners_tracked < MIN_CORNERS || !has_edges);
  watch->width_px = image->width_px;
  watch->height_px = image->height_px;
}

static void
judge_quality (const PelImageWatch *watch, PelFindings *findings)
{
  const struct {
    int64_t count;
    const char *message;
  } faults[] = {
    { watch->dark, _ ("are too dark. Add light, raise the gain, or take off the lens cap.") },
    { watch->washed_out, _ ("are washed out. Shorten the exposure.") },
    { watch->blurred, _ ("are blurred. Focus the lens, or shorten the exposure.") },
    { watch->bare,
      _ ("have too little texture to track. Point the camera at a scene with detail.") },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (faults); i++) {
    const double share = (double) faults[i].count / (double) watch->count;
    if (share > MAX_BAD_SHARE)
      pel_findings_fault (findings, PEL_CHECK_IMAGE_QUALITY, false, _ ("%.0f %% of the images %s"),
                          100 * share, faults[i].message);
  }
}

PelCamera
pel_camera_resized (const PelCamera *camera, int width_px, int height_px)
{
  const double across = (double) width_px / camera->width_px,
               down = (double) height_px / camera->height_px;
  PelCamera resized = *camera;
  resized.width_px = width_px;
  resized.height_px = height_px;
  resized.fx_px *= across;
  resized.fy_px *= down;
  resized.cx_px = (camera->cx_px + 0.5) * across - 0.5;
  resized.cy_px = (camera->cy_px + 0.5) * down - 0.5;
  return resized;
}

static bool
is_centred (const PelCamera *camera)
{
  return fabs (camera->cx_px / camera->width_px - 0.5) < MAX_OFF_CENTRE
         && fabs (camera->cy_px / camera->height_px - 0.5) < MAX_OFF_CENTRE;
}

static void
judge_resolution (const PelImageWatch *watch, PelFindings *findings)
{
  PelCamera *camera = &findings->fixed.calibration.camera;
  const PelCamera stated = *camera;
  const bool size_differs =
      stated.width_px != watch->width_px || stated.height_px != watch->height_px;
  if (!size_differs && is_centred (&stated))
    return;

  /* The principal point shows what size the numbers were really made for. */
  PelCamera source = stated;
  if (!is_centred (&stated)) {
    const double scale =
        (stated.cx_px + stated.cy_px + 1) / (watch->width_px + watch->height_px) * 2;
    const double snapped = exp2 (round (log2 (scale)));
    const double ratio = fabs (scale / snapped - 1) < 0.08 ? snapped : scale;
    source.width_px = (int) CLAMP (round (watch->width_px * ratio), 1, 1e6);
    source.height_px = (int) CLAMP (round (watch->height_px * ratio), 1, 1e6);
  }
  *camera = pel_camera_resized (&source, watch->width_px, watch->height_px);
  if (size_differs)
    pel_findings_fault (
        findings, PEL_CHECK_LENS, true,
        _ ("The calibration is for another resolution, %d×%d, and the images are %d×%d. Scaling it "
           "serves if the camera scales its image; if it crops, calibrate again."),
        stated.width_px, stated.height_px, watch->width_px, watch->height_px);
  else
    pel_findings_fault (findings, PEL_CHECK_LENS, true,
                        _ ("The principal point (%.0f, %.0f) is far from the image's centre. The "
                           "calibration seems to be for another resolution, about %d×%d."),
                        stated.cx_px, stated.cy_px, source.width_px, source.height_px);
}

static void
judge_focal_length (PelFindings *findings)
{
  const PelCamera camera = pel_settings_tuned_calibration (&findings->fixed).camera;
  const double fov_rad = 2 * atan (camera.width_px / (2 * camera.fx_px));
  if (fov_rad < MIN_FOV_RAD
      || fov_rad > (camera.lens == PEL_LENS_EQUIDISTANT ? 3.0 : MAX_FLAT_FOV_RAD))
    pel_findings_fault (findings, PEL_CHECK_LENS, false,
                        _ ("A focal length of %.4g px is implausible for an image %d px wide. It "
                           "must be in pixels, not millimetres."),
                        camera.fx_px, camera.width_px);
  else if (fabs (log (camera.fx_px / camera.fy_px)) > log (MAX_PIXEL_ASPECT))
    pel_findings_fault (findings, PEL_CHECK_LENS, false,
                        _ ("The focal lengths, %.0f and %.0f px, are implausibly different. Check "
                           "the two fields of view."),
                        camera.fx_px, camera.fy_px);
}

void
pel_image_watch_judge (const PelImageWatch *watch, PelFindings *findings)
{
  if (watch->count == 0) {
    pel_findings_doubt (findings, PEL_CHECK_IMAGE_QUALITY, _ ("There are no images."));
    pel_findings_doubt (findings, PEL_CHECK_LENS, _ ("There are no images."));
    return;
  }
  judge_quality (watch, findings);
  if (!(findings->fixed.calibration.camera.fx_px > 0)) {
    pel_findings_fault (findings, PEL_CHECK_LENS, false,
                        _ ("The camera has no calibration. Calibrate it against a target."));
    return;
  }
  judge_resolution (watch, findings);
  judge_focal_length (findings);
}
