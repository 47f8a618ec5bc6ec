/* Reference-counted 8-bit grey images, some with colour beside. Once shared, an image is never
 * written. */
#pragma once

#include "estimator/feature.h"

#include <glib.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  int width_px, height_px;
  ptrdiff_t stride; /* bytes per row: a multiple of 32 */
  uint8_t *pixels;  /* 32-byte aligned, with 64 readable bytes after the last row */
  /* What a simulator says is in it, in place of the front end; else NULL. Released with g_free. */
  PelFeatures *features;
  uint8_t *chroma; /* see chroma.h; NULL for a grey image */
} PelImage;

/* Recycles buffers, because fresh pages are slow. Safe to use from any thread. */
typedef struct PelImagePool PelImagePool;

/* A black image. */
PelImage *pel_image_new (int width_px, int height_px);
PelImage *pel_image_ref (PelImage *image);
void pel_image_unref (PelImage *image);

PelImagePool *pel_image_pool_new (void);
/* An image with unspecified pixels. It may outlive the pool. */
PelImage *pel_image_pool_take (PelImagePool *pool, int width_px, int height_px);
void pel_image_pool_free (PelImagePool *pool);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelImage, pel_image_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelImagePool, pel_image_pool_free)
