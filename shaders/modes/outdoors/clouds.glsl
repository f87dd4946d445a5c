// Marches a ray through cloud layers that curve with the Earth. Their shape follows Schneider and Vos 2015.
#include "lighting/cloud_light.glsl"
#include "resources/camera.glsl"

struct Clouds {
  mat2x3 light;  // from the brightest sun, and from all else
  float transmittance;
  float distance;  // summed over its opacity
};

#ifdef CLOUDS
uniform sampler3D billows;
uniform int cloud_steps;

const float OPAQUE_CLOUD = 0.004;

float billow_height(int layer) { return mix(0.045, 0.11, cloud_patterns[layer].z); }

// So many scales of the tile. Each is turned askew, so that no level line through it repeats. The second number leaves
// out the coarsest.
vec2 billow(int layer, vec3 p, float footprint, int scales) {
  const mat3 ASKEW = mat3(0.7314, 0.5563, -0.3945, -0.3945, 0.8170, 0.4206, 0.5563, -0.1520, 0.8170);
  const vec3 SCALES = vec3(0.5, 2.1, 7.3), WEIGHTS = vec3(1, 0.33, 0.13);
  const float FINEST_CELLS = 16.0;
  vec3 at = ASKEW * (p * cloud_patterns[layer].x + cloud_offsets[layer]);
  // What is finer than a pixel would only flicker.
  vec3 shown = WEIGHTS * clamp(1.5 - 0.35 * FINEST_CELLS * SCALES * footprint * cloud_patterns[layer].x, 0.0, 1.0);
  float fine = 0.0;
  if (scales > 1) fine += shown.y * textureLod(billows, SCALES.y * (ASKEW * at), 0.0).x;
  if (scales > 2) fine += shown.z * textureLod(billows, SCALES.z * at.yzx, 0.0).x;
  return vec2(textureLod(billows, SCALES.x * at, 0.0).x + fine, fine);
}

// About how far a point lies inside a cloud, in thicknesses. Its z counts from the base.
float cloud_inside(int layer, vec3 p, float footprint, int scales) {
  const float WALL = 3.0;  // how steeply it ends at the layer's faces
  float height = p.z / cloud_slabs[layer].y, amplitude = billow_height(layer);
  float top = cloud_top(layer, p.xy), smooth_shape = smooth_cloud(top, height);
  float in_layer = min(height, 1.0 - height) * WALL;
  vec2 billows = billow(layer, p, footprint, scales);
  // Stratus, and the base of any cloud, frays into wisps, most of all at its rim.
  float fraying = mix(0.3, 0.06, saturate(2.0 * top)) * (1.0 - cloud_patterns[layer].z * saturate(0.3 + 3.0 * height));
  return min(smooth_shape + amplitude * billows.x + fraying * billows.y, in_layer);
}

// Rising tops are crisp, and bases are soft.
float cloud_density(int layer, float inside, float z) {
  float crispness = cloud_patterns[layer].z * saturate(0.15 + 3.0 * z / cloud_slabs[layer].y);
  return cloud_slabs[layer].z * saturate(inside * mix(4.0, 30.0, crispness));
}

// Two short steps see the billows beside the point, and the broad shape stands for the rest of the way.
float depth_to_sun(int layer, vec3 p, vec3 toward, float footprint) {
  const vec2 STEPS = vec2(0.06, 0.22);  // in thicknesses
  vec4 slab = cloud_slabs[layer];
  vec2 steps = STEPS * slab.y;
  vec3 near = p + toward * (0.5 * steps.x), far = p + toward * (steps.x + 0.5 * steps.y);
  // A step is only partly in the cloud where its middle is near the outline.
  vec2 inside = vec2(cloud_inside(layer, near, footprint, 3), cloud_inside(layer, far, footprint, 1));
  vec2 filled = clamp(inside * mix(vec2(4), vec2(14, 6), cloud_patterns[layer].z), 0.0, 1.0);
  return slab.z * dot(steps, filled) + cloud_shadow(p + toward * (steps.x + steps.y) + vec3(0, 0, slab.x), toward);
}

mat2x3 cloud_light(int layer, vec3 p, vec3 view, float footprint) {
  // Less light finds its way into the creases between billows: by all of them, and more by the fine ones.
  const vec2 CREASES = vec2(0.1, 0.12), SKY_CREASES = vec2(0.2, 0.2);
  vec2 billows = billow(layer, p, footprint, 3);
  vec3 sky = skylight_in_cloud(layer, p + vec3(0, 0, cloud_slabs[layer].x));
  mat2x3 light = mat2x3(vec3(0), sky * clamp(0.9 + dot(SKY_CREASES, billows), 0.35, 1.2));
#ifdef CLOUD_SUNS
  for (int sun = 0; sun < CLOUD_SUNS; sun++) {
    vec3 own = sunlight_in_cloud(sun, view, depth_to_sun(layer, p, cloud_suns[sun], footprint));
    own *= clamp(1.0 + dot(CREASES, billows), 0.5, 1.2);
    light += outerProduct(own, sun == 0 ? vec2(1, 0) : vec2(0, 1));
  }
#endif
  return light;
}

