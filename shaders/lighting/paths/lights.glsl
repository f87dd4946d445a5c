// Draws a direction toward any light, and gives the light along a direction that was drawn otherwise. The lights are
// those of renderer/lighting/paths/lights.py, in Cycles' shapes.
#include "lighting/paths/light_tree.glsl"
#include "lighting/pattern_atlas.glsl"
#include "resources/rays/surface_cache.glsl"
#include <light_struct>

const int SUN = 0, POINT = 1, SPOT = 2, AREA = 3, GLOWING_FOG = 4, MESH = 5, WORLD = 6;
const int UNSHADOWED = -2;

uniform int world_light;  // its texels follow it
uniform ivec2 world_size;
uniform vec3 world_means;  // of its brightness and of what lies above that; and 1 if surfaces sample it
uniform int glass_albedos;  // the first row of those of glass_albedo.py
uniform ivec2 link_rows;   // the first, and the number of links

bool is_linked(int link, int link_class) {
#ifdef LINKS
  return link < 0 || word_row(light_table, link_rows.x + link_class * link_rows.y + max(link, 0)).x != 0u;
#else
  return true;
#endif
}

struct LightSample {
  vec3 direction;
  float distance;  // ENDLESS for a sun or the World
  vec3 radiance;
  float solid_angle;  // one over its PDF, or for a light of no size 0
  float brightness;   // by which it is chosen
  vec3 irradiance;    // the radiance over the PDF
};

// What the tree and the light together would give as a direction's PDF, if the tree were perfect. Weights for multiple
// importance sampling need no more than that both ways of finding a light agree on it.
float light_pdf(LightSample light, float fluence) {
  return min(1.0 / max(light.solid_angle, 1e-15), light.brightness / max(fluence, 1e-30));
}

float power_heuristic(float own, float other) { return 1.0 / (1.0 + square(min(other / max(own, 1e-30), 1e15))); }

vec4 float_row(int row) { return uintBitsToFloat(word_row(light_table, row)); }

// The first row whose last number is above `random`, and where within it that falls.
int search_rows(int first, int count, inout float random) {
  float low = 0.0, high = 1.0;
  while (count > 1) {
    int half_count = count >> 1;
    float middle = float_row(first + half_count - 1).w;
    bool is_past = middle <= random;
    first += is_past ? half_count : 0;
    count = is_past ? count - half_count : half_count;
    low = is_past ? middle : low;
    high = is_past ? high : middle;
  }
  random = saturate((random - low) / max(high - low, 1e-30));
  return first;
}

// The panorama is laid out as in lighting/world.glsl.
LightSample world_along(vec3 direction) {
  vec2 place = vec2(0);
#ifdef WORLD_TEXELS
  place = vec2(atan(direction.y, direction.x + 1e-18) / PI, direction.z) * 0.5 + 0.5;
#endif
  ivec2 texel = clamp(ivec2(place * vec2(world_size)), ivec2(0), world_size - 1);
  vec3 radiance = float_row(world_light + LIGHT_ROWS + texel.y * world_size.x + texel.x).rgb;
  // An even World may round to above its own mean, and none of it is sampled.
  float excess = world_means.y > 0.0 ? max(mean(radiance) - world_means.x, 0.0) : 0.0;
  float solid_angle = 4.0 * PI * world_means.y / max(excess, 1e-20);
  return LightSample(direction, ENDLESS, radiance, solid_angle, 0.25 * excess * world_means.z, radiance * solid_angle);
}

// Of the World along a direction: what lies above its mean.
float sampled_share(LightSample world) { return saturate(4.0 * world.brightness / max(mean(world.radiance), 1e-30)); }

// A point or spot lamp fills a cone, as a ball or as a disc that faces the point, and so does a sun.
struct Cone {
  vec3 axis;
  float away, sine2, per_area;  // the last takes the strength to an irradiance
};

