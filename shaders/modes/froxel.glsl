// Reads a pixel's fog from the four columns around it.
#include "common/shapes.glsl"
#include "common/voxels.glsl"
#include "modes/sampled.glsl"

uniform sampler2D columns, carried_light, carried_depth, light_slices, depth_slices, halo_light;
uniform vec4 to_columns;  // scale and offset from this fragment's pixel
uniform vec2 column_count;
uniform float column_pitch;

// One column's light and optical depth at a depth in the given slice, finishing that slice in closed form.
mat2x3 column_fog(ivec2 column, int slice, float depth) {
  ivec2 size = ivec2(column_count);
  ivec2 here = column + slice_corner(slice, size, SLAB), before = column + slice_corner(max(slice - 1, 0), size, SLAB);
  vec4 light = texelFetch(light_slices, here, 0), tau = texelFetch(depth_slices, here, 0);
  float any_before = float(slice > 0);
  vec3 light_before = texelFetch(light_slices, before, 0).rgb * any_before;
  vec3 tau_before = texelFetch(depth_slices, before, 0).rgb * any_before;
  float share = saturate((depth - light.w) / max(tau.w - light.w, 1e-30));
  float own_tau = max(mean(tau.rgb - tau_before), 0.01);
  float light_share = (1.0 - exp(-own_tau * share)) / (1.0 - exp(-own_tau));
  return mat2x3(mix(light_before, light.rgb, light_share), mix(tau_before, tau.rgb, share));
}

Fog fog_between(Ray ray, float surface_depth) {
  float depth = clamp(surface_depth, sampled_range.x, sampled_range.y);
  float cell = orthographic ? column_pitch : column_pitch * depth;
  vec2 size = column_count, at = gl_FragCoord.xy * to_columns.xy + to_columns.zw;

  // Where the four columns end on this pixel's plane, what they gathered on the way is its fog.
  vec4 light = textureLod(carried_light, at / size, 0.0), tau = textureLod(carried_depth, at / size, 0.0);
  float on_plane = orthographic ? light.w : 1.0 / light.w;
  bool smooth_here = abs(on_plane - depth) < cell + 1e-5 * depth && abs(tau.w - depth) < 8.0 * cell + 1e-5 * depth;

  // Elsewhere each is read at the pixel's depth, and counts less the farther short of that it stops.
  vec2 corner = floor(at - 0.5), across = at - 0.5 - corner;
  int slice = min(int(slice_at(depth)), int(slice_count) - 1);
  mat2x3 sum = mat2x3(0);
  float total = 1e-30, per_cell = 0.25 / cell;
  for (int index = 0; index < (smooth_here ? 0 : 4); index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 1e-3;
    ivec2 column = ivec2(clamp(corner + side, vec2(0), size - 1.0));
    vec4 ends = texelFetch(columns, column, 0);
    float reached = min(depth, depth < ends.x + min(8.0 * cell, 0.1 * ends.x) ? ends.x : ends.y);
    int own_slice = min(int(ends.z), int(slice_count) - 1);
    mat2x3 fog = column_fog(column, reached > ends.x ? max(slice, own_slice + 1) : min(slice, own_slice), reached);
    float weight = nearness.x * nearness.y / square(1.0 + square(min((depth - reached) * per_cell, 1e4)));
    sum += weight * fog;
    total += weight;
  }
  sum = smooth_here ? mat2x3(light.rgb, tau.rgb) : sum * (1.0 / total);
#ifdef HALOS
  // A lamp's halo lies behind the glass before it, and behind the edge that hides it from this sample.
  vec4 halo = textureLod(halo_light, at / size, 0.0);
  sum[0] += halo.rgb * saturate(2.0 + (depth - halo.w / nonzero(mean(halo.rgb))) * per_cell);
#endif
  return with_layers(ray, surface_depth, sum[0], sum[1]);
}
