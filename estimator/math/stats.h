#pragma once

#include <stddef.h>

/* The chance that a chi-square variable with `dof` degrees of freedom is at most x. */
double pel_chi2_cdf (double x, double dof);
/* The inverse of pel_chi2_cdf, for 0 < probability < 1. Iterative: keep results used per frame. */
double pel_chi2_quantile (double probability, double dof);
/* The value below which `fraction` of the values lie. Reorders them; n must be positive. */
double pel_quantile (double *values, size_t n, double fraction);
