#include "estimator/vision/tracker.h"

#define COARSE_TOLERANCE_PX 0.15F
#define FINE_TOLERANCE_PX 0.04F
/* A smaller deformation does not repay the slower sampling on coarse levels. */
#define COARSE_STRETCH 0.06F
#define MIN_COARSE_CORRELATION 0.5F
#define MIN_CORRELATION 0.85F
/* A template is renewed when it fits worse than this, or is stretched further. */
#define RENEWAL_CORRELATION 0.93F
#define RENEWAL_STRETCH 1.4F
#define MAX_STRETCH_PER_IMAGE 1.6F
#define MAX_GAIN 4.0F
#define MAX_RETURN_ERROR_PX 0.7F

static bool
is_nearly_identity (Mat2 a)
{
  return fabsf (a.xx - 1) + fabsf (a.xy) < COARSE_STRETCH
         && fabsf (a.yy - 1) + fabsf (a.yx) < COARSE_STRETCH;
}

/* Improves the guess on every level but the finest. A level that fails is passed over, since a
 * patch may be plain at one scale and not at the next. */
static Vec2
search_coarse (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelGuess guess)
{
  const Mat2 shape =
      is_nearly_identity (guess.deformation) ? MAT2_IDENTITY : mat2_inverse (guess.deformation);
  for (int level = MIN (guess.level, to->level_count - 1); level > 0; level--) {
    const PelWarp source = { pel_pyramid_rescale (from_px, level), shape };
    PelWarp warp = { pel_pyramid_rescale (guess.position_px, level), MAT2_IDENTITY };
    PelTemplate template;
    PelMatch match;
    if (pel_template_init (&template, from, level, source, PEL_ALIGN_SHIFT)
        && pel_template_align (&template, to, level, COARSE_TOLERANCE_PX, &warp, &match)
        && match.correlation > MIN_COARSE_CORRELATION)
      guess.position_px = pel_pyramid_rescale (warp.centre_px, -level);
  }
  return guess.position_px;
}

static bool
is_trackable (const PelPyramid *pyramid, Vec2 position_px)
{
  return pel_level_contains (&pyramid->levels[0], position_px,
                             (Vec2){ PEL_TRACK_MARGIN_PX, PEL_TRACK_MARGIN_PX });
}

static bool
refine (const PelTemplate *template, const PelPyramid *to, float min_correlation, PelWarp *warp)
{
  PelMatch match;
  return pel_template_align (template, to, 0, FINE_TOLERANCE_PX, warp, &match) && match.converged
         && match.correlation > min_correlation && match.gain < MAX_GAIN
         && match.gain > 1 / MAX_GAIN && is_trackable (to, warp->centre_px);
}

bool
pel_track_point (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelGuess guess,
                 Vec2 *to_px)
{
  PelTemplate template;
  const PelWarp source = { from_px, mat2_inverse (guess.deformation) };
  PelWarp warp = { search_coarse (from, to, from_px, guess), MAT2_IDENTITY };
  const bool found = pel_template_init (&template, from, 0, source, PEL_ALIGN_SHIFT)
                     && refine (&template, to, MIN_CORRELATION, &warp);
  *to_px = warp.centre_px;
  return found;
}

bool
pel_anchor_init (PelAnchor *anchor, const PelPyramid *pyramid, Vec2 position_px)
{
  anchor->warp = (PelWarp){ position_px, MAT2_IDENTITY };
  anchor->age = 0;
  return is_trackable (pyramid, position_px)
         && pel_template_init (&anchor->template, pyramid, 0, anchor->warp, PEL_ALIGN_AFFINE);
}

/* `motion` holds the expected position and deformation, and receives the measured ones. */
static bool
advance (PelAnchor *anchor, const PelPyramid *to, float min_correlation, PelWarp *motion)
{
  PelWarp warp = { motion->centre_px, mat2_mul (motion->shape, anchor->warp.shape) };
  if (!refine (&anchor->template, to, min_correlation, &warp))
    return false;
  const Mat2 deformation = mat2_mul (warp.shape, mat2_inverse (anchor->warp.shape));
  if (!(mat2_stretch (deformation) < MAX_STRETCH_PER_IMAGE))
    return false;
  *motion = (PelWarp){ warp.centre_px, deformation };
  anchor->warp = warp;
  anchor->age++;
  return true;
}

/* The backward check: a search from where the point was found must lead to where it was. */
static bool
leads_back (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelWarp motion)
{
  const PelGuess guess = { from_px, mat2_inverse (motion.shape), 1 };
  Vec2 back_px;
  return pel_track_point (to, from, motion.centre_px, guess, &back_px)
         && vec2_distance (back_px, from_px) < MAX_RETURN_ERROR_PX;
}

bool
pel_anchor_track (PelAnchor *anchor, const PelPyramid *from, const PelPyramid *to, PelGuess guess,
                  Mat2 *deformation)
{
  const Vec2 from_px = anchor->warp.centre_px;
  PelWarp motion = { search_coarse (from, to, from_px, guess), guess.deformation };
  if (!is_trackable (to, motion.centre_px))
    return false;
  if (anchor->age == 0 || mat2_stretch (anchor->warp.shape) > RENEWAL_STRETCH
      || !advance (anchor, to, RENEWAL_CORRELATION, &motion)) {
    PelAnchor renewed;
    if (!pel_anchor_init (&renewed, from, from_px)
        || !advance (&renewed, to, MIN_CORRELATION, &motion)
        || !leads_back (from, to, from_px, motion))
      return false;
    *anchor = renewed;
  }
  *deformation = motion.shape;
  return true;
}
