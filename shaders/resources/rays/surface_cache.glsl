// The materials' nodes, baked. A list of hits has the same planes, and a G-buffer nearly so.
#include "common/layers_plane.glsl"
#include "resources/rays/scene_table.glsl"

uniform sampler2D cached_diffuse_roughness, cached_specular_f90, cached_layers;
uniform sampler2D cached_emission;        // and as bytes, the shares of it that the front and the back give
uniform sampler2D cached_normal_opacity;  // in place of a normal, the opacity for shadow rays

// A triangle is cut into side x side like it. Those that point the other way fill the rest of the square.
ivec2 cache_texel(Placement placement, Triangle triangle, Slot slot, vec2 weights) {
  int side = triangle.side * placement.fineness;
  vec2 place = clamp(weights, 0.0, 1.0) * 0.9999 * float(side);
  ivec2 cell = ivec2(place);
  cell = fract(place.x) + fract(place.y) > 1.0 ? side - 1 - cell : cell;
  int index = placement.first_cell + triangle.first_cell * placement.fineness * placement.fineness + cell.y * side +
              cell.x;
  index = slot.cell < 0 ? index : slot.cell;
  return ivec2(index & 1023, index >> 10);
}

vec3 emission_toward(vec4 cached, bool is_back) {
  return cached.rgb * (is_back ? unpacked_bytes(cached.a).y : unpacked_bytes(cached.a).x);
}
