// One instance is one piece of a line: a rectangle, built on the screen.
layout(location = 0) in vec4 start; // position, strand
layout(location = 1) in vec3 start_pen; // ink, alpha, width
layout(location = 2) in vec4 end;
layout(location = 3) in vec3 end_pen;

uniform mat4x3 world_from_mesh;
uniform vec3 stroke; // ink, strength, width: the first and last replace the pen's, unless the width is 0
uniform uint hidden_inks;

out vec4 colour;
out vec2 across_px; // from the middle, and to the edge

void main()
{
  vec4 a = clip_from_world * vec4(world_from_mesh * vec4(start.xyz, 1.0), 1.0);
  vec4 b = clip_from_world * vec4(world_from_mesh * vec4(end.xyz, 1.0), 1.0);
  bool is_hidden = (hidden_inks >> uint(end_pen.x) & 1u) != 0u;
  if (start.w != end.w || is_hidden || max(a.w, b.w) <= near_m) {
    gl_Position = NOWHERE;
    return;
  }
  if (a.w < near_m)
    a = mix(a, b, (near_m - a.w) / (b.w - a.w));
  if (b.w < near_m)
    b = mix(b, a, (near_m - b.w) / (a.w - b.w));

  vec2 a_px = a.xy / a.w * half_canvas_px;
  vec2 b_px = b.xy / b.w * half_canvas_px;
  float length_px = distance(a_px, b_px);
  vec2 along = length_px > 1e-4 ? (b_px - a_px) / length_px : vec2(1.0, 0.0);
  vec2 corner = quad_corner(gl_VertexID);
  vec3 pen = stroke.z > 0.0 ? stroke : end_pen;
  float radius_px = 0.5 * pen.z * device_scale;
  // Wide pieces overlap a little, which fills the joints. Hairlines must not: they are translucent.
  float overlap_px = min(0.5 * (pen.z - 1.0), max(0.5, 0.15 * pen.z)) * device_scale;

  across_px = vec2(corner.y * (radius_px + 0.5), radius_px);
  vec2 at_px = (corner.x < 0.0 ? a_px : b_px) + along * corner.x * overlap_px
               + vec2(-along.y, along.x) * across_px.x;
  gl_Position = vec4(at_px / half_canvas_px, 0.0, 1.0);
  colour = vec4(mix(inks[0], inks[int(pen.x)], stroke.y),
                corner.x < 0.0 ? start_pen.y : end_pen.y);
}
