// Copies a picture and its depths, or every so many of their pixels. A depth of 0 is the sky's.
uniform sampler2D colors, depths;
uniform ivec2 offset;
uniform int stride;
uniform float depth_shift, no_surface;

layout(location = 0) out vec4 color;
layout(location = 1) out vec4 depth;

void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy) * stride + offset;
  color = texelFetch(colors, pixel, 0);
  float found = texelFetch(depths, pixel, 0).x;
  depth = vec4(found == 0.0 ? no_surface : found - depth_shift);
}
