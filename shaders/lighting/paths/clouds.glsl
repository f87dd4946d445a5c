// Cloud layers as paths see them: by their broad shape, which shades suns and stands before the World.
#include "common/noise.glsl"
#include "lighting/cloud_light.glsl"
#include "lighting/paths/fog.glsl"
#include "lighting/paths/lights.glsl"

float through_clouds(Light light, vec3 p, vec3 direction) {
  return exp(-cloud_shadow(p, direction) * fog_amount * float(light.kind == SUN && light.blockers != UNSHADOWED));
}

#ifdef CLOUDS
// Marches from where a ray enters a layer. Gives the optical depth, and the place in it that is seen.
float mirrored_depth(int layer, vec3 p, vec3 direction, float random, out vec3 seen) {
  const int STEPS = 16;
  const float LONGEST = 6.0, BILLOW_SCALE = 4.5, BILLOW_HEIGHT = 0.3, EDGE = 12.0;  // the first in clouds
  vec4 slab = cloud_slabs[layer];
  float per_cloud = cloud_patterns[layer].x, tau = 0.0, sum = 0.0;
  float step = clamp((slab.x + slab.y - p.z) / max(direction.z, 1e-6), 0.0, LONGEST / per_cloud) / float(STEPS);
  for (int index = 0; index < STEPS && tau < 8.0; index++) {
    float way = (float(index) + random) * step;
    vec3 at = p + direction * way - vec3(0, 0, slab.x);
    float billows = signed_noise(BILLOW_SCALE * (at * per_cloud + cloud_offsets[layer]));
    float inside = smooth_cloud(cloud_top(layer, at.xy), at.z / slab.y) + BILLOW_HEIGHT * billows;
    float own = step * slab.z * saturate(EDGE * inside);
    sum += way * exp(-tau) * (1.0 - exp(-own));
    tau += own;
  }
  seen = p + direction * (sum / max(1.0 - exp(-tau), 1e-6));
  return tau;
}
#endif

// The light of those over a point, and what they let through. Only a ray that `shows` a picture needs their form.
vec4 clouds_above(vec3 p, vec3 direction, bool shows, float random) {
  vec4 sum = vec4(0, 0, 0, 1);
#ifdef CLOUDS
  const float SEEN_HEIGHT = 0.08;  // of the thickness: a cloud's underside is lit as it is there
  const float STEP_OUT = 0.15;     // likewise: a coarse march ends about this deep in a cloud
  for (int layer = 0; layer < CLOUDS; layer++) {
    vec4 slab = cloud_slabs[layer];
    float gap = max(slab.x - p.z, 0.0), rise = max(direction.z, 0.0);
    // To the base, which curves with the Earth.
    vec2 place = p.xy + direction.xy * (2.0 * gap / max(rise + sqrt(rise * rise + 2.0 * gap / slab.w), 1e-9));
    float height = max((p.z - slab.x) / slab.y, 0.0), tau = cloud_depth_above(layer, place, height, direction);
    vec3 at = vec3(place, slab.x + (height + SEEN_HEIGHT) * slab.y);
    // A loop, since llvmpipe would run both sides of an `if`.
    for (int turn = int(shows && rise > 0.0); turn > 0; turn--) {
      tau = mirrored_depth(layer, vec3(place, p.z + gap), direction, random, at);
    }
    float opacity = sum.a * (1.0 - exp(-tau * fog_amount)) * float(direction.z > 0.0);
    float lead = shows ? STEP_OUT * slab.y : 0.0;
    vec3 light = skylight_in_cloud(layer, at);
#ifdef CLOUD_SUNS
    for (int sun = 0; sun < CLOUD_SUNS; sun++) {
      light += sunlight_in_cloud(sun, direction, cloud_shadow(at + cloud_suns[sun] * lead, cloud_suns[sun]));
    }
#endif
    sum += opacity * vec4(light, -1);
  }
#endif
  return sum;
}
