// Joins a mode's fog with the air and the clouds, which reach past any range that it samples.
#include "modes/fog.glsl"

#ifdef OUTDOORS
#include "common/phase.glsl"
#include "modes/outdoors/air.glsl"
#include "modes/tint.glsl"

uniform sampler2D outdoor_sums;  // from outdoors/filter.glsl
uniform sampler2D air_light;
uniform int outdoor_stride;
uniform vec3 air_sun, air_sunlight;                // the first points at it
uniform vec3 air_ambient, air_in_shade;            // the light from all around: in the open, and in a shadow
uniform vec2 air_heading;                         // toward the sun, on the level
uniform float air_anisotropy, outdoor_light;
uniform vec2 local_span;  // the depths between which the mode's fog lies
uniform bool air_meets_sky;

// One ray, in true distances.
struct Outdoors {
  vec3 origin, view;
  float start, speed;
  vec4 cloud, shades;
  vec3 source, from_sun;  // the air's light, and the share of it that a shadow takes
} outdoors;

// The texel whose ray is the most like this one in length.
void read_outdoor_sums(float way) {
  ivec2 size = textureSize(outdoor_sums, 0), own = ivec2(gl_FragCoord.xy) / outdoor_stride, best = own;
#ifdef CLOUDS
  size.y /= 2;
#endif
  vec4 shades = texelFetch(outdoor_sums, own, 0);
  float least = abs(shades.x - way) / max(shades.x, way);
  for (int index = least > 0.1 ? 0 : 9; index < 9; index++) {
    ivec2 other = clamp(own + ivec2(index % 3, index / 3) - 1, ivec2(0), size - 1);
    vec4 found = texelFetch(outdoor_sums, other, 0);
    float unlike = abs(found.x - way) / max(found.x, way);
    best = unlike < least ? other : best;
    shades = unlike < least ? found : shades;
    least = min(least, unlike);
  }
  outdoors.shades = shades;
  outdoors.cloud = vec4(0, 0, 0, 1);
#ifdef CLOUDS
  if (shades.y < 1.1 * way) outdoors.cloud = texelFetch(outdoor_sums, best + ivec2(0, size.y), 0);
#endif
}

vec3 air_light_at(vec2 level, float rise) {
  vec2 size = vec2(textureSize(air_light, 0));
  vec2 place = vec2(atan(level.y, level.x + 1e-18) / (2.0 * PI) + 0.5, sqrt(rise));
  return textureLod(air_light, (0.5 + place * (size - 1.0)) / size, 0.0).rgb;
}

// A ray that goes down takes the horizon's light at the same angle from the sun, on both sides of that.
vec3 air_source(vec3 view) {
  vec2 across = vec2(-air_heading.y, air_heading.x);
  float along = dot(view.xy, air_heading), aside = dot(view.xy, across), rise = max(view.z, 0.0);
  float wide = max(sqrt(square(aside) + square(view.z - rise)), 1e-9);
  return mix(air_light_at(along * air_heading - wide * across, rise),
             air_light_at(along * air_heading + wide * across, rise), 0.5 + 0.5 * aside / wide);
}

vec3 suns_share(vec3 view) {
  float cosine = dot(view, air_sun);
  vec3 direct = air_molecules.rgb * (3.0 / (16.0 * PI) * (1.0 + cosine * cosine));
  direct = air_sunlight * (direct + air_aerosols.rgb * henyey_greenstein(cosine, air_anisotropy));
  vec3 both = air_molecules.rgb + air_aerosols.rgb;
  return clamp((direct + (air_ambient - air_in_shade) * both) / max(direct + air_ambient * both, 1e-30), 0.0, 1.0);
}

// From the ray's start to a distance, with that share of it in shadow.
Fog air_to(Ray ray, float way, float shade) {
#ifdef AIR
  vec3 start = outdoors.origin + outdoors.view * outdoors.start;
  vec3 through = air_transmittance(start, outdoors.view, way - outdoors.start);
  vec3 light = outdoors.source * (1.0 - through) * (1.0 - shade * outdoors.from_sun);
#ifdef TINT
  vec2 span = vec2(outdoors.start, max(way, outdoors.start)) / outdoors.speed;
  light *= mean_tint(ray, span, -log(max(mean(through), 1e-9)), 8);
#endif
  return Fog(light, through);
#else
  return CLEAR;
#endif
}

