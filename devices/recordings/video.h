/* The frames of a video file, in any order, through GStreamer. */
#pragma once

#include "devices/source.h"

typedef struct PelVideo PelVideo;

/* Whether the file begins as MP4, QuickTime, Matroska, WebM, AVI or MPEG-TS does. */
bool pel_video_matches (const char *path);

/* Lists the frames without decoding them. */
PelVideo *pel_video_open (const char *path, GCancellable *cancellable, GError **error);
void pel_video_free (PelVideo *video);
/* At least one. */
guint pel_video_frame_count (const PelVideo *video);
/* When the frame is shown, on the file's own clock. These rise. */
int64_t pel_video_frame_ns (const PelVideo *video, guint index);
/* Decodes on from the last frame loaded, or from a key frame where that is nearer. */
PelImage *pel_video_load (PelVideo *video, guint index, GCancellable *cancellable, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelVideo, pel_video_free)
