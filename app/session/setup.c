#include "app/session/setup.h"

#include "devices/formats/error.h"
#include "devices/formats/rig-layers.h"
#include "devices/formats/rig-priors.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define GEOMETRY (PEL_RIG_LENS | PEL_RIG_MOUNTING)
#define STAND_IN_WIDTH_PX 640
#define STAND_IN_HEIGHT_PX 480
#define STAND_IN_FOV_RAD (70 * PEL_RAD_PER_DEG)

/* The name of the first input that the method needs and lacks; or NULL. */
static const char *
missing_input (PelInputs inputs, const PelMethod *method)
{
  /* clang-format off */
  static const char *const names[PEL_SAMPLE_KIND_COUNT] = {
    [PEL_SAMPLE_IMU] = N_("IMU samples"),
    [PEL_SAMPLE_IMAGE] = N_("images"),
    [PEL_SAMPLE_MAGNETOMETER] = N_("magnetometer samples"),
    [PEL_SAMPLE_POSE] = N_("external poses"),
    [PEL_SAMPLE_GPS] = N_("GPS fixes"),
    [PEL_SAMPLE_MOUNTING] = N_("gimbal angles"),
  };
  /* clang-format on */
  /* Every method reports once per image. */
  const PelInputs missing = (method->inputs | PEL_INPUT (PEL_SAMPLE_IMAGE)) & ~inputs;
  if ((missing & PEL_INPUT (PEL_SAMPLE_IMU)) && (missing & PEL_INPUT (PEL_SAMPLE_IMAGE)))
    return _ ("IMU samples or images");
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    if (missing & PEL_INPUT (kind))
      return _ (names[kind]);
  return NULL;
}

static char *
describe_missing_input (const char *missing, const PelMethod *method)
{
  return g_strdup_printf (_ ("The source has no %s, which the estimator “%s” needs."), missing,
                          method->name);
}

static PelInputs
with_truth_as_pose (PelInputs inputs, const PelPriors *priors)
{
  return priors->truth_as_pose_s > 0 ? inputs | PEL_INPUT (PEL_SAMPLE_POSE) : inputs;
}

static bool
check_truth (const PelSourceInfo *info, const PelPriors *priors, GError **error)
{
  return info->truth != NULL || !(priors->wants_true_start || priors->truth_as_pose_s > 0)
         || pel_format_fail (error, info->name, 0,
                             _ ("The source has no truth to give a start or an external pose. Run "
                                "it without asking for that."));
}

bool
pel_setup_check_inputs (const PelSourceInfo *info, const PelMethod *method, const PelPriors *priors,
                        GError **error)
{
  if (!check_truth (info, priors, error))
    return false;
  const char *missing = missing_input (with_truth_as_pose (info->inputs, priors), method);
  if (missing == NULL)
    return true;
  g_autofree char *message = describe_missing_input (missing, method);
  if (info->truth != NULL
      && missing_input (info->inputs | PEL_INPUT (PEL_SAMPLE_POSE), method) == NULL)
    return pel_format_fail (
        error, info->name, 0,
        _ ("%s Its truth can stand in: use --truth-as-pose, or “Known in Advance” in the window."),
        message);
  return pel_format_fail (error, info->name, 0, "%s", message);
}

static bool
check_calibrated (const PelSourceInfo *info, const PelSetup *setup, GError **error)
{
  if ((setup->parts & GEOMETRY) == GEOMETRY)
    return true;
  if (setup->parts & PEL_RIG_LENS)
    return pel_format_fail (error, info->name, 0,
                            _ ("The camera calibration has a lens, but no mounting on the IMU. Add "
                               "a rig file with “mounting”, or use a camchain with T_cam_imu."));
  return pel_format_fail (error, info->name, 0,
                          info->rig != NULL
                              ? _ ("The recording has no camera calibration. Give a rig file with "
                                   "the camera's lens and mounting.")
                              : _ ("The source has no camera calibration. Add cam0/sensor.yaml, or "
                                   "give a rig file with the camera's lens and mounting."));
}

static char *
describe_misfit (const PelCamera *camera, int width_px, int height_px)
{
  return g_strdup_printf (_ ("The calibration's resolution is %d×%d, but the images are %d×%d. Use "
                             "a calibration made at the images' resolution. If they were only "
                             "resized, the rig check can scale it."),
                          camera->width_px, camera->height_px, width_px, height_px);
}

bool
pel_setup_check_resolution (const PelSourceInfo *info, const PelRig *rig, GError **error)
{
  const bool from_rig = rig != NULL && (rig->parts & PEL_RIG_LENS);
  const PelCamera *own = &info->calibration.camera;
  const PelCamera *camera = from_rig ? &rig->settings.calibration.camera : own;
  const int width_px = info->width_px > 0 ? info->width_px : own->width_px;
  const int height_px = info->height_px > 0 ? info->height_px : own->height_px;
  if (camera->width_px == width_px && camera->height_px == height_px)
    return true;
  const char *path = from_rig ? rig->path : info->calibration_path;
  g_autofree char *message = describe_misfit (camera, width_px, height_px);
  return pel_format_fail (error, path != NULL ? path : info->name,
                          from_rig ? rig->resolution_line : info->calibration_line, "%s", message);
}

