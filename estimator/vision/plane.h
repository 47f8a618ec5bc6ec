/* Points and linear maps in the image plane, passed by value. */
#pragma once

#include <math.h>

typedef struct {
  float x, y;
} Vec2;

/* Maps (x, y) to (xx x + xy y, yx x + yy y). */
typedef struct {
  float xx, xy, yx, yy;
} Mat2;

#define MAT2_IDENTITY ((Mat2){ 1, 0, 0, 1 })

/* Places a patch in an image: its point p, measured from its centre, is at centre_px + shape p. */
typedef struct {
  Vec2 centre_px;
  Mat2 shape;
} PelWarp;

static inline Vec2
vec2_add (Vec2 a, Vec2 b)
{
  return (Vec2){ a.x + b.x, a.y + b.y };
}

static inline Vec2
vec2_sub (Vec2 a, Vec2 b)
{
  return (Vec2){ a.x - b.x, a.y - b.y };
}

static inline Vec2
vec2_scale (Vec2 a, float s)
{
  return (Vec2){ a.x * s, a.y * s };
}

static inline float
vec2_norm_squared (Vec2 a)
{
  return a.x * a.x + a.y * a.y;
}

static inline float
vec2_distance (Vec2 a, Vec2 b)
{
  return sqrtf (vec2_norm_squared (vec2_sub (a, b)));
}

static inline Vec2
mat2_apply (Mat2 a, Vec2 v)
{
  return (Vec2){ a.xx * v.x + a.xy * v.y, a.yx * v.x + a.yy * v.y };
}

static inline Mat2
mat2_mul (Mat2 a, Mat2 b)
{
  return (Mat2){ a.xx * b.xx + a.xy * b.yx, a.xx * b.xy + a.xy * b.yy, a.yx * b.xx + a.yy * b.yx,
                 a.yx * b.xy + a.yy * b.yy };
}

/* a + s b */
static inline Mat2
mat2_add_scaled (Mat2 a, Mat2 b, float s)
{
  return (Mat2){ a.xx + s * b.xx, a.xy + s * b.xy, a.yx + s * b.yx, a.yy + s * b.yy };
}

/* Not finite if `a` is singular. */
static inline Mat2
mat2_inverse (Mat2 a)
{
  const float s = 1 / (a.xx * a.yy - a.xy * a.yx);
  return (Mat2){ s * a.yy, -s * a.xy, -s * a.yx, s * a.xx };
}

/* The greatest factor by which `a` lengthens or shortens a vector; at least 1. */
static inline float
mat2_stretch (Mat2 a)
{
  const float similar = sqrtf (vec2_norm_squared ((Vec2){ a.xx + a.yy, a.yx - a.xy })) / 2;
  const float shear = sqrtf (vec2_norm_squared ((Vec2){ a.xx - a.yy, a.yx + a.xy })) / 2;
  return similar > shear ? fmaxf (similar + shear, 1 / (similar - shear)) : INFINITY;
}
