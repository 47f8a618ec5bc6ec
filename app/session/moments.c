#include "app/session/moments.h"

#include <string.h>

#define TRAIL_REACH_FRAMES 600

typedef struct {
  uint32_t id;
  float covariance_m2[6]; /* the upper triangle, by rows */
  Vec3 position_world_m;
} KeptLandmark;

typedef struct {
  int corner;
  PelObservation observation;
} KeptPrediction;

/* Followed by the landmarks, the predictions, and a byte for each corner's PelUse. */
typedef struct {
  PelHistoryPoint now;
  PelCalibration calibration;
  double gate_chi2;
  int corner_count, prediction_count;
} Moment;

#define MAX_MOMENT_BYTES                                                                           \
  (sizeof (Moment) + PEL_MAX_LANDMARKS * sizeof (KeptLandmark)                                     \
   + PEL_MAX_FEATURES * (sizeof (KeptPrediction) + 1))

static KeptLandmark *
landmarks_of (Moment *moment)
{
  return (KeptLandmark *) (moment + 1);
}

static KeptPrediction *
predictions_of (Moment *moment)
{
  return (KeptPrediction *) (landmarks_of (moment) + moment->now.state.landmark_count);
}

static uint8_t *
uses_of (Moment *moment)
{
  return (uint8_t *) (predictions_of (moment) + moment->prediction_count);
}

static KeptLandmark
pack_landmark (const PelLandmark *landmark)
{
  KeptLandmark kept = { .id = landmark->id, .position_world_m = landmark->position_world_m };
  for (int row = 0, k = 0; row < 3; row++)
    for (int column = row; column < 3; column++)
      kept.covariance_m2[k++] = (float) landmark->covariance_m2.m[row][column];
  return kept;
}

static PelLandmark
unpack_landmark (const KeptLandmark *kept)
{
  PelLandmark landmark = { .id = kept->id, .position_world_m = kept->position_world_m };
  for (int row = 0, k = 0; row < 3; row++)
    for (int column = row; column < 3; column++)
      landmark.covariance_m2.m[row][column] = landmark.covariance_m2.m[column][row] =
          kept->covariance_m2[k++];
  return landmark;
}

void
pel_moments_add (PelLog *moments, int64_t frame_ns, const PelSnapshot *snapshot)
{
  const int landmark_count = snapshot->now.state.landmark_count;
  int prediction_count = 0;
  for (int i = 0; i < snapshot->corner_count; i++)
    prediction_count += snapshot->corners[i].observation.has_prediction;
  const size_t size = sizeof (Moment) + landmark_count * sizeof (KeptLandmark)
                      + prediction_count * sizeof (KeptPrediction) + snapshot->corner_count;
  Moment *moment = g_malloc (size);
  *moment = (Moment){ snapshot->now, snapshot->calibration, snapshot->gate_chi2,
                      snapshot->corner_count, prediction_count };
  for (int i = 0; i < landmark_count; i++)
    landmarks_of (moment)[i] = pack_landmark (&snapshot->landmarks[i]);
  KeptPrediction *prediction = predictions_of (moment);
  for (int i = 0; i < snapshot->corner_count; i++) {
    const PelObservation *observation = &snapshot->corners[i].observation;
    uses_of (moment)[i] = (uint8_t) observation->use;
    if (observation->has_prediction)
      *prediction++ = (KeptPrediction){ i, *observation };
  }
  pel_log_append (moments, frame_ns, moment, size);
  pel_log_trim (moments, INT64_MAX);
}

/* Reads frames one after another. Large. */
typedef struct {
  PelLog *moments;
  PelTape *tape;
  PelTapeFrame frame;
  PelFeatures features;
  bool has_moment;
  union {
    Moment moment;
    char bytes[MAX_MOMENT_BYTES];
  };
} Reader;

