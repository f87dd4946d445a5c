// Runs a lamp's nodes, with Cycles' coordinates, for each texel of its chart. With `probing`, columns are places that
// are spread evenly over the lamp's light instead, and rows are distances.
// The nodes give a radiance, so their entry point is that of a World.
#include "common/math.glsl"
#include "common/shading.glsl"
#include "lighting/pattern_chart.glsl"
#include <nodes>

const int POINT = 1, SPOT = 2;  // as in LampKind

uniform int kind, taps;
uniform bool probing, is_round;
uniform float zoom, side, radius, spot_tangent, ray_length;
uniform vec2 stretch;  // a spot's; an area lamp's half size
uniform vec2 object_size;  // of an area lamp before it was scaled or cut into tiles
uniform vec2 octaves;  // of the first row's distance, and from row to row
uniform vec3 gain;
uniform mat4 lamp_to_world, object_to_lamp, lamp_to_object;

out vec4 emitted;

// `on_lamp`, in the unit disc, is where the light leaves a lamp with a radius.
vec3 emission(vec3 place, vec2 on_lamp, float distance) {
  vec3 direction = vec3(0, 0, -1), normal = direction, point = vec3(0);
  if (zoom != 0.0) direction = chart_direction(place, zoom);
  vec2 uv = 0.5 + 0.5 * direction.xy / (max(-direction.z, 1e-6) * spot_tangent);
  if (kind == POINT || kind == SPOT) {
    direction = normalize(direction * vec3(stretch, 1));
    vec3 across = tangents(direction) * on_lamp;
    normal = is_round ? across + direction * sqrt(saturate(1.0 - dot(on_lamp, on_lamp))) : direction;
    point = radius * (is_round ? normal : across);
  } else if (zoom == 0.0) {
    point.xy = place.xy * stretch;
  }
  Shading at;
  at.position = (lamp_to_world * vec4(point, 1)).xyz;
  at.local = at.generated = (lamp_to_object * vec4(point, 1)).xyz;
  if (kind == POINT) {
    vec3 outward = unit_or(mat3(lamp_to_object) * normal, normal);
    uv = vec2(0.5 - atan(outward.x, outward.y + 1e-20) / (2.0 * PI), 1.0 - acos(clamp(outward.z, -1.0, 1.0)) / PI);
  } else if (kind != SPOT) {
    uv = 0.5 + at.local.xy / object_size;
  }
  at.normal = at.true_normal = mat3(lamp_to_world) * normal;
  at.incoming = mat3(lamp_to_world) * direction;
  at.backfacing = at.camera_ray = false;
  at.object_to_world = lamp_to_world * object_to_lamp;
  at.object_color = vec4(0);
  at.object_random = at.object_index = 0.0;
  // As sync/nodes/inputs.py reads them.
  at.attributes = vec4[4](vec4(uv, 0, 1), vec4(unit_or(normal * mat3(object_to_lamp), normal), 1),
                          vec4(unit_or(direction * mat3(object_to_lamp), direction), 1), vec4(distance));
  return max(finite(node_world(at)), 0.0);
}

vec3 probed_place(vec2 even) {
  if (zoom == 0.0 && !is_round) return vec3(2.0 * even - 1.0, 0);
  if (zoom == 0.0) return vec3(heading(2.0 * PI * even.x) * sqrt(even.y), 0);
  // One minus the cosine to the axis, which is even in solid angle.
  float drop = even.y * (zoom < 0.0 ? 2.0 : 2.0 / (1.0 + zoom * zoom));
  return chart_place(vec3(heading(2.0 * PI * even.x) * sqrt(max(drop * (2.0 - drop), 0.0)), drop - 1.0), zoom);
}

void main() {
  vec3 sum = vec3(0);
  for (int tap = 0; tap < taps; tap++) {
    float share = (float(tap) + 0.5) / float(taps);
    // A rotated grid, if there are four.
    vec2 in_texel = vec2(share, fract(float(tap) * 0.5 + floor(float(tap) * 0.5) * 0.25 + 0.125)) - 0.5;
    vec3 place = place_of_texel(gl_FragCoord.xy, side) + vec3(in_texel * 2.0 / side, 0);
    // What lies beyond a cone's or an ellipse's edge does not shine, and must not be blurred into it.
    if (zoom > 0.0 || (zoom == 0.0 && is_round)) place.xy /= max(length(place.xy), 1.0);
    if (probing) place = probed_place(fract((floor(gl_FragCoord.x) * float(taps) + float(tap)) * R2 + 0.5));
    float distance = probing ? exp2(octaves.x + octaves.y * floor(gl_FragCoord.y)) : ray_length;
    sum += emission(place, heading(GOLDEN_ANGLE * float(tap)) * sqrt(share), distance);
  }
  emitted = vec4(sum * gain / float(taps), 0);
}
