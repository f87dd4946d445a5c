// Runs one group's nodes for a list of hits, or for the cells of the surface cache.
#include "resources/rays/groups.glsl"
#include "resources/rays/list.glsl"

uniform int group;
uniform bool baking;

#pragma vertex
void main() {
  if (baking) place_quad(vec4(0, 0, 1, 1), vec2(1));
  else place_over_list();
  gl_Position.z = 2.0 * group_depth(group) - 1.0;
}

#pragma fragment
#define ON_RAYS
#include "common/layers_plane.glsl"
#include "resources/rays/path_state.glsl"
#include "resources/rays/shading.glsl"

int first_value;
vec4 node_value(int row) { return uintBitsToFloat(word_row(scene_table, first_value + row)); }
#include <nodes>

uniform usampler2D places, hits, path_states, path_directions;

layout(location = 0) out vec4 diffuse_roughness;
layout(location = 1) out vec4 specular_f90;
layout(location = 2) out vec4 emission;
layout(location = 3) out vec4 normal_opacity;
layout(location = 4) out vec4 layers;

void main() {
  const float USUAL_COSINE = 0.7;  // of a diffuse ray
  ivec2 item = ivec2(gl_FragCoord.xy);
  uvec4 place = texelFetch(places, item, 0);
  Hit hit = unpacked_hit(texelFetch(hits, item, 0));
  ivec2 source = baking ? item : unpacked_texel(hit.source);
  PathState state = unpacked_state(texelFetch(path_states, source, 0));
  Placement placement = placement_at(scene_table, int(place.x));
  Triangle triangle = triangle_at(scene_table, int(place.y));
  Slot slot = slot_at(scene_table, placement.slots + triangle.slot);
  first_value = slot.values;

  Shading at = shading_on(placement, triangle, int(place.y), slot.attributes, uintBitsToFloat(place.zw),
                          baking ? 0.0 : width_at(state, hit.distance));
  vec3 front = at.true_normal, normal = at.normal;
  at.camera_ray = false;

  // The cache keeps what a shadow ray sees, how the back glows, and then all that a diffuse ray sees from the front.
  Surface surface;
  vec3 shadow = vec3(0), behind = vec3(0);
  for (int turn = baking ? 0 : 2; turn < 3; turn++) {
    at.backfacing = baking ? turn == 1 : hit.is_back;
    at.true_normal = at.backfacing ? -front : front;
    at.normal = at.backfacing ? -normal : normal;
    vec3 usual = at.normal * USUAL_COSINE + tangents(at.normal)[0] * sqrt(1.0 - square(USUAL_COSINE));
    at.incoming = baking ? usual : -uintBitsToFloat(texelFetch(path_directions, source, 0).xyz);
    light_path = turn == 0 ? NO_BOUNCE : baking ? DIFFUSE_BOUNCE : light_path_of(state, hit.distance);
    surface = node_surface(at);
    shadow = turn == 0 ? surface.transparency : shadow;
    behind = turn == 1 ? surface.emission : behind;
  }

  diffuse_roughness = clamp(vec4(surface.diffuse, min(surface.roughness, 1.0)), 0.0, 1e4);
  specular_f90 = clamp(vec4(surface.specular, surface.f90), vec4(0, 0, 0, -1e4), vec4(1e4));
  layers = packed_layers(layers_of(surface));
  emission = vec4(surface.emission, 0);
  normal_opacity = vec4(unit_or(surface.normal, at.normal), packed_bytes(1.0 - surface.transparency));
  if (baking) {
    vec2 sides = abs(vec2(mean(surface.emission), mean(behind)));
    emission = vec4(sides.x < sides.y ? behind : surface.emission,
                    packed_bytes(vec3(sides / (max(sides.x, sides.y) + 1e-30), 0)));
    normal_opacity.x = packed_bytes(1.0 - shadow);
  }
}
