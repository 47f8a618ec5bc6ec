#include "devices/virtual/playlist.h"

#include "devices/threads.h"

#define CAPACITY 512
#define MAX_FRAMES_AHEAD 20
#define LAP_GAP_NS (PEL_NS_PER_S / 200)

struct PelPlaylist {
  PelSource *source;
  PelRtpEncoder *encoder;
  bool loop;
  int64_t duration_ns;
  GCancellable *cancellable;
  pthread_t thread;

  PelMonitor monitor; /* guards the rest */
  PelCue cues[CAPACITY];
  size_t first, count, frame_count;
  bool stopping, ended;
  GError *error;
};

void
pel_cue_clear (PelCue *cue)
{
  g_clear_pointer (&cue->packets, g_ptr_array_unref);
}

int64_t
pel_playlist_lap_ns (const PelSourceInfo *info)
{
  return info->end_ns - info->start_ns + LAP_GAP_NS;
}

/* Waits for room. Returns false, clearing the cue, when told to stop. */
static bool
add_cue (PelPlaylist *playlist, PelCue *cue)
{
  PEL_LOCKED (&playlist->monitor);
  while (!playlist->stopping
         && (playlist->count == CAPACITY || playlist->frame_count == MAX_FRAMES_AHEAD))
    pel_monitor_wait (&playlist->monitor);
  if (playlist->stopping) {
    pel_cue_clear (cue);
    return false;
  }
  playlist->cues[(playlist->first + playlist->count++) % CAPACITY] = *cue;
  playlist->frame_count += cue->packets != NULL;
  return true;
}

static bool
add_sample (PelPlaylist *playlist, const PelSample *sample, int64_t time_ns, GError **error)
{
  PelCue cue = { .sample = *sample };
  cue.sample.time_ns = time_ns;
  if (sample->kind != PEL_SAMPLE_IMAGE)
    return add_cue (playlist, &cue);
  cue.sample.image = NULL;
  cue.packets = pel_rtp_encoder_encode (playlist->encoder, sample->image, time_ns, error);
  return cue.packets != NULL && add_cue (playlist, &cue);
}

/* Returns whether another lap may follow. */
static bool
read_lap (PelPlaylist *playlist, int64_t shift_ns, GError **error)
{
  for (bool any = false;;) {
    g_auto (PelSample) sample = { 0 };
    const PelRead read = pel_source_read (playlist->source, &sample, playlist->cancellable, error);
    if (read == PEL_READ_SKIPPED) {
      g_clear_error (error);
      continue;
    }
    if (read != PEL_READ_SAMPLE)
      return any && read == PEL_READ_END;
    const int64_t time_ns = MAX (0, sample.time_ns + shift_ns);
    if (time_ns >= playlist->duration_ns || !add_sample (playlist, &sample, time_ns, error))
      return false;
    any = true;
  }
}

static void *
read_ahead (void *data)
{
  PelPlaylist *playlist = data;
  const PelSourceInfo *info = &playlist->source->info;
  GError *error = NULL;
  for (int64_t shift_ns = -info->start_ns;
       read_lap (playlist, shift_ns, &error) && playlist->loop
       && pel_source_seek (playlist->source, info->start_ns, &error);)
    shift_ns += pel_playlist_lap_ns (info);
  PEL_LOCKED (&playlist->monitor);
  playlist->ended = true;
  playlist->error = error;
  return NULL;
}

PelPlaylist *
pel_playlist_new (PelSource *source, PelRtpEncoder *encoder, bool loop, int64_t duration_ns)
{
  PelPlaylist *playlist = g_new0 (PelPlaylist, 1);
  playlist->source = source;
  playlist->encoder = encoder;
  playlist->loop = loop;
  playlist->duration_ns = duration_ns;
  playlist->cancellable = g_cancellable_new ();
  playlist->monitor = (PelMonitor) PEL_MONITOR_INIT;
  playlist->thread = pel_thread_start ("serve-read", read_ahead, playlist);
  return playlist;
}

void
pel_playlist_free (PelPlaylist *playlist)
{
  {
    PEL_LOCKED (&playlist->monitor);
    playlist->stopping = true;
    pel_monitor_wake (&playlist->monitor);
  }
  g_cancellable_cancel (playlist->cancellable);
  pthread_join (playlist->thread, NULL);
  for (size_t i = 0; i < playlist->count; i++)
    pel_cue_clear (&playlist->cues[(playlist->first + i) % CAPACITY]);
  g_clear_error (&playlist->error);
  g_object_unref (playlist->cancellable);
  pel_monitor_clear (&playlist->monitor);
  g_free (playlist);
}

PelCueState
pel_playlist_take (PelPlaylist *playlist, PelCue *cue, GError **error)
{
  PEL_LOCKED (&playlist->monitor);
  if (playlist->count == 0) {
    if (playlist->error != NULL)
      g_propagate_error (error, g_steal_pointer (&playlist->error));
    return playlist->ended ? PEL_CUE_END : PEL_CUE_LATER;
  }
  *cue = playlist->cues[playlist->first];
  playlist->first = (playlist->first + 1) % CAPACITY;
  playlist->count--;
  playlist->frame_count -= cue->packets != NULL;
  pel_monitor_wake (&playlist->monitor);
  return PEL_CUE_READY;
}
