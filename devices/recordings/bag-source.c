#include "devices/recordings/bag-source.h"

#include "devices/formats/error.h"
#include "devices/recordings/bag-calibration.h"
#include "devices/recordings/calibration-beside.h"
#include "devices/recordings/recording-format.h"
#include "devices/recordings/scratch.h"
#include "devices/recordings/stream-source.h"
#include "devices/recordings/topic-stream.h"

#include <glib/gi18n-lib.h>

static unsigned
fits_of (const PelBagTopic *topic)
{
  switch (pel_topic_type (topic)) {
  case PEL_ROS_IMU:
    return PEL_FITS (PEL_CHOOSE_IMU);
  case PEL_ROS_IMAGE:
  case PEL_ROS_COMPRESSED_IMAGE:
    return g_str_has_suffix (topic->name, "/compressedDepth") ? 0 : PEL_FITS (PEL_CHOOSE_CAMERA);
  case PEL_ROS_POSE_STAMPED:
  case PEL_ROS_POSE_WITH_COVARIANCE:
  case PEL_ROS_ODOMETRY:
  case PEL_ROS_TRANSFORM_STAMPED:
    return PEL_FITS (PEL_CHOOSE_TRUTH);
  default:
    return 0;
  }
}

/* The entries have the order of the bag's topics. */
static void
list_topics (const PelBag *bag, PelOpening *opening)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *topic = topics->pdata[i];
    const char *name = *topic->type_name != '\0' ? topic->type_name : "?";
    const bool is_ros = g_str_equal (topic->encoding, "cdr") || pel_topic_wire (topic) == PEL_ROS_1;
    g_autofree char *type =
        is_ros ? g_strdup (name) : g_strdup_printf (_ ("%s in %s"), name, topic->encoding);
    pel_opening_list (opening, topic->name, type, topic->message_count, fits_of (topic));
  }
}

/* ROS publishes a camera's compressed images under its raw ones. If those two are all, it takes
 * the raw ones. */
static void
prefer_raw_twin (const PelBag *bag, PelOpening *opening)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  const PelBagTopic *cameras[2];
  guint count = 0;
  for (guint i = 0; i < topics->len; i++)
    if (fits_of (topics->pdata[i]) == PEL_FITS (PEL_CHOOSE_CAMERA))
      cameras[count++ % 2] = topics->pdata[i];
  char **chosen = &opening->location.choices[PEL_CHOOSE_CAMERA];
  for (int i = 0; count == 2 && i < 2 && *chosen == NULL; i++) {
    g_autofree char *twin = g_strconcat (cameras[i]->name, "/compressed", NULL);
    if (pel_topic_type (cameras[i]) == PEL_ROS_IMAGE && g_str_equal (twin, cameras[1 - i]->name))
      *chosen = g_strdup (cameras[i]->name);
  }
}

/* In our own recordings the plan says what fits. */
static void
narrow_to_plan (const PelBag *bag, const PelBagPlan *plan, PelOpening *opening)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *topic = topics->pdata[i];
    if (topic != plan->truth && topic != plan->samples[PEL_SAMPLE_IMAGE]
        && topic != plan->samples[PEL_SAMPLE_IMU])
      ((PelTopicEntry *) opening->contents.topics->pdata[i])->fits = 0;
  }
}

static bool
choose_topics (const PelBag *bag, PelOpening *opening, PelBagPlan *plan, PelSourceInfo *info,
               GError **error)
{
  const PelBagTopic **places[PEL_CHOOSE_TOPIC_COUNT] = {
    [PEL_CHOOSE_CAMERA] = &plan->samples[PEL_SAMPLE_IMAGE],
    [PEL_CHOOSE_IMU] = &plan->samples[PEL_SAMPLE_IMU],
    [PEL_CHOOSE_TRUTH] = &plan->truth,
  };
  for (PelChoose choose = 0; choose < PEL_CHOOSE_TOPIC_COUNT; choose++) {
    int index = -1;
    const bool has_sensor = *places[PEL_CHOOSE_CAMERA] != NULL || *places[PEL_CHOOSE_IMU] != NULL;
    if ((choose != PEL_CHOOSE_TRUTH || has_sensor)
        && !pel_opening_choose (opening, choose, info, &index, error))
      return false;
    *places[choose] = index >= 0 ? pel_bag_topics (bag)->pdata[index] : NULL;
  }
  return true;
}

/* Damage only earns a warning, since the samples around it may be sound. */
static bool
read_truth (PelBag *bag, const PelBagTopic *topic, bool is_ours, PelSourceInfo *info,
            GCancellable *cancellable, GError **error)
{
  g_autoptr (PelSampleStream) stream = pel_topic_stream_new (bag, topic, is_ours);
  g_autoptr (PelTruth) truth = pel_spooled_truth_new ();
  g_autoptr (GError) first_cause = NULL;
  PelRead read;
  for (int64_t last_ns = INT64_MIN;
       (read = stream->class->next (stream, cancellable, first_cause == NULL ? &first_cause : NULL))
       <= PEL_READ_SKIPPED;)
    if (read == PEL_READ_SAMPLE && stream->head.time_ns > last_ns) {
      last_ns = stream->head.time_ns;
      pel_truth_append (truth, last_ns, stream->head.T_world_from_body);
    }
  if (g_cancellable_set_error_if_cancelled (cancellable, error))
    return false;
  if (pel_truth_count (truth) > 0)
    info->truth = g_steal_pointer (&truth);
  if (first_cause != NULL && info->truth == NULL)
    pel_source_info_warn (info, _ ("The truth is not used. %s"), first_cause->message);
  else if (first_cause != NULL)
    pel_source_info_warn (info, _ ("%s Some of %s is lost."), first_cause->message, topic->name);
  return true;
}

