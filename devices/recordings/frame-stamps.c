#include "devices/recordings/frame-stamps.h"

#include "devices/formats/stamp.h"
#include "devices/formats/table.h"
#include "devices/recordings/folder.h"
#include "devices/recordings/photographs.h"
#include "devices/recordings/spool-stream.h"

#include <glib/gi18n-lib.h>

#define ASSUMED_RATE_HZ 30
#define SHORTEST_PERIOD_NS (PEL_NS_PER_S / 1000)
#define YEAR_2000_S 946684800
/* Whole numbers that step by less count frames. */
#define LEAST_STAMP_STEP 10

#define stamp_at(stamps, index) g_array_index (stamps, int64_t, index)

/* From a table */

static bool
may_hold_stamps (const char *path, const char *camera_stem)
{
  g_autofree char *stem = pel_path_stem (path);
  return pel_path_is_named (path, "*.txt *.csv *.tsv *.pts")
         && (g_str_equal (stem, camera_stem)
             || pel_path_is_named (path, "*time* *stamp* *frames*"));
}

static bool
read_table (const char *path, guint frame_count, GArray *stamps, GError **error)
{
  static const PelColumn column = { "timestamp", "timestamp time t stamp timestampns timens pts" };
  g_array_set_size (stamps, 0);
  g_autoptr (PelTable) table = pel_table_open (path, &column, 1, error);
  /* The bounds leave out a step of 1, which counts frames. */
  if (table == NULL || !pel_table_expect_steps (table, 0, 1.1e-3, 0.9, error))
    return false;
  PelRead read;
  while ((read = pel_table_next (table, error)) == PEL_READ_SAMPLE) {
    int64_t time_ns;
    if (!pel_table_time (table, 0, &time_ns, error))
      return false;
    if (stamps->len > 0 && time_ns <= stamp_at (stamps, stamps->len - 1))
      return pel_format_fail (error, path, pel_table_line (table),
                              _ ("The stamp is not later than the one before it."));
    g_array_append_val (stamps, time_ns);
  }
  if (read != PEL_READ_END)
    return false;
  if (stamps->len != frame_count)
    return pel_format_fail (
        error, path, 0,
        _ ("It has %u stamps, but there are %u frames. Give one for each frame, "
           "or use --camera-rate."),
        stamps->len, frame_count);
  const int64_t span_ns = stamp_at (stamps, frame_count - 1) - stamp_at (stamps, 0);
  return span_ns >= (frame_count - 1) * (SHORTEST_PERIOD_NS / 10)
         || pel_format_fail (
             error, path, 0,
             _ ("Its stamps are too close together for frames. Name their column and "
                "unit in a header, as in “timestamp [ms]”."));
}

/* Takes a table that fits, those named after the camera first. It fails if there are some, but none
 * fits; without any it leaves `stamps` empty. */
static bool
stamp_by_table (const char *path, const GPtrArray *neighbours, guint frame_count, GArray *stamps,
                GError **error)
{
  g_autofree char *stem = pel_path_stem (path);
  g_autoptr (GError) first_cause = NULL;
  for (int pass = 0; pass < 2 && first_cause == NULL; pass++)
    for (guint i = 0; i < neighbours->len; i++) {
      const char *table = neighbours->pdata[i];
      g_autofree char *table_stem = pel_path_stem (table);
      if (may_hold_stamps (table, stem) && g_str_has_prefix (table_stem, stem) == (pass == 0)
          && read_table (table, frame_count, stamps, first_cause == NULL ? &first_cause : NULL))
        return true;
    }
  if (first_cause == NULL)
    return true;
  g_propagate_error (error, g_steal_pointer (&first_cause));
  return false;
}

/* From the names */

/* The number that ends the name, as in frame_1403636579.763.png. */
static bool
parse_name (const char *path, int unit_exponent, int64_t *time_ns)
{
  g_autofree char *stem = pel_path_stem (path);
  const char *number = stem + strlen (stem);
  while (number > stem && (g_ascii_isdigit (number[-1]) || number[-1] == '.'))
    number--;
  return pel_stamp_parse (number + (*number == '.'), unit_exponent, time_ns) == PEL_STAMP_VALID;
}

/* The unit that makes the first name a date, or else the finest that leaves the frames a
 * millisecond apart. -1 for names that are no stamps. */
