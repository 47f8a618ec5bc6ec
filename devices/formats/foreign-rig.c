#include "devices/formats/foreign-rig.h"

#include "devices/formats/rig-layers.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MAX_WARNINGS 20
#define NEGLIGIBLE 1e-9

/* A file that mixes our sections with foreign keys is ours, so that those keys are refused. */
static bool
has_own_section (PelYaml root)
{
  static const char *const maps[] = { "camera", "imu", "known", "parameters" };
  for (size_t i = 0; i < G_N_ELEMENTS (maps); i++)
    if (pel_yaml_is_map (pel_yaml_get (root, maps[i])))
      return true;
  return pel_yaml_has (root, "estimator") || pel_yaml_has (root, "scenario");
}

const PelForeignFormat *
pel_foreign_format_of (PelYaml root)
{
  static const PelForeignFormat *const formats[] = {
    &pel_format_camchain, &pel_format_vins,  &pel_format_ros,
    &pel_format_opencv,   &pel_format_euroc, &pel_format_kalibr_imu,
  };
  for (size_t i = 0; i < G_N_ELEMENTS (formats) && !has_own_section (root); i++)
    if (formats[i]->matches (root))
      return formats[i];
  return NULL;
}

static bool
choose_camera (PelYaml root, PelRigOrigin *origin, int camera, GError **error)
{
  origin->camera = camera >= 0 ? camera : MAX (0, g_bit_nth_lsf (origin->cameras, -1));
  if (camera < 0 || (camera < PEL_MAX_RIG_CAMERAS && (origin->cameras >> camera & 1)))
    return true;
  g_autofree char *names = pel_rig_list_cameras (origin);
  return pel_yaml_fail (root, error, _ ("There is no cam%d. The file's cameras are: %s."), camera,
                        origin->cameras != 0 ? names : _ ("none"));
}

PelRig *
pel_foreign_rig_read (const PelForeignFormat *format, PelYaml root, int camera, GError **error)
{
  g_autoptr (PelRig) rig = g_new0 (PelRig, 1);
  rig->path = g_strdup (pel_yaml_path (root));
  rig->origin = (PelRigOrigin){ .format = format->name, .cameras = format->list_cameras (root) };
  const bool ok = pel_yaml_check_map (root, NULL, error)
                  && choose_camera (root, &rig->origin, camera, error)
                  && format->read (root, rig, error);
  return ok ? g_steal_pointer (&rig) : NULL;
}

void
pel_foreign_warn (PelRig *rig, PelYaml place, const char *format, ...)
{
  if (rig->warnings != NULL && g_strv_length (rig->warnings) >= MAX_WARNINGS)
    return;
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autoptr (GError) located = NULL;
  pel_yaml_fail (place, &located, "%s", cause);
  pel_rig_add_warning (rig, located->message);
}

void
pel_foreign_warn_unknown (PelRig *rig, PelYaml map, const char *const *keys)
{
  for (int i = 0; pel_yaml_is_map (map) && i < pel_yaml_count (map); i++) {
    const PelYaml entry = pel_yaml_at (map, i);
    g_autofree char *key = g_strndup (entry.key, 60);
    const char *nearest = pel_text_nearest (key, keys);
    if (g_ascii_strcasecmp (key, nearest) != 0)
      pel_foreign_warn (rig, entry, _ ("“%s” is not used. The nearest known key is “%s”."), key,
                        nearest);
  }
}

bool
pel_foreign_warn_unless (PelRig *rig, PelYaml matrix, int side, double diagonal,
                         const char *consequence, GError **error)
{
  double m[16];
  g_assert (side * side <= (int) G_N_ELEMENTS (m));
  if (matrix.node == NULL)
    return true;
  if (!(side == 1
            ? pel_yaml_number (matrix, m, error)
            : pel_yaml_numbers (pel_yaml_matrix (matrix), side * side, side * side, m, error)))
    return false;
  double excess = 0;
  for (int i = 0; i < side * side; i++)
    excess = fmax (excess, fabs (m[i] - (i % (side + 1) == 0 ? diagonal : 0)));
  if (excess > NEGLIGIBLE)
    pel_foreign_warn (rig, matrix, _ ("“%s” is not used: %s"), matrix.key, consequence);
  return true;
}

PelYaml
pel_foreign_find (PelYaml map, const char *const *keys)
{
  for (const char *const *key = keys; *key != NULL; key++)
    if (pel_yaml_has (map, *key))
      return pel_yaml_get (map, *key);
  return pel_yaml_get (map, keys[0]);
}

/* The usual size that is best centred on the principal point; else twice that point. */
static void
assume_size (const double k[4], double size_px[2])
{
  static const int usual_px[][2] = { { 320, 240 },   { 512, 512 },   { 640, 360 },  { 640, 480 },
                                     { 752, 480 },   { 800, 600 },   { 848, 480 },  { 1024, 768 },
                                     { 1280, 720 },  { 1280, 800 },  { 1280, 960 }, { 1280, 1024 },
                                     { 1600, 1200 }, { 1920, 1080 }, { 3840, 2160 } };
  double least = PEL_MAX_OFF_CENTRE;
  size_px[0] = 2 * round (k[2]);
  size_px[1] = 2 * round (k[3]);
  for (size_t i = 0; i < G_N_ELEMENTS (usual_px); i++) {
    const double off_centre = hypot (k[2] / usual_px[i][0] - 0.5, k[3] / usual_px[i][1] - 0.5);
    if (off_centre < least) {
      least = off_centre;
      size_px[0] = usual_px[i][0];
      size_px[1] = usual_px[i][1];
    }
  }
}

bool
pel_foreign_set_projection (PelRig *rig, PelYaml root, PelYaml place, const double k[4],
                            GError **error)
{
  const PelYaml width = pel_foreign_find (root, PEL_KEYS ("image_width", "imageWidth", "width"));
  const PelYaml height =
      pel_foreign_find (root, PEL_KEYS ("image_height", "imageHeight", "height"));
  const PelYaml both = pel_foreign_find (
      root, PEL_KEYS ("image_size", "imageSize", "resolution", "cameraResolution"));
  const bool is_apart = width.node != NULL || height.node != NULL;
  const PelYaml size_place = is_apart ? width : both.node != NULL ? both : place;
  double size_px[2];
  rig->origin.size_is_assumed = !is_apart && both.node == NULL;
  if (rig->origin.size_is_assumed)
    assume_size (k, size_px);
  else if (is_apart ? !pel_yaml_number (width, &size_px[0], error)
                          || !pel_yaml_number (height, &size_px[1], error)
                    : !pel_yaml_numbers (pel_yaml_matrix (both), 2, 2, size_px, error))
    return false;

  PelCamera *camera = &rig->settings.calibration.camera;
  if (!pel_yaml_accept_size (size_place, size_px, camera, error)
      || !pel_yaml_accept_intrinsics (place, k, camera, error))
    return false;
  if (rig->origin.size_is_assumed)
    pel_foreign_warn (rig, root,
                      _ ("The file gives no image size. The recording's is assumed if it fits the "
                         "principal point, else %d×%d. Add “image_width” and “image_height”."),
                      camera->width_px, camera->height_px);
  rig->parts |= PEL_RIG_LENS;
  rig->resolution_line = rig->origin.size_is_assumed ? 0 : size_place.line;
  return true;
}
