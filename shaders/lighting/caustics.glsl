// What water does to a sun or a spot, from the maps of renderer/lighting/caustics. A map lies on the water's level,
// and a point finds its place there along the way to the light's image: where flat water makes the light seem to be.
#include "common/math.glsl"
#include "lighting/caustics/level.glsl"

const int ABOVE_WATER = 1, BELOW_WATER = 2, BOTH_SIDES = 3;

#ifndef WATER_MAP
#define WATER_MAP 0
#endif

uniform vec4 water_outline;  // the least x and y, and the greatest
uniform float water_ior;     // as paths take it

#ifdef WATER_MAPS
const int WATER_CASCADES = 3;

// A row of tiles for each cascade of each light. The first holds the surface: the red and green of its tint, its cover
// and its height. Each of the others holds the light at four depths, the last of which is the next one's first.
uniform sampler2D caustics_maps;
uniform float caustics_side;  // of a tile, in texels
uniform vec4 water_lights[WATER_MAPS], water_images[WATER_MAPS];
uniform vec4 water_flats[WATER_MAPS];                      // the tint and the light past the last cascade
uniform vec4 caustics_areas[WATER_MAPS * WATER_CASCADES];  // offset and scale to 0..1
// The same for depths; the share of the way to the centre from which it serves; and the number of tiles that hold
// depths, negated unless it is the deepest.
uniform vec4 caustics_ranges[WATER_MAPS * WATER_CASCADES];
uniform vec2 caustics_windows[WATER_MAPS * WATER_CASCADES];  // one over the share of each side that serves

vec3 map_place(int map, vec3 p) {
  return vec3(toward_light(p, water_images[map], water_heights.y).xy, map_depth(p.z, water_images[map]));
}

vec3 in_cascade(int row, vec3 place) {
  vec4 area = caustics_areas[row], range = caustics_ranges[row];
  return (place - vec3(area.xy, range.x)) * vec3(area.zw, range.y);
}

// The finest that holds the place. Toward its edge this rises evenly to the next, and WATER_CASCADES is flat water.
float water_cascade(int map, vec3 place) {
  const float FADE = 0.12;  // as in renderer/lighting/caustics/cascades.py
  float cascade = float(WATER_CASCADES);
  for (int index = WATER_CASCADES - 1; index >= 0; index--) {
    vec3 at = in_cascade(map * WATER_CASCADES + index, place);
    vec4 range = caustics_ranges[map * WATER_CASCADES + index];
    vec2 out_by = abs(at.xy - 0.5) * caustics_windows[map * WATER_CASCADES + index];
    float inside = min(0.5 - max(out_by.x, out_by.y) - 0.5 * range.z, range.w > 0.0 ? 1.0 : 1.0 - at.z);
    cascade = mix(cascade, float(index), saturate(inside / FADE));
  }
  return cascade;
}

int cascade_row_of(int map, int cascade) { return map * WATER_CASCADES + min(cascade, WATER_CASCADES - 1); }

vec4 caustics_tile(int row, float column, vec2 at) {
#if defined(PATTERN) && defined(FOG_GRIDS) && defined(MESH_LIGHTS)
#define FLAT_WATER true  // paths then have no sampler to spare
  return vec4(0);
#else
#define FLAT_WATER false
  vec2 texel = clamp(at * caustics_side, 0.5, caustics_side - 0.5) + vec2(column, row) * caustics_side;
  return textureLod(caustics_maps, texel / vec2(textureSize(caustics_maps, 0)), 0.0);
#endif
}

struct WaterSurface {
  vec3 tint;
  float cover, height;
};

// Where the light enters on its way to a point. Among the waves it is not yet bent.
WaterSurface water_over(int map, int cascade, vec3 p) {
  p = toward_light(p, water_images[map], max(p.z, water_heights.x));
  vec2 entry = toward_light(p, water_lights[map], water_heights.y).xy;
  int row = cascade_row_of(map, cascade);
  vec4 texel = caustics_tile(row, 0.0, in_cascade(row, vec3(entry, 0)).xy);
  if (FLAT_WATER || cascade >= WATER_CASCADES) {
    return WaterSurface(water_flats[map].rgb, float(entry == clamp(entry, water_outline.xy, water_outline.zw)),
                        water_heights.x);
  }
  return WaterSurface(vec3(texel.xy, max(3.0 - texel.x - texel.y, 0.0)), texel.z, texel.w);
}

