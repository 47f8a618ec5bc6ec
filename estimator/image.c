#include "estimator/image.h"

#include <stdatomic.h>

#define ALIGNMENT 32
#define SLACK_BYTES 64
#define POOL_SLOTS 8

typedef struct {
  PelImage image;
  atomic_int references;
  PelImagePool *pool; /* holds a reference while the image is in use */
} Buffer;

/* C11 atomics, not GLib's locks, so that ThreadSanitizer sees the hand-over of a buffer. */
struct PelImagePool {
  atomic_int references;
  _Atomic (Buffer *) idle[POOL_SLOTS];
};

static void
buffer_free (Buffer *buffer)
{
  if (buffer != NULL)
    g_aligned_free (buffer->image.pixels);
  g_free (buffer);
}

PelImage *
pel_image_new (int width_px, int height_px)
{
  Buffer *buffer = g_new0 (Buffer, 1);
  const ptrdiff_t stride = ((ptrdiff_t) width_px + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  buffer->image =
      (PelImage){ width_px, height_px, stride,
                  .pixels = g_aligned_alloc0 (1, stride * height_px + SLACK_BYTES, ALIGNMENT) };
  atomic_init (&buffer->references, 1);
  return &buffer->image;
}

PelImage *
pel_image_ref (PelImage *image)
{
  atomic_fetch_add (&((Buffer *) image)->references, 1);
  return image;
}

void
pel_image_unref (PelImage *image)
{
  Buffer *buffer = (Buffer *) image;
  if (atomic_fetch_sub (&buffer->references, 1) != 1)
    return;
  g_clear_pointer (&image->features, g_free);
  g_clear_pointer (&image->chroma, g_free);
  PelImagePool *pool = g_steal_pointer (&buffer->pool);
  for (int i = 0; pool != NULL && buffer != NULL && i < POOL_SLOTS; i++)
    buffer = atomic_exchange (&pool->idle[i], buffer);
  buffer_free (buffer);
  if (pool != NULL)
    pel_image_pool_free (pool);
}

PelImagePool *
pel_image_pool_new (void)
{
  PelImagePool *pool = g_new0 (PelImagePool, 1);
  atomic_init (&pool->references, 1);
  return pool;
}

PelImage *
pel_image_pool_take (PelImagePool *pool, int width_px, int height_px)
{
  Buffer *buffer = NULL;
  for (int i = 0; buffer == NULL && i < POOL_SLOTS; i++) {
    buffer = atomic_exchange (&pool->idle[i], NULL);
    if (buffer != NULL
        && (buffer->image.width_px != width_px || buffer->image.height_px != height_px))
      buffer_free (g_steal_pointer (&buffer));
  }
  if (buffer == NULL)
    buffer = (Buffer *) pel_image_new (width_px, height_px);
  atomic_store (&buffer->references, 1);
  atomic_fetch_add (&pool->references, 1);
  buffer->pool = pool;
  return &buffer->image;
}

void
pel_image_pool_free (PelImagePool *pool)
{
  if (atomic_fetch_sub (&pool->references, 1) != 1)
    return;
  for (int i = 0; i < POOL_SLOTS; i++)
    buffer_free (atomic_load (&pool->idle[i]));
  g_free (pool);
}
