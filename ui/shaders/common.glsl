// Precedes every shader. Lengths in _px are the screen's own pixels.
uniform mat4 clip_from_world;
uniform vec2 half_canvas_px;
uniform float device_scale;
uniform float near_m;
uniform vec3 inks[INK_COUNT]; // the first is the background

const vec4 NOWHERE = vec4(2.0, 2.0, 2.0, 1.0);

// The corners of a square, as a triangle strip.
vec2 quad_corner(int index)
{
  return vec2(float(index >> 1), float(index & 1)) * 2.0 - 1.0;
}
