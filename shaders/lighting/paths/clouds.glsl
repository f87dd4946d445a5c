// Cloud layers as paths see them: by their broad shape, which shades suns and stands before the World.
#include "lighting/cloud_light.glsl"
#include "lighting/paths/fog.glsl"
#include "lighting/paths/lights.glsl"

float through_clouds(Light light, vec3 p, vec3 direction) {
  return exp(-cloud_shadow(p, direction) * fog_amount * float(light.kind == SUN && light.blockers != UNSHADOWED));
}

// The light of those over a point, and what they let through.
vec4 clouds_above(vec3 p, vec3 direction) {
  vec4 sum = vec4(0, 0, 0, 1);
#ifdef CLOUDS
  const float SEEN_HEIGHT = 0.08;  // of the thickness: a cloud's underside is lit as it is there
  for (int layer = 0; layer < CLOUDS; layer++) {
    vec4 slab = cloud_slabs[layer];
    float gap = max(slab.x - p.z, 0.0), rise = max(direction.z, 0.0);
    // To the base, which curves with the Earth.
    vec2 place = p.xy + direction.xy * (2.0 * gap / max(rise + sqrt(rise * rise + 2.0 * gap / slab.w), 1e-9));
    float height = max((p.z - slab.x) / slab.y, 0.0), tau = cloud_depth_above(layer, place, height, direction);
    float opacity = sum.a * (1.0 - exp(-tau * fog_amount)) * float(direction.z > 0.0);
    vec3 at = vec3(place, slab.x + (height + SEEN_HEIGHT) * slab.y), light = skylight_in_cloud(layer, at);
#ifdef CLOUD_SUNS
    for (int sun = 0; sun < CLOUD_SUNS; sun++) {
      light += sunlight_in_cloud(sun, direction, cloud_shadow(at, cloud_suns[sun]));
    }
#endif
    sum += opacity * vec4(light, -1);
  }
#endif
  return sum;
}
