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

void
pel_source_free (PelSource *source)
{
  source->class->finalize (source);
  g_free (source->info.name);
  g_free (source->info.format);
  g_clear_pointer (&source->info.truth, pel_truth_free);
  g_free (source);
}
