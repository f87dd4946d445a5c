// Carries light and optical depth along each column through one slab of slices.
#include "resources/camera.glsl"
#include "resources/media/slices.glsl"
#include "resources/media/froxels.glsl"

uniform sampler2D froxel_light, columns, carried_light, carried_depth;
uniform int slab;

// The fourth numbers say between which depths the last slice's fog lies.
struct Gathered {
  vec4 light;
  vec4 tau;
};

Gathered before_slab(ivec2 column) {
  if (slab == 0) return Gathered(vec4(0), vec4(0));
  return Gathered(texelFetch(carried_light, column, 0), texelFetch(carried_depth, column, 0));
}

// Extinction within the slice is integrated in closed form, so that dense fog keeps its energy (Hillaire 2015).
Gathered through_slice(Gathered before, ivec2 column, int slice) {
  ivec2 texel = column + ivec2(0, slice * int(pixel_count.y));
  vec4 filled = texelFetch(filled_spans, texel, 0);
  vec3 tau = texelFetch(extinction_sums, texel, 0).rgb * filled.z;
  vec3 source = texelFetch(scattering_sums, texel, 0).rgb * texelFetch(froxel_light, texel, 0).rgb;
#ifdef GLOWING
  source += texelFetch(emission_sums, texel, 0).rgb;
#endif
  vec3 light = before.light.rgb + exp(-before.tau.rgb) * mean_decay(tau) * source * filled.z;
  // Past this nothing is seen, and a larger depth would spoil its neighbours when filtered.
  return Gathered(vec4(finite(light), filled.x), vec4(min(before.tau.rgb + tau, 1e4), filled.y));
}

// What is carried holds the column's end in the two forms that modes/froxel.glsl tests.
Gathered carried(Gathered gathered, ivec2 column) {
  float end = texelFetch(columns, column, 0).y;
  return Gathered(vec4(gathered.light.rgb, orthographic ? end : 1.0 / end), vec4(gathered.tau.rgb, end));
}

#ifdef COMPUTE
#include "device/kernel.glsl"

layout(rgba32f) writeonly uniform image2D next_carried_light, next_carried_depth, next_light_slices, next_depth_slices;

void main() {
  ivec2 column = own_texel(), size = ivec2(pixel_count);
  if (column.x >= size.x || column.y >= size.y) return;
  Gathered gathered = before_slab(column);
  for (int slice = 0; slice < SLAB; slice++) {
    gathered = through_slice(gathered, column, slice);
#ifdef KEEP_SLICES
    imageStore(next_light_slices, column + ivec2(slab, slice) * size, gathered.light);
    imageStore(next_depth_slices, column + ivec2(slab, slice) * size, gathered.tau);
#endif
  }
  gathered = carried(gathered, column);
  imageStore(next_carried_light, column, gathered.light);
  imageStore(next_carried_depth, column, gathered.tau);
}
#else
layout(location = 0) out vec4 light;
layout(location = 1) out vec4 depth;

// A fragment has one place to write, so each slice's starts over from the front of the slab.
void main() {
  ivec2 size = ivec2(pixel_count), texel = ivec2(gl_FragCoord.xy), column = texel % size;
  Gathered gathered = before_slab(column);
#ifdef KEEP_SLICES
  for (int slice = 0; slice <= texel.y / size.y; slice++) gathered = through_slice(gathered, column, slice);
#else
  for (int slice = 0; slice < SLAB; slice++) gathered = through_slice(gathered, column, slice);
  gathered = carried(gathered, column);
#endif
  light = gathered.light;
  depth = gathered.tau;
}
#endif
