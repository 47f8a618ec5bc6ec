#include "estimator/vision/tracker.h"
#include "tests/estimator/vision/fixtures.h"

#define SIDE 192
#define MIDDLE_PX ((Vec2){ 96, 96 })

static void
test_shift_and_exposure (void)
{
  const Vec2 shift_px = { 13.37F, -9.62F };
  g_auto (PelPyramid) from = { 0 };
  g_auto (PelPyramid) to = { 0 };
  texture_pyramid (&from, SIDE, SIDE, shift_by (0, 0), 1, 0);
  texture_pyramid (&to, SIDE, SIDE, shift_by (shift_px.x, shift_px.y), 0.55, 70);
  for (int y = 40; y < 160; y += 23)
    for (int x = 40; x < 160; x += 23) {
      const Vec2 start_px = { (float) x + 0.3F, (float) y };
      Vec2 end_px;
      g_assert_true (pel_track_point (&from, &to, start_px,
                                      (PelGuess){ start_px, MAT2_IDENTITY, 3 }, &end_px));
      g_assert_cmpfloat (vec2_distance (end_px, vec2_add (start_px, shift_px)), <, 0.1);
    }
}

/* The template's derivatives against finite differences: after a small change of any one unknown,
 * a single step must recover most of it. */
static void
test_derivatives (void)
{
  g_auto (PelPyramid) pyramid = { 0 };
  texture_pyramid (&pyramid, SIDE, SIDE, shift_by (0, 0), 1.5, -55);
  PelTemplate template;
  g_assert_true (pel_template_init (&template, &pyramid, 0, shift_by (96, 96), PEL_ALIGN_AFFINE));
  for (int i = 0; i < PEL_ALIGN_AFFINE; i++) {
    float d[PEL_ALIGN_AFFINE] = { 0 };
    d[i] = i < 2 ? 0.25F : 0.04F;
    PelWarp warp = { { 96 + d[0], 96 + d[1] }, { 1 + d[2], d[3], d[4], 1 + d[5] } };
    PelMatch match;
    g_assert_true (pel_template_align (&template, &pyramid, 0, INFINITY, &warp, &match));
    const Mat2 left = mat2_add_scaled (warp.shape, MAT2_IDENTITY, -1);
    g_assert_cmpfloat (vec2_distance (warp.centre_px, MIDDLE_PX), <, 0.04);
    g_assert_cmpfloat (hypotf (hypotf (left.xx, left.xy), hypotf (left.yx, left.yy)), <, 0.015);
  }
}

/* The view turns by a radian and doubles in size, so the template is renewed on the way. */
static void
test_anchor_does_not_drift (void)
{
  PelPyramid pyramids[2] = { 0 };
  PelAnchor anchor;
  texture_pyramid (&pyramids[0], 96, 96, shift_by (40, 50), 1, 0);
  g_assert_true (pel_anchor_init (&anchor, &pyramids[0], (Vec2){ 40, 50 }));
  Mat2 deformation = MAT2_IDENTITY;
  for (int i = 1; i <= 50; i++) {
    const float t = (float) i / 50, c = (1 + t) * cosf (t), s = (1 + t) * sinf (t);
    const PelWarp truth = { { 40 + 17 * t, 50 + 5 * sinf (9 * t) }, { c, -s, s, c } };
    texture_pyramid (&pyramids[i % 2], 96, 96, truth, 1 - 0.3 * t, 30 * t);
    const PelGuess guess = { anchor.warp.centre_px, deformation, 1 };
    g_assert_true (
        pel_anchor_track (&anchor, &pyramids[1 - i % 2], &pyramids[i % 2], guess, &deformation));
    g_assert_cmpfloat (vec2_distance (anchor.warp.centre_px, truth.centre_px), <, 0.15);

    g_assert_cmpfloat (mat2_stretch (anchor.warp.shape), <=, 1.6F);
  }
  pel_pyramid_clear (&pyramids[0]);
  pel_pyramid_clear (&pyramids[1]);
}

/* One texture fades into another, so slowly that each image matches the one before. */
static void
test_anchor_ends_when_its_point_is_gone (void)
{
  PelPyramid pyramids[2] = { 0 };
  g_autoptr (PelImage) image = pel_image_new (64, 64);
  PelAnchor anchor;
  int frame = 0;
  for (bool alive = true; alive && frame <= 40; frame++) {
    const double share = frame / 40.0;
    for (int y = 0; y < 64; y++)
      for (int x = 0; x < 64; x++)
        set_pixel (image, x, y, (1 - share) * texture_at (x, y) + share * texture_at (x + 500, y));
    const PelPyramid *from = &pyramids[1 - frame % 2];
    PelPyramid *to = &pyramids[frame % 2];
    pel_pyramid_build (to, image);
    Mat2 deformation;
    alive = frame == 0 ? pel_anchor_init (&anchor, to, (Vec2){ 32, 32 })
                       : pel_anchor_track (&anchor, from, to,
                                           (PelGuess){ anchor.warp.centre_px, MAT2_IDENTITY, 1 },
                                           &deformation);
  }
  g_assert_cmpint (frame, >, 10);
  g_assert_cmpint (frame, <, 40);
  pel_pyramid_clear (&pyramids[0]);
  pel_pyramid_clear (&pyramids[1]);
}

static void
test_hopeless_cases (void)
{
  g_auto (PelPyramid) from = { 0 };
  g_auto (PelPyramid) to = { 0 };
  texture_pyramid (&from, SIDE, SIDE, shift_by (0, 0), 1, 0);
  Vec2 end_px;
  const PelGuess wild[] = {
    { { NAN, 96 }, MAT2_IDENTITY, 3 },
    { { 1e30F, -1e30F }, MAT2_IDENTITY, 3 },
    { MIDDLE_PX, { 0, 0, 0, 0 }, 3 },
    { MIDDLE_PX, { 1e-6F, 0, 0, 1e-6F }, 99 },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (wild); i++)
    g_assert_false (pel_track_point (&from, &from, MIDDLE_PX, wild[i], &end_px));

  const PelGuess guess = { MIDDLE_PX, MAT2_IDENTITY, 3 };
  texture_pyramid (&to, SIDE, SIDE, shift_by (0, 0), 0, 0);
  g_assert_false (pel_track_point (&from, &to, MIDDLE_PX, guess, &end_px));
  g_assert_false (pel_track_point (&to, &from, MIDDLE_PX, guess, &end_px));
  texture_pyramid (&to, SIDE, SIDE, shift_by (900, 0), 1, 0);
  g_assert_false (pel_track_point (&from, &to, MIDDLE_PX, guess, &end_px));

  PelAnchor anchor;
  g_assert_false (pel_anchor_init (&anchor, &from, (Vec2){ 3, 96 }));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/tracker/shift-and-exposure", test_shift_and_exposure);
  g_test_add_func ("/tracker/derivatives", test_derivatives);
  g_test_add_func ("/tracker/anchor-does-not-drift", test_anchor_does_not_drift);
  g_test_add_func ("/tracker/anchor-ends", test_anchor_ends_when_its_point_is_gone);
  g_test_add_func ("/tracker/hopeless-cases", test_hopeless_cases);
  return g_test_run ();
}
