// One round of an a-trous filter over the light behind glass, within each face.
#include "resources/camera.glsl"
#include "common/math.glsl"

uniform sampler2D cached;        // and one over how many texels far it may be blurred
uniform sampler2D cached_shape;  // the face's normal, and the depth or 0
uniform int stride;

out vec4 blurred;

void main() {
  const float FLATNESS = 0.5, PER_TURN = 14.0;  // a steeper rise from the plane is another surface
  ivec2 here = ivec2(gl_FragCoord.xy), size = textureSize(cached, 0);
  vec4 shape = texelFetch(cached_shape, here, 0), own = texelFetch(cached, here, 0);
  vec3 p = point_on(ray_through(gl_FragCoord.xy), shape.w);
  float total = 1.0;
  blurred = own;
  for (int tap = 0; tap < 8; tap++) {
    int cell = tap + int(tap > 3);
    ivec2 side = ivec2(cell % 3, cell / 3) - 1, there = here + side * stride, kept = clamp(there, ivec2(0), size - 1);
    vec4 other = texelFetch(cached_shape, kept, 0), light = texelFetch(cached, kept, 0);
    float texels = length(vec2(side * stride)), reach = texels * max(own.a, light.a);
    float rise = abs(dot(point_on(ray_through(vec2(kept) + 0.5), other.w) - p, shape.xyz));
    rise = min(rise / (FLATNESS * texels * pixel_width(shape.w) + 1e-30), 10.0);
    float weight = exp(-0.5 * reach * reach - rise * rise - PER_TURN * max(1.0 - dot(shape.xyz, other.xyz), 0.0));
    weight *= there == kept && min(shape.w, other.w) > 0.0 ? (side.x * side.y == 0 ? 0.7 : 0.5) : 0.0;
    blurred += weight * light;
    total += weight;
  }
  blurred /= total;
}
