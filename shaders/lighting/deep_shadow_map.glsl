// Draws one map of lighting/deep_shadow.glsl from the integrated slices along its rays.
#include "common/voxels.glsl"
#include "lighting/deep_shadow.glsl"
#include "resources/media/slices.glsl"

uniform sampler2D light_slices, depth_slices;
uniform int map_side;
uniform float least_path;

out vec4 value;

void main() {
  const float MOST_DEPTH = 100.0;
  ivec2 size = ivec2(map_side), ray = ivec2(gl_FragCoord.xy) % size;
  int square = int(gl_FragCoord.x) / map_side, count = int(slice_count);
  vec3 whole = texelFetch(depth_slices, ray + slice_corner(count - 1, size, SLAB), 0).rgb;
  float weight = min(mean(whole), KNOWN_DEPTH), before = 0.0, delay = 0.0;
  vec4 knots = vec4(0, 1, 2, 3) + 4.0 * float(square - 1), depths = vec4(0);
  vec4 wanted = mix(knot_shares(knots) * weight, vec4(mean(whole)), equal(knots, vec4(15)));
  wanted = clamp(wanted, 1e-3 * weight, 0.9999 * mean(whole));
  for (int slice = 0; slice < (square > 0 ? count : 0); slice++) {
    ivec2 texel = ray + slice_corner(slice, size, SLAB);
    vec4 tau = texelFetch(depth_slices, texel, 0);
    float after = mean(tau.rgb), start = max(texelFetch(light_slices, texel, 0).w, delay);
    if (after > before) {
      delay = max(tau.w, start + (after - before) * least_path);
      depths = mix(depths, mix(vec4(start), vec4(delay), (wanted - before) / (after - before)), greaterThan(wanted, vec4(before)));
    }
    before = after;
  }
  value = square > 0 ? (depths - sampled_range.x) * weight : vec4(min(whole, MOST_DEPTH), weight);
}
