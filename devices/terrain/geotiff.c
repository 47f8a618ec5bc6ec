/* A GeoTIFF with one band of heights, in strips or tiles. */
#include "devices/terrain/raster.h"

#include <geotiff/geo_normalize.h>
#include <geotiff/geovalues.h>
#include <geotiff/xtiffio.h>
#include <glib/gi18n-lib.h>
#include <math.h>
#include <pthread.h>

#define MAX_CELLS (UINT64_C (1) << 28)
#define MAX_BLOCK_CELLS (UINT64_C (1) << 24) /* in a tile or a row */
/* Beyond this a value marks a hole, whatever the file says. */
#define MAX_HEIGHT_M 12000

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TIFF, XTIFFClose)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GTIF, GTIFFree)

static void
set_up (void)
{
  TIFFSetErrorHandler (NULL);
  TIFFSetWarningHandler (NULL);
  XTIFFInitialize ();
}

static void
stay_silent (GTIF *keys, int level, const char *message, ...)
{
}

static char *
read_crs (GTIF *keys)
{
  unsigned short model = 0, code = 0;
  GTIFKeyGetSHORT (keys, GTModelTypeGeoKey, &model, 0, 1);
  GTIFKeyGetSHORT (keys,
                   model == ModelTypeGeographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey,
                   &code, 0, 1);
  if (code != 0 && code != KvUserDefined)
    return g_strdup_printf ("EPSG:%u", code);
  GTIFDefn definition;
  char *text = GTIFGetDefn (keys, &definition) ? GTIFGetProj4Defn (&definition) : NULL;
  char *crs = text != NULL && *text != '\0' ? g_strconcat (text, " +type=crs", NULL) : NULL;
  GTIFFreeMemory (text);
  return crs;
}

static bool
read_placement (PelRaster *raster, TIFF *tiff)
{
  g_autoptr (GTIF) keys = GTIFNewEx (tiff, stay_silent, NULL);
  if (keys == NULL)
    return false;
  unsigned short kind = RasterPixelIsArea;
  GTIFKeyGetSHORT (keys, GTRasterTypeGeoKey, &kind, 0, 1);
  const double centre = kind == RasterPixelIsPoint ? 0 : 0.5;
  double x[3] = { centre, centre + 1, centre }, y[3] = { centre, centre, centre + 1 };
  for (int i = 0; i < 3; i++)
    if (!GTIFImageToPCS (keys, &x[i], &y[i]))
      return false;
  raster->first[0] = x[0];
  raster->first[1] = y[0];
  raster->step[0] = x[1] - x[0];
  raster->step[1] = y[2] - y[0];
  raster->crs = read_crs (keys);
  return raster->crs != NULL && isnormal (raster->step[0]) && isnormal (raster->step[1])
         && x[2] == x[0] && y[1] == y[0];
}

/* NaN if the file names none. How libtiff hands this tag over depends on its version. */
static double
read_hole_value (TIFF *tiff)
{
  const TIFFField *field = TIFFFindField (tiff, TIFFTAG_GDAL_NODATA, TIFF_ANY);
  const char *text = NULL;
  uint32_t count = 0;
  if (field == NULL || TIFFFieldDataType (field) != TIFF_ASCII)
    return NAN;
  const int found = TIFFFieldPassCount (field)
                        ? TIFFGetField (tiff, TIFFTAG_GDAL_NODATA, &count, &text)
                        : TIFFGetField (tiff, TIFFTAG_GDAL_NODATA, &text);
  if (!found || text == NULL)
    return NAN;
  g_autofree char *copy = count > 0 ? g_strndup (text, count) : g_strdup (text);
  return g_ascii_strtod (copy, NULL);
}

static double
sample_at (const void *block, size_t i, uint16_t format, uint16_t bits)
{
  if (format == SAMPLEFORMAT_IEEEFP)
    return bits == 32 ? ((const float *) block)[i] : ((const double *) block)[i];
  if (format == SAMPLEFORMAT_INT)
    return bits == 16 ? ((const int16_t *) block)[i] : ((const int32_t *) block)[i];
  return bits == 16 ? ((const uint16_t *) block)[i] : ((const uint32_t *) block)[i];
}

static bool
read_cells (PelRaster *raster, TIFF *tiff, uint16_t format, uint16_t bits)
{
  const bool is_tiled = TIFFIsTiled (tiff);
  uint32_t wide = (uint32_t) raster->columns, high = 1;
  if (is_tiled) {
    TIFFGetField (tiff, TIFFTAG_TILEWIDTH, &wide);
    TIFFGetField (tiff, TIFFTAG_TILELENGTH, &high);
  }
  const size_t cells = (size_t) wide * high;
  g_autofree void *block = cells <= MAX_BLOCK_CELLS ? g_try_malloc0_n (cells, bits / 8) : NULL;
  const double hole = read_hole_value (tiff);
  if (block == NULL)
    return false;
  for (size_t top = 0; top < raster->rows; top += high)
    for (size_t left = 0; left < raster->columns; left += wide) {
      if ((is_tiled ? TIFFReadEncodedTile (tiff, TIFFComputeTile (tiff, left, top, 0, 0), block,
                                           (tmsize_t) (cells * bits / 8))
                    : TIFFReadScanline (tiff, block, top, 0))
          < 0)
        return false;
      for (size_t i = 0; i < cells; i++) {
        const size_t row = top + i / wide, column = left + i % wide;
        const double value = sample_at (block, i, format, bits);
        if (row < raster->rows && column < raster->columns)
          raster->heights_m[row * raster->columns + column] =
              value != hole && fabs (value) < MAX_HEIGHT_M && value != -9999 ? (float) value : NAN;
      }
    }
  return true;
}

bool
pel_raster_read_geotiff (PelRaster *raster, const char *path, GError **error)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, set_up);
  g_autoptr (TIFF) tiff = XTIFFOpen (path, "rm");
  if (tiff == NULL)
    return pel_format_fail (error, path, 0,
                            _ ("This is no elevation model. Use a GeoTIFF or an SRTM .hgt tile."));
  uint32_t columns = 0, rows = 0;
  uint16_t bands = 0, bits = 0, format = 0;
  TIFFGetField (tiff, TIFFTAG_IMAGEWIDTH, &columns);
  TIFFGetField (tiff, TIFFTAG_IMAGELENGTH, &rows);
  TIFFGetFieldDefaulted (tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
  TIFFGetFieldDefaulted (tiff, TIFFTAG_BITSPERSAMPLE, &bits);
  TIFFGetFieldDefaulted (tiff, TIFFTAG_SAMPLEFORMAT, &format);
  if (bands != 1 || format > SAMPLEFORMAT_IEEEFP
      || (bits != 32 && bits != (format == SAMPLEFORMAT_IEEEFP ? 64 : 16)))
    return pel_format_fail (
        error, path, 0, _ ("Heights need one band of 16- or 32-bit integers, or of real numbers."));
  raster->columns = columns;
  raster->rows = rows;
  if (!read_placement (raster, tiff))
    return pel_format_fail (
        error, path, 0,
        _ ("It does not say where it is, or is rotated. Export it with a coordinate system."));
  const uint64_t cells = (uint64_t) columns * rows;
  if (columns < 2 || rows < 2 || cells > MAX_CELLS
      || (raster->heights_m = g_try_new (float, cells)) == NULL)
    return pel_format_fail (error, path, 0,
                            _ ("A grid of %u × %u cannot be used. Crop it to the flight's area."),
                            columns, rows);
  return read_cells (raster, tiff, format, bits)
         || pel_format_fail (error, path, 0, _ ("Its heights cannot be read. Is it cut short?"));
}
