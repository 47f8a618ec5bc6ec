#include "estimator/evaluation/audit.h"

#include "estimator/evaluation/score.h"

#include <string.h>

/* Sizes are counted by their logarithm, so that the median is found however wrong the tuning. */
#define OCTAVES 20
#define SIZES_PER_OCTAVE 8
#define SIZE_BINS (OCTAVES * SIZES_PER_OCTAVE)
#define MEDIAN_OF_ABS_NORMAL 0.6745
/* For the correlation, an innovation is cut to this many times the spread: outliers would rule. */
#define CLIP_SPREADS 4

typedef struct {
  uint32_t id;
  int length;
  float past[PEL_MAX_LAG][2]; /* in successive frames, newest first */
} Track;

typedef struct {
  double product, newer, older; /* Σ a·b, Σ a·a and Σ b·b */
  int64_t pairs;
} LagSums;

struct PelAudit {
  PelConsistency result;
  int64_t sizes[SIZE_BINS];
  LagSums lags[PEL_MAX_LAG];
  int side, track_count; /* tracks[side] are the last frame's, by rising id */
  Track tracks[2][PEL_MAX_FEATURES];
};

PelAudit *
pel_audit_new (void)
{
  return g_new0 (PelAudit, 1);
}

void
pel_audit_free (PelAudit *audit)
{
  g_free (audit);
}

void
pel_audit_clear (PelAudit *audit)
{
  memset (audit, 0, offsetof (PelAudit, tracks));
}

/* z = L⁻¹ (measured − predicted), where L Lᵀ is the innovation's covariance. */
static bool
whiten (const PelFeature *feature, const PelObservation *observation, double z[2])
{
  if (feature->rejected || !observation->has_prediction)
    return false;
  const float *S = observation->innovation_covariance_px2;
  const double l00 = sqrt ((double) S[0]), l10 = S[1] / l00, l11 = sqrt (S[2] - l10 * l10);
  z[0] = (feature->u_px - observation->predicted_px[0]) / l00;
  z[1] = (feature->v_px - observation->predicted_px[1] - l10 * z[0]) / l11;
  return isfinite (z[0]) && isfinite (z[1]);
}

static void
count_value (PelAudit *audit, double z)
{
  const double bin = (z / PEL_HISTOGRAM_SIGMAS + 1) * PEL_HISTOGRAM_BINS / 2;
  if (bin >= 0 && bin < PEL_HISTOGRAM_BINS)
    audit->result.histogram[(int) bin]++;
  const double size = log2 (fabs (z)) * SIZES_PER_OCTAVE + SIZE_BINS / 2.0;
  audit->sizes[(int) CLAMP (size, 0, SIZE_BINS - 1)]++;
  audit->result.count++;
}

static double
find_spread (const PelAudit *audit)
{
  double left = (double) audit->result.count / 2;
  int bin = 0;
  while (left > (double) audit->sizes[bin])
    left -= (double) audit->sizes[bin++];
  const double size = bin + left / (double) audit->sizes[bin];
  return exp2 ((size - SIZE_BINS / 2.0) / SIZES_PER_OCTAVE) / MEDIAN_OF_ABS_NORMAL;
}

/* `before` is the same track in the last frame, or NULL. */
static void
extend_track (PelAudit *audit, Track *track, const Track *before, const double z[2], int dof)
{
  const double limit = CLIP_SPREADS * audit->result.spread;
  const double length = sqrt (z[0] * z[0] + z[1] * z[1]);
  const double scale = length > limit ? limit / length : 1;
  const double u = scale * z[0], v = scale * z[1];
  const int known = before != NULL ? before->length : 0;
  for (int lag = 0; lag < known; lag++) {
    const float *past = before->past[lag];
    LagSums *sums = &audit->lags[lag];
    sums->product += u * past[0] + v * past[1];
    sums->newer += u * u + v * v;
    sums->older += past[0] * past[0] + past[1] * past[1];
    sums->pairs += dof;
  }
  track->length = MIN (known + 1, PEL_MAX_LAG);
  track->past[0][0] = (float) u;
  track->past[0][1] = (float) v;
  if (before != NULL)
    memcpy (track->past + 1, before->past, (size_t) (track->length - 1) * sizeof *track->past);
}

/* At rest a corner hardly errs, which says nothing about the R that motion needs. */
static bool
is_telling (const PelState *state)
{
  return state->has_pose && state->health != PEL_HEALTH_STILL;
}

static void
add_corners (PelAudit *audit, const PelFeatures *features, const PelEstimate *estimate)
{
  const Track *before = audit->tracks[audit->side], *end = before + audit->track_count;
  audit->side = !audit->side;
  audit->track_count = 0;
  for (int i = 0; is_telling (&estimate->state) && i < features->count; i++) {
    const PelObservation *observation = &estimate->observations[i];
    double z[2];
    if (!whiten (&features->items[i], observation, z))
      continue;
    if (observation->is_across_line) {
      count_value (audit, copysign (hypot (z[0], z[1]), z[0] + z[1]));
    } else {
      count_value (audit, z[0]);
      count_value (audit, z[1]);
    }
    Track *track = &audit->tracks[audit->side][audit->track_count++];
    track->id = features->items[i].id;
    while (before < end && before->id < track->id)
      before++;
    extend_track (audit, track, before < end && before->id == track->id ? before : NULL, z,
                  observation->is_across_line ? 1 : 2);
  }
}

const PelConsistency *
pel_audit_add (PelAudit *audit, const PelFeatures *features, const PelEstimate *estimate,
               const PelHistoryPoint *point)
{
  PelConsistency *result = &audit->result;
  add_corners (audit, features, estimate);
  if (result->count > 0)
    result->spread = find_spread (audit);
  for (int lag = 0; lag < PEL_MAX_LAG; lag++) {
    const LagSums *sums = &audit->lags[lag];
    const double norm = sqrt (sums->newer * sums->older);
    result->correlation[lag] = norm > 0 ? (float) (sums->product / norm) : 0;
    result->pairs[lag] = (float) sums->pairs;
  }

  const PelState *state = &point->state;
  if (is_telling (state) && state->nis_dof > 0 && isfinite (state->nis)) {
    result->nis += state->nis;
    result->nis_dof += state->nis_dof;
    result->updates++;
  }
  PelNees nees;
  if (pel_nees (point, &nees) && isfinite (nees.position + nees.attitude)) {
    result->position_nees += nees.position;
    result->attitude_nees += nees.attitude;
    result->nees_count++;
  }
  return result;
}