static Reader *
reader_new (PelLog *moments, PelTape *tape)
{
  Reader *reader = g_new (Reader, 1);
  reader->moments = moments;
  reader->tape = tape;
  return reader;
}

static bool
read_features (Reader *reader, int64_t index)
{
  reader->features.count = 0;
  return pel_tape_read_frame (reader->tape, index, &reader->frame, &reader->features);
}

static void
read_moment (Reader *reader, int64_t frame_ns)
{
  reader->has_moment = pel_log_read (reader->moments, pel_log_find (reader->moments, frame_ns),
                                     reader->bytes, sizeof reader->bytes)
                       > 0;
}

static PelObservation
observation_of (Reader *reader, int corner)
{
  Moment *moment = &reader->moment;
  if (!reader->has_moment || corner >= moment->corner_count)
    return (PelObservation){ .use = reader->features.items[corner].rejected ? PEL_USE_REJECTED
                                                                            : PEL_USE_TRACKED };
  for (int i = 0; i < moment->prediction_count; i++)
    if (predictions_of (moment)[i].corner == corner)
      return predictions_of (moment)[i].observation;
  return (PelObservation){ .use = uses_of (moment)[corner] };
}

static int
compare_id (const void *id, const void *feature)
{
  const uint32_t one = *(const uint32_t *) id, other = ((const PelFeature *) feature)->id;
  return (one > other) - (one < other);
}

static const PelFeature *
find_feature (const PelFeatures *features, uint32_t id)
{
  return bsearch (&id, features->items, features->count, sizeof *features->items, compare_id);
}

static void
recall_tails (Reader *reader, int64_t index, PelSnapshot *snapshot)
{
  const int64_t first = reader->frame.tracked_since;
  for (int back = 0;
       back < PEL_TAIL_LENGTH && index - back > first && read_features (reader, index - back - 1);
       back++)
    for (int i = 0; i < snapshot->corner_count; i++) {
      PelSnapshotCorner *corner = &snapshot->corners[i];
      const PelFeature *then = find_feature (&reader->features, corner->feature.id);
      if (then == NULL || corner->tail_count < back)
        continue;
      corner->tail_px[back][0] = then->u_px;
      corner->tail_px[back][1] = then->v_px;
      corner->tail_count++;
    }
}

/* The history is on the IMU's clock. */
static const PelHistoryPoint *
nearest_point (const PelSnapshot *head, int64_t frame_ns)
{
  const int64_t time_ns = frame_ns + pel_nanoseconds (head->calibration.time_offset_s);
  return pel_history_at (head->history, pel_history_nearest (head->history, time_ns));
}

PelSnapshot *
pel_moments_recall (PelLog *moments, PelTape *tape, const PelSnapshot *head, int64_t frame_ns)
{
  g_autofree Reader *reader = reader_new (moments, tape);
  int64_t found_ns = 0;
  const int64_t index = pel_tape_nearest_frame (tape, frame_ns, &found_ns);
  const bool has_features = read_features (reader, found_ns == frame_ns ? index : -1);
  read_moment (reader, frame_ns);

  Moment *moment = &reader->moment;
  const int landmark_count = reader->has_moment ? moment->now.state.landmark_count : 0;
  PelSnapshot *snapshot = pel_snapshot_derive (head, reader->features.count, landmark_count);
  snapshot->now = reader->has_moment ? moment->now : *nearest_point (head, frame_ns);
  snapshot->now.state.landmark_count = landmark_count;
  if (reader->has_moment) {
    snapshot->calibration = moment->calibration;
    snapshot->gate_chi2 = moment->gate_chi2;
  }
  for (int i = 0; i < landmark_count; i++)
    snapshot->landmarks[i] = unpack_landmark (&landmarks_of (moment)[i]);
  for (int i = 0; i < snapshot->corner_count; i++) {
    snapshot->corners[i].feature = reader->features.items[i];
    snapshot->corners[i].observation = observation_of (reader, i);
  }
  if (has_features)
    recall_tails (reader, index, snapshot);
  return snapshot;
}

