// One instance is the outline of one ellipsoid: a rectangle about that ellipse.
layout(location = 0) in vec4 ellipse; // centre, half-axes
layout(location = 1) in vec3 look; // angle, ink, alpha

flat out vec4 colour;
flat out vec2 half_axes_px;
out vec2 local_px;

void main()
{
  half_axes_px = max(ellipse.zw * device_scale, 0.5);
  local_px = quad_corner(gl_VertexID) * (half_axes_px + 1.0);
  vec2 major = vec2(cos(look.x), sin(look.x));
  vec2 at_px = ellipse.xy * device_scale + major * local_px.x + vec2(-major.y, major.x) * local_px.y;
  gl_Position = vec4(at_px / half_canvas_px * vec2(1.0, -1.0), 0.0, 1.0);
  colour = vec4(inks[int(look.y)], look.z);
}
