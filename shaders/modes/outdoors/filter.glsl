// Smooths the jitter out of march.glsl's two textures, and stacks them into one, since samplers are few.
#include "common/math.glsl"

uniform sampler2D cloud_sums, shade_sums;

layout(location = 0) out vec4 filtered;

void main() {
  const float CLOUD_BLUR = 0.25;  // a neighbour's weight: about that of the pixel filter, so that billows stay sharp
  ivec2 size = textureSize(shade_sums, 0), texel = ivec2(gl_FragCoord.xy);
  bool is_cloud = texel.y >= size.y;
  texel.y %= size.y;
  float own = texelFetch(shade_sums, texel, 0).x;
  vec4 cloud = vec4(0), shade = vec4(0);
  vec3 totals = vec3(1e-20);
#ifdef CLOUDS
  const int SIDE = 5;  // texels are then half as wide, and shade needs as wide a blur
#else
  const int SIDE = 3;
#endif
  for (int index = 0; index < SIDE * SIDE; index++) {
    ivec2 aside = ivec2(index % SIDE, index / SIDE) - SIDE / 2, other = clamp(texel + aside, ivec2(0), size - 1);
    vec4 shades = texelFetch(shade_sums, other, 0), clouds = vec4(0, 0, 0, 1);
#ifdef CLOUDS
    if (abs(aside.x) < 2 && abs(aside.y) < 2) clouds = texelFetch(cloud_sums, other, 0);
#endif
    float alike = saturate(2.0 - 10.0 * abs(shades.x - own) / max(own, 1e-18));
    vec2 nearness = max(mix(vec2(1), vec2(CLOUD_BLUR), vec2(abs(aside))), 0.0);
    vec3 weights = alike * vec3(1, 1.0 - clouds.a, nearness.x * nearness.y);
    shade += shades * weights.xyxy;
    cloud += clouds * weights.z;
    totals += weights;
  }
  filtered = is_cloud ? cloud / totals.z : vec4(own, shade.yzw / totals.yxy);
}
