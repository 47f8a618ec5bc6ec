#include "devices/source.h"

PelRead
pel_source_read (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error)
{
  *sample = (PelSample){ 0 };
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return PEL_READ_FAILED;
  return source->class->read (source, sample, cancellable, error);
}

bool
pel_source_seek (PelSource *source, int64_t time_ns, GError **error)
{
  return source->class->seek (source, time_ns, error);
}

PelSource *
pel_source_ref (PelSource *source)
{
  atomic_fetch_add (&source->extra_references, 1);
  return source;
}

void
pel_source_free (PelSource *source)
{
  if (atomic_fetch_sub (&source->extra_references, 1) > 0)
    return;
  source->class->finalize (source);
  g_free (source->info.name);
  g_free (source->info.format);
  g_clear_pointer (&source->info.truth, pel_truth_free);
  g_free (source->info.calibration_path);
  g_free (source->info.first_bad);
  g_clear_pointer (&source->info.warnings, g_ptr_array_unref);
  g_clear_pointer (&source->info.rig, pel_rig_free);
  g_clear_pointer (&source->info.events, g_array_unref);
  g_clear_pointer (&source->info.shed_frames_ns, g_array_unref);
  g_free (source);
}

int
pel_compare_stamps (const void *a, const void *b)
{
  const int64_t *one = a, *other = b;
  return (*one > *other) - (*one < *other);
}

bool
pel_source_info_is_shed (const PelSourceInfo *info, int64_t frame_ns)
{
  return info->shed_frames_ns != NULL
         && g_array_binary_search (info->shed_frames_ns, &frame_ns, pel_compare_stamps, NULL);
}

void
pel_source_info_warn (PelSourceInfo *info, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  if (info->warnings == NULL)
    info->warnings = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (info->warnings, g_utf8_make_valid (message, -1));
}
