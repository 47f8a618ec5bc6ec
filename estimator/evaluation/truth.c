#include "estimator/evaluation/truth.h"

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
  GArray *points;
};

PelTruth *
pel_truth_new (void)
{
  PelTruth *truth = g_new (PelTruth, 1);
  truth->points = g_array_new (false, false, sizeof (Point));
  return truth;
}

void
pel_truth_free (PelTruth *truth)
{
  g_array_unref (truth->points);
  g_free (truth);
}

static const Point *
point_at (const PelTruth *truth, size_t index)
{
  return &g_array_index (truth->points, Point, index);
}

void
pel_truth_append (PelTruth *truth, int64_t time_ns, PelPose T_world_from_body)
{
  const size_t count = truth->points->len;
  g_return_if_fail (count == 0 || time_ns > point_at (truth, count - 1)->time_ns);
  const Point point = { time_ns, so3_to_quat (T_world_from_body.R), T_world_from_body.t_m };
  g_array_append_val (truth->points, point);
}

void
pel_truth_forget (PelTruth *truth, int64_t before_ns)
{
  const guint half = truth->points->len / 2;
  if (half > 0 && point_at (truth, half)->time_ns < before_ns)
    g_array_remove_range (truth->points, 0, half);
}

size_t
pel_truth_count (const PelTruth *truth)
{
  return truth->points->len;
}

int64_t
pel_truth_time_ns (const PelTruth *truth, size_t index)
{
  return point_at (truth, index)->time_ns;
}

/* Whether the interval that ends at point `index` is long beside its neighbours. */
static bool
is_long_gap (const PelTruth *truth, size_t index)
{
  const Point *end = point_at (truth, index);
  const int64_t gap_ns = end[0].time_ns - end[-1].time_ns;
  int64_t period_ns = gap_ns;
  if (index >= 2)
    period_ns = MIN (period_ns, end[-1].time_ns - end[-2].time_ns);
  if (index + 1 < truth->points->len)
    period_ns = MIN (period_ns, end[1].time_ns - end[0].time_ns);
  return gap_ns > LONG_GAP_NS && gap_ns / LONG_GAP_PERIODS > period_ns;
}

bool
pel_truth_at (const PelTruth *truth, int64_t time_ns, PelPose *T_world_from_body)
{
  size_t low = 0, high = truth->points->len;
  while (low < high) {
    const size_t middle = low + (high - low) / 2;
    if (point_at (truth, middle)->time_ns < time_ns)
      low = middle + 1;
    else
      high = middle;
  }
  if (low == truth->points->len)
    return false;
  const Point *after = point_at (truth, low);
  if (after->time_ns == time_ns) {
    *T_world_from_body = (PelPose){ so3_from_quat (after->q), after->position_m };
    return true;
  }
  if (low == 0 || is_long_gap (truth, low))
    return false;
  const Point *before = after - 1;
  const double t =
      (double) (time_ns - before->time_ns) / (double) (after->time_ns - before->time_ns);
  *T_world_from_body =
      (PelPose){ so3_slerp (so3_from_quat (before->q), so3_from_quat (after->q), t),
                 vec3_lerp (before->position_m, after->position_m, t) };
  return true;
}
