flat in vec4 colour;
flat in vec2 half_axes_px;
in vec2 local_px;
out vec4 result;

// Shaded like a bubble: clear in the middle, denser towards a fine rim.
void main()
{
  vec2 p = local_px / half_axes_px;
  float r = length(p);
  float inside_px = (1.0 - r) * max(r, 1e-3) / max(length(p / half_axes_px), 1e-9);
  float shell = 0.30 - 0.22 * sqrt(max(0.0, 1.0 - r * r));
  float rim = 0.35 * clamp(device_scale + 0.5 - inside_px, 0.0, 1.0);
  result = vec4(colour.rgb, colour.a * (shell + rim) * clamp(inside_px + 0.5, 0.0, 1.0));
}
