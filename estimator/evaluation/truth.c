#include "estimator/evaluation/truth-store.h"

/* A gap is long when it exceeds both of these: motion capture lost the rig, or the rig left the
 * room. The second lets a slow but regular truth, such as GPS, be interpolated. */
#define LONG_GAP_NS INT64_C (500000000)
#define LONG_GAP_PERIODS 3

typedef struct {
  int64_t time_ns;
  Quat q;
  Vec3 position_m;
} Point;

struct PelTruth {
  GArray *points; /* or else they are in the store */
  const PelTruthStoreClass *store_class;
  void *store;
  size_t count;
};

PelTruth *
pel_truth_new (void)
{
  PelTruth *truth = g_new0 (PelTruth, 1);
  truth->points = g_array_new (false, false, sizeof (Point));
  return truth;
}

PelTruth *
pel_truth_new_in_store (const PelTruthStoreClass *class, void *store)
{
  PelTruth *truth = g_new (PelTruth, 1);
  *truth = (PelTruth){ .store_class = class, .store = store };
  return truth;
}

void
pel_truth_free (PelTruth *truth)
{
  if (truth->points != NULL)
    g_array_unref (truth->points);
  else
    truth->store_class->free (truth->store);
  g_free (truth);
}

static Point
point_at (const PelTruth *truth, size_t index)
{
  if (truth->points != NULL)
    return g_array_index (truth->points, Point, index);
  Point point;
  if (!truth->store_class->read (truth->store, index * sizeof point, &point, sizeof point))
    point.q.w = 1;
  return point;
}

void
pel_truth_append (PelTruth *truth, int64_t time_ns, PelPose T_world_from_body)
{
  g_return_if_fail (truth->count == 0 || time_ns > pel_truth_time_ns (truth, truth->count - 1));
  const Point point = { time_ns, so3_to_quat (T_world_from_body.R), T_world_from_body.t_m };
  if (truth->points != NULL)
    g_array_append_val (truth->points, point);
  else
    truth->store_class->append (truth->store, &point, sizeof point);
  truth->count++;
}

void
pel_truth_forget (PelTruth *truth, int64_t before_ns)
{
  const size_t half = truth->count / 2;
  if (truth->points == NULL || half == 0 || pel_truth_time_ns (truth, half) >= before_ns)
    return;
  g_array_remove_range (truth->points, 0, (guint) half);
  truth->count -= half;
}

size_t
pel_truth_count (const PelTruth *truth)
{
  return truth->count;
}

int64_t
pel_truth_time_ns (const PelTruth *truth, size_t index)
{
  return point_at (truth, index).time_ns;
}

PelPose
pel_truth_pose (const PelTruth *truth, size_t index)
{
  const Point point = point_at (truth, index);
  return (PelPose){ so3_from_quat (point.q), point.position_m };
}

/* Whether the interval that ends at point `index` is long beside its neighbours. */
static bool
is_long_gap (const PelTruth *truth, size_t index, int64_t start_ns, int64_t end_ns)
{
  const int64_t gap_ns = end_ns - start_ns;
  if (gap_ns <= LONG_GAP_NS)
    return false;
  int64_t period_ns = gap_ns;
  if (index >= 2)
    period_ns = MIN (period_ns, start_ns - pel_truth_time_ns (truth, index - 2));
  if (index + 1 < truth->count)
    period_ns = MIN (period_ns, pel_truth_time_ns (truth, index + 1) - end_ns);
  return gap_ns / LONG_GAP_PERIODS > period_ns;
}

bool
pel_truth_at (const PelTruth *truth, int64_t time_ns, PelPose *T_world_from_body)
{
  size_t low = 0, high = truth->count;
  while (low < high) {
    const size_t middle = low + (high - low) / 2;
    if (pel_truth_time_ns (truth, middle) < time_ns)
      low = middle + 1;
    else
      high = middle;
  }
  if (low == truth->count)
    return false;
  const Point after = point_at (truth, low);
  if (after.time_ns == time_ns) {
    *T_world_from_body = (PelPose){ so3_from_quat (after.q), after.position_m };
    return true;
  }
  if (low == 0)
    return false;
  const Point before = point_at (truth, low - 1);
  if (is_long_gap (truth, low, before.time_ns, after.time_ns))
    return false;
  const double t = (double) (time_ns - before.time_ns) / (double) (after.time_ns - before.time_ns);
  *T_world_from_body = (PelPose){ so3_slerp (so3_from_quat (before.q), so3_from_quat (after.q), t),
                                  vec3_lerp (before.position_m, after.position_m, t) };
  return true;
}
