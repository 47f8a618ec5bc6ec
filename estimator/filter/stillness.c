#include "estimator/filter/stillness.h"

#include "estimator/sample.h"

#include <string.h>

#define REFERENCE_PERIOD_NS (PEL_NS_PER_S / 4)
#define MIN_CORNERS 8
/* Once still, vibration may reach this multiple of the threshold. */
#define HYSTERESIS 2.5

static bool
is_unmoved (const PelFeatures *before, const PelFeatures *now, double threshold_px)
{
  int shared = 0, unmoved = 0;
  for (int i = 0, j = 0; i < now->count; i++) {
    const PelFeature *a = &now->items[i];
    while (j < before->count && before->items[j].id < a->id)
      j++;
    if (j == before->count || before->items[j].id != a->id || a->rejected)
      continue;
    const double du_px = a->u_px - before->items[j].u_px, dv_px = a->v_px - before->items[j].v_px;
    shared++;
    unmoved += du_px * du_px + dv_px * dv_px < threshold_px * threshold_px;
  }
  return shared >= MIN_CORNERS && 2 * unmoved > shared;
}

bool
pel_stillness_update (PelStillness *stillness, const PelFeatures *features, double threshold_px)
{
  PelFeatures *older = &stillness->references[stillness->older];
  const PelFeatures *newer = &stillness->references[!stillness->older];
  const bool was_still = stillness->still;
  const double limit_px = threshold_px * (was_still ? HYSTERESIS : 1);
  stillness->still =
      is_unmoved (older, features, limit_px) && is_unmoved (newer, features, limit_px);
  if (!was_still)
    stillness->since_ns = older->time_ns;
  if (newer->count == 0 || features->time_ns - newer->time_ns >= REFERENCE_PERIOD_NS) {
    older->time_ns = features->time_ns;
    older->count = features->count;
    memcpy (older->items, features->items, (size_t) features->count * sizeof (PelFeature));
    stillness->older = !stillness->older;
  }
  return stillness->still;
}
