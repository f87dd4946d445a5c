// The broad shape of cloud layers, and its shadow. It is computed, so any pass that has a sun can afford it.
#include "common/math.glsl"

#ifdef CLOUDS
uniform vec4 cloud_slabs[CLOUDS];     // base, thickness, density, and the Earth's radius
uniform vec3 cloud_patterns[CLOUDS];  // clouds per unit of length, the weather that they start at, and the kind
uniform vec3 cloud_offsets[CLOUDS];
uniform vec3 cloud_skylight;
#ifdef CLOUD_SUNS
uniform vec3 cloud_suns[CLOUD_SUNS], cloud_sunlight[CLOUD_SUNS];  // toward each, and its strength
#endif
#ifdef PAINTED_CLOUDS
uniform sampler2D cloud_thresholds;  // the weather that each layer's clouds start at
uniform vec4 to_thresholds[CLOUDS];  // scale and offset
#endif

// Gradient noise in the plane, with a standard deviation of 1.
float weather_noise(vec2 p) {
  const uvec2 STRIDE = uvec2(0x8da6b343u, 0xd8163841u);
  const float GAIN = 5.6 / 511.5;
  vec2 cell = floor(p), f = p - cell, w = f * f * (3.0 - 2.0 * f);
  uvec2 first = uvec2(ivec2(cell)) * STRIDE;
  uvec4 keys = first.x + first.y + uvec4(0u, STRIDE.x, STRIDE.y, STRIDE.x + STRIDE.y);
  keys = (keys ^ (keys >> 15)) * 0x2c1b3c6du;
  keys = (keys ^ (keys >> 13)) * 0x297a2d39u;
  vec4 slopes = (vec4(ivec4(keys >> 22)) - 511.5) * (f.x - vec4(0, 1, 0, 1)) +
                (vec4(ivec4((keys >> 12) & 1023u)) - 511.5) * (f.y - vec4(0, 0, 1, 1));
  vec2 rows = mix(slopes.xz, slopes.yw, w.x);
  return GAIN * mix(rows.x, rows.y, w.y);
}

// How high the cloud over a place reaches, as a share of the layer's thickness. Negative where there is none.
float cloud_top(int layer, vec2 place) {
  // Banks, clouds and their lobes. The weights' squares add up to 1, and the turn keeps the lattices apart.
  const vec3 SCALES = vec3(0.23, 0.7, 2.1), SHARES = vec3(0.56, 0.78, 0.28);
  const vec2 TURN = vec2(0.8, 0.6);
  vec3 pattern = cloud_patterns[layer];
  vec2 at = place * pattern.x + cloud_offsets[layer].xy;
  vec3 octaves = vec3(weather_noise(SCALES.x * turned(at, TURN)), weather_noise(SCALES.y * at),
                      weather_noise(SCALES.z * turned(at, TURN.yx)));
#ifdef PAINTED_CLOUDS
  pattern.y = textureLod(cloud_thresholds, place * to_thresholds[layer].xy + to_thresholds[layer].zw, 0.0)[layer];
#endif
  float excess = dot(SHARES, octaves) - pattern.y;
  return excess / (max(excess, 0.0) + mix(0.5, 1.0, pattern.z));  // stratus levels off sooner
}

// About how far inside a cloud of that top a share of the layer's height lies, but for its billows. In thicknesses.
float smooth_cloud(float top, float height) {
  const float HEADROOM = 0.85, BASE_FLATNESS = 3.0, BASE_LIFT = 0.1;  // billows must fit within the layer
  return min(HEADROOM * top - height, BASE_FLATNESS * height - BASE_LIFT);
}

// The optical depth from a share of the layer's height up to its top, along a direction.
float cloud_depth_above(int layer, vec2 place, float height, vec3 direction) {
  const float FLATTEST = 0.05;  // the Earth's curve shortens the way of lower rays
  const float RAGGED = 0.35;    // of the thickness: billows thin out a cloud's rim this deep
  const vec4 STRATA = vec4(0, 0.2, 0.5, 1);  // most cloud is low in the layer
  vec4 slab = cloud_slabs[layer];
  float way = slab.y / max(direction.z, FLATTEST), filled = 0.0;
  // One finer octave stands in for the billows.
  const float BILLOW_SCALE = 5.3, BILLOW_HEIGHT = 0.045;
  vec2 low = place + direction.xy * (way * (0.1 - min(height, 0.1)));
  float billows = BILLOW_HEIGHT * weather_noise(BILLOW_SCALE * (low * cloud_patterns[layer].x + cloud_offsets[layer].xy));
  for (int stratum = 0; stratum < 3; stratum++) {
    vec2 ends = mix(vec2(saturate(height)), vec2(1), vec2(STRATA[stratum], STRATA[stratum + 1]));
    float top = cloud_top(layer, place + direction.xy * (way * (mix(ends.x, ends.y, 0.5) - height))) + billows;
    filled += (clamp(top, ends.x, ends.y) - ends.x) * ease((top - ends.x) / RAGGED);
  }
  // Droplets scatter so far forward that a thin rim hardly shades.
  const float THIN = 2.0;
  float tau = filled * way * slab.z;
  return tau * tau / (tau + THIN);
}
#endif

// On the way to a sun.
float cloud_shadow(vec3 p, vec3 direction) {
  float tau = 0.0;
#ifdef CLOUDS
  for (int layer = 0; layer < CLOUDS; layer++) {
    tau += cloud_depth_above(layer, p.xy, (p.z - cloud_slabs[layer].x) / cloud_slabs[layer].y, direction);
  }
#endif
  return tau;
}