Cone cone_of(Light light, vec3 p) {
  vec3 offset = light.position - p;
  float away2 = dot(offset, offset) + 1e-20, radius2 = square(light.radius);
  float slant2 = light.kind == SUN ? 1.0 + radius2 : light.is_round > 0.0 ? max(away2, radius2) : away2 + radius2;
  return Cone(light.kind == SUN ? light.axes[2] : offset * inversesqrt(away2), sqrt(away2), radius2 / slant2,
              light.kind == SUN ? 1.0 : 1.0 / slant2);
}

// The part of an area lamp, in its own plane, that its spread lets shine on a point.
vec4 shining_part(Light light, vec3 local) {
  vec2 low = max(-light.half_size, local.xy + local.z * light.spread);
  return vec4(low, max(min(light.half_size, local.xy - local.z * light.spread), low));
}

// Along a direction, or of no radiance where that misses the lamp. A direction that was drawn from it cannot miss.
LightSample lamp_along(Light light, vec3 p, vec3 direction, bool was_drawn) {
  Cone cone = cone_of(light, p);
  vec3 aside = cross(direction, cone.axis), along = -direction * light.axes, place = vec3(0);
  float cosine = dot(direction, cone.axis), sine2 = dot(aside, aside), widest = sqrt(saturate(1.0 - cone.sine2));
  float distance = light.is_round > 0.0
                       ? cone.away * cosine - sqrt(max(square(light.radius) - sine2 * square(cone.away), 0.0))
                       : cone.away / max(cosine, 1e-9);
  float solid_angle = 2.0 * PI * cone.sine2 / (1.0 + widest), gain = 2.0 * cone.per_area / (1.0 + widest);
  float shines = float(was_drawn || (cosine > 0.0 && sine2 < cone.sine2));
  along *= inversesqrt(dot(along, along) + 1e-30);
  shines *= light.kind == SPOT ? ease((-along.z - light.cone_cosine) * light.per_blend) : 1.0;
  distance = light.kind == SUN ? ENDLESS : max(distance, 0.0);
#ifdef AREA_LAMPS
  if (light.kind == AREA) {
    vec3 local = (p - light.position) * light.axes;
    vec4 part = shining_part(light, local);
    distance = local.z / min(along.z, -1e-9);
    place.xy = (local.xy - along.xy * distance) / light.half_size;
    solid_angle = gain = (part.z - part.x) * (part.w - part.y) * max(-along.z, 0.0) / (distance * distance + 1e-20);
    shines = float(distance > 0.0 &&
                   (light.is_round > 0.0 ? length(place) : max(abs(place.x), abs(place.y))) < 1.00001);
    shines *= saturate(1.0 - length(along.xy) / (max(-along.z, 1e-9) * light.spread));
  }
#endif
  vec3 irradiance = light.strength * gain * shines *
                    square(saturate(1.0 - square(square(min(cone.away * light.per_reach, 1.0)))));
#ifdef PATTERN
  place = light.pattern_tile.w == 0.0 ? place : chart_place(along, light.pattern_tile.w);
  irradiance *= light.pattern_tile.z > 0.0 ? pattern_level(light.pattern_tile, place, 0.0) *
                                                 pattern_profile(light.pattern_tile, distance + 1e-12)
                                           : vec3(1);
#endif
  float per_angle = 1.0 / max(solid_angle, 1e-15);
  return LightSample(direction, distance, irradiance * per_angle, solid_angle,
                     abs(mean(light.strength)) * gain * per_angle, irradiance);
}

// `area` is that of a leaf.
LightSample mesh_along(vec3 radiance, vec3 direction, float distance, vec3 face, float area) {
  return LightSample(direction, distance, radiance, area * abs(dot(face, direction)) / (distance * distance + 1e-20),
                     abs(mean(radiance)) * float(area > 0.0), vec3(0));
}

int sampled_slot = -1;  // of the mesh that was drawn from last

