/* Inverse-compositional Lucas-Kanade alignment of one patch, blind to gain and offset.
 * docs/front-end.md derives it. */
#pragma once

#include "estimator/vision/normal-equations.h"
#include "estimator/vision/pyramid.h"

/* From a patch's centre to its outermost pixel centres. */
#define PEL_PATCH_RADIUS_PX ((PEL_PATCH_SIDE - 1) / 2.0F)

/* The value is the number of unknowns. */
typedef enum {
  PEL_ALIGN_SHIFT = 2,
  PEL_ALIGN_AFFINE = 6,
} PelAlignModel;

/* A patch to be found again. T is its values and J their derivatives, both less their means. */
typedef struct {
  PelGradientPatch patch;
  double mean, energy;                               /* of the values; T·T */
  double basis_mean[PEL_MAX_UNKNOWNS];               /* taken out of J */
  double basis_along_value[PEL_MAX_UNKNOWNS];        /* J·T / T·T */
  double factor[PEL_MAX_UNKNOWNS][PEL_MAX_UNKNOWNS]; /* of the Hessian, with the prior */
  double shape_stiffness;                            /* the weight of the prior */
  PelAlignModel model;
  float texture; /* RMS gradient in the weakest direction, in grey levels per pixel */
} PelTemplate;

typedef struct {
  float correlation; /* normalised, from -1 to 1 */
  float gain;        /* the image's contrast over the template's */
  float doubt_px;    /* the shift in the weakest direction that would leave as large a residual */
  bool converged;
} PelMatch;

/* Cuts a template from one level, in whose pixels `warp` is. Returns false if the patch is off the
 * image or too plain to be located. */
bool pel_template_init (PelTemplate *template, const PelPyramid *pyramid, int level, PelWarp warp,
                        PelAlignModel model);

/* Moves `warp` to where the template fits, until a step is shorter than `tolerance_px`. The affine
 * model also adjusts the shape, held loosely to the one given. Returns false, with `match` unset,
 * if the patch leaves the image or meets a blank area. */
bool pel_template_align (const PelTemplate *template, const PelPyramid *pyramid, int level,
                         float tolerance_px, PelWarp *warp, PelMatch *match);
