// Samples one light, for a ray's surface or for its fog.
#include "common/bsdf.glsl"
#include "common/phase.glsl"
#include "lighting/paths/emission.glsl"
#include "lighting/paths/shadow_ray.glsl"

uniform bool has_paths;  // from surfaces

// Or else none is drawn that could find a light.
bool draws_rays(Path path) { return has_paths || has(path.state, FROM_FOG); }

// Fog with no edge lets the sun through, and would gain light with every bounce if it did so here too. Yet it must
// glow. This much of the sun, over all the bounces, is as bright as its direct light.
const float LEAST_SUN = 1.0 / 16.0;

// Where a ray ends.
struct Vertex {
  vec3 position, lift;  // the second, toward the viewer's side, is more than the first may be off
  int link_class;
  Bsdf bsdf;
  Albedos albedos;
  vec4 chances;  // that a path goes on by each lobe, the refraction taking the rest
};

// The light, in two parts. `fluence` is what `light_pdf` needs.
struct NextEvent {
  vec4 diffuse, other;  // with their tags
  float fluence;
};

vec3 weighted(vec4 lobe, float chance, float pdf) { return lobe.rgb * power_heuristic(pdf, chance * lobe.a); }

NextEvent next_event(Path path, Vertex vertex, vec4 choices, vec2 random) {
  Bsdf bsdf = vertex.bsdf;
  bool is_glass = mean(bsdf.transmission) > 0.0, is_lit = !has(path.state, LAST_RAY);
  Receivers at = Receivers(vertex.position, is_glass || mean(bsdf.translucency) > 0.0 ? vec3(0) : bsdf.face, 0.0,
                           path.origin, path.direction, crossing.filled, 0.0, 0.0, 0.0, path.state.bounces.w > 0);
  Albedos albedos = vertex.albedos;
  vec3 rough = step(LEAST_ALPHA, bsdf.alphas) *
               vec3(mean(albedos.specular), mean(albedos.coat), mean(albedos.refracted));
  at.surface_share = float(is_lit) * mean(crossing.transmittance) *
                     (mean(albedos.diffuse + albedos.translucent) + 3.0 * mean(rough));
  // Surfaces get the sun and the sky undimmed by the layers, which stands for what the layers scatter of them.
  bool from_fog = has(path.state, FROM_FOG), is_spent = has(path.state, AFTER_LAYERS) && !from_fog;
  float distant = is_spent ? 0.0 : is_seeing(path) ? 1.0 : 1.0 - crossing.in_layers;
  float scattered = float(is_lit) * mean(crossing.scattered) / 4.0;
  at.distant_fog_share = scattered * (from_fog ? mix(distant, 1.0, LEAST_SUN) : distant);
  at.fog_share_per_length = scattered / max(2.0 * (crossing.mean_distance - crossing.filled.x), 1e-20);
  const float WIDEST_SHARP = 0.05;  // radians: a wider ray would blur a beam through walls
  at.radius = spread_of(path.state) < WIDEST_SHARP ? 0.5 * width_at(path.state, crossing.distance) : 0.0;
#ifdef FIRST
  Choice choice = choose_light(is_glass ? all_roots : first_roots, at, choices.x);
#else
  Choice choice = choose_light(all_roots, at, choices.x);
#endif
  NextEvent event = NextEvent(vec4(0), vec4(0), max(choice.total, 0.0) / max(at.surface_share, 1e-20));
  LightNode leaf = light_node_at(light_table, choice.node);
  Light light = light_at(light_table, choice.node > 0 ? leaf.light : 0);

  bool in_fog = false;
  vec3 p = vertex.position, weight = crossing.transmittance;
  float anisotropy = crossing.anisotropy;
#if defined(FOG) && !defined(FIRST)
  in_fog = choices.y < choice.in_fog;
  float distance = crossing.distance;
  vec3 to_sun = exp(-layers_depth(path.origin + path.direction * distance, light.axes[2], 1e9));
  to_sun = from_fog && light.kind == SUN ? max(to_sun, LEAST_SUN) : vec3(0);
  vec3 in_scattered = crossing.scattered * mix(vec3(distant), vec3(1), to_sun);
#ifdef NEAR_LIGHTS
  if (leaf.radius >= 0.0) {
    float share = move_into_beam(leaf, at, choices.w);
    vec2 drawn = sample_span(leaf, at, choices.z) * vec2(1, share);
    vec4 scattering = scattering_at(path.origin + path.direction * drawn.x, voxel_jitter(choices.w)) +
                      crossing.interior.scattering;
    distance = drawn.x;
    anisotropy = clamp(scattering.a / max(mean(scattering.rgb), 1e-30), -0.999, 0.999);
    in_scattered = drawn.y * scattering.rgb *
                   transmittance_to(path.origin, path.direction, vec2(path.near, in_fog ? distance : 0.0), choices.w);
  }
#endif
  p = in_fog ? at.origin + path.direction * distance : p;
  weight = in_fog ? in_scattered : weight;
#endif
  weight *= enter_water(light, p, choices.z);
  LightSample drawn = sample_light(light, leaf, p, in_fog && !at.finds_sky, random);
  drawn.irradiance *= in_fog && at.finds_sky && light.kind == WORLD ? sampled_share(drawn) : 1.0;
  vec3 to_light = drawn.direction;
  bool can_find = drawn.solid_angle > 0.0 && draws_rays(path) && water_side(light) != BELOW_WATER;
  float pdf = can_find ? light_pdf(drawn, event.fluence) : SINGULAR;

  bool is_above = dot(to_light, bsdf.face) > 0.0;
  vec3 diffuse = light.factors.x *
                 weighted(diffuse_lobe(bsdf.diffuse, bsdf.normal, to_light), vertex.chances[DIFFUSE], pdf);
  vec3 glossy = weighted(reflection_lobe(bsdf, false, to_light), vertex.chances[SPECULAR], pdf), passed = vec3(0);
#ifdef LAYERED
  glossy += weighted(reflection_lobe(bsdf, true, to_light), vertex.chances[COAT], pdf);
  vec3 translucent = weighted(diffuse_lobe(bsdf.translucency, -bsdf.normal, to_light), vertex.chances[TRANSLUCENT],
                              pdf);
  diffuse = is_above ? diffuse : light.factors.z * translucent;
  // Lamps do not stand in for glowing fog in what a lobe shows.
  passed = weighted(refraction_lobe(bsdf, to_light), saturate(1.0 - dot(vertex.chances, vec4(1))), pdf);
  passed *= light.kind == GLOWING_FOG ? 0.0 : light.factors.z;
#else
  diffuse *= float(is_above);
#endif
#ifdef FIRST
  diffuse *= float(light.is_rasterized == 0);
  glossy *= float(light.is_rasterized == 0);
#endif
  vec3 other = is_above ? light.factors.y * glossy : passed;
  bool reaches = in_fog || (is_linked(light.receivers, vertex.link_class) &&
                            !(drawn.distance >= ENDLESS && is_spent));
  diffuse *= float(!in_fog);
  other = in_fog ? vec3(light.factors.w * phase(dot(path.direction, to_light), anisotropy)) : other;

  bool is_direct = depth_of(path.state) == 0;
  vec3 arriving = choice.node > 0 && reaches && depth_of(path.state) <= light.max_bounces
                      ? finite(path.throughput * weight * drawn.irradiance / choice.chance)
                      : vec3(0);
  vec3 from = in_fog ? p : p + (is_above ? vertex.lift : -vertex.lift);
  // Aimed anew from the lifted point, or it would overshoot a near light, and end in the light's own faces.
  vec3 way = to_light * min(drawn.distance, 1e9) + p - from;
  float reach = drawn.distance < ENDLESS ? length(way) : ENDLESS;
  reach *= float(arriving * (diffuse + other) != vec3(0));
  reach = reach_in_water(light, from, to_light, reach);
#ifdef WATER
  meets_water = !in_fog && light.kind >= MESH;
  arriving *= meets_water ? 1.0 : leaving_share(path, p, to_light, drawn.distance);
#endif
  arriving *= shadow_ray(from, unit_or(way, to_light), reach, light.blockers, 0);
  arriving *= fog_shadow(from, to_light, arriving == vec3(0) || light.blockers == UNSHADOWED ? 0.0 : drawn.distance,
                         in_fog, choices.w);
  arriving *= through_clouds(light, from, to_light);
  vec3 whole = finite(arriving * (diffuse + other));
  arriving *= mean(abs(clamped(whole, path, is_direct))) / max(mean(abs(whole)), 1e-30) /
              max(in_fog ? choice.in_fog : 1.0 - choice.in_fog, 1e-9);
  int tag = tag_of(path, is_direct, in_fog || light.kind == GLOWING_FOG, light.group);
  event.diffuse = vec4(finite(arriving * diffuse), tag);
  event.other = vec4(finite(arriving * other), tag | (is_direct ? is_above ? GLOSSY_TAG : TRANSMISSION_TAG : 0));
  return event;
}
