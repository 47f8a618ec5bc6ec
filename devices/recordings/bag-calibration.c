#include "devices/recordings/bag-calibration.h"

#include "devices/formats/error.h"
#include "devices/recordings/topic-stream.h"

#include <glib/gi18n-lib.h>

#define MAX_TRANSFORM_MESSAGES 64
#define MAX_TRANSFORMS 4096
#define MAX_TREE_DEPTH 64
#define MAX_COEFFICIENT 1e4
#define MAX_FOCAL_LENGTH_PX 1e6
#define MAX_LEVER_ARM_M 100

#define fail(error, ...)                                                                           \
  (g_set_error (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, __VA_ARGS__), false)

/* Of GBytes: copies of the topic's first messages. */
static GPtrArray *
first_bodies (PelBag *bag, const PelBagTopic *topic, guint most, GCancellable *cancellable)
{
  GPtrArray *bodies = g_ptr_array_new_with_free_func ((GDestroyNotify) g_bytes_unref);
  g_autoptr (PelBagCursor) cursor = pel_bag_cursor_new (bag, topic, 0);
  PelBagMessage message;
  for (guint i = 0;
       i < most && pel_bag_cursor_next (cursor, &message, cancellable, NULL) == PEL_READ_SAMPLE;
       i++) {
    g_autoptr (GBytes) body = pel_topic_unpack (topic, &message, NULL);
    const PelBytes bytes = body != NULL ? pel_bytes_of (body) : (PelBytes){ 0 };
    /* What is wanted lies at the front, even of an image. */
    g_ptr_array_add (bodies, g_bytes_new (bytes.data, MIN (bytes.size, 1 << 20)));
  }
  return bodies;
}

/* The lens */

/* It is the images' sibling: the one in the deepest namespace that holds them too. */
static const PelBagTopic *
find_camera_info (const PelBag *bag, const PelBagTopic *camera)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  const PelBagTopic *best = NULL;
  size_t best_length = 0;
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *topic = topics->pdata[i];
    const char *slash = strrchr (topic->name, '/');
    const size_t length = slash != NULL ? (size_t) (slash - topic->name) + 1 : 0;
    if (pel_topic_type (topic) != PEL_ROS_CAMERA_INFO || (best != NULL && length <= best_length)
        || strncmp (topic->name, camera->name, length) != 0)
      continue;
    const char *rest = strchr (camera->name + length, '/');
    if (rest == NULL || g_str_equal (rest, "/compressed")) {
      best = topic;
      best_length = length;
    }
  }
  return best;
}

static bool
take_distortion (PelBytes model, const PelRosLens *lens, PelCamera *camera, GError **error)
{
  int used = lens->count;
  while (used > 0 && lens->coefficients[used - 1] == 0)
    used--;
  const bool is_fisheye =
      pel_bytes_equal (model, "equidistant") || pel_bytes_equal (model, "fisheye");
  const bool is_radtan = pel_bytes_equal (model, "plumb_bob") || pel_bytes_equal (model, "radtan")
                         || pel_bytes_equal (model, "rational_polynomial");
  const int most = is_fisheye ? 4 : is_radtan ? PEL_DISTORTION_COUNT : 0;
  if (used > most || (most == 0 && model.size > 0 && !pel_bytes_equal (model, "none"))) {
    g_autofree char *name = pel_bytes_to_text (model);
    return fail (error, _ ("The lens model “%.40s” with %d coefficients is not supported."), name,
                 used);
  }
  camera->lens = is_fisheye ? PEL_LENS_EQUIDISTANT : used > 0 ? PEL_LENS_RADTAN : PEL_LENS_PINHOLE;
  for (int i = 0; i < used; i++) {
    camera->distortion[i] = lens->coefficients[i];
    if (fabs (camera->distortion[i]) > MAX_COEFFICIENT)
      return fail (error, _ ("%g is too large for a lens coefficient."), camera->distortion[i]);
  }
  return true;
}

/* Returns false, without an error, for a camera that was never calibrated. */
static bool
take_lens (PelRosWire wire, GBytes *body, bool is_rectified, const PelSourceInfo *info,
           PelCamera *camera, GError **error)
{
  PelRosMessage message;
  PelRosLens lens;
  if (!pel_ros_decode_camera (wire, pel_bytes_of (body), &message, &lens, error) || lens.K[0] == 0)
    return false;
  if (message.width_px != (uint32_t) info->width_px
      || message.height_px != (uint32_t) info->height_px)
    return fail (error, _ ("It is for %u×%u, but the images are %d×%d."), message.width_px,
                 message.height_px, info->width_px, info->height_px);
  /* Rectified images are described by the projection, which has four columns. */
  const bool by_projection = is_rectified && lens.P[0] != 0;
  const double *top = by_projection ? lens.P : lens.K, *middle = top + (by_projection ? 4 : 3);
  *camera = (PelCamera){ PEL_LENS_PINHOLE, info->width_px, info->height_px, top[0],
                         middle[1],        top[2],         middle[2],       { 0 } };
  if (top[1] != 0)
    return fail (error, _ ("Its camera matrix has a skew, which is not supported."));
  if (fmin (top[0], middle[1]) < 1 || fmax (top[0], middle[1]) > MAX_FOCAL_LENGTH_PX
      || fmin (top[2], middle[2]) <= 0 || top[2] >= info->width_px || middle[2] >= info->height_px)
    return fail (error, _ ("Its focal lengths or its principal point are impossible."));
  return by_projection || take_distortion (message.encoding, &lens, camera, error);
}

