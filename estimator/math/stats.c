#include "estimator/math/stats.h"

#include <math.h>

double
pel_chi2_cdf (double x, double dof)
{
  if (!(x > 0))
    return 0;
  if (x > dof + 20 * sqrt (2 * dof) + 80)
    return 1;
  /* The power series of the regularised lower incomplete gamma function. */
  const double a = dof / 2, z = x / 2;
  double term = 1, sum = 1;
  for (int k = 1; term > 1e-16 * sum; k++) {
    term *= z / (a + k);
    sum += term;
  }
  int sign;
  return fmin (1, exp (log (sum) + a * log (z) - z - lgamma_r (a + 1, &sign)));
}

double
pel_chi2_quantile (double probability, double dof)
{
  double low = 0, high = dof + 10 * sqrt (2 * dof) + 40;
  for (int i = 0; i < 40; i++) {
    const double middle = (low + high) / 2;
    if (pel_chi2_cdf (middle, dof) < probability)
      low = middle;
    else
      high = middle;
  }
  return (low + high) / 2;
}

double
pel_quantile (double *values, size_t n, double fraction)
{
  const ptrdiff_t rank = lround (fraction * (double) (n - 1));
  ptrdiff_t low = 0, high = (ptrdiff_t) n - 1;
  while (low < high) { /* quickselect */
    const double pivot = values[rank];
    ptrdiff_t i = low, j = high;
    while (i <= j) {
      while (values[i] < pivot)
        i++;
      while (pivot < values[j])
        j--;
      if (i <= j) {
        const double swap = values[i];
        values[i++] = values[j];
        values[j--] = swap;
      }
    }
    low = j < rank ? i : low;
    high = rank < i ? j : high;
  }
  return values[rank];
}
