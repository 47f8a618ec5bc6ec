/* Finds the centroids of the patches of one colour. */
#pragma once

#include "estimator/image.h"
#include "estimator/settings.h"

/* A zeroed block is ready for pel_blobs_configure. */
typedef struct {
  double hue_deg, tolerance_deg, min_chroma, min_area_px2;
  int max_count;
  bool accepts[256][256]; /* by Cb and Cr */
} PelBlobs;

void pel_blobs_configure (PelBlobs *blobs, const PelSettings *settings);
/* Replaces the last frame's features with this image's largest blobs. One that is cut by the border
 * has no true centroid, and is left out. A blob keeps the id of the last frame's if each is the
 * other's nearest; new ids follow *last_id. A grey image has none. */
void pel_blobs_find (const PelBlobs *blobs, const PelImage *image, uint32_t *last_id,
                     PelFeatures *features);
/* Sets the colour of the blobs to that of a pixel. Returns false if it has too little. */
bool pel_blobs_pick (PelSettings *settings, const PelImage *image, int u_px, int v_px);
