#include "estimator/vision/template.h"

#define MAX_ITERATIONS 10
/* A patch's differences span two pixels. */
#define DIFFERENCE_SPAN_PX 2
#define HALF_SIDE_PX (PEL_PATCH_SIDE / 2.0)
#define MIN_TEXTURE 0.05
/* The prior on the shape has a part for sensor noise, and one that grows with the contrast for
 * blur, aliasing and surfaces that are not flat. */
#define STIFFNESS_FLOOR 4e4
#define STIFFNESS_PER_HESSIAN 0.01

static bool
is_identity (Mat2 a)
{
  return a.xx == 1 && a.yy == 1 && a.xy == 0 && a.yx == 0;
}

static inline int32_t
round_to_int (float value)
{
  return (int32_t) (value + copysignf (0.5F, value));
}

/* Also moves the centre to the nearest point that the kernels can sample, so that their coarse
 * lattice does not limit the precision. */
static bool
sample (const PelPyramid *pyramid, int level_index, PelWarp *warp, PelPatch *patch)
{
  const PelLevel *level = &pyramid->levels[level_index];
  const Mat2 a = warp->shape;
  const float r = PEL_PATCH_RADIUS_PX, spare_px = PEL_LEVEL_BORDER_PX - 2;
  const Vec2 margin_px = { r * MAX (1, fabsf (a.xx) + fabsf (a.xy)) - spare_px,
                           r * MAX (1, fabsf (a.yx) + fabsf (a.yy)) - spare_px };
  if (!pel_level_contains (level, warp->centre_px, margin_px))
    return false;

  const int32_t x = round_to_int ((warp->centre_px.x - r) * PEL_SUBPIXELS);
  const int32_t y = round_to_int ((warp->centre_px.y - r) * PEL_SUBPIXELS);
  warp->centre_px = (Vec2){ (float) x / PEL_SUBPIXELS + r, (float) y / PEL_SUBPIXELS + r };
  const uint8_t *pixels =
      level->pixels + (y >> PEL_SUBPIXEL_BITS) * level->stride + (x >> PEL_SUBPIXEL_BITS);
  const int sub_x = x & (PEL_SUBPIXELS - 1), sub_y = y & (PEL_SUBPIXELS - 1);
  if (is_identity (a)) {
    pyramid->kernels->sample (patch, pixels, level->stride, sub_x, sub_y);
    return true;
  }
  const float one = 1 << 16; /* the kernel truncates, so start half a subpixel on */
  const PelLattice lattice = {
    round_to_int (one * (((float) sub_x + 0.5F) / PEL_SUBPIXELS + r * (1 - a.xx - a.xy))),
    round_to_int (one * a.xx),
    round_to_int (one * a.xy),
    round_to_int (one * (((float) sub_y + 0.5F) / PEL_SUBPIXELS + r * (1 - a.yx - a.yy))),
    round_to_int (one * a.yx),
    round_to_int (one * a.yy),
  };
  pyramid->kernels->sample_affine (patch, pixels, level->stride, &lattice);
  return true;
}

static inline void
correlate (const PelTemplate *template, const PelKernels *kernels, const PelPatch *patch,
           int32_t sums[PEL_SUM_COUNT])
{
  if (template->model == PEL_ALIGN_AFFINE)
    kernels->correlate_affine (sums, &template->patch, patch);
  else
    kernels->correlate (sums, &template->patch, patch);
}

/* The derivative of the patch by unknown `index`, in the order of the PEL_SUM_D… sums. */
static const PelPatch *
basis_patch (const PelGradientPatch *patch, int index, PelPatch *scratch)
{
  if (index < PEL_ALIGN_SHIFT)
    return index == 0 ? &patch->dx : &patch->dy;
  const PelPatch *gradient = PEL_SUM_DX + index < PEL_SUM_DY_X ? &patch->dx : &patch->dy;
  pel_patch_ramp (scratch, gradient, index % 2 == 0);
  return scratch;
}

/* J·J, with the directions of gain and offset projected out. */
static void
fill_hessian (PelTemplate *template, const PelKernels *kernels)
{
  for (int i = 0; i < (int) template->model; i++) {
    PelPatch scratch;
    int32_t sums[PEL_SUM_COUNT];
    correlate (template, kernels, basis_patch (&template->patch, i, &scratch), sums);
    const double along = sums[PEL_SUM_VALUE] - template->mean * sums[PEL_SUM_ONE];
    template->basis_mean[i] = (double) sums[PEL_SUM_ONE] / PEL_PATCH_AREA;
    template->basis_along_value[i] = along / template->energy;
    for (int j = 0; j <= i; j++)
      template->factor[i][j] = sums[PEL_SUM_DX + j] - template->basis_mean[j] * sums[PEL_SUM_ONE]
                               - template->basis_along_value[j] * along;
  }
}

