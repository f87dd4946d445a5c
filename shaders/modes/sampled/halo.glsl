// The fog right around a lamp, along rays that are `probe_scale` times as close as the columns.
// Adds the light that reaches the camera, and that light's mean times its depth.
#include "modes/sampled/lamp_splat.glsl"

#pragma vertex
#pragma fragment
#include "modes/sampled/lamp_light.glsl"

uniform sampler2D geometry, depth_slices;
uniform int probe_scale;

out vec4 light;

void main() {
  ivec2 size = textureSize(columns, 0);
  int slice = int(splat_slice);
  vec2 at = gl_FragCoord.xy / float(probe_scale) - 0.5, corner = floor(at), across = at - corner;
  vec2 span = MISS;
  vec3 seen = vec3(0);  // scattering per unit of depth, times the transmittance before it
  vec2 g_density = vec2(0);
  float total = 1e-20;
  // Four turns. A bound that the compiler cannot see keeps it from unrolling them, which is slow to compile.
  for (int index = 0; index < 2 * min(probe_scale, 2); index++) {
    vec2 side = vec2(index & 1, index >> 1), nearness = mix(1.0 - across, across, side) + 1e-3;
    ivec2 column = clamp(ivec2(corner + side), ivec2(0), size - 1), texel = column + ivec2(0, slice % SLAB * size.y);
    vec4 filled = texelFetch(filled_spans, texel, 0), scattering = texelFetch(scattering_sums, texel, 0);
    vec3 tau = texelFetch(extinction_sums, texel, 0).rgb * filled.z;
    vec3 before = texelFetch(depth_slices, column + slice_corner(slice, size, SLAB), 0).rgb - tau;
    // A column that a surface stops short knows little of the fog here.
    float weight = nearness.x * nearness.y * extent(slice_span(texelFetch(columns, column, 0)));
    float per_depth = filled.z / max(filled.y - filled.x, 1e-12);
    seen += weight * scattering.rgb * per_depth * exp(-max(before, 0.0)) * mean_decay(tau);
    g_density += weight * vec2(scattering.w / max(mean(scattering.rgb), 1e-36), mean(tau) * per_depth);
    span = filled.z > 0.0 ? vec2(min(span.x, filled.x), max(span.y, filled.y)) : span;
    total += weight;
  }
  float surface = texelFetch(geometry, ivec2(gl_FragCoord.xy), 0).x;
  span.y = surface > 0.0 ? min(span.y, surface - pixel_width(surface)) : span.y;
  if (!(span.y > span.x)) discard;

  Ray ray = ray_through(gl_FragCoord.xy);
  float speed = length(ray.direction);
  g_density /= total;
  froxel = Froxel(point_on(ray, span.x), ray.direction / speed, extent(span) * speed, span.y,
                  clamp(g_density.x, -0.99, 0.99), g_density.y * extent(span));
  vec3 scattered = finite(lamp_light(0.5) * traced_share(froxel_point(0.5)) * seen / total * extent(span) *
                          halo_share(froxel.start, froxel.view));
  light = vec4(scattered, mean(scattered) * clamp((projection * vec4(lamp_position, 1)).z, span.x, span.y));
}
