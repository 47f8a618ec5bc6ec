/* A grid of heights as a file holds it. */
#pragma once

#include "devices/formats/error.h"

/* Zeroed, it is empty. */
typedef struct {
  size_t columns, rows;
  float *heights_m; /* row by row; NaN where there is none */
  char *crs;        /* for PROJ */
  /* The first cell's centre and the steps to the next, in the CRS: east, then north. */
  double first[2], step[2];
} PelRaster;

/* The raster must be cleared after a failure too. */
bool pel_raster_read_geotiff (PelRaster *raster, const char *path, GError **error);
bool pel_raster_read_srtm (PelRaster *raster, const char *path, GError **error);

static inline void
pel_raster_clear (PelRaster *raster)
{
  g_clear_pointer (&raster->heights_m, g_free);
  g_clear_pointer (&raster->crs, g_free);
}
