#include "app/cli/heights.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>

static bool
parse_origin (const char *text, PelGeoreference *place)
{
  g_auto (GStrv) words = g_strsplit (text, ",", -1);
  const guint count = g_strv_length (words);
  double values[4] = { 0, 0, 0, 90 };
  if (count < 3 || count > 4)
    return false;
  for (guint i = 0; i < count; i++)
    if (!pel_text_to_double (g_strstrip (words[i]), &values[i]) || !isfinite (values[i]))
      return false;
  *place = (PelGeoreference){
    .is_known = true,
    .origin = { values[0], values[1], .altitude_m = values[2] },
    .T_local_from_world.R = so3_exp ((Vec3){ 0, 0, (90 - values[3]) * PEL_RAD_PER_DEG }),
  };
  return fabs (values[0]) <= 90 && fabs (values[1]) <= 180;
}

bool
pel_heights_open (PelHeights *heights, const char *path, const char *origin, GError **error)
{
  if (origin != NULL && (path == NULL || !parse_origin (origin, &heights->place))) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                         _ ("--origin goes with --elevation, and needs LATITUDE,LONGITUDE,HEIGHT "
                            "and perhaps a heading."));
    return false;
  }
  return path == NULL || (heights->elevation = pel_elevation_load (path, error)) != NULL;
}

void
pel_heights_report (const PelHeights *heights, const PelSnapshot *last, PelReport *report)
{
  if (heights->elevation == NULL)
    return;
  const PelGeoreference *place = heights->place.is_known ? &heights->place : &last->place;
  const PelHeightErrors errors = pel_elevation_compare_snapshot (heights->elevation, place, last);
  const char *label = _ ("Height error");
  json_object_set_int_member (report->json, "height_points", errors.count);
  pel_report_number (report, "height_rms_m", errors.rms_m);
  pel_report_number (report, "height_mean_m", errors.mean_m);
  pel_report_number (report, "height_median_m", errors.median_size_m);
  if (!place->is_known)
    pel_report_line (report, label,
                     _ ("unknown: the map has no place. Use camera-centric with GPS, or --origin"));
  else if (errors.count == 0)
    pel_report_line (report, label, _ ("unknown: no landmark is over the elevation model"));
  else
    pel_report_line (report, label,
                     _ ("%.2f m RMS, mean %+.2f m, median size %.2f m (%d landmarks, %d outside)"),
                     errors.rms_m, errors.mean_m, errors.median_size_m, errors.count,
                     errors.outside);
  if (last->now.state.segment > 0)
    pel_report_warning (report, _ ("Landmarks from before the last reset are in another world, "
                                   "and spoil the height error."));
}
