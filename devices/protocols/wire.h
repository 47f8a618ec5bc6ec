/* Numbers in packets, at any alignment. */
#pragma once

#include "estimator/math/vec.h"

#include <stddef.h>
#include <stdint.h>

#define PEL_STANDARD_GRAVITY_MPS2 9.80665 /* the unit "g" */
#define PEL_TESLA_PER_GAUSS 1e-4
#define PEL_NS_PER_MS INT64_C (1000000)
#define PEL_MS_PER_DAY 86400000

typedef enum {
  WIRE_LE,
  WIRE_BE,
} WireOrder;

typedef union {
  uint32_t bits;
  float value;
} WireFloat;

typedef union {
  uint64_t bits;
  double value;
} WireDouble;

static inline uint64_t
wire_uint (const uint8_t *at, size_t size, WireOrder order)
{
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++)
    value = value << 8 | at[order == WIRE_BE ? i : size - 1 - i];
  return value;
}

static inline void
wire_put_uint (uint8_t *at, size_t size, WireOrder order, uint64_t value)
{
  for (size_t i = 0; i < size; i++, value >>= 8)
    at[order == WIRE_BE ? size - 1 - i : i] = (uint8_t) value;
}

static inline double
wire_f32 (const uint8_t *at, WireOrder order)
{
  return (WireFloat){ .bits = (uint32_t) wire_uint (at, 4, order) }.value;
}

static inline void
wire_put_f32 (uint8_t *at, WireOrder order, double value)
{
  wire_put_uint (at, 4, order, (WireFloat){ .value = (float) value }.bits);
}

static inline double
wire_f64 (const uint8_t *at, WireOrder order)
{
  return (WireDouble){ .bits = wire_uint (at, 8, order) }.value;
}

static inline void
wire_put_f64 (uint8_t *at, WireOrder order, double value)
{
  wire_put_uint (at, 8, order, (WireDouble){ .value = value }.bits);
}

/* Rounds, and saturates as a sensor does. */
static inline uint64_t
wire_round (double value, double lowest, double highest)
{
  return (uint64_t) llround (fmin (fmax (value, lowest), highest));
}

/* In the vector functions, `unit` is what a 1 on the wire stands for. */

static inline Vec3
wire_vec3_i16 (const uint8_t *at, WireOrder order, double unit)
{
  double v[3];
  for (size_t i = 0; i < 3; i++)
    v[i] = (int16_t) wire_uint (at + 2 * i, 2, order) * unit;
  return vec3_load (v);
}

static inline void
wire_put_vec3_i16 (uint8_t *at, WireOrder order, double unit, Vec3 v)
{
  for (size_t i = 0; i < 3; i++)
    wire_put_uint (at + 2 * i, 2, order,
                   wire_round (vec3_get (v, (int) i) / unit, INT16_MIN, INT16_MAX));
}

static inline Vec3
wire_vec3_f32 (const uint8_t *at, WireOrder order, double unit)
{
  return vec3_scale (
      (Vec3){ wire_f32 (at, order), wire_f32 (at + 4, order), wire_f32 (at + 8, order) }, unit);
}

static inline void
wire_put_vec3_f32 (uint8_t *at, WireOrder order, double unit, Vec3 v)
{
  for (size_t i = 0; i < 3; i++)
    wire_put_f32 (at + 4 * i, order, vec3_get (v, (int) i) / unit);
}

static inline uint8_t
wire_byte_sum (const uint8_t *bytes, size_t size)
{
  uint8_t sum = 0;
  for (size_t i = 0; i < size; i++)
    sum += bytes[i];
  return sum;
}