static bool
open_streams (PelStreamSource *self, const PelBagPlan *plan, bool is_ours,
              GCancellable *cancellable, GError **error)
{
  for (PelSampleKind kind = 0; kind < PEL_SAMPLE_KIND_COUNT; kind++) {
    if (plan->samples[kind] == NULL)
      continue;
    self->streams[kind] = pel_topic_stream_new (self->container, plan->samples[kind], is_ours);
    if (!pel_topic_stream_measure (self->streams[kind], cancellable, error))
      return false;
  }
  return true;
}

static bool
check_not_empty (const PelBag *bag, const PelOpening *opening, bool is_ours, PelSourceInfo *info,
                 GError **error)
{
  if (info->inputs != 0)
    return true;
  info->start_ns = (int64_t) MIN (pel_bag_start_ns (bag), PEL_MAX_RECORDED_NS);
  info->end_ns = (int64_t) MIN (pel_bag_end_ns (bag), PEL_MAX_RECORDED_NS);
  GError *cause = NULL;
  g_autofree char *list = pel_opening_enumerate (opening, 0);
  if (is_ours || pel_bag_topics (bag)->len == 0)
    pel_format_fail (
        &cause, pel_bag_path (bag), 0,
        _ ("The recording holds no samples. It was stopped or cut before the first one."));
  else if (opening->only_describes)
    pel_format_fail (
        &cause, pel_bag_path (bag), 0,
        _ ("No topic holds images or IMU samples as ROS messages, so it cannot be run."));
  else
    pel_format_fail (&cause, pel_bag_path (bag), 0,
                     _ ("No topic holds images or IMU samples as ROS messages (sensor_msgs Image, "
                        "CompressedImage or Imu). The topics are: %s."),
                     list);
  return pel_opening_object (opening, info, cause, error);
}

static void
warn_of_faults (PelStreamSource *self)
{
  PelSourceInfo *info = &self->source.info;
  const PelBag *bag = self->container;
  if (pel_bag_cut_path (bag) != NULL)
    pel_source_info_warn (info,
                          _ ("%s lacks its end, as after a crash or a full disk. Its first %.1f s "
                             "were recovered."),
                          pel_bag_cut_path (bag), pel_seconds (info->end_ns - info->start_ns));
  const PelSampleStream *imu = self->streams[PEL_SAMPLE_IMU];
  const PelSampleStream *camera = self->streams[PEL_SAMPLE_IMAGE];
  if (!pel_sample_streams_overlap (imu, camera))
    pel_source_info_warn (info,
                          _ ("In %s, the stamps of %s and %s do not overlap. Check that both use "
                             "one clock."),
                          pel_bag_path (bag), imu->name, camera->name);
}

/* A calibration file is read for its first camera. */
static bool
is_first_camera (const PelBag *bag, const PelBagTopic *camera)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *other = topics->pdata[i];
    if (pel_topic_type (other) == pel_topic_type (camera)
        && strverscmp (other->name, camera->name) < 0)
      return false;
  }
  return true;
}

static void
find_calibration (PelBag *bag, const PelBagPlan *plan, const PelOpening *opening,
                  PelSourceInfo *info)
{
  const PelBagTopic *camera = plan->samples[PEL_SAMPLE_IMAGE];
  g_autoptr (PelRig) rig = pel_bag_calibration (bag, plan, info, opening->cancellable);
  const char *path = opening->location.path;
  g_autoptr (GPtrArray) files = g_file_test (path, G_FILE_TEST_IS_DIR)
                                    ? pel_calibrations_in (path)
                                    : pel_calibrations_named_after (path);
  if (camera == NULL || is_first_camera (bag, camera))
    pel_calibrations_merge (files, rig, info);
  else if (files->len > 0)
    pel_source_info_warn (info,
                          _ ("%s is not used, because %s is not the bag's first camera. Give that "
                             "camera's calibration with --rig."),
                          (const char *) files->pdata[0], camera->name);
  pel_calibration_adopt (info, rig);
}

static void
free_bag (void *bag)
{
  pel_bag_free (bag);
}

PelSource *
pel_bag_source_open (PelOpening *opening, GError **error)
{
  GCancellable *cancellable = opening->cancellable;
  PelBag *bag = pel_opening_check_unused (opening, PEL_CHOOSE_TOPIC_COUNT, error)
                    ? pel_bag_open (opening->location.path, cancellable, error)
                    : NULL;
  if (bag == NULL)
    return NULL;
  const bool is_ours = pel_own_topics_version (bag) != NULL;
  PelStreamSource *self = pel_stream_source_new (
      pel_bag_path (bag), is_ours ? _ ("Pelorus MCAP") : pel_bag_format (bag));
  g_autoptr (PelSource) source = &self->source;
  PelSourceInfo *info = &source->info;
  self->container = bag;
  self->free_container = free_bag;

  PelBagPlan plan = { 0 };
  list_topics (bag, opening);
  if (is_ours && !pel_own_topics_read (bag, &plan, info, cancellable, error))
    return NULL;
  if (is_ours)
    narrow_to_plan (bag, &plan, opening);
  else
    prefer_raw_twin (bag, opening);
  if (!choose_topics (bag, opening, &plan, info, error)
      || !open_streams (self, &plan, is_ours, cancellable, error)
      || !pel_stream_source_measure (self, opening, error)
      || !check_not_empty (bag, opening, is_ours, info, error)
      || (plan.truth != NULL && !read_truth (bag, plan.truth, is_ours, info, cancellable, error)))
    return NULL;
  if (!is_ours)
    find_calibration (bag, &plan, opening, info);
  warn_of_faults (self);
  return g_steal_pointer (&source);
}
