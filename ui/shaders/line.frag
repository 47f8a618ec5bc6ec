in vec4 colour;
in vec2 across_px;
out vec4 result;

void main()
{
  result = vec4(colour.rgb, colour.a * clamp(across_px.y + 0.5 - abs(across_px.x), 0.0, 1.0));
}
