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
#include "resources/rays/scene_table.glsl"

int first_value;
vec4 node_value(int row) { return uintBitsToFloat(word_row(scene_table, first_value + row)); }
#include <nodes>

uniform usampler2D places, hits, path_states, path_directions;
uniform vec3 world_origin;

layout(location = 0) out vec4 diffuse_roughness;
layout(location = 1) out vec4 specular_f90;
layout(location = 2) out vec4 emission;
layout(location = 3) out vec4 normal_opacity;
layout(location = 4) out vec4 layers;

// The members that are interpolated, for weights of the three corners. With a sum of 0 they give a difference.
void interpolate(inout Shading at, Placement placement, Triangle triangle, int row, int attributes, vec3 weights) {
  float whole = round(weights.x + weights.y + weights.z);
  vec3 on_mesh = triangle.corner * whole + mat2x3(triangle.first_edge, triangle.second_edge) * weights.yz;
  at.position = vec4(on_mesh, whole) * placement.to_world + whole * world_origin;
  at.local = on_mesh * placement.unscale;
  at.generated = (at.local - whole * placement.centre) * 0.5 / placement.half_size + 0.5 * whole;
  for (int slot = 0; slot < 4; slot++) {
    int own = attributes >> 8 * slot & 255, first = row + TRIANGLE_ROWS + 3 * (own == 255 ? 0 : own);
    mat3x4 corners = mat3x4(uintBitsToFloat(word_row(scene_table, first)),
                            uintBitsToFloat(word_row(scene_table, first + 1)),
                            uintBitsToFloat(word_row(scene_table, first + 2)));
    at.attributes[slot] = own == 255 ? vec4(0, 0, 0, whole) : corners * weights;
  }
}

void main() {
  const float USUAL_COSINE = 0.7;  // of a diffuse ray
  const float FINEST_STEP = 1e-4;  // of the coordinates: a difference over less is lost in their rounding
  ivec2 item = ivec2(gl_FragCoord.xy);
  uvec4 place = texelFetch(places, item, 0);
  Hit hit = unpacked_hit(texelFetch(hits, item, 0));
  ivec2 source = baking ? item : unpacked_texel(hit.source);
  PathState state = unpacked_state(texelFetch(path_states, source, 0));
  Placement placement = placement_at(scene_table, int(place.x));
  Triangle triangle = triangle_at(scene_table, int(place.y));
  Slot slot = slot_at(scene_table, placement.slots + triangle.slot);
  first_value = slot.values;

  Shading at;
  vec2 weights = uintBitsToFloat(place.zw);
  interpolate(at, placement, triangle, int(place.y), slot.attributes, vec3(1.0 - weights.x - weights.y, weights));
  vec3 front = front_normal(placement, triangle), normal = smooth_normal(placement, triangle, weights, front);
  mat2x3 edges = world_edges(placement, triangle), plane = tangents(front);
  float step = max(baking ? 0.0 : width_at(state, hit.distance),
                   FINEST_STEP * (length(at.position) + length(edges[0])));
  mat2 flattened = transpose(plane) * edges;
  mat2 steps = mat2(flattened[1].y, -flattened[0].y, -flattened[1].x, flattened[0].x) *
               (step / (determinant(flattened) + 1e-30));
  interpolate(along_x, placement, triangle, int(place.y), slot.attributes, vec3(-steps[0].x - steps[0].y, steps[0]));
  interpolate(along_y, placement, triangle, int(place.y), slot.attributes, vec3(-steps[1].x - steps[1].y, steps[1]));
  mat3 axes = transpose(mat3(placement.to_world));
  at.object_to_world = mat4(
      mat3(axes[0] / placement.unscale.x, axes[1] / placement.unscale.y, axes[2] / placement.unscale.z));
  at.object_to_world[3].xyz = vec4(0, 0, 0, 1) * placement.to_world + world_origin;
  at.object_color = placement.color;
  at.object_random = placement.random;
  at.object_index = placement.pass_index;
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
