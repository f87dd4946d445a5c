// The light that a ray finds by itself: in fog, on the lamps that it passes, and at its end.
#include "lighting/paths/clouds.glsl"
#include "lighting/paths/fog.glsl"
#include "lighting/paths/lights.glsl"
#include "lighting/paths/path.glsl"
#include "lighting/paths/water.glsl"

uniform vec2 clamps;  // for direct and for indirect light
uniform bvec2 lamps_for_glow;  // whether any stand in for glowing fog: on surfaces, and in fog
uniform float multiple_scattering;

// As in Cycles, the sum of the three colours counts.
vec3 clamped(vec3 light, Path path, bool is_direct) {
  return light *
         min(3.0 * (is_direct ? clamps.x : clamps.y) / max(dot(abs(light), vec3(path.clamp_scale)), 1e-30), 1.0);
}

int tag_of(Path path, bool is_direct, bool is_fog, int group) {
  return int(path.state.flags >> FIRST_LOBE_SHIFT) | DIRECT_TAG * int(is_direct) |
         FOG_TAG * int(is_fog || has(path.state, AFTER_FOG)) | group << GROUP_SHIFT;
}

// Whether it shows a picture of the scene, fog and all, as a camera's ray does.
bool is_seeing(Path path) { return !has(path.state, AFTER_DIFFUSE | LAST_RAY); }

// One tag stands for several lights, by chance.
void add_found(inout vec4 found, vec3 light, Path path, bool is_fog, int group, float random) {
  bool is_direct = depth_of(path.state) <= 1;
  light = clamped(finite(light * path.throughput), path, is_direct);
  found.rgb += light;
  found.a = mean(light) > random * mean(found.rgb) ? float(tag_of(path, is_direct, is_fog, group)) : found.a;
}

// What is left to this ray, of a light that the sampler may have found too. Fog leaves all to the sampler,
// but for the even part of the World from its second scattering on.
float share_of(Light light, LightSample along, Path path) {
  float factor = dot(light.factors, vec4(notEqual(uvec4(path.state.flags) & uvec4(1, 2, 4, 0), uvec4(0))));
  bool finds_sky = light.kind == WORLD && has(path.state, VOLUME_SCATTER_RAYS) && path.state.bounces.w > 1;
  bool is_refracted = has(path.state, TRANSMISSION_RAYS) && !has(path.state, DIFFUSE_LOBE);
  bool is_taken = light.is_rasterized != 0 && depth_of(path.state) == 1 && !is_refracted;
  is_taken = is_taken || (along.distance >= ENDLESS && has(path.state, AFTER_LAYERS));
  bool reaches = is_linked(light.receivers, path.state.link_class) && depth_of(path.state) <= light.max_bounces + 1;
  factor *= path.pdf > 1e14 ? 1.0 : power_heuristic(path.pdf, light_pdf(along, path.fluence));
#ifdef SKY_BY_PATHS
  // All that a path from fog finds is scaled by the Multiple Scattering, and this is direct light.
  if (light.kind == WORLD && has(path.state, FROM_FOG) && depth_of(path.state) == 1) {
    return light.factors.w / multiple_scattering;
  }
#endif
  return is_taken || !reaches ? 0.0 : finds_sky ? light.factors.w * (1.0 - sampled_share(along)) : factor;
}

// After `cross_fog`. `radiance` is that of the nodes at its end.
vec4 emission_along(Path path, Hit hit, vec3 radiance, float random) {
  vec4 found = vec4(0);
#ifdef FOG
  uvec2 sampled_after = uvec2(lamps_for_glow) * uvec2(DIFFUSE_LOBE, VOLUME_SCATTER_RAYS);
  bool is_sampled = has(path.state, sampled_after.x | sampled_after.y);
  add_found(found, max(crossing.emitted - (is_sampled ? crossing.emitted_outside : vec3(0)), 0.0), path, true, 0,
            random);
  // All that a path from fog finds is scaled by the Multiple Scattering, and this is direct light.
  found.rgb /= has(path.state, FROM_FOG) && depth_of(path.state) == 1 && multiple_scattering > 0.0
                   ? multiple_scattering
                   : 1.0;
#endif

  bool escapes = hit.distance >= ENDLESS;
  Light light = light_at(light_table,
                         escapes ? world_light : placement_at(scene_table, hit.instance).model * LIGHT_ROWS);
  LightSample along = escapes ? world_along(path.direction)
                              : mesh_along(radiance, path.direction, hit.distance, hit.face, light.radius);
  vec3 through = escapes && !is_seeing(path) ? crossing.through_volumes : crossing.transmittance;
#ifdef CLOUDS
  // Fog gets the World's light as if there were none, as it does from the camera.
  if (escapes && !has(path.state, VOLUME_SCATTER_RAYS)) {
    vec4 clouds = clouds_above(path.origin, path.direction, is_seeing(path), random);
    add_found(found, clouds.rgb * through, path, true, light.group, fract(random + GOLDEN));
    through *= clouds.a;
  }
#endif
  add_found(found, (escapes && !hit.has_nodes ? along.radiance : radiance) * through * share_of(light, along, path),
            path, false, light.group, random);

#ifdef HIT_LAMPS
  int row = hit_roots.x;
  while (row != 0) {
    int leaf = -1;
    do {
      LightNode node = light_node_at(light_table, row);
      vec3 beside = path.origin - node.centre +
                    path.direction * clamp(dot(node.centre - path.origin, path.direction), path.near, hit.distance);
      bool enters = node.radius < 0.0 ? escapes : dot(beside, beside) < 2.0 * square(node.radius);
      leaf = enters && node.child == 0 ? node.light : leaf;
      row = enters && node.child != 0 ? node.child : node.next;
    } while (row != 0 && leaf < 0);
    light = light_at(light_table, max(leaf, 0));
    along = lamp_along(light, path.origin, path.direction, false);
    bool is_hit = leaf >= 0 && along.distance > path.near && along.distance <= hit.distance &&
                  along.radiance != vec3(0);
    through = crossing.through_volumes;
#ifdef NEAR_LIGHTS
    through = light.kind == SUN ? through
                                : transmittance_to(path.origin, path.direction,
                                                   vec2(path.near, is_hit ? along.distance : 0.0), random);
#endif
    through = light.blockers == UNSHADOWED ? vec3(1) : through * through_clouds(light, path.origin, path.direction);
    through *= found_at_water(light, path, along.distance, random);
    add_found(found, is_hit ? along.radiance * through * share_of(light, along, path) : vec3(0), path, false,
              light.group, random);
  }
#endif
  return found;
}
