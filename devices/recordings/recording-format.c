#include "devices/recordings/recording-format.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

static const char *const note_names[PEL_NOTE_KIND_COUNT] = {
  [PEL_EVENT_TUNING] = "tuning", [PEL_EVENT_ESTIMATOR] = "estimator",
  [PEL_EVENT_RESET] = "reset",   [PEL_NOTE_SHED] = "shed",
  [PEL_NOTE_LOST] = "lost",      [PEL_NOTE_GAP] = "gap",
};

const PelTopicInfo *
pel_topic_info (PelTopic topic)
{
  static const PelTopicInfo topics[PEL_TOPIC_COUNT] = {
    [PEL_TOPIC_RIG] = { "/pelorus/rig", PEL_ROS_STRING, NULL },
    [PEL_TOPIC_NOTES] = { "/pelorus/events", PEL_ROS_STRING, NULL },
    [PEL_TOPIC_IMU] = { "/imu/data_raw", PEL_ROS_IMU, "imu" },
    [PEL_TOPIC_IMAGE] = { "/camera/image_raw", PEL_ROS_IMAGE, "camera" },
    [PEL_TOPIC_JPEG] = { "/camera/image_raw/compressed", PEL_ROS_COMPRESSED_IMAGE, "camera" },
    [PEL_TOPIC_CAMERA] = { "/camera/camera_info", PEL_ROS_CAMERA_INFO, "camera" },
    [PEL_TOPIC_MAGNETOMETER] = { "/imu/mag", PEL_ROS_MAGNETIC_FIELD, "imu" },
    [PEL_TOPIC_GPS] = { "/gps/fix", PEL_ROS_NAV_SAT_FIX, "imu" },
    [PEL_TOPIC_POSE] = { "/pose", PEL_ROS_POSE_STAMPED, "world" },
    [PEL_TOPIC_POSE_MATRIX] = { "/pelorus/pose_matrix", PEL_ROS_POSE_MATRIX, NULL },
    [PEL_TOPIC_TRUTH] = { "/truth", PEL_ROS_POSE_STAMPED, "world" },
    [PEL_TOPIC_MOUNTING] = { "/pelorus/mounting", PEL_ROS_POSE_MATRIX, NULL },
  };
  return &topics[topic];
}

PelTopic
pel_topic_for (PelSampleKind kind)
{
  static const PelTopic topics[] = {
    [PEL_SAMPLE_IMU] = PEL_TOPIC_IMU,
    [PEL_SAMPLE_IMAGE] = PEL_TOPIC_IMAGE,
    [PEL_SAMPLE_MAGNETOMETER] = PEL_TOPIC_MAGNETOMETER,
    [PEL_SAMPLE_POSE] = PEL_TOPIC_POSE_MATRIX,
    [PEL_SAMPLE_GPS] = PEL_TOPIC_GPS,
    [PEL_SAMPLE_MOUNTING] = PEL_TOPIC_MOUNTING,
  };
  _Static_assert(G_N_ELEMENTS (topics) == PEL_SAMPLE_KIND_COUNT, "each kind needs a topic");
  return topics[kind];
}

PelRig *
pel_recording_rig (const PelRig *rig)
{
  PelRig *copy = pel_rig_new (&rig->settings, rig->method);
  copy->parts = rig->parts;
  return copy;
}

PelRig *
pel_recording_parse_rig (const char *text, const char *path, GError **error)
{
  g_autofree char *name = g_strdup_printf (_ ("The rig inside %s"), path);
  g_autoptr (PelRig) rig = pel_rig_from_text (text, name, error);
  return rig != NULL ? pel_recording_rig (rig) : NULL;
}

GString *
pel_note_to_text (const PelNote *note)
{
  GString *text = note->rig != NULL ? pel_rig_to_text (note->rig) : g_string_new (NULL);
  g_autofree char *title =
      g_strdup_printf ("%s %lld\n", note_names[note->kind], (long long) note->frame_ns);
  return g_string_prepend (text, title);
}

bool
pel_note_parse (const char *text, const char *path, PelNote *note, GError **error)
{
  g_auto (GStrv) words = g_strsplit_set (text, " \n", 3);
  const bool is_whole = g_strv_length (words) == 3;
  *note = (PelNote){ 0 };
  while (is_whole && note->kind < PEL_NOTE_KIND_COUNT
         && !g_str_equal (words[0], note_names[note->kind]))
    note->kind++;
  gint64 frame_ns;
  if (!is_whole || note->kind == PEL_NOTE_KIND_COUNT
      || !g_ascii_string_to_signed (words[1], 10, INT64_MIN, INT64_MAX, &frame_ns, NULL))
    return pel_format_fail (error, path, 0, _ ("A recorded event cannot be understood."));
  note->frame_ns = frame_ns;
  if (note->kind >= PEL_EVENT_KIND_COUNT || (note->kind == PEL_EVENT_RESET && *words[2] == '\0'))
    return true;
  note->rig = pel_recording_parse_rig (words[2], path, error);
  return note->rig != NULL;
}
