/* Turns samples and notes into a recording, on the caller's thread. */
#pragma once

#include "devices/recordings/recorder.h"
#include "devices/recordings/recording-format.h"

typedef struct PelRecordingWriter PelRecordingWriter;

/* Takes the descriptor. `path` is for messages, and `rig` may be NULL. */
PelRecordingWriter *pel_recording_writer_new (int fd, const char *path, const PelRig *rig,
                                              int jpeg_quality);
void pel_recording_writer_free (PelRecordingWriter *writer);

/* After any failure, the writer can only be freed. */
bool pel_recording_writer_add_sample (PelRecordingWriter *writer, const PelSample *sample,
                                      GError **error);
void pel_recording_writer_add_truth (PelRecordingWriter *writer, const PelSample *pose);
void pel_recording_writer_add_note (PelRecordingWriter *writer, const PelNote *note);

/* Whether a chunk's worth waits, by size or by stamps. */
bool pel_recording_writer_is_due (const PelRecordingWriter *writer);
bool pel_recording_writer_flush (PelRecordingWriter *writer, GError **error);
bool pel_recording_writer_finish (PelRecordingWriter *writer, GError **error);
/* Fills in the counts of what the file holds. Call it after a flush. */
void pel_recording_writer_count (const PelRecordingWriter *writer, PelRecorderStatus *status);
