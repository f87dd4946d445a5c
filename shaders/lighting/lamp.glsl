// The shape of a lamp's light, and its shadow map.
#include "common/math.glsl"
#include "lighting/blocker_cells.glsl"
#include "lighting/caustics.glsl"
#include "lighting/transmittance.glsl"
#include <lamp_record>
#include "lighting/shadow_atlas.glsl"

// Fits to Cycles, in radii: the squared distance that a ball's and a disc's light levels off at, and how far before the
// centre light leaves a ball on average.
const float BALL_FLOOR = 0.65, DISC_FLOOR = 0.75, BALL_DEPTH = 0.67;

vec3 lamp_local(vec3 offset) { return offset * lamp_axes; }
vec3 from_apex(vec3 p) { return lamp_local(p - lamp_position) - vec3(0, 0, lamp_apex); }

#include "lighting/rod.glsl"
#include "lighting/pattern.glsl"

// One minus the cosine at the middle of a spot's edge.
float cone_middle() { return 1.0 - lamp_cone_cosine - 0.5 / lamp_per_blend; }

// What light falls off with in place of a squared distance, so that it stays finite within a lamp of that radius.
float softened(float distance2, float radius2) {
#ifdef SPOT
  // Its beam starts as wide as its lens, and is the fainter there.
  distance2 += radius2 * max(0.5 / cone_middle() - DISC_FLOOR, 0.0);
#endif
#ifndef AREA_POINTS
  if (lamp_is_round > 0.0) return max(distance2, BALL_FLOOR * radius2);
#endif
  return distance2 + DISC_FLOOR * radius2;
}
float softened(float distance2) { return softened(distance2, square(lamp_radius)); }

// EEVEE's fade toward the distance at which the user cuts the light off.
float reach_fade(vec3 p) {
  vec3 offset = (p - lamp_position) * lamp_per_reach;
  return square(saturate(1.0 - square(dot(offset, offset))));
}

// From 0 to 1 across a spot's edge, and on past both. A lens widens the cone by as much as `softened` dims it, and
// blurs its edge as in beam.glsl.
float spot_edge(vec3 offset, float radius2) {
  vec3 local = lamp_local(offset);
  float per_distance = inversesqrt(dot(local, local) + 1e-30), lens = min(0.5 * radius2 * per_distance * per_distance, 1e3);
  float middle = cone_middle(), wider = middle + lens * saturate(1.0 - 2.0 * DISC_FLOOR * middle);
  float half_width = min(sqrt(square(0.5 / lamp_per_blend) + 2.5 * lens * middle * max(2.0 - middle, 0.0)), wider);
  return lamp_cone_cosine < -0.5 ? 1.0 : 0.5 + 0.5 * (wider - 1.0 - local.z * per_distance) / half_width;
}

float spot_fade(vec3 p, float radius2) {
#ifdef SPOT
  return ease(spot_edge(p - lamp_position, radius2));
#else
  return 1.0;
#endif
}
float spot_fade(vec3 p) { return spot_fade(p, square(lamp_radius)); }

vec3 lamp_transmittance(vec3 p) {
#ifdef UNSHADOWED
  return vec3(1);  // as in Cycles, where fog's shadow is a shadow too
#elif defined(ROD)
  return transmittance_to(p, lamp_position + lamp_axes * rod_source(lamp_local(p - lamp_position)), lamp_rod.z, lamp_index);
#elif defined(AREA_POINTS)
  return transmittance_to(p, lamp_position, 0.0, lamp_index);
#else
  return transmittance_to(p, lamp_position, BALL_DEPTH * lamp_radius, lamp_index);
#endif
}

// Faces lie in columns for the axes Z, X and Y, and in rows for the sides minus and plus. In a face's own space, z is
// the depth.
vec3 from_face(vec3 v, float column, float side) {
  return column == 0.0 ? vec3(-side * v.x, v.y, side * v.z) : column == 1.0 ? vec3(side * v.z, v.y, side * v.x) : side * vec3(v.x, v.z, side * v.y);
}

// In faces, from the corner of the lamp's tile.
vec2 face_place(vec3 p, out float along) {
  vec3 v = from_apex(p), size = abs(v);
  bool single = lamp_zoom > 0.0;
  bool on_z = single || size.z >= max(size.x, size.y), on_x = size.x >= size.y;
  float major = single ? min(v.z, 0.0) : on_z ? v.z : on_x ? v.x : v.y;
  float side = major > 0.0 ? 1.0 : -1.0;
  vec2 across = on_z ? vec2(-side * v.x, v.y) : on_x ? vec2(side * v.z, v.y) : vec2(side * v.x, v.z);
  along = max(abs(major), 1e-12);
  vec2 place = clamp(across * ((single ? lamp_zoom : 1.0) * 0.5 / along) + 0.5, 0.0, 0.9999);
  return vec2(on_z ? 0.0 : on_x ? 1.0 : 2.0, max(side, 0.0)) + place;
}

