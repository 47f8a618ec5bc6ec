#include "devices/terrain/elevation.h"

#include "devices/terrain/raster.h"
#include "estimator/math/stats.h"

#include <glib/gi18n-lib.h>
#include <proj.h>
#include <unistd.h>

struct PelElevation {
  PelRaster raster; /* empty for made-up hills */
  PelGpsFix origin; /* of those */
  PJ_CONTEXT *context;
  PJ *grid_from_degrees, *ellipsoid_from_sea;
};

static bool
prepare_projections (PelElevation *self, const char *path, GError **error)
{
  self->context = proj_context_create ();
  proj_log_level (self->context, PJ_LOG_NONE);
  proj_context_set_enable_network (self->context, false);
  PJ *official = proj_create_crs_to_crs (self->context, "EPSG:4326", self->raster.crs, NULL);
  if (official != NULL)
    self->grid_from_degrees = proj_normalize_for_visualization (self->context, official);
  proj_destroy (official);
  if (self->grid_from_degrees == NULL)
    return pel_format_fail (error, path, 0,
                            _ ("PROJ does not know “%s”. Convert the file to WGS 84 or UTM."),
                            self->raster.crs);
  self->ellipsoid_from_sea =
      proj_create (self->context, "+proj=vgridshift +grids=egm96_15.gtx +multiplier=1");
  return self->ellipsoid_from_sea != NULL
         || pel_format_fail (error, path, 0,
                             _ ("Sea level is unknown without PROJ's egm96_15.gtx. Install the "
                                "package proj-data."));
}

PelElevation *
pel_elevation_load (const char *path, GError **error)
{
  if (access (path, R_OK) != 0) {
    pel_format_fail_errno (error, path, _ ("Cannot read the elevation model"));
    return NULL;
  }
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
    pel_format_fail (error, path, 0, _ ("This is not a file. Choose a GeoTIFF or an SRTM tile."));
    return NULL;
  }
  g_autoptr (PelElevation) self = g_new0 (PelElevation, 1);
  g_autofree char *lower = g_ascii_strdown (path, -1);
  const bool is_read = g_str_has_suffix (lower, ".hgt")
                           ? pel_raster_read_srtm (&self->raster, path, error)
                           : pel_raster_read_geotiff (&self->raster, path, error);
  return is_read && prepare_projections (self, path, error) ? g_steal_pointer (&self) : NULL;
}

PelElevation *
pel_elevation_new_synthetic (PelGpsFix origin)
{
  PelElevation *self = g_new0 (PelElevation, 1);
  self->origin = origin;
  return self;
}

void
pel_elevation_free (PelElevation *elevation)
{
  if (elevation->context != NULL) {
    proj_destroy (elevation->grid_from_degrees);
    proj_destroy (elevation->ellipsoid_from_sea);
    proj_context_destroy (elevation->context);
  }
  pel_raster_clear (&elevation->raster);
  g_free (elevation);
}

static double
interpolate (const PelRaster *raster, double east, double north)
{
  const double x = (east - raster->first[0]) / raster->step[0];
  const double y = (north - raster->first[1]) / raster->step[1];
  if (!(x >= 0 && y >= 0 && x <= (double) raster->columns - 1 && y <= (double) raster->rows - 1))
    return NAN;
  const size_t column = MIN ((size_t) x, raster->columns - 2);
  const size_t row = MIN ((size_t) y, raster->rows - 2);
  const float *above = &raster->heights_m[row * raster->columns + column];
  const float *below = above + raster->columns;
  const double u = x - (double) column, v = y - (double) row;
  return (1 - v) * ((1 - u) * above[0] + u * above[1]) + v * ((1 - u) * below[0] + u * below[1]);
}

double
pel_elevation_at (const PelElevation *elevation, PelGpsFix fix)
{
  fix.altitude_m = elevation->origin.altitude_m;
  if (elevation->raster.heights_m == NULL) {
    const Vec3 p_m = pel_local_from_fix (elevation->origin, fix);
    return fix.altitude_m + 70 * sin (p_m.x / 310) * cos (p_m.y / 420)
           + 25 * sin (p_m.x / 130 + p_m.y / 90);
  }
  const PJ_COORD grid = proj_trans (elevation->grid_from_degrees, PJ_FWD,
                                    proj_coord (fix.longitude_deg, fix.latitude_deg, 0, HUGE_VAL));
  const double above_sea_m = interpolate (&elevation->raster, grid.xy.x, grid.xy.y);
  if (isnan (above_sea_m))
    return NAN;
  const PJ_COORD ground = proj_trans (
      elevation->ellipsoid_from_sea, PJ_FWD,
      proj_coord (proj_torad (fix.longitude_deg), proj_torad (fix.latitude_deg), above_sea_m, 0));
  return isfinite (ground.xyz.z) ? ground.xyz.z : NAN;
}

double
pel_elevation_clearance_m (const PelElevation *elevation, const PelGeoreference *place,
                           Vec3 point_world_m)
{
  if (!place->is_known || !vec3_is_finite (point_world_m))
    return NAN;
  const PelGpsFix fix =
      pel_fix_from_local (place->origin, pel_pose_apply (place->T_local_from_world, point_world_m));
  return fix.altitude_m - pel_elevation_at (elevation, fix);
}

PelHeightErrors
pel_elevation_compare (const PelElevation *elevation, const PelGeoreference *place,
                       const GArray *landmarks)
{
  g_autofree double *sizes_m = g_new (double, landmarks->len + 1);
  double sum_m = 0, squares_m2 = 0;
  int count = 0;
  for (guint i = 0; i < landmarks->len; i++) {
    const double error_m = pel_elevation_clearance_m (
        elevation, place, g_array_index (landmarks, PelLandmark, i).position_world_m);
    if (!isfinite (error_m))
      continue;
    sizes_m[count++] = fabs (error_m);
    sum_m += error_m;
    squares_m2 += error_m * error_m;
  }
  if (count == 0)
    return (PelHeightErrors){ 0, (int) landmarks->len, NAN, NAN, NAN };
  return (PelHeightErrors){ count, (int) landmarks->len - count, sum_m / count,
                            sqrt (squares_m2 / count), pel_quantile (sizes_m, count, 0.5) };
}

PelHeightErrors
pel_elevation_compare_snapshot (const PelElevation *elevation, const PelGeoreference *place,
                                const PelSnapshot *snapshot)
{
  g_autoptr (GArray) landmarks = g_array_new (false, false, sizeof (PelLandmark));
  g_array_append_vals (landmarks, snapshot->landmarks, snapshot->now.state.landmark_count);
  for (size_t i = 0; i < pel_series_count (snapshot->retired); i++)
    g_array_append_vals (landmarks, pel_series_at (snapshot->retired, i), 1);
  return pel_elevation_compare (elevation, place, landmarks);
}
