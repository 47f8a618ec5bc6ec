layout(location = 0) in vec4 point; // position, strand
layout(location = 1) in vec3 pen; // ink, alpha, diameter

flat out vec4 colour;
flat out float size_px;

void main()
{
  vec4 clip = clip_from_world * vec4(point.xyz, 1.0);
  size_px = pen.z * device_scale + 1.0;
  colour = vec4(inks[int(pen.x)], pen.y);
  gl_PointSize = size_px;
  gl_Position = clip.w > near_m ? vec4(clip.xy / clip.w, 0.0, 1.0) : NOWHERE;
}
