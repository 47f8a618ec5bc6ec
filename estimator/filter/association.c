#include "estimator/filter/association.h"

typedef struct {
  int point, feature;
  double z, cost;
} Pair;

static double
determinant (const PelExpected *expected)
{
  const double (*S)[2] = expected->S_px2;
  return S[0][0] * S[1][1] - S[0][1] * S[0][1];
}

double
pel_expected_z (const PelExpected *expected, double u_px, double v_px)
{
  const double (*S)[2] = expected->S_px2;
  const double du = u_px - expected->uv_px[0], dv = v_px - expected->uv_px[1];
  const double det = determinant (expected);
  const double z = (S[1][1] * du * du - 2 * S[0][1] * du * dv + S[0][0] * dv * dv) / det;
  return det > 0 && S[0][0] > 0 && !isnan (z) ? z : INFINITY;
}

/* Ties go by index, so that the result does not depend on the sort. */
static int
compare_pairs (const void *first, const void *second)
{
  const Pair *a = first, *b = second;
  if (a->cost != b->cost)
    return a->cost < b->cost ? -1 : 1;
  return a->point != b->point ? a->point - b->point : a->feature - b->feature;
}

static GArray *
list_pairs (const PelExpected *expected, int count, const PelFeatures *features, const bool *taken,
            double gate_chi2, double *nearest_z)
{
  GArray *pairs = g_array_new (FALSE, FALSE, sizeof (Pair));
  for (int f = 0; nearest_z != NULL && f < features->count; f++)
    nearest_z[f] = INFINITY;
  for (int p = 0; p < count; p++)
    for (int f = 0; expected[p].valid && f < features->count; f++) {
      const PelFeature *feature = &features->items[f];
      const double z = pel_expected_z (&expected[p], feature->u_px, feature->v_px);
      if (nearest_z != NULL && z < nearest_z[f])
        nearest_z[f] = z;
      if (z < gate_chi2 && !feature->rejected && (taken == NULL || !taken[f])) {
        const Pair pair = { p, f, z, z + log (determinant (&expected[p])) };
        g_array_append_val (pairs, pair);
      }
    }
  g_array_sort (pairs, compare_pairs);
  return pairs;
}

int
pel_associate (const PelExpected *expected, int count, const PelFeatures *features,
               const bool *taken, double gate_chi2, PelMatch *matches, double *nearest_z)
{
  g_autoptr (GArray) pairs = list_pairs (expected, count, features, taken, gate_chi2, nearest_z);
  int owners[PEL_MAX_FEATURES], matched = 0;
  double costs[PEL_MAX_FEATURES] = { 0 };
  for (int f = 0; f < PEL_MAX_FEATURES; f++)
    owners[f] = -1;
  for (int p = 0; p < count; p++)
    matches[p] = (PelMatch){ -1, INFINITY, INFINITY };
  for (guint i = 0; i < pairs->len; i++) {
    const Pair *pair = &g_array_index (pairs, Pair, i);
    if (matches[pair->point].feature < 0 && owners[pair->feature] < 0) {
      matches[pair->point] = (PelMatch){ pair->feature, pair->z, INFINITY };
      owners[pair->feature] = pair->point;
      costs[pair->feature] = pair->cost;
      matched++;
    }
  }
  for (guint i = 0; i < pairs->len; i++) {
    const Pair *rival = &g_array_index (pairs, Pair, i);
    const int rivalled[] = { rival->point, owners[rival->feature] };
    for (int k = 0; k < 2 && rivalled[0] != rivalled[1]; k++)
      if (rivalled[k] >= 0 && matches[rivalled[k]].feature >= 0) {
        PelMatch *match = &matches[rivalled[k]];
        match->margin = fmin (match->margin, rival->cost - costs[match->feature]);
      }
  }
  return matched;
}

PelObservation
pel_expected_observation (const PelExpected *expected, PelUse use)
{
  const double (*S)[2] = expected->S_px2;
  return (PelObservation){
    .use = use,
    .has_prediction = true,
    .predicted_px = { (float) expected->uv_px[0], (float) expected->uv_px[1] },
    .innovation_covariance_px2 = { (float) S[0][0], (float) S[0][1], (float) S[1][1] },
  };
}