static PelLack
find_lack (const PelSetup *setup, PelInputs inputs, int width_px, int height_px)
{
  const PelCamera *camera = &setup->settings.calibration.camera;
  if (!(inputs & PEL_INPUT (PEL_SAMPLE_IMAGE)))
    return PEL_LACK_CAMERA;
  if (setup->method->inputs & ~inputs)
    return PEL_LACK_INPUT;
  if ((setup->parts & GEOMETRY) != GEOMETRY)
    return PEL_LACK_CALIBRATION;
  if (width_px > 0 && (width_px != camera->width_px || height_px != camera->height_px))
    return PEL_LACK_RESOLUTION;
  return PEL_LACK_NOTHING;
}

static const char *
missing_geometry_text (unsigned parts)
{
  if (parts & PEL_RIG_LENS)
    return _ ("The camera's mounting on the IMU is not known, so there is no pose. Add “mounting” "
              "to the rig file.");
  if (parts & PEL_RIG_MOUNTING)
    return _ ("The camera's lens is not known, so there is no pose. Add “resolution” and "
              "“intrinsics” to the rig file.");
  return _ ("The rig has no calibration yet, so there is no pose. Add the camera's lens and "
            "mounting to the rig file.");
}

PelLack
pel_setup_lack (const PelSetup *setup, PelInputs inputs, int width_px, int height_px,
                char **message)
{
  inputs = with_truth_as_pose (inputs, &setup->settings.priors);
  const PelLack lack = find_lack (setup, inputs, width_px, height_px);
  if (message == NULL || lack == PEL_LACK_NOTHING)
    return lack;
  if (lack == PEL_LACK_CALIBRATION) {
    *message = g_strdup (missing_geometry_text (setup->parts));
  } else if (lack == PEL_LACK_RESOLUTION) {
    *message = describe_misfit (&setup->settings.calibration.camera, width_px, height_px);
  } else {
    g_autofree char *cause =
        describe_missing_input (missing_input (inputs, setup->method), setup->method);
    *message = g_strdup_printf (_ ("%s Add the device to the rig."), cause);
  }
  return lack;
}

PelCamera
pel_stand_in_camera (int width_px, int height_px)
{
  const double fov_v_rad = 2 * atan (tan (STAND_IN_FOV_RAD / 2) * height_px / width_px);
  return pel_camera_from_fov (width_px, height_px, STAND_IN_FOV_RAD, fov_v_rad);
}

void
pel_setup_override (PelSetup *setup, const PelRig *rig)
{
  pel_rig_overlay (rig, &setup->settings);
  setup->parts |= rig->parts;
  setup->own_parts |= rig->parts;
  setup->own_points |= rig->settings.priors.point_count > 0;
  setup->own_aircraft |= rig->settings.priors.aircraft.mass_kg > 0;
  setup->own_start |= rig->settings.priors.has_start || rig->settings.priors.wants_true_start;
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    setup->own_params[id] |= rig->settings.is_set[id];
}

void
pel_setup_tune (PelSetup *setup, const PelSettings *settings)
{
  const PelSettings *old = &setup->settings;
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    setup->own_params[id] |= settings->is_set[id] != old->is_set[id]
                             || (settings->is_set[id] && settings->value[id] != old->value[id]);
  setup->settings = *settings;
}

void
pel_setup_follow (PelSetup *setup, const PelRig *recorded)
{
  if (recorded == NULL)
    return;
  PelRig rest = { .parts = recorded->parts & ~setup->own_parts, .settings = recorded->settings };
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (setup->own_params[id])
      rest.settings.is_set[id] = false;
    else
      pel_settings_unset (&setup->settings, id);
  PelPriors *priors = &rest.settings.priors;
  priors->point_count = setup->own_points ? 0 : priors->point_count;
  if (setup->own_aircraft)
    priors->aircraft.mass_kg = 0;
  priors->has_start &= !setup->own_start;
  priors->wants_true_start = false; /* only the user may ask for the truth */
  priors->truth_as_pose_s = 0;
  pel_rig_overlay (&rest, &setup->settings);
  setup->parts = setup->source_parts | recorded->parts | setup->own_parts;
  if (!setup->own_method && recorded->method != NULL)
    setup->method = recorded->method;
}

bool
pel_setup_same_calibration (const PelSetup *a, const PelSetup *b)
{
  const PelCalibration *one = &a->settings.calibration, *other = &b->settings.calibration;
  /* From fx on there are only doubles, and so no padding. */
  const size_t start = offsetof (PelCalibration, camera.fx_px);
  return a->parts == b->parts && one->camera.lens == other->camera.lens
         && one->camera.width_px == other->camera.width_px
         && one->camera.height_px == other->camera.height_px
         && memcmp ((const char *) one + start, (const char *) other + start, sizeof *one - start)
                == 0;
}

