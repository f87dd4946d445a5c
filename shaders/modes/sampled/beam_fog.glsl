// Keeps what beams need of one slab's fog. All is premultiplied by its weight, so that it can be filtered across
// columns: one that a surface stops short knows nothing of the fog behind.
#include "common/shapes.glsl"
#include "resources/camera.glsl"
#include "resources/media/froxels.glsl"
#include "resources/media/slices.glsl"

uniform sampler2D columns, depth_slices;

layout(location = 0) out vec4 seen;     // scattering times the transmittance before it, per unit of depth; the weight
layout(location = 1) out vec4 stretch;  // from and to what share of the slice it lies; anisotropy; their weight

void main() {
  ivec2 size = ivec2(pixel_count), tile = ivec2(gl_FragCoord.xy) / size, column = ivec2(gl_FragCoord.xy) - tile * size;
  ivec2 texel = ivec2(column.x, gl_FragCoord.y);
  vec4 ends = texelFetch(columns, column, 0), filled = texelFetch(filled_spans, texel, 0);
  vec4 scattering = texelFetch(scattering_sums, texel, 0);
  vec3 tau = texelFetch(extinction_sums, texel, 0).rgb * filled.z;
  vec3 before = max(texelFetch(depth_slices, ivec2(gl_FragCoord.xy), 0).rgb - tau, 0.0);
  float index = float(tile.x * SLAB + tile.y);
  vec2 slice = vec2(slice_depth(index), slice_depth(index + 1.0));
  float per_depth = 1.0 / max(slice.y - slice.x, 1e-30), weight = saturate((ends.y - slice.x) * per_depth);
  vec2 shares = clamp((filled.xy - slice.x) * per_depth, 0.0, 1.0);
  // Fog that goes up to the column's surface is taken to go on behind it.
  const float NEARLY = 0.2;
  float cut = saturate(((ends.x > slice.x ? ends.x : ends.y) - slice.x) * per_depth);
  shares.y = shares.y > cut - NEARLY * (cut - shares.x) ? shares.y / max(cut, 1e-6) : shares.y;
  shares.y = min(shares.y, 1.0);
  vec3 amount = scattering.rgb * filled.z * exp(-before) * mean_decay(tau);
  seen = weight * vec4(finite(amount * max(shares.y - shares.x, 0.0) / max(extent(overlap(filled.xy, slice)), 1e-3 / per_depth)), 1);
  stretch = mean(seen.rgb) * vec4(shares, scattering.w / max(mean(scattering.rgb), 1e-36), 1);
}
