#include "app/cli/rig-report.h"

#include "devices/formats/rig-layers.h"

#include <glib/gi18n-lib.h>

void
pel_report_rig_warnings (PelReport *report, const PelRig *rig)
{
  for (size_t i = 0; rig != NULL && rig->warnings != NULL && rig->warnings[i] != NULL; i++)
    pel_report_warning (report, "%s", rig->warnings[i]);
}

bool
pel_cli_load_rigs (char **paths, PelRig **rig, PelReport *report, GError **error)
{
  if (!pel_rig_load_all ((const char *const *) paths, rig, error))
    return false;
  pel_report_rig_warnings (report, *rig);
  return true;
}

static void
report_list (PelReport *report, const char *key, const double *values, int count)
{
  JsonArray *list = json_array_new ();
  for (int i = 0; i < count; i++)
    json_array_add_double_element (list, values[i]);
  json_object_set_array_member (report->json, key, list);
}

static void
report_cameras (PelReport *report, const PelRigOrigin *origin)
{
  if (origin->cameras == 0)
    return;
  g_autofree char *names = pel_rig_list_cameras (origin);
  g_autofree char *chosen = g_strdup_printf ("cam%d", origin->camera);
  g_auto (GStrv) each = g_strsplit (names, ", ", -1);
  JsonArray *list = json_array_new ();
  for (char **name = each; *name != NULL; name++)
    json_array_add_string_element (list, *name);
  json_object_set_array_member (report->json, "cameras", list);
  json_object_set_string_member (report->json, "camera", chosen);
  if (each[0] != NULL && each[1] != NULL)
    pel_report_line (report, _ ("Camera"), _ ("%s of %s; choose another as FILE#%s"), chosen, names,
                     each[g_str_equal (each[0], chosen)]);
}

static void
report_calibration (PelReport *report, const PelRig *rig)
{
  const PelCalibration *calibration = &rig->settings.calibration;
  const PelCamera *camera = &calibration->camera;
  if ((rig->parts & PEL_RIG_LENS) && camera->lens != PEL_LENS_PINHOLE)
    report_list (report, "distortion", camera->distortion,
                 camera->lens == PEL_LENS_RADTAN ? PEL_DISTORTION_COUNT : 4);
  if (rig->parts & PEL_RIG_MOUNTING) {
    const PelPose T = pel_settings_mounting (&rig->settings);
    double rotation[9];
    memcpy (rotation, T.R.m, sizeof rotation);
    report_list (report, "rotation", rotation, 9);
    report_list (report, "position_m", (const double[]){ T.t_m.x, T.t_m.y, T.t_m.z }, 3);
  }
  /* These keys, the parts and the parameters are in the same order. */
  static const char *const noises[] = { "gyro_noise", "accel_noise", "gyro_walk", "accel_walk" };
  for (int i = 0; i < (int) G_N_ELEMENTS (noises); i++)
    if (rig->parts & (PEL_RIG_GYRO_NOISE << i))
      pel_report_number (report, noises[i],
                         pel_settings_get (&rig->settings, PEL_PARAM_GYRO_NOISE + i));
}

void
pel_report_rig_file (PelReport *report, const PelRig *rig)
{
  const char *format = rig->origin.format != NULL ? rig->origin.format : N_ ("rig file");
  json_object_set_string_member (report->json, "format", format);
  pel_report_line (report, _ ("Format"), "%s", _ (format));
  report_cameras (report, &rig->origin);
  report_calibration (report, rig);
  pel_report_rig_warnings (report, rig);
}
