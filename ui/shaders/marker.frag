uniform bool as_diamonds;

flat in vec4 colour;
flat in float size_px;
out vec4 result;

void main()
{
  vec2 p_px = abs(gl_PointCoord - 0.5) * size_px;
  float inside_px = 0.5 * size_px - (as_diamonds ? p_px.x + p_px.y : length(p_px));
  result = vec4(colour.rgb, colour.a * clamp(inside_px, 0.0, 1.0));
}