// Where no ray is drawn that could find the World, it samples the `whole` of it.
LightSample sample_light(Light light, LightNode leaf, vec3 p, bool whole, vec2 random) {
  Cone cone = cone_of(light, p);
  float drop = random.x * cone.sine2 / (1.0 + sqrt(saturate(1.0 - cone.sine2)));
  vec2 around = heading(2.0 * PI * random.y);
  vec3 direction = cone.axis * (1.0 - drop) + tangents(cone.axis) * around * sqrt(max(drop * (2.0 - drop), 0.0));
#ifdef AREA_LAMPS
  vec3 local = (p - light.position) * light.axes;
  vec4 part = shining_part(light, local);
  direction = light.kind == AREA ? unit_or(light.axes * (vec3(mix(part.xy, part.zw, random), 0) - local), direction)
                                 : direction;
#endif
  LightSample drawn = lamp_along(light, p, direction, true);
#ifdef NEAR_LIGHTS
  if (light.kind == GLOWING_FOG) {
    // A point within its ball, which stands for a sixth of that.
    float z = 1.0 - 2.0 * random.x;
    vec3 offset = light.position - p +
                  light.radius * sqrt(fract(random.x * 977.0)) * 0.9 * vec3(around * sqrt(saturate(1.0 - z * z)), z);
    drawn = LightSample(unit_or(offset, direction), length(offset), vec3(0), 0.0, ENDLESS,
                        light.strength / (dot(offset, offset) + 0.1 * square(light.radius)));
  }
#endif

  float even = whole ? world_means.x / (world_means.x + world_means.y + 1e-30) : 0.0;
  bool is_even = light.kind == WORLD && random.x < even;
  random.x = is_even               ? random.x / max(even, 1e-30)
             : light.kind == WORLD ? (random.x - even) / max(1.0 - even, 1e-30)
                                   : random.x;
  vec2 place = random;
#if defined(MESH_LIGHTS) || defined(WORLD_TEXELS)
  int row = search_rows(leaf.first, light.kind < MESH || is_even ? 0 : leaf.count, random.x);
  float rise = floor((float(row - leaf.first) + 0.5) / float(world_size.x));
  place = is_even ? place
                  : (vec2(float(row - leaf.first) - rise * float(world_size.x), rise) + random * 0.98 + 0.01) /
                        vec2(world_size);
#endif
#ifdef MESH_LIGHTS
  if (light.kind == MESH) {
    Placement placement = placement_at(scene_table, leaf.instance);
    uvec4 entry = word_row(light_table, row);
    Triangle triangle = triangle_at(scene_table, placement.first_triangle + int(entry.x) * placement.stride);
    vec2 weights = on_triangle(random);
    sampled_slot = triangle.slot;
    vec3 offset = vec4(point_on_mesh(triangle, weights), 1) * placement.to_world - p;
    vec3 front = front_normal(placement, triangle);
    mat2x3 edges = world_edges(placement, triangle);
    ivec2 texel = cache_texel(placement, triangle, slot_at(scene_table, placement.slots + triangle.slot), weights);
    vec3 radiance = emission_toward(texelFetch(cached_emission, texel, 0), dot(front, offset) > 0.0);
    drawn = mesh_along(radiance, unit_or(offset, front), length(offset), front, light.radius);
    drawn.irradiance = radiance * drawn.solid_angle * 0.5 * length(cross(edges[0], edges[1])) /
                       (light.radius * uintBitsToFloat(entry.y) + 1e-30);
  }
#endif
  if (light.kind == WORLD) {
    float z = 2.0 * place.y - 1.0;
    drawn = world_along(vec3(heading((2.0 * place.x - 1.0) * PI) * sqrt(saturate(1.0 - z * z)), z));
    drawn.irradiance = drawn.radiance / (even / (4.0 * PI) + (1.0 - even) / max(drawn.solid_angle, 1e-20) + 1e-30);
  }
  return drawn;
}
