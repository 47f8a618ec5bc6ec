#include "estimator/vision/tracker.h"

#define COARSE_TOLERANCE_PX 0.15F
#define FINE_TOLERANCE_PX 0.05F
/* A smaller deformation does not repay the slower sampling on coarse levels. */
#define COARSE_STRETCH 0.1F
#define MIN_COARSE_CORRELATION 0.5F
#define MIN_CORRELATION 0.85F
#define MAX_GAIN 4.0F
/* Limits on PelMatch.doubt_px, against an anchor and against the image before. */
#define MAX_ANCHOR_DOUBT_PX 1.5F
#define MAX_STEP_DOUBT_PX 2.0F
#define MAX_RETURN_ERROR_PX 0.5F
/* How long a point is followed from image to image while its template does not fit. Blur passes in
 * that time; an occlusion does not, and a template cut from it would slide. */
#define MAX_MISFITS 6
/* A template that still fits is replaced when it is stretched this far. */
#define RENEWAL_STRETCH 1.6F
#define MAX_STRETCH_PER_IMAGE 1.6F

static bool
is_nearly_identity (Mat2 a)
{
  return fabsf (a.xx - 1) + fabsf (a.xy) < COARSE_STRETCH
         && fabsf (a.yy - 1) + fabsf (a.yx) < COARSE_STRETCH;
}

/* A level that fails is passed over: a patch may be plain at one scale and not at the next. */
PelGuess
pel_track_coarsely (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelGuess guess)
{
  const Mat2 shape =
      is_nearly_identity (guess.deformation) ? MAT2_IDENTITY : mat2_inverse (guess.deformation);
  const int coarsest = MIN (from->level_count, to->level_count) - 1;
  for (int level = MIN (guess.level, coarsest); level > 0; level--) {
    const PelWarp source = { pel_pyramid_rescale (from_px, level), shape };
    PelWarp warp = { pel_pyramid_rescale (guess.position_px, level), MAT2_IDENTITY };
    PelTemplate template;
    PelMatch match;
    if (pel_template_init (&template, from, level, source, PEL_ALIGN_SHIFT)
        && pel_template_align (&template, to, level, COARSE_TOLERANCE_PX, &warp, &match)
        && match.correlation > MIN_COARSE_CORRELATION)
      guess.position_px = pel_pyramid_rescale (warp.centre_px, -level);
  }
  guess.level = 0;
  return guess;
}

static bool
is_trackable (const PelPyramid *pyramid, Vec2 position_px)
{
  return pel_level_contains (&pyramid->levels[0], position_px,
                             (Vec2){ PEL_TRACK_MARGIN_PX, PEL_TRACK_MARGIN_PX });
}

static bool
refine (const PelTemplate *template, const PelPyramid *to, float max_doubt_px, PelWarp *warp)
{
  PelMatch match;
  return pel_template_align (template, to, 0, FINE_TOLERANCE_PX, warp, &match) && match.converged
         && match.correlation > MIN_CORRELATION && match.doubt_px < max_doubt_px
         && match.gain < MAX_GAIN && match.gain > 1 / MAX_GAIN
         && is_trackable (to, warp->centre_px);
}

bool
pel_track_point (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, PelGuess guess,
                 Vec2 *to_px)
{
  PelTemplate template;
  const PelWarp source = { from_px, mat2_inverse (guess.deformation) };
  PelWarp warp = { pel_track_coarsely (from, to, from_px, guess).position_px, MAT2_IDENTITY };
  const bool found = pel_template_init (&template, from, 0, source, PEL_ALIGN_SHIFT)
                     && refine (&template, to, MAX_STEP_DOUBT_PX, &warp);
  *to_px = warp.centre_px;
  return found;
}

bool
pel_anchor_init (PelAnchor *anchor, const PelPyramid *pyramid, Vec2 position_px)
{
  anchor->warp = (PelWarp){ position_px, MAT2_IDENTITY };
  anchor->is_new = true;
  anchor->misfits = 0;
  return is_trackable (pyramid, position_px)
         && pel_template_init (&anchor->template, pyramid, 0, anchor->warp, PEL_ALIGN_AFFINE);
}

/* The backward check: a search from where the point was found must lead to where it was. */
static bool
leads_back (const PelPyramid *from, const PelPyramid *to, Vec2 from_px, Vec2 to_px,
            Mat2 deformation)
{
  const PelGuess guess = { from_px, mat2_inverse (deformation), 0 };
  Vec2 back_px;
  return pel_track_point (to, from, to_px, guess, &back_px)
         && vec2_distance (back_px, from_px) < MAX_RETURN_ERROR_PX;
}

static void
renew (PelAnchor *anchor, const PelPyramid *pyramid)
{
  PelAnchor renewed;
  if (pel_anchor_init (&renewed, pyramid, anchor->warp.centre_px))
    *anchor = renewed;
}

bool
pel_anchor_track (PelAnchor *anchor, const PelPyramid *from, const PelPyramid *to, PelGuess guess,
                  Mat2 *deformation)
{
  const Vec2 from_px = anchor->warp.centre_px;
  guess = pel_track_coarsely (from, to, from_px, guess);
  if (!is_trackable (to, guess.position_px))
    return false;

  const Mat2 expected_shape = mat2_mul (guess.deformation, anchor->warp.shape);
  PelWarp warp = { guess.position_px, expected_shape };
  const bool fits = refine (&anchor->template, to, MAX_ANCHOR_DOUBT_PX, &warp);
  if (!fits) {
    warp.shape = expected_shape;
    if (anchor->misfits >= MAX_MISFITS
        || !pel_track_point (from, to, from_px, guess, &warp.centre_px))
      return false;
  }
  *deformation = mat2_mul (warp.shape, mat2_inverse (anchor->warp.shape));
  if (!(mat2_stretch (*deformation) < MAX_STRETCH_PER_IMAGE)
      || ((anchor->is_new || !fits)
          && !leads_back (from, to, from_px, warp.centre_px, *deformation)))
    return false;

  anchor->warp = warp;
  anchor->misfits = fits ? 0 : anchor->misfits + 1;
  if (fits && mat2_stretch (warp.shape) > RENEWAL_STRETCH)
    renew (anchor, to);
  anchor->is_new = false;
  return true;
}
