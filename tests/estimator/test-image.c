#include "estimator/image.h"

#include <pthread.h>
#include <string.h>

static void
test_layout (void)
{
  for (int width_px = 1; width_px < 100; width_px += 7) {
    g_autoptr (PelImage) image = pel_image_new (width_px, 3);
    g_assert_cmpint (image->width_px, ==, width_px);
    g_assert_cmpint (image->height_px, ==, 3);
    g_assert_true (image->stride >= width_px && image->stride % 32 == 0);
    g_assert_cmpuint ((uintptr_t) image->pixels % 32, ==, 0);
    for (ptrdiff_t i = 0; i < 3 * image->stride + 64; i++)
      g_assert_cmpint (image->pixels[i], ==, 0);
  }
}

static void
test_pool_recycles (void)
{
  g_autoptr (PelImagePool) pool = pel_image_pool_new ();
  PelImage *first = pel_image_pool_take (pool, 40, 30);
  first->pixels[0] = 77; /* a fresh image would be black */
  pel_image_unref (pel_image_ref (first));
  g_autoptr (PelImage) while_held = pel_image_pool_take (pool, 40, 30);
  g_assert_true (while_held != first);
  pel_image_unref (first);
  PelImage *again = pel_image_pool_take (pool, 40, 30);
  g_assert_cmpint (again->pixels[0], ==, 77);
  pel_image_unref (again);
  g_autoptr (PelImage) other_size = pel_image_pool_take (pool, 40, 31);
  g_assert_cmpint (other_size->height_px, ==, 31);
}

static void
test_images_outlive_pool (void)
{
  PelImagePool *pool = pel_image_pool_new ();
  PelImage *images[20]; /* more than the pool keeps */
  for (size_t i = 0; i < G_N_ELEMENTS (images); i++) {
    images[i] = pel_image_pool_take (pool, 8, 8);
    images[i]->pixels[0] = (uint8_t) i;
  }
  pel_image_pool_free (pool);
  for (size_t i = 0; i < G_N_ELEMENTS (images); i++) {
    g_assert_cmpuint (images[i]->pixels[0], ==, i);
    pel_image_unref (images[i]);
  }
}

static void *
churn (void *pool)
{
  const pthread_t self = pthread_self ();
  for (int i = 0; i < 20000; i++) {
    g_autoptr (PelImage) image = pel_image_pool_take (pool, 32, 2);
    memcpy (image->pixels, &self, sizeof self);
    g_autoptr (PelImage) second = pel_image_pool_take (pool, 32, 2);
    second->pixels[0] = (uint8_t) i;
    g_assert_cmpmem (image->pixels, sizeof self, &self, sizeof self);
  }
  return NULL;
}

static void
test_pool_across_threads (void)
{
  g_autoptr (PelImagePool) pool = pel_image_pool_new ();
  pthread_t threads[3];
  for (size_t i = 0; i < G_N_ELEMENTS (threads); i++)
    g_assert_cmpint (pthread_create (&threads[i], NULL, churn, pool), ==, 0);
  for (size_t i = 0; i < G_N_ELEMENTS (threads); i++)
    pthread_join (threads[i], NULL);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/image/layout", test_layout);
  g_test_add_func ("/image/pool-recycles", test_pool_recycles);
  g_test_add_func ("/image/images-outlive-pool", test_images_outlive_pool);
  g_test_add_func ("/image/pool-across-threads", test_pool_across_threads);
  return g_test_run ();
}
