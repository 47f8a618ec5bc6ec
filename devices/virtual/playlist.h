/* Reads and encodes a source ahead of time on a thread of its own, so that slow images never delay
 * the IMU. */
#pragma once

#include "devices/source.h"
#include "devices/virtual/rtp-encoder.h"

/* Something to send, at a time counted from the source's start and on through its repeats. */
typedef struct {
  PelSample sample;   /* without its image */
  GPtrArray *packets; /* of an image */
} PelCue;

typedef enum {
  PEL_CUE_READY,
  PEL_CUE_LATER,
  PEL_CUE_END,
} PelCueState;

typedef struct PelPlaylist PelPlaylist;

/* Borrows the source and the encoder. */
PelPlaylist *pel_playlist_new (PelSource *source, PelRtpEncoder *encoder, bool loop,
                               int64_t duration_ns);
void pel_playlist_free (PelPlaylist *playlist);

/* Never waits. The caller clears a ready cue. The end comes with an error if the source failed. */
PelCueState pel_playlist_take (PelPlaylist *playlist, PelCue *cue, GError **error);
/* How long one pass through the source takes. */
int64_t pel_playlist_lap_ns (const PelSourceInfo *info);

void pel_cue_clear (PelCue *cue);
