/* An SRTM tile: a square of big-endian metres over one degree, named for its south-west corner. */
#include "devices/terrain/raster.h"

#include <glib/gi18n-lib.h>
#include <math.h>

bool
pel_raster_read_srtm (PelRaster *raster, const char *path, GError **error)
{
  g_autofree char *base = g_path_get_basename (path);
  g_autofree char *name = g_ascii_strup (base, -1);
  if (!g_regex_match_simple ("^[NS][0-8][0-9][EW][01][0-9]{2}[._]", name, G_REGEX_RAW, 0))
    return pel_format_fail (error, path, 0,
                            _ ("An SRTM tile is placed by its name. Name it like N45W076.hgt."));
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, false, error);
  if (file == NULL)
    return false;
  const size_t length = g_mapped_file_get_length (file);
  const size_t side = (size_t) sqrt ((double) length / 2);
  if ((side != 1201 && side != 3601) || 2 * side * side != length)
    return pel_format_fail (
        error, path, 0, _ ("An SRTM tile has 1201 or 3601 heights a side. Is this one cut short?"));
  const double south_deg = (double) g_ascii_strtoll (name + 1, NULL, 10);
  const double west_deg = (double) g_ascii_strtoll (name + 4, NULL, 10);
  const double step_deg = 1 / (double) (side - 1);
  *raster = (PelRaster){
    .columns = side,
    .rows = side,
    .heights_m = g_new (float, length / 2),
    .crs = g_strdup ("EPSG:4326"),
    .first = { name[3] == 'W' ? -west_deg : west_deg,
               1 + (name[0] == 'S' ? -south_deg : south_deg) },
    .step = { step_deg, -step_deg },
  };
  const uint8_t *bytes = (const uint8_t *) g_mapped_file_get_contents (file);
  for (size_t i = 0; i < length / 2; i++) {
    const int16_t height_m = (int16_t) (bytes[2 * i] << 8 | bytes[2 * i + 1]);
    raster->heights_m[i] = height_m == INT16_MIN ? NAN : (float) height_m;
  }
  return true;
}