static void
find_lens (PelBag *bag, const PelBagTopic *camera, PelRig *rig, PelSourceInfo *info,
           GCancellable *cancellable)
{
  const PelBagTopic *topic = find_camera_info (bag, camera);
  g_autoptr (GPtrArray) bodies = topic != NULL ? first_bodies (bag, topic, 1, cancellable) : NULL;
  if (bodies == NULL || bodies->len == 0)
    return;
  g_autoptr (GError) error = NULL;
  const bool is_rectified = strstr (camera->name, "_rect") != NULL;
  PelCamera lens;
  if (take_lens (pel_topic_wire (topic), bodies->pdata[0], is_rectified, info, &lens, &error)) {
    rig->settings.calibration.camera = lens;
    rig->parts |= PEL_RIG_LENS;
  } else if (error != NULL) {
    pel_source_info_warn (info, _ ("The lens on %s is not used. %s"), topic->name, error->message);
  }
}

/* The mounting */

static char *
to_frame_name (PelBytes id)
{
  if (pel_bytes_has_prefix (id, "/"))
    pel_bytes_take (&id, 1);
  id.size = MIN (id.size, 256);
  return pel_bytes_to_text (id);
}

static char *
frame_of (PelBag *bag, const PelBagTopic *topic, GCancellable *cancellable)
{
  g_autoptr (GPtrArray) bodies = first_bodies (bag, topic, 1, cancellable);
  PelRosMessage message = { 0 };
  /* The header is taken even where the rest has been cut off. */
  if (bodies->len > 0)
    pel_ros_decode (pel_topic_wire (topic), pel_topic_type (topic), pel_bytes_of (bodies->pdata[0]),
                    &message, NULL);
  return to_frame_name (message.frame_id);
}

/* Replaces *frame by the root of its tree, and returns its pose there. */
static PelPose
climb (const GArray *transforms, char **frame)
{
  PelPose T_root_from_frame = pel_pose_identity ();
  guint i = 0;
  for (int depth = 0; i < transforms->len && depth < MAX_TREE_DEPTH;) {
    const PelRosMessage *transform = &g_array_index (transforms, PelRosMessage, i++);
    g_autofree char *child = to_frame_name (transform->child_frame_id);
    if (!g_str_equal (child, *frame))
      continue;
    T_root_from_frame = pel_pose_mul (transform->sample.T_world_from_body, T_root_from_frame);
    g_free (*frame);
    *frame = to_frame_name (transform->frame_id);
    i = 0;
    depth++;
  }
  return T_root_from_frame;
}

static void
find_mounting (PelBag *bag, const PelBagPlan *plan, PelRig *rig, GCancellable *cancellable)
{
  const GPtrArray *topics = pel_bag_topics (bag);
  const PelBagTopic *fixed = NULL;
  for (guint i = 0; i < topics->len; i++) {
    const PelBagTopic *topic = topics->pdata[i];
    if (g_str_has_suffix (topic->name, "tf_static") && pel_topic_type (topic) == PEL_ROS_TRANSFORMS)
      fixed = topic;
  }
  if (fixed == NULL)
    return;
  /* Many drivers stamp images with a frame whose x looks ahead. Only its name tells. */
  g_autofree char *camera = frame_of (bag, plan->samples[PEL_SAMPLE_IMAGE], cancellable);
  if (strstr (camera, "optical") == NULL)
    return;
  g_autofree char *imu = frame_of (bag, plan->samples[PEL_SAMPLE_IMU], cancellable);
  g_autoptr (GPtrArray) bodies = first_bodies (bag, fixed, MAX_TRANSFORM_MESSAGES, cancellable);
  g_autoptr (GArray) transforms = g_array_new (false, false, sizeof (PelRosMessage));
  for (guint i = 0; i < bodies->len; i++)
    pel_ros_decode_transforms (pel_topic_wire (fixed), pel_bytes_of (bodies->pdata[i]),
                               MAX_TRANSFORMS, transforms);
  const PelPose T_root_from_cam = climb (transforms, &camera);
  const PelPose T_imu_from_cam =
      pel_pose_mul (pel_pose_inverse (climb (transforms, &imu)), T_root_from_cam);
  if (g_str_equal (camera, imu) && vec3_norm (T_imu_from_cam.t_m) < MAX_LEVER_ARM_M) {
    rig->settings.calibration.T_body_from_cam = T_imu_from_cam;
    rig->parts |= PEL_RIG_MOUNTING;
  }
}

PelRig *
pel_bag_calibration (PelBag *bag, const PelBagPlan *plan, PelSourceInfo *info,
                     GCancellable *cancellable)
{
  PelRig *rig = g_new0 (PelRig, 1);
  if (plan->samples[PEL_SAMPLE_IMAGE] == NULL || info->width_px == 0)
    return rig;
  find_lens (bag, plan->samples[PEL_SAMPLE_IMAGE], rig, info, cancellable);
  if (plan->samples[PEL_SAMPLE_IMU] != NULL)
    find_mounting (bag, plan, rig, cancellable);
  return rig;
}
