// From a froxel's sums to the stretch that its fog fills, less what is carved out of it.
#include "common/shapes.glsl"
#include "resources/media/sums.glsl"
#include "resources/media/skins.glsl"

// `filled`: from and to what depth; the share that carving leaves.
// `to_light`: from and to what depth lights are sampled; anisotropy; optical depth.
void find_stretches(vec4 tau, vec4 scattering, vec4 emission, vec4 carving, out vec4 filled, out vec4 to_light) {
  float weight = fog_weight(tau.rgb, emission.rgb), kept = 1.0;
  vec2 stretch = filled_stretch(weight, tau.w, emission.w);
#ifdef CARVING
  stretch = carving.x > 0.0 ? min(stretch, 1.0) : stretch;  // or uneven fog would stick out past all that carves it
  vec2 carved = filled_stretch(carving.x, carving.y, carving.z), both = overlap(stretch, carved);
  float covered = saturate(extent(both) / max(extent(stretch), 1e-12));
  float removed = min(covered, carving.x / max(weight, 1e-36) * extent(both) / max(extent(carved), 1e-12));
  const float ROUNDING = 5e-4;  // in the moments
  kept = 1.0 - removed < ROUNDING ? 0.0 : 1.0 - removed;
  // What is left lies to one side: shrink the stretch around its new centre.
  float middle = (stretch.x + stretch.y) / 2.0;
  float shift = removed > 0.0 ? (middle - (both.x + both.y) / 2.0) * removed / max(kept, ROUNDING) : 0.0;
  stretch = clamp(stretch + vec2(max(shift, 0.0), min(shift, 0.0)) * 2.0, stretch.x, stretch.y);
#endif
  vec4 column = this_column();
  vec2 span = fog_span(column), depths = mix(vec2(span.x), vec2(span.y), min(stretch, 1.0));
  filled = vec4(depths, kept, 0);

  // Within a shadow map's texel of a wall, a sample may count as outside it.
  const float WALL_CLEARANCE = 0.01;
  float clear_of_wall = column.x - (orthographic ? 2.0 * pixel_pitch : WALL_CLEARANCE * column.x);
  float end = span.y <= column.x * 1.0001 ? clamp(clear_of_wall, depths.x, depths.y) : depths.y;
#ifdef SKINS
  // Thick fog is lit near its front, and a shorter stretch would crowd the samples into its brightest part.
  vec4 skin = this_skin();
  if (skin.x < span.y) {
    float least_stretch = mean(tau.rgb) * skin.w / length(ray_through(column_pixel()).direction);
    filled.y = mix(span.x, span.y, stretch.y);
    end = max(filled.y, depths.x + least_stretch);
    end = span.y <= column.x * 1.0001 && skin.z > column.x ? min(max(clear_of_wall, mean(depths.xyy)), end) : end;
  }
#endif
  float g = clamp(scattering.w / max(mean(scattering.rgb), 1e-36), -0.99, 0.99);
  to_light = vec4(depths.x, end, g, mean(tau.rgb) * kept);
}