bool
pel_template_init (PelTemplate *template, const PelPyramid *pyramid, int level, PelWarp warp,
                   PelAlignModel model)
{
  if (!sample (pyramid, level, &warp, &template->patch.value))
    return false;
  int32_t sums[PEL_SUM_COUNT];
  pyramid->kernels->differentiate (&template->patch);
  pyramid->kernels->correlate (sums, &template->patch, &template->patch.value);
  template->model = model;
  template->mean = (double) sums[PEL_SUM_ONE] / PEL_PATCH_AREA;
  template->energy = sums[PEL_SUM_SELF] - template->mean *sums[PEL_SUM_ONE];
  if (!(template->energy > 0))
    return false;

  fill_hessian (template, pyramid->kernels);
  double (*h)[PEL_MAX_UNKNOWNS] = template->factor;
  const double mean = (h[0][0] + h[1][1]) / 2, half_difference = (h[0][0] - h[1][1]) / 2;
  const double weakest = mean - sqrt (half_difference * half_difference + h[1][0] * h[1][0]);
  template->texture = (float) (sqrt (MAX (weakest, 0))
                               / ((PEL_PATCH_SIDE - 2) * PEL_PATCH_GAIN * DIFFERENCE_SPAN_PX));
  template->shape_stiffness = STIFFNESS_FLOOR + STIFFNESS_PER_HESSIAN *mean;
  for (int i = PEL_ALIGN_SHIFT; i < (int) model; i++)
    h[i][i] += template->shape_stiffness;
  return template->texture > MIN_TEXTURE && pel_normal_factor (h, (int) model);
}

/* Fills `match`, and `gradient` with J·(image patch / gain). False if the patch is blank. */
static bool
compare (const PelTemplate *template, const PelKernels *kernels, const PelPatch *patch,
         double gradient[PEL_MAX_UNKNOWNS], PelMatch *match)
{
  int32_t sums[PEL_SUM_COUNT];
  correlate (template, kernels, patch, sums);
  const double total = sums[PEL_SUM_ONE];
  const double energy = sums[PEL_SUM_SELF] - total * total / PEL_PATCH_AREA;
  if (!(energy > 0))
    return false;
  const double along = sums[PEL_SUM_VALUE] - template->mean * total;
  const double inverse_gain = sqrt (template->energy / energy);
  match->gain = (float) (1 / inverse_gain);
  match->correlation = (float) (along * inverse_gain / template->energy);
  for (int i = 0; i < (int) template->model; i++)
    gradient[i] = inverse_gain
                  * (sums[PEL_SUM_DX + i] - template->basis_mean[i] * total
                     - template->basis_along_value[i] * along);
  return true;
}

/* Solves for all six unknowns in `x`, and applies the four of the shape. */
static void
step_shape (const PelTemplate *template, Mat2 prior, double x[PEL_MAX_UNKNOWNS], Mat2 *shape)
{
  const double unit = DIFFERENCE_SPAN_PX / HALF_SIDE_PX, weight = template->shape_stiffness / unit;
  const Mat2 pull = mat2_add_scaled (MAT2_IDENTITY, mat2_mul (mat2_inverse (*shape), prior), -1);
  x[2] += weight * pull.xx;
  x[3] += weight * pull.xy;
  x[4] += weight * pull.yx;
  x[5] += weight * pull.yy;
  pel_normal_solve (template->factor, PEL_ALIGN_AFFINE, x);
  const Mat2 change = { (float) x[2], (float) x[3], (float) x[4], (float) x[5] };
  *shape = mat2_mul (*shape, mat2_inverse (mat2_add_scaled (MAT2_IDENTITY, change, (float) unit)));
}

bool
pel_template_align (const PelTemplate *template, const PelPyramid *pyramid, int level,
                    float tolerance_px, PelWarp *warp, PelMatch *match)
{
  const Mat2 prior = warp->shape;
  match->converged = false;
  for (int i = 0; i < MAX_ITERATIONS && !match->converged; i++) {
    PelPatch patch;
    double x[PEL_MAX_UNKNOWNS] = { 0 };
    if (!sample (pyramid, level, warp, &patch)
        || !compare (template, pyramid->kernels, &patch, x, match))
      return false;
    if (template->model == PEL_ALIGN_AFFINE)
      step_shape (template, prior, x, &warp->shape);
    else
      pel_normal_solve (template->factor, PEL_ALIGN_SHIFT, x);
    const Vec2 step_px = vec2_scale ((Vec2){ (float) x[0], (float) x[1] }, DIFFERENCE_SPAN_PX);
    warp->centre_px = vec2_sub (warp->centre_px, mat2_apply (warp->shape, step_px));
    match->converged = vec2_norm_squared (step_px) < tolerance_px * tolerance_px;
  }
  const double residual = 2 * MAX (1 - match->correlation, 0) * template->energy / PEL_PATCH_AREA;
  match->doubt_px = (float) sqrt (residual) / (PEL_PATCH_GAIN * template->texture);
  return true;
}