// The sky holds the air's light already, so air only takes from it what lies in shadow.
Fog air_before_sky(Ray ray) {
#ifdef AIR
  vec3 lit = 1.0 - outdoors.shades.z * outdoors.from_sun;
#ifdef PHYSICAL_SKY
  // Past the end of the land, haze hides the sky's own dark ground.
  if (air_meets_sky && outdoors.view.z < 0.0) return Fog(outdoors.source * lit, vec3(0));
#endif
  if (air_meets_sky) return Fog(vec3(0), lit);
#endif
  return CLEAR;
}

// A sheet of fog that has `before` between it and the camera, within a ray that otherwise has `whole`.
Fog with_sheet(Fog whole, Fog before, Fog sheet) {
  vec3 light = mix(before.light, whole.light, sheet.transmittance) + before.transmittance * sheet.light;
  return Fog(light, whole.transmittance * sheet.transmittance);
}

#ifdef LOCAL_FOG
// The mode's fog, and the mean depth at which it stops light.
Fog local_fog(Ray ray, float depth, out float mean_depth) {
  vec2 span = min(vec2(depth), local_span);
#ifdef ANY_DEPTH
  const int PIECES = 3;
  Fog fog = CLEAR;
  float sum = 0.0, from = span.x, crowding = depth < ENDLESS ? 1.0 : 3.0;  // before the sky, the fog that shows is near
  for (int piece = 1; piece <= PIECES; piece++) {
    float before = mean(fog.transmittance), to = mix(span.x, span.y, pow(float(piece) / float(PIECES), crowding));
    fog = fog_between(ray, piece == PIECES ? depth : to);
    float after = mean(fog.transmittance), tau = log(max(before, 1e-9) / max(after, 1e-9));
    sum += (before - after) * mix(from, to, 0.5 * crowded_share(clamp(tau, 0.0, 2.0)));
    from = to;
  }
  mean_depth = clamp(sum / max(1.0 - mean(fog.transmittance), 1e-9), span.x, span.y);
#else
  // Fog lies low: at the far end of a ray that goes down, and at the near end of one that goes up.
  Fog fog = fog_between(ray, depth);
  mean_depth = mix(span.x, span.y, depth < ENDLESS ? saturate(0.5 - 4.0 * outdoors.view.z) : 0.0);
#endif
  return fog;
}
#endif

Fog all_fog(Ray ray, float depth) {
  outdoors.speed = length(ray.direction);
  outdoors.origin = ray.origin;
  outdoors.view = ray.direction / outdoors.speed;
  outdoors.start = max(depth_range.x, fog_start(ray)) * outdoors.speed;
  float way = min(depth * outdoors.speed, ENDLESS);
  read_outdoor_sums(way);
#ifdef AIR
  outdoors.source = outdoor_light * air_source(outdoors.view);
  outdoors.from_sun = suns_share(outdoors.view);
#endif
  Fog fog = depth < ENDLESS ? air_to(ray, way, outdoors.shades.z) : air_before_sky(ray);
#ifdef CLOUDS
  float cloud_way = outdoors.shades.y;
  vec3 cloud_light = outdoor_light * outdoors.cloud.rgb * tint_at(ray, cloud_way / outdoors.speed);
  Fog cloud = Fog(cloud_light, outdoors.cloud.aaa), before_cloud = air_to(ray, cloud_way, outdoors.shades.w);
  fog = with_sheet(fog, before_cloud, cloud);
#endif
#ifdef LOCAL_FOG
  float local_depth;
  Fog local = local_fog(ray, depth, local_depth), before = air_to(ray, local_depth * outdoors.speed, outdoors.shades.z);
#ifdef CLOUDS
  float is_nearer = ease(0.5 + 2.0 * (local_depth * outdoors.speed / max(cloud_way, 1e-9) - 1.0));
  before = blended(before, with_sheet(before, before_cloud, cloud), is_nearer);
#endif
  fog = with_sheet(fog, before, local);
#endif
  return fog;
}
#else
Fog all_fog(Ray ray, float depth) { return fog_between(ray, depth); }
#endif