static int
unit_of_names (const GPtrArray *paths)
{
  g_autofree char *stem = pel_path_stem (paths->pdata[0]);
  const char *last = paths->pdata[paths->len - 1], *dot = strrchr (stem, '.');
  if (dot != NULL && dot > stem && g_ascii_isdigit (dot[-1]))
    return 9;
  int64_t first_ns, last_ns;
  for (int exponent = 0; exponent <= 9; exponent += 3)
    if (parse_name (last, exponent, &last_ns) && last_ns > YEAR_2000_S * PEL_NS_PER_S)
      return exponent;
  if (paths->len < 2 || !parse_name (paths->pdata[0], 0, &first_ns)
      || !parse_name (last, 0, &last_ns))
    return -1;
  int64_t step = (last_ns - first_ns) / (paths->len - 1);
  if (step <= LEAST_STAMP_STEP)
    return -1;
  int exponent = 0;
  for (; step < SHORTEST_PERIOD_NS; step *= 1000)
    exponent += 3;
  return exponent;
}

typedef struct {
  int64_t time_ns;
  char *path;
} Named;

/* Puts the paths in the order of their stamps, or leaves `stamps` empty. */
static void
stamp_by_names (GPtrArray *paths, GArray *stamps)
{
  const int exponent = unit_of_names (paths);
  g_autofree Named *named = g_new (Named, paths->len);
  for (guint i = 0; i < paths->len; i++) {
    named[i].path = paths->pdata[i];
    if (exponent < 0 || !parse_name (named[i].path, exponent, &named[i].time_ns))
      return;
  }
  qsort (named, paths->len, sizeof *named, pel_compare_stamps);
  for (guint i = 1; i < paths->len; i++)
    if (named[i].time_ns == named[i - 1].time_ns)
      return;
  for (guint i = 0; i < paths->len; i++) {
    paths->pdata[i] = named[i].path;
    g_array_append_val (stamps, named[i].time_ns);
  }
}

/* Opening */

static bool
assume_rate (const char *path, bool needs_timing, const PelOpening *opening, PelSourceInfo *info,
             GError **error)
{
  GError *cause = NULL;
  pel_format_fail (&cause, path, 0,
                   needs_timing && !opening->only_describes
                       ? _ ("The images' names are not time stamps. List the stamps in times.txt "
                            "beside them, or give --camera-rate.")
                       : _ ("The images' names are not time stamps, so %d Hz is assumed. List the "
                            "stamps in times.txt beside them, or give --camera-rate."),
                   ASSUMED_RATE_HZ);
  cause->domain = PEL_CHOICE_ERROR;
  return pel_opening_object (needs_timing ? opening : &(const PelOpening){ .only_describes = true },
                             info, cause, error);
}

PelSampleStream *
pel_frame_stamps_open (const char *path, const GPtrArray *neighbours, bool needs_timing,
                       const PelOpening *opening, PelSourceInfo *info, bool *is_relative,
                       GError **error)
{
  double rate_hz = 0;
  if (!pel_location_number (&opening->location, PEL_CHOOSE_CAMERA_RATE, &rate_hz, error))
    return NULL;
  g_autoptr (GPtrArray) images = pel_photographs_list (path);
  g_autoptr (PelVideo) video =
      images == NULL ? pel_video_open (path, opening->cancellable, error) : NULL;
  if (images == NULL && video == NULL)
    return NULL;
  const guint count = images != NULL ? images->len : pel_video_frame_count (video);

  g_autoptr (GArray) stamps = g_array_new (false, false, sizeof (int64_t));
  if (rate_hz == 0 && !stamp_by_table (path, neighbours, count, stamps, error))
    return NULL;
  if (rate_hz == 0 && stamps->len == 0 && images != NULL) {
    stamp_by_names (images, stamps);
    if (stamps->len == 0 && !assume_rate (path, needs_timing, opening, info, error))
      return NULL;
    rate_hz = stamps->len == 0 ? ASSUMED_RATE_HZ : 0;
  }
  *is_relative = stamps->len == 0;

  PelSampleStream *stream = pel_spool_stream_new (path);
  for (guint i = 0; i < count; i++) {
    const PelSample sample = {
      .kind = PEL_SAMPLE_IMAGE,
      .time_ns = stamps->len > 0 ? stamp_at (stamps, i)
                 : rate_hz > 0   ? pel_nanoseconds (i / rate_hz)
                                 : pel_video_frame_ns (video, i) - pel_video_frame_ns (video, 0),
    };
    pel_spool_stream_add (stream, &sample, images != NULL ? images->pdata[i] : NULL);
  }
  if (video != NULL)
    pel_spool_stream_set_video (stream, g_steal_pointer (&video));
  return stream;
}
