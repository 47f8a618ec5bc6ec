#include "estimator/series.h"

#include <pthread.h>

static int
item (const PelSeries *series, size_t index)
{
  return *(const int *) pel_series_at (series, index);
}

static void
append_range (PelSeriesWriter *writer, int from, int until)
{
  for (int i = from; i < until; i++)
    pel_series_writer_append (writer, &i);
}

static void
test_views_are_fixed (void)
{
  PelSeriesWriter *writer = pel_series_writer_new (sizeof (int), 1000);
  append_range (writer, 0, 300);
  g_autoptr (PelSeries) early = pel_series_writer_view (writer);
  append_range (writer, 300, 1000);
  g_autoptr (PelSeries) full = pel_series_writer_view (writer);
  append_range (writer, 1000, 1001);
  g_autoptr (PelSeries) thinned = pel_series_writer_view (writer);
  pel_series_writer_free (writer);

  g_assert_cmpuint (pel_series_count (early), ==, 300);
  g_assert_true (pel_series_at (early, 299) == pel_series_at (full, 299));
  for (int i = 0; i < 1000; i++)
    g_assert_cmpint (item (full, i), ==, i);
  g_assert_cmpuint (pel_series_generation (early), ==, pel_series_generation (full));
  g_assert_cmpuint (pel_series_generation (thinned), !=, pel_series_generation (full));
  g_assert_cmpuint (pel_series_count (thinned), ==, 751);
}

static void
test_bounded (void)
{
  g_autoptr (PelSeriesWriter) writer = pel_series_writer_new (sizeof (int), 256);
  append_range (writer, 0, 10000);
  g_autoptr (PelSeries) series = pel_series_writer_view (writer);
  const size_t count = pel_series_count (series);
  g_assert_cmpuint (count, <=, 256);
  g_assert_cmpint (item (series, 0), ==, 0);
  g_assert_cmpint (item (series, count - 100), ==, 9900);
  for (size_t i = 1; i < count; i++)
    g_assert_cmpint (item (series, i), >, item (series, i - 1));
}

static void *
read_and_release (void *data)
{
  g_autoptr (PelSeries) series = data;
  for (size_t i = 1; i < pel_series_count (series); i++)
    g_assert_cmpint (item (series, i), >, item (series, i - 1));
  return NULL;
}

static void
test_read_while_writing (void)
{
  g_autoptr (PelSeriesWriter) writer = pel_series_writer_new (sizeof (int), 2000);
  for (int round = 0; round < 30; round++) {
    pthread_t reader;
    pthread_create (&reader, NULL, read_and_release, pel_series_writer_view (writer));
    append_range (writer, 300 * round, 300 * (round + 1));
    pthread_join (reader, NULL);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/series/views-are-fixed", test_views_are_fixed);
  g_test_add_func ("/series/bounded", test_bounded);
  g_test_add_func ("/series/read-while-writing", test_read_while_writing);
  return g_test_run ();
}