ivec2 face_texel(vec2 place) { return ivec2(lamp_tile_corner + floor(place * lamp_tile_side)); }

ivec2 shadow_texel(vec3 p, out float depth) {
  float along;
  ivec2 texel = face_texel(face_place(p, along));
  depth = 1.0 - lamp_near / along;
  return texel;
}

// Of a point on a plane.
ivec2 shadow_texel(vec3 p, vec3 normal, out float depth) {
  float along;
  vec2 place = face_place(p, along), face = floor(place);
  vec2 to_centre = (0.5 - fract(place * lamp_tile_side)) * (2.0 * along / (lamp_tile_side * (lamp_zoom > 0.0 ? lamp_zoom : 1.0)));
  vec3 v = from_apex(p), tilt = lamp_local(normal) / vec3(dot(lamp_axes[0], lamp_axes[0]), dot(lamp_axes[1], lamp_axes[1]), 1);
  float height = max(-dot(tilt, v), along / STEEPEST);
  depth = 1.0 - lamp_near / along * (1.0 - dot(tilt, from_face(vec3(to_centre, 0), face.x, 2.0 * face.y - 1.0)) / height);
  return face_texel(place);
}

float blocker_gap(vec3 p) {
  float along, blocker = first_blocker(face_texel(face_place(p, along)));
  return length(from_apex(p)) * max(1.0 - lamp_near / (along * max(1.0 - blocker, 1e-12)), 0.0);
}

float texel_width(vec3 p) {
  float away = length(from_apex(p));
  // The second term is the step of a 24-bit depth.
  return away * (2.0 / (lamp_tile_side * (lamp_zoom > 0.0 ? lamp_zoom : 1.0)) + 1e-7 * away / lamp_near);
}

// The lamp's outline, scaled to a radius of 1. An area lamp's lies in its plane, or it would poke into a ceiling.
mat2x3 source_disc(vec3 to_light) {
#ifdef AREA_POINTS
  // A disc blurs as much as a square if it is this much wider.
  vec2 half_size = lamp_half_size / lamp_radius * mix(2.0 / sqrt(3.0), 1.0, lamp_is_round);
  return mat2x3(lamp_axes[0] * half_size.x, lamp_axes[1] * half_size.y);
#elif defined(ROD)
  return mat2x3(lamp_axes[0] * lamp_rod.x, lamp_axes[1] * lamp_rod.y) * (2.0 / sqrt(3.0) / lamp_radius);
#else
  return tangents(to_light);
#endif
}

// Lookups that stray farther find their way around walls. Wide area lamps come in tiles, which blur each other.
float widest_penumbra(vec3 p) {
#if defined(AREA_POINTS) || defined(ROD)
  const float WIDEST_ANGLE = 0.06;
#else
  const float WIDEST_ANGLE = 0.15;
#endif
  return min(4.0 * lamp_radius, WIDEST_ANGLE * distance(p, lamp_position));
}

float whole_penumbra(vec3 p, float gap) {
  const float SPREAD_BLUR = 0.4;  // of its angle: radiance fades toward the edge of the spread
  float away = distance(p, lamp_position);
  return gap * min(lamp_radius / max(away - gap, max(lamp_radius, 1e-12)), SPREAD_BLUR * lamp_spread);
}

float penumbra(vec3 p, float gap) { return min(whole_penumbra(p, gap), widest_penumbra(p)); }

uniform sampler2D near_blockers;

#if defined(ANY_NEAR_BLOCKERS) && defined(SOFT)
#define NEAR_BLOCKERS
// That of a blocker so near the lamp that it is wider than `widest_penumbra`, or else 0.
float near_penumbra(vec3 p) {
  float along;
  vec2 cell = max(lamp_blocker_cells, 0.0) + face_place(p, along) * BLOCKER_CELLS;
  float radius = whole_penumbra(p, max(distance(p, lamp_position) - texelFetch(near_blockers, ivec2(cell), 0).x, 0.0));
  return lamp_blocker_cells.x >= 0.0 && radius > widest_penumbra(p) ? radius : 0.0;
}
#endif