static bool
has_corner (Reader *reader, int64_t index, uint32_t id, int64_t tracked_since)
{
  return read_features (reader, index) && reader->frame.tracked_since == tracked_since
         && find_feature (&reader->features, id) != NULL;
}

/* The frame in which the id first appears since the front end last began afresh. */
static int64_t
find_birth (PelTape *tape, uint32_t id)
{
  PelTapeFrame frame;
  int64_t high = pel_tape_frame_end (tape) - 1;
  if (!pel_tape_read_frame (tape, high, &frame, NULL))
    return -1;
  for (int64_t low = frame.tracked_since; low < high;) {
    const int64_t middle = low + (high - low) / 2;
    if (pel_tape_read_frame (tape, middle, &frame, NULL) && frame.last_id >= id)
      high = middle;
    else
      low = middle + 1;
  }
  return high;
}

static PelTrailPoint
trail_point (Reader *reader, uint32_t id)
{
  const PelFeature *feature = find_feature (&reader->features, id);
  PelTrailPoint point = {
    .time_ns = reader->frame.time_ns,
    .feature = *feature,
    .observation = observation_of (reader, (int) (feature - reader->features.items)),
  };
  if (reader->has_moment) {
    const PelState *state = &reader->moment.now.state;
    point.time_ns = state->time_ns;
    point.has_pose = state->has_pose;
    point.T_world_from_cam =
        pel_pose_mul (state->T_world_from_body, reader->moment.calibration.T_body_from_cam);
  }
  return point;
}

static bool
find_landmark (Moment *moment, uint32_t id, PelLandmark *landmark)
{
  for (int i = 0; i < moment->now.state.landmark_count; i++)
    if (landmarks_of (moment)[i].id == id) {
      *landmark = unpack_landmark (&landmarks_of (moment)[i]);
      return true;
    }
  return false;
}

static bool
find_retired (const PelSeries *retired, uint32_t id, PelLandmark *landmark)
{
  for (size_t i = pel_series_count (retired); i-- > 0;)
    if (((const PelLandmark *) pel_series_at (retired, i))->id == id) {
      *landmark = *(const PelLandmark *) pel_series_at (retired, i);
      return true;
    }
  return false;
}

PelTrail *
pel_moments_trail (PelLog *moments, PelTape *tape, const PelSnapshot *head, int64_t frame_ns,
                   uint32_t id)
{
  g_autofree Reader *reader = reader_new (moments, tape);
  int64_t found_ns;
  int64_t centre = pel_tape_nearest_frame (tape, frame_ns, &found_ns);
  if (!read_features (reader, centre) || find_feature (&reader->features, id) == NULL)
    centre = find_birth (tape, id);
  const int64_t since = read_features (reader, centre) ? reader->frame.tracked_since : -1;
  int64_t first = centre;
  while (first > centre - TRAIL_REACH_FRAMES && has_corner (reader, first - 1, id, since))
    first--;

  PelTrail *trail =
      g_malloc0 (sizeof *trail + (centre - first + TRAIL_REACH_FRAMES) * sizeof *trail->points);
  trail->id = id;
  for (int64_t i = first; i < centre + TRAIL_REACH_FRAMES && has_corner (reader, i, id, since);
       i++) {
    read_moment (reader, reader->frame.time_ns);
    trail->points[trail->count++] = trail_point (reader, id);
    if (reader->has_moment && (!trail->has_landmark || reader->frame.time_ns <= frame_ns))
      trail->has_landmark |= find_landmark (&reader->moment, id, &trail->landmark);
  }
  /* A landmark may be in the state without being seen, as a map's are. */
  read_moment (reader, frame_ns);
  trail->has_landmark |=
      (reader->has_moment && find_landmark (&reader->moment, id, &trail->landmark))
      || find_retired (head->retired, id, &trail->landmark);
  return trail;
}
