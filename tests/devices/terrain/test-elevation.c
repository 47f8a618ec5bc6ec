/* Elevation files, sound and damaged. */
#include "devices/terrain/elevation.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

#include <geotiff/geotiffio.h>
#include <geotiff/xtiffio.h>

/* At 0° 0° the sea is this far above the ellipsoid. */
#define SEA_M 17.16

static double
height_m (const PelElevation *elevation, double latitude_deg, double longitude_deg)
{
  return pel_elevation_at (elevation, (PelGpsFix){ latitude_deg, longitude_deg, .altitude_m = 0 });
}

/* 4 × 4 cells of 0.001° round 0° 0°, rising 10 m a cell to the east and 1 m to the south. */
static void
write_geotiff (const char *path)
{
  TIFF *tiff = XTIFFOpen (path, "w");
  TIFFSetField (tiff, TIFFTAG_IMAGEWIDTH, 4);
  TIFFSetField (tiff, TIFFTAG_IMAGELENGTH, 4);
  TIFFSetField (tiff, TIFFTAG_BITSPERSAMPLE, 16);
  TIFFSetField (tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_INT);
  TIFFSetField (tiff, TIFFTAG_GEOPIXELSCALE, 3, (double[]){ 0.001, 0.001, 0 });
  TIFFSetField (tiff, TIFFTAG_GEOTIEPOINTS, 6, (double[]){ 0, 0, 0, -0.002, 0.002, 0 });
  GTIF *keys = GTIFNew (tiff);
  GTIFKeySet (keys, GTModelTypeGeoKey, TYPE_SHORT, 1, ModelTypeGeographic);
  GTIFKeySet (keys, GeographicTypeGeoKey, TYPE_SHORT, 1, GCS_WGS_84);
  GTIFWriteKeys (keys);
  GTIFFree (keys);
  for (int row = 0; row < 4; row++) {
    int16_t cells[4];
    for (int i = 0; i < 4; i++)
      cells[i] = (int16_t) (row + i == 0 ? INT16_MIN : 10 * i + row);
    g_assert_cmpint (TIFFWriteScanline (tiff, cells, row, 0), ==, 1);
  }
  XTIFFClose (tiff);
}

static void
test_geotiff (void)
{
  write_geotiff ("slope.tif");
  g_autoptr (PelElevation) elevation = pel_elevation_load ("slope.tif", NULL);
  g_assert_cmpfloat_with_epsilon (height_m (elevation, 0, 0), 16.5 + SEA_M, 0.05);
  g_assert_cmpfloat_with_epsilon (height_m (elevation, -0.001, 0.001), 27.5 + SEA_M, 0.05);
  g_assert_true (isnan (height_m (elevation, 0.001, -0.001)));

  const PelGeoreference place = { true, { .altitude_m = 16.5 + SEA_M }, pel_pose_identity () };
  const PelLandmark points[] = { { .position_world_m.z = 3 }, { .position_world_m.x = 900 } };
  g_autoptr (GArray) map = g_array_new (false, false, sizeof (PelLandmark));
  g_array_append_vals (map, points, 2);
  const PelHeightErrors errors = pel_elevation_compare (elevation, &place, map);
  g_assert_cmpint (errors.count, ==, 1);
  g_assert_cmpint (errors.outside, ==, 1);
  g_assert_cmpfloat_with_epsilon (errors.mean_m, 3, 0.05);
}

static void
test_damage (void)
{
  static const char *const cases[][2] = { { "N00E000.hgt", "cut short" },
                                          { "tile.hgt", "by its name" },
                                          { "text.tif", "no elevation model" } };
  g_autoptr (GError) error = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    test_write (cases[i][0], "heights");
    g_assert_null (pel_elevation_load (cases[i][0], &error));
    test_assert_error (&error, cases[i][1]);
  }
  write_geotiff ("slope.tif");
  g_autofree char *bytes = NULL;
  size_t length = 0;
  g_assert_true (g_file_get_contents ("slope.tif", &bytes, &length, NULL));
  PelRandom random = { 1 };
  for (int i = 0; i < 40; i++) {
    test_write_mutated ("damaged.tif", bytes, length, &random);
    g_autoptr (PelElevation) elevation = pel_elevation_load ("damaged.tif", &error);
    if (elevation == NULL)
      test_assert_error (&error, "damaged.tif");
    else
      g_assert_false (isinf (height_m (elevation, 0, 0)));
  }
}

/* One tile as SRTM and, resampled, in UTM. */
static void
test_real (void)
{
  g_autofree char *srtm_path = test_data_path ("formats/dem/N00E010.hgt");
  g_autofree char *utm_path = test_data_path ("formats/dem/N00E010_utm.tif");
  if (srtm_path == NULL || utm_path == NULL)
    return;
  g_autoptr (PelElevation) srtm = pel_elevation_load (srtm_path, NULL);
  g_autoptr (PelElevation) utm = pel_elevation_load (utm_path, NULL);
  double sum_m = 0;
  for (int i = 10; i < 90; i++)
    sum_m += fabs (height_m (srtm, 0.01 * i, 10.5) - height_m (utm, 0.01 * i, 10.5));
  g_test_message ("they differ by %.2f m", sum_m / 80);
  g_assert_cmpfloat (sum_m / 80, <, 8);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/elevation/geotiff", test_geotiff);
  test_add_with_files ("/elevation/damage", test_damage);
  g_test_add_func ("/elevation/real", test_real);
  return g_test_run ();
}