// Where a height of `start + rise * t + bend * t^2` is below zero. Empty if it never is.
vec2 below(float start, float rise, float bend) {
  float discriminant = rise * rise - 4.0 * bend * start;
  float q = -0.5 * (rise + (rise < 0.0 ? -1.0 : 1.0) * sqrt(max(discriminant, 1e-30)));
  vec2 roots = vec2(q / bend, start / q);
  return discriminant > 0.0 ? vec2(min(roots.x, roots.y), max(roots.x, roots.y)) : vec2(-1);
}

void march_layer(int layer, vec3 origin, vec3 view, vec2 span, float jitter, inout Clouds sum) {
  vec4 slab = cloud_slabs[layer];
  float start = origin.z - slab.x, bend = max(dot(view.xy, view.xy), 1e-6) / (2.0 * slab.w);
  vec2 under_top = below(start - slab.y, view.z, bend), under_base = below(start, view.z, bend);
  span = vec2(max(span.x, under_top.x), min(span.y, under_top.y));
  if (under_base.x > span.x) {
    span.y = min(span.y, under_base.x);
  } else if (under_base.y > span.x) {
    span.x = view.z < 0.0 ? ENDLESS : under_base.y;  // a ray that goes down from below meets the ground
  }
  // The most that `cloud_inside` is taken to change per unit of length.
  float steepness = (abs(view.z) + 0.4) / slab.y + 2.5 * cloud_patterns[layer].x;
  float fineness = 1.0 / float(cloud_steps), at = span.x, before = -1.0, step = 0.0;
  int turns = 3 * cloud_steps;
  for (int turn = 0; turn < turns && at < span.y && sum.transmittance > OPAQUE_CLOUD; turn++) {
    float end = min(at + step, span.y), width = end - at, footprint = pixel_width(end);
    vec3 p = vec3(origin.xy + view.xy * end, start + (view.z + bend * end) * end);
    float inside = cloud_inside(layer, p, footprint, 3);
    // Steps grow with distance, and as the light fades.
    float shortest = fineness * (1.5 * slab.y + 0.1 * end) * (2.0 - sum.transmittance), left = float(turns - turn - 1);
    if (inside > 0.0 && before < 0.0 && width > 2.0 * shortest && left > float(cloud_steps)) {
      step = 0.5 * width;  // a long step has landed in a cloud
      continue;
    }
    // Only the part of the step that lies in the cloud counts, so that its outline does not follow the steps.
    float part = (max(inside, 0.0) + max(before, 0.0)) / max(abs(inside) + abs(before), 1e-9);
    float tau = width * part * cloud_density(layer, 0.5 * (max(inside, 0.0) + max(before, 0.0)), p.z);
    float opacity = sum.transmittance * (1.0 - exp(-tau));
    // Light comes from where the step is seen, which for a thick one is its start.
    float back = width * ((inside > 0.0 ? part : 1.0) - part * 0.5 * crowded_share(tau));
    for (int lit = int(opacity > 0.0); lit > 0; lit--) {
      vec3 seen = p - vec3(view.xy, view.z + 2.0 * bend * end) * back;
      sum.light += opacity * cloud_light(layer, seen, view, footprint);
    }
    sum.distance += opacity * (end - back);
    sum.transmittance -= opacity;
    // They are longer in clear air, and the last one must end the span.
    step = max(max(shortest, -inside / steepness), (span.y - end) / max(left * left * 0.1, 1.0));
    step *= turn == 0 ? 1.0 - 0.9 * jitter : 1.0;
    at = end;
    before = inside;
  }
}
#endif

Clouds clouds_along(vec3 origin, vec3 view, vec2 span, float jitter) {
  Clouds sum = Clouds(mat2x3(0), 1.0, 0.0);
#ifdef CLOUDS
  for (int index = 0; index < CLOUDS; index++) {
    march_layer(view.z < 0.0 ? CLOUDS - 1 - index : index, origin, view, span, jitter, sum);
  }
  // The little that is left would let the sun's disc through.
  float rest = sum.transmittance > OPAQUE_CLOUD ? 1.0 : 1.0 / (1.0 - sum.transmittance);
  sum = Clouds(sum.light * rest, sum.transmittance * float(sum.transmittance > OPAQUE_CLOUD), sum.distance * rest);
#endif
  return sum;
}
