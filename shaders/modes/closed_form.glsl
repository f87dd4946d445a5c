// The layers between two depths with no sampling, lit by sky and suns with no shadows.
#include "common/phase.glsl"
#include "lighting/ambient.glsl"
#include "lighting/layers.glsl"
#include "modes/fog.glsl"
#include "modes/tint.glsl"

uniform float sky_affect;

#ifdef SUNS
uniform vec3 sun_directions[SUNS], sun_strengths[SUNS];
#endif

#ifdef LAYERS
#if defined(DROPLETS) || defined(FOURNIER_FORAND)
uniform vec4 layer_phases[LAYERS];

float layer_phase(int layer, float cosine, float g) { return fitted_phase(layer_phases[layer], cosine, g); }
#else
float layer_phase(int layer, float cosine, float g) { return henyey_greenstein(cosine, g); }
#endif

vec3 open_light(int layer, vec3 p, vec3 view, float g) {
#ifdef EVEN_SKY
  vec3 light = sky_mean;
#else
  vec3 light = ambient_light(view, g);
#endif
#ifdef LAYER_BLOCKS
  // Gauss's points in each half of the sky.
  vec3 open = vec3(0);
  for (int point = 0; point < 4; point++) {
    open += exp(-layers_blocking(p, vec3(0, 0, vec4(0.789, 0.211, -0.211, -0.789)[point]))) / 4.0;
  }
  light *= open;
#endif
#ifdef SUNS
  for (int sun = 0; sun < SUNS; sun++) {
    vec3 toward = sun_directions[sun];
    vec3 tau = layers_blocking(p, toward) + cloud_shadow(p, toward);
    light += sun_strengths[sun] * layer_phase(layer, dot(view, toward), g) * exp(-tau);
  }
#endif
  return light;
}

// For grey layers, this lets the compiler work out one exponential in place of three.
vec3 shared_if_grey(vec3 extinction) {
#ifdef GREY_LAYERS
  return extinction.rrr;
#else
  return extinction;
#endif
}

// How far a ray gets before this layer alone has an optical depth of 2, which hides most of what lies behind.
// It solves layer_amount for its stretch; `level` is the answer for a level ray.
float sight_distance(int layer, float height, float rise) {
  float falloff = layer_extinctions[layer].w;
  float here =
      mean(layer_extinctions[layer].rgb) * exp(clamp((layer_emissions[layer].w - height) * falloff, -60.0, 30.0));
  float level = 2.0 / max(here, 1e-30), thinning = clamp(level * rise * falloff, -1e30, 1.0);
  float stretch = abs(thinning) < 1e-3 ? level : -level * log(max(1.0 - thinning, 1e-30)) / thinning;
  return thinning < 1.0 && here > 0.0 ? stretch : ENDLESS;
}

// The colour ramp's mean over the layers between two depths. Each piece of it counts by the light that it stops.
vec3 layers_tint(Ray ray, float from, float to) {
  const int PIECES = 24;
  const float FAINT = 1e-12;  // stands in for the extinction of fog that only glows
  float speed = length(ray.direction);
  vec2 line = ramp_line(ray), ends = (vec2(0, 1) - line.x) / (abs(line.y) < 1e-15 ? 1e-15 : line.y);
  ends = clamp(vec2(min(ends.x, ends.y), max(ends.x, ends.y)), from, to);
  vec3 sum = vec3(0);
  float before = from, tau_before = 0.0, total = 1e-30;
  // The first piece lies before the ramp, and the last behind it.
  for (int piece = 0; piece <= PIECES + 1; piece++) {
    float depth = piece > PIECES ? to : mix(ends.x, ends.y, float(piece) / float(PIECES));
    float tau = mean(layers_depth(point_on(ray, from), ray.direction / speed, (depth - from) * speed));
    float own = max(tau - tau_before, 0.0) + FAINT * min(depth - before, 1e6);
    float weight = exp(-tau_before) * own * mean_decay(own);
    sum += weight * tint_at(ray, mix(before, depth, crowded_share(own) / 2.0));
    total += weight;
    before = depth;
    tau_before = tau;
  }
  return sum / total;
}
#endif

Fog layers_between(Ray ray, float from, float to) {
#ifdef LAYERS
  from = max(from, fog_start(ray));
  float speed = length(ray.direction), stretch = max(to - from, 0.0) * speed;
  vec3 start = point_on(ray, from), view = ray.direction / speed;
  // Layers give their colour by their share of the fog that can be seen, not of all that lies behind it.
  float seen = stretch;
#if LAYERS > 1
  for (int layer = 0; layer < LAYERS; layer++) seen = min(seen, sight_distance(layer, start.z, view.z));
#endif
  float amounts[LAYERS], hiding = 0.0;
  for (int layer = 0; layer < LAYERS; layer++) {
    amounts[layer] = layer_amount(layer, start.z, view.z, seen);
    hiding += amounts[layer] * mean(layer_extinctions[layer].rgb);
  }
  // Layers hide each other by their order along the ray. This is the optical depth, levelled off where that order is
  // no longer a small correction.
  hiding = 6.0 * (1.0 - crowded_share(max(hiding, 0.0)));
  vec3 source = vec3(0), seen_tau = vec3(0);
  for (int layer = 0; layer < LAYERS; layer++) {
    float amount = amounts[layer];
#if LAYERS > 1
    // A layer that thins along the ray has its centre of mass before the middle, and is hidden less than the average.
    float thinning = clamp(view.z * layer_extinctions[layer].w * seen, -1e6, 1e6);
    amount *= exp(hiding * sign(thinning) * (1.0 - crowded_share(abs(thinning))) / 2.0);
#endif
    vec4 scattering = layer_scatterings[layer];
    source += amount * (scattering.rgb * open_light(layer, start, view, scattering.w) + layer_emissions[layer].rgb);
    seen_tau += amount * layer_extinctions[layer].rgb;
  }
  seen_tau = shared_if_grey(seen_tau);
#if LAYERS > 1
  vec3 tau = shared_if_grey(layers_depth(start, view, stretch));
  // Fog that only glows has no depth to divide by.
  vec3 growth = mix(tau / max(seen_tau, 1e-30), vec3(1), lessThanEqual(seen_tau, vec3(1e-30)));
#else
  vec3 tau = max(seen_tau, 0.0), growth = vec3(1);
#endif
#ifdef TINT
  source *= layers_tint(ray, from, max(from, to));
#endif
  return Fog(max(finite(source * (growth * mean_decay(tau))), 0.0), exp(-tau));
#else
  return CLEAR;
#endif
}

// All the layers up to a depth, for modes that do not sample them.
Fog layers_to(Ray ray, float depth) {
  return blended(CLEAR, layers_between(ray, depth_range.x, depth), depth < ENDLESS ? 1.0 : sky_affect);
}