// The light that gets to a place, as a share of what would with no water and no bend.
float focused(int map, int cascade, vec3 place, WaterSurface surface) {
  int row = cascade_row_of(map, cascade);
  vec3 at = in_cascade(row, place);
  float depth = clamp(at.z, 0.0, 0.9999) * abs(caustics_ranges[row].w), tile = floor(depth);
  vec4 weights = max(1.0 - abs(3.0 * (depth - tile) - vec4(0, 1, 2, 3)), 0.0);
  return FLAT_WATER || cascade >= WATER_CASCADES ? surface.cover * water_flats[map].a
                                                 : dot(caustics_tile(row, tile + 1.0, at.xy), weights);
}

// From the share of the points that are submerged, and the mean of `focused` that they add up to.
vec3 water_share(int map, int side, vec3 p, WaterSurface surface, float submerged, float light) {
  vec3 way = water_images[map].xyz - p;
  // A spot's map holds flux through the level, and its image shines alike in all directions.
  float slant = side == BELOW_WATER && water_images[map].w > 0.0 ? length(way) / max(way.z, 1e-3 * length(way)) : 1.0;
  return float(side != BELOW_WATER) * (1.0 - submerged * surface.cover) +
         float(side != ABOVE_WATER) * light * slant * slant * slant * surface.tint;
}

// What a light is multiplied by at a point. Where two cascades serve, `turn`, 0..1, picks one.
vec3 through_water(int map, int side, vec3 p, float turn) {
  vec3 place = map_place(map, p);
  int cascade = int(water_cascade(map, place) + 0.999 * turn);
  WaterSurface surface = water_over(map, cascade, p);
  float submerged = float(p.z < surface.height);
  return water_share(map, side, p, surface, submerged, submerged * focused(map, cascade, place, surface));
}
#endif

// The rest is for the one light that a program draws.
vec3 through_water(vec3 p, float turn) {
#if defined(WATER_MAPS) && defined(WATER_SIDE)
  return through_water(WATER_MAP, WATER_SIDE, p, turn);
#else
  return vec3(1);
#endif
}

vec3 through_water(vec3 p) {
#if defined(WATER_MAPS) && defined(WATER_SIDE)
  return mix(through_water(p, 0.0), through_water(p, 1.0), fract(water_cascade(WATER_MAP, map_place(WATER_MAP, p))));
#else
  return vec3(1);
#endif
}

// The mean along a stretch, with a lookup for about each texel or `spacing`, from `lead` into the first step.
vec3 through_water(vec3 from, vec3 to, float spacing, int most_steps, float lead) {
#if defined(WATER_MAPS) && defined(WATER_SIDE)
  const float TEXELS_PER_STEP = 2.0;  // the maps hold nothing finer
  vec3 middle = (from + to) / 2.0, start = map_place(WATER_MAP, from), end = map_place(WATER_MAP, to);
  float cascade = max(water_cascade(WATER_MAP, start), water_cascade(WATER_MAP, end));
  cascade = water_images[WATER_MAP].w > 0.0 ? float(WATER_CASCADES - 1) : cascade;  // a spot's holds all its light
  WaterSurface surface = water_over(WATER_MAP, int(cascade), middle);
  vec2 heights = vec2(min(from.z, to.z), max(from.z, to.z));
  float submerged = saturate((surface.height - heights.x) / max(heights.y - heights.x, 1e-12)), light = 0.0;
#if WATER_SIDE != 1
  vec3 deepest = from.z < to.z ? start : end, along = ((from.z < to.z ? end : start) - deepest) * submerged;
  vec2 texels = along.xy * caustics_areas[cascade_row_of(WATER_MAP, int(cascade))].zw * caustics_side;
  float wanted = min(length(texels) / TEXELS_PER_STEP, length(along.xy) / spacing);
  float steps = submerged > 0.0 ? clamp(ceil(wanted), 1.0, float(most_steps)) : 0.0;
  // Where two cascades serve, the second turn reads the coarser.
  for (float step = 0.0; step < steps * (1.0 + sign(fract(cascade))); step++) {
    float turn = float(step >= steps), weight = mix(1.0 - fract(cascade), fract(cascade), turn);
    vec3 place = deepest + along * ((step - turn * steps + lead) / steps);
    light += focused(WATER_MAP, int(cascade + turn), place, surface) * weight * submerged / steps;
  }
#endif
  return water_share(WATER_MAP, WATER_SIDE, middle, surface, submerged, light);
#else
  return vec3(1);
#endif
}
