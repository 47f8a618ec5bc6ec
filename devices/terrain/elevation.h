/* Elevation models, and how far a map is from one. A model is for one thread at a time. */
#pragma once

#include "estimator/snapshot.h"

typedef struct PelElevation PelElevation;

/* A GeoTIFF, or an SRTM tile if the name ends in .hgt. Its heights are metres above sea level. */
PelElevation *pel_elevation_load (const char *path, GError **error);
/* Made-up hills everywhere, within 100 m of the origin's height. */
PelElevation *pel_elevation_new_synthetic (PelGpsFix origin);
void pel_elevation_free (PelElevation *elevation);

/* The ground's height above the ellipsoid, as GPS gives it. NaN outside the model and in holes. */
double pel_elevation_at (const PelElevation *elevation, PelGpsFix fix);
/* How far a point of the world is above the ground, or NaN. */
double pel_elevation_clearance_m (const PelElevation *elevation, const PelGeoreference *place,
                                  Vec3 point_world_m);

/* Landmarks' heights minus the ground's. The figures are NaN when the count is zero. */
typedef struct {
  int count, outside;
  double mean_m, rms_m, median_size_m;
} PelHeightErrors;

/* `landmarks` is an array of PelLandmark. */
PelHeightErrors pel_elevation_compare (const PelElevation *elevation, const PelGeoreference *place,
                                       const GArray *landmarks);
/* The same for a snapshot's present and retired landmarks. */
PelHeightErrors pel_elevation_compare_snapshot (const PelElevation *elevation,
                                                const PelGeoreference *place,
                                                const PelSnapshot *snapshot);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelElevation, pel_elevation_free)
