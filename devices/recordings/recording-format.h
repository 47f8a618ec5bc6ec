/* What our own recordings hold: their topics, and the text of their notes. See docs/recordings.md.
 */
#pragma once

#include "devices/recordings/ros-messages.h"
#include "devices/source.h"

/* It is in the metadata of the rig's channel. */
#define PEL_RECORDING_VERSION 1
#define PEL_RECORDING_VERSION_KEY "pelorus_format"

/* Stamps lie within this of zero, so that their differences cannot overflow. */
#define PEL_MAX_RECORDED_NS (INT64_MAX / 2)

typedef enum {
  PEL_TOPIC_RIG,
  PEL_TOPIC_NOTES,
  PEL_TOPIC_IMU,
  PEL_TOPIC_IMAGE,
  PEL_TOPIC_JPEG,
  PEL_TOPIC_CAMERA,
  PEL_TOPIC_MAGNETOMETER,
  PEL_TOPIC_GPS,
  PEL_TOPIC_POSE,
  PEL_TOPIC_POSE_MATRIX, /* the same poses, without the rounding of a quaternion */
  PEL_TOPIC_TRUTH,
  PEL_TOPIC_MOUNTING,
  PEL_TOPIC_COUNT,
} PelTopic;

typedef struct {
  const char *name;
  PelRosType type;
  const char *frame_id;
} PelTopicInfo;

const PelTopicInfo *pel_topic_info (PelTopic topic);
/* The topic from which a kind of sample is replayed. */
PelTopic pel_topic_for (PelSampleKind kind);

/* The first kinds are the PelEventKinds. */
typedef enum {
  PEL_NOTE_SHED = PEL_EVENT_KIND_COUNT, /* this frame did not reach the estimator */
  PEL_NOTE_LOST,                        /* this frame did not reach the file */
  PEL_NOTE_GAP,                         /* nor did other samples, at about this time */
  PEL_NOTE_KIND_COUNT,
} PelNoteKind;

typedef struct {
  int kind; /* a PelEventKind or a PelNoteKind */
  int64_t frame_ns;
  PelRig *rig; /* or NULL */
} PelNote;

/* A copy with only what a recording may hold. Devices are left out: their addresses can hold
 * passwords, and those in a file from elsewhere must never be opened. */
PelRig *pel_recording_rig (const PelRig *rig);
/* The rig in `text`, without devices. `path` is the recording's. */
PelRig *pel_recording_parse_rig (const char *text, const char *path, GError **error);

GString *pel_note_to_text (const PelNote *note);
/* The caller owns the note's rig. */
bool pel_note_parse (const char *text, const char *path, PelNote *note, GError **error);