bool
pel_setup_same_priors (const PelSetup *a, const PelSetup *b)
{
  g_autoptr (GString) a_text = g_string_new (NULL), b_text = g_string_new (NULL);
  pel_rig_priors_write (a_text, &a->settings.priors, NULL);
  pel_rig_priors_write (b_text, &b->settings.priors, NULL);
  return g_string_equal (a_text, b_text);
}

static bool
has_changes (const PelSourceInfo *info)
{
  return info->events != NULL && info->events->len > 0;
}

/* Where a recording changes things, it also matters what the user has taken out of its hands. */
static bool
same_params (const PelSetup *a, const PelSetup *b, const PelSourceInfo *info, bool front_end_only)
{
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if ((!front_end_only || pel_param_info (id)->affects_front_end)
        && (a->settings.is_set[id] != b->settings.is_set[id]
            || (a->settings.is_set[id] && a->settings.value[id] != b->settings.value[id])
            || (has_changes (info) && a->own_params[id] != b->own_params[id])))
      return false;
  return true;
}

bool
pel_setup_same_tracks (const PelSetup *a, const PelSetup *b, const PelSourceInfo *info)
{
  /* A recorded change of method starts the front end afresh. */
  if (has_changes (info)
      && (a->method != b->method || a->own_method != b->own_method || a->own_parts != b->own_parts))
    return false;
  return same_params (a, b, info, true) && pel_setup_same_calibration (a, b)
         && pel_setup_lack (a, info->inputs, 0, 0, NULL)
                == pel_setup_lack (b, info->inputs, 0, 0, NULL);
}

bool
pel_setup_same (const PelSetup *a, const PelSetup *b, const PelSourceInfo *info)
{
  return a->method == b->method && same_params (a, b, info, false)
         && pel_setup_same_tracks (a, b, info) && pel_setup_same_priors (a, b);
}

PelRig *
pel_setup_to_rig (const PelSetup *setup)
{
  PelRig *rig = pel_rig_new (&setup->settings, setup->method);
  rig->parts = setup->parts;
  return rig;
}

static PelSetup
source_setup (const PelSourceInfo *info)
{
  PelSetup setup = {
    .method = pel_method_at (0),
    .settings.calibration = info->calibration,
    .source_parts = PEL_RIG_ALL_PARTS,
  };
  if (!info->has_calibration) {
    setup.source_parts &= ~GEOMETRY;
    setup.settings.calibration.camera = pel_stand_in_camera (STAND_IN_WIDTH_PX, STAND_IN_HEIGHT_PX);
    setup.settings.calibration.T_body_from_cam = pel_pose_identity ();
  }
  setup.parts = setup.source_parts;
  pel_setup_follow (&setup, info->rig);
  return setup;
}

/* Whether the operator changed the calibration's extent or resolution while recording. */
static bool
is_calibrated_later (const PelSourceInfo *info)
{
  for (guint i = 0; info->events != NULL && i < info->events->len; i++) {
    const PelRig *rig = g_array_index (info->events, PelEvent, i).rig;
    if (rig != NULL && (rig->parts & GEOMETRY) == GEOMETRY
        && (!info->has_calibration
            || rig->settings.calibration.camera.width_px != info->calibration.camera.width_px
            || rig->settings.calibration.camera.height_px != info->calibration.camera.height_px))
      return true;
  }
  return false;
}

static bool
check_fit (const PelSetup *setup, const PelSourceInfo *info, const PelRig *rig, GError **error)
{
  if (!pel_setup_check_inputs (info, setup->method, &setup->settings.priors, error))
    return false;
  return (is_calibrated_later (info) && !(setup->own_parts & PEL_RIG_LENS))
         || (check_calibrated (info, setup, error)
             && pel_setup_check_resolution (info, rig, error));
}

bool
pel_setup_resolve (PelSetup *setup, const PelSourceInfo *info, const PelRig *rig,
                   const PelMethod *method, GError **error)
{
  PelSetup resolved = source_setup (info);
  g_autoptr (PelRig) sized = rig != NULL && rig->origin.size_is_assumed ? pel_rig_copy (rig) : NULL;
  if (sized != NULL) {
    pel_rig_fit_size (sized, info->width_px, info->height_px);
    rig = sized;
  }
  if (rig != NULL)
    pel_setup_override (&resolved, rig);
  if (method == NULL && rig != NULL)
    method = rig->method;
  resolved.own_method = method != NULL;
  if (method != NULL)
    resolved.method = method;
  if (!(info->is_live ? check_truth (info, &resolved.settings.priors, error)
                      : check_fit (&resolved, info, rig, error)))
    return false;
  *setup = resolved;
  return true;
}
