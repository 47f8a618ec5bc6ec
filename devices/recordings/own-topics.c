#include "devices/recordings/own-topics.h"

#include "devices/formats/error.h"
#include "devices/recordings/calibration-beside.h"
#include "devices/recordings/recording-format.h"
#include "devices/recordings/topic-stream.h"

#include <glib/gi18n-lib.h>

typedef struct {
  PelBag *bag;
  PelSourceInfo *info;
  GArray *lost_frames_ns;
  int64_t gaps;
} Reading;

typedef bool (*TakeFunc) (Reading *reading, const PelRosMessage *message, GError **error);

static const PelBagTopic *
find_topic (const PelBag *bag, PelTopic topic)
{
  const PelTopicInfo *wanted = pel_topic_info (topic);
  const GPtrArray *topics = pel_bag_topics (bag);
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *found = topics->pdata[i];
    if (g_str_equal (found->name, wanted->name) && pel_topic_type (found) == wanted->type)
      return found;
  }
  return NULL;
}

static bool
take_rig (Reading *reading, const PelRosMessage *message, GError **error)
{
  PelSourceInfo *info = reading->info;
  if (info->rig != NULL)
    return true;
  g_autofree char *text = pel_bytes_to_text (message->data);
  info->rig = pel_recording_parse_rig (text, pel_bag_path (reading->bag), error);
  if (info->rig == NULL)
    return false;
  pel_calibration_adopt (info, info->rig);
  return true;
}

static bool
take_note (Reading *reading, const PelRosMessage *message, GError **error)
{
  g_autofree char *text = pel_bytes_to_text (message->data);
  PelNote note;
  if (!pel_note_parse (text, pel_bag_path (reading->bag), &note, error))
    return false;
  if (note.kind == PEL_NOTE_SHED) {
    g_array_append_val (reading->info->shed_frames_ns, note.frame_ns);
  } else if (note.kind == PEL_NOTE_LOST) {
    g_array_append_val (reading->lost_frames_ns, note.frame_ns);
  } else if (note.kind == PEL_NOTE_GAP) {
    reading->gaps++;
  } else {
    const PelEvent event = { (PelEventKind) note.kind, note.frame_ns, note.rig };
    g_array_append_val (reading->info->events, event);
  }
  return true;
}

/* Damage only earns a warning, since the samples around it may be sound. */
static bool
read_topic (Reading *reading, PelTopic topic, TakeFunc take, GCancellable *cancellable,
            GError **error)
{
  const PelBagTopic *found = find_topic (reading->bag, topic);
  if (found == NULL)
    return true;
  g_autoptr (PelSampleStream) stream = pel_topic_stream_new (reading->bag, found, true);
  for (bool warned = false;;) {
    g_autoptr (GError) cause = NULL;
    const PelRead read = stream->class->next (stream, cancellable, &cause);
    if (read == PEL_READ_FAILED)
      g_propagate_error (error, g_steal_pointer (&cause));
    if (read == PEL_READ_FAILED || read == PEL_READ_END)
      return read == PEL_READ_END;
    if (read == PEL_READ_SAMPLE && !take (reading, pel_topic_stream_message (stream), error))
      return false;
    if (read == PEL_READ_SKIPPED && !warned) {
      pel_source_info_warn (reading->info, _ ("%s Some of %s is lost."), cause->message,
                            found->name);
      warned = true;
    }
  }
}

/* Leaves each shed frame listed once, if it is in the file, and warns of the losses that matter. */
static void
reconcile_frames (Reading *reading)
{
  GArray *shed = reading->info->shed_frames_ns, *lost = reading->lost_frames_ns;
  g_array_sort (shed, pel_compare_stamps);
  g_array_sort (lost, pel_compare_stamps);
  int64_t *stamps = (int64_t *) shed->data;
  guint kept = 0;
  for (guint i = 0; i < shed->len; i++)
    if ((kept == 0 || stamps[i] != stamps[kept - 1])
        && !g_array_binary_search (lost, &stamps[i], pel_compare_stamps, NULL))
      stamps[kept++] = stamps[i];
  g_array_set_size (shed, kept);

  const char *path = pel_bag_path (reading->bag);
  if (reading->gaps > 0)
    pel_source_info_warn (reading->info,
                          _ ("%s lacks frames and other samples, because the disk was too slow. A "
                             "replay will differ from the live estimate."),
                          path);
  else if (lost->len > 0)
    pel_source_info_warn (reading->info,
                          _ ("%s lacks %u frames, because the disk was too slow. A replay may "
                             "differ from the live estimate."),
                          path, lost->len);
}

static void
clear_event (void *event)
{
  g_clear_pointer (&((PelEvent *) event)->rig, pel_rig_free);
}

const char *
pel_own_topics_version (const PelBag *bag)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  const char *version = NULL;
  for (guint i = 0; i < topics->len && version == NULL; i++)
    version = ((const PelBagTopic *) topics->pdata[i])->format_version;
  return version;
}

bool
pel_own_topics_read (PelBag *bag, PelBagPlan *plan, PelSourceInfo *info, GCancellable *cancellable,
                     GError **error)
{
  const char *version = pel_own_topics_version (bag);
  if (!g_ascii_string_to_signed (version, 10, 1, PEL_RECORDING_VERSION, NULL, NULL))
    return pel_format_fail (
        error, pel_bag_path (bag), 0,
        _ ("This recording has format version %.20s, but this Pelorus reads only "
           "up to version %d. Use a newer Pelorus."),
        version, PEL_RECORDING_VERSION);
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++)
    plan->samples[kind] = find_topic (bag, pel_topic_for (kind));
  if (plan->samples[PEL_SAMPLE_IMAGE] == NULL)
    plan->samples[PEL_SAMPLE_IMAGE] = find_topic (bag, PEL_TOPIC_JPEG);
  plan->truth = find_topic (bag, PEL_TOPIC_TRUTH);

  info->events = g_array_new (false, false, sizeof (PelEvent));
  g_array_set_clear_func (info->events, clear_event);
  info->shed_frames_ns = g_array_new (false, false, sizeof (int64_t));
  g_autoptr (GArray) lost_frames_ns = g_array_new (false, false, sizeof (int64_t));
  Reading reading = { .bag = bag, .info = info, .lost_frames_ns = lost_frames_ns };
  if (!read_topic (&reading, PEL_TOPIC_RIG, take_rig, cancellable, error)
      || !read_topic (&reading, PEL_TOPIC_NOTES, take_note, cancellable, error))
    return false;
  reconcile_frames (&reading);
  return true;
}
