// One vertex of each path of a list: the light that its ray has found, a light sample, and its next ray. The FIRST
// vertex is a surface that the camera sees, whose emission and fog the film has already.
#include "resources/rays/list.glsl"

#pragma vertex
void main() { place_over_list(); }

#pragma fragment
#include "common/sobol.glsl"
#include "lighting/paths/next_event.glsl"

uniform usampler2D hits;
uniform sampler2D diffuse_roughness, specular_f90, emission, normal_opacity, layers;
uniform uint seed;             // of this stage
uniform ivec3 bounce_limits;   // as in PathState
uniform int volume_bounces;
uniform ivec2 total_limits;    // of all those, and of transparent surfaces
uniform float filter_glossy;
uniform bvec2 caustics;        // by reflection and by refraction
uniform ivec2 first_pixel;     // of the tile
uniform int tile_rows, first_path, path_bits;
uniform float camera_spread;

layout(location = 0) out vec4 next_origin;
layout(location = 1) out uvec4 next_direction;
layout(location = 2) out vec4 next_throughput;
layout(location = 3) out uvec4 next_state;
layout(location = 4) out vec4 found;    // with its tag
layout(location = 5) out vec4 sampled;  // likewise
layout(location = 6) out vec4 guide;    // for the denoiser: an albedo, and a normal as three bytes

#ifdef FIRST
// Neighbours share one even set of points for the paths that all pixels get, and another for each doubling of those.
// One set for the most paths would leave a pixel that stops early with a random few of it.
uint path_index(ivec2 pixel, int path) {
  int doubling = findMSB(path >> path_bits) + 1, bits = path_bits + max(doubling - 1, 0);
  return (morton_code(pixel) << uint(bits)) + uint(path & (1 << bits) - 1) + (uint(doubling) << 28);
}

// As surfaces/path_start.glsl leaves it.
Path first_path_at(ivec2 item, out float lift) {
  vec4 origin = texelFetch(path_origins, item, 0), throughput = texelFetch(path_throughputs, item, 0);
  vec4 direction = uintBitsToFloat(texelFetch(path_directions, item, 0));
  int copy = int((float(item.y) + 0.5) / float(tile_rows));
  uint index = path_index(first_pixel + item - ivec2(0, copy * tile_rows), first_path + copy);
  lift = origin.w;
  return Path(origin.xyz, direction.xyz, throughput.rgb, 0.0, SINGULAR, 0.0, throughput.a,
              PathState(index, ivec4(0), 0, 0u, 0, 1.0 / square(camera_spread + 1e-9), direction.w));
}
#endif

// The chance of each lobe is by this power of its albedo: a faint reflection of a bright window needs more than its
// share.
vec4 lobe_weights(vec4 albedos) {
#ifdef FIRST
  return sqrt(albedos);
#else
  return albedos;
#endif
}

// As glass_albedo.py lays them out. The nearest entry to a jittered place interpolates them, on average.
float glass_albedo(Bsdf bsdf, float random) {
  const float MOST_OCTAVES = 1.5;
  vec3 place = vec3(cos_view(bsdf), sqrt(bsdf.alphas.z), saturate(0.5 + 0.5 * log2(bsdf.eta) / MOST_OCTAVES));
  ivec3 entry = ivec3(place * vec3(7, 7, 15) + 0.4999 + voxel_jitter(random));
  return bsdf.is_glass ? float_row(glass_albedos + entry.x + 8 * entry.y + 64 * entry.z).x : 1.0;
}

Vertex vertex_at(ivec2 item, Path path, Hit hit, float lift, float random) {
  bool is_hit = hit.distance < ENDLESS;
  vec3 position = path.origin + path.direction * (is_hit ? hit.distance : 0.0);
  vec4 rare = vec4(0);
#ifdef LAYERED
  rare = is_hit ? texelFetch(layers, item, 0) : rare;
#endif
  Bsdf bsdf = make_bsdf(hit.face, texelFetch(normal_opacity, item, 0).xyz, -path.direction,
                        float(is_hit) * texelFetch(diffuse_roughness, item, 0),
                        float(is_hit) * texelFetch(specular_f90, item, 0), rare, hit.is_back);
  int link_class = hit.instance;
#ifndef FIRST
  const float ROUNDING = 1e-5, OF_TRIANGLE = 3e-7;  // a triangle may be far larger than the point's coordinates
  Placement placement = placement_at(scene_table, hit.instance);
  link_class = placement.link_class;
  vec3 far_corner = mat3(placement.to_world) == mat3(0) ? vec3(0) : vec3(65536) + abs(placement.low);
  lift = ROUNDING * (dot(abs(position), vec3(1)) + hit.distance) +
         OF_TRIANGLE * dot(abs(mat3(placement.to_world) * hit.face), far_corner);
  // Cycles' Filter Glossy, and its switches for caustics.
  bsdf.alphas = max(bsdf.alphas, 0.5 * sqrt(saturate(1.0 - path.state.least_pdf / max(filter_glossy, 1e-20))));
  bvec2 kept = has(path.state, DIFFUSE_LOBE) ? caustics : bvec2(true);
  bsdf.specular *= float(kept.x);
  bsdf.coat *= float(kept.x);
  bsdf.transmission *= float(kept.y);
#endif
  Albedos albedos = albedos_of(bsdf);
#ifdef LAYERED
  float gain = unpacked_layers(rare).glass_roughness < 0.0 ? 1.0 : 1.0 / glass_albedo(bsdf, random);
  bsdf.transmission *= gain;
  bsdf.specular *= mix(1.0, gain, saturate(mean(bsdf.transmission)));
#endif
  vec4 weights = lobe_weights(
      vec4(mean(albedos.diffuse), mean(albedos.specular), mean(albedos.coat), mean(albedos.translucent)));
  weights /= dot(weights, vec4(1)) + lobe_weights(vec4(mean(albedos.refracted))).x + 1e-30;
  // Toward the viewer too, which takes a point in a corner away from both walls.
  return Vertex(position, (hit.face - path.direction) * (is_hit ? lift : 0.0), link_class, bsdf, albedos, weights);
}

// The path goes on from its fog, through its surface, or by one of that surface's lobes.
Path next_ray(Path path, Hit hit, Vertex vertex, vec3 transparency, float choice, vec2 random) {
  bool may_bounce = draws_rays(path) && !has(path.state, LAST_RAY);
  int in_fog_before = path.state.bounces.w;
  vec3 albedo = total_of(vertex.albedos);
  vec3 scattered = crossing.scattered * (in_fog_before == 0 ? multiple_scattering : 1.0);
  vec3 odds = vec3(mean(scattered), mean(crossing.transmittance) * vec2(mean(transparency), mean(albedo)));
  odds *= vec3(may_bounce && volume_bounces > 0, path.state.transparent_bounces < total_limits.y, may_bounce);
  odds /= odds.x + odds.y + odds.z + 1e-30;
  bool in_fog = choice < odds.x, passes = !in_fog && choice < odds.x + odds.y;
  choice = (choice - odds.x - odds.y) / max(odds.z, 1e-30);
  vec4 chances = vertex.chances;
  vec4 sums = vec4(chances.x, chances.x + chances.y, dot(chances.xyz, vec3(1)), dot(chances, vec4(1)));
  int lobe = int(dot(step(sums, vec4(choice)), vec4(1)));
  vec4 is_lobe = vec4(equal(ivec4(lobe), ivec4(DIFFUSE, SPECULAR, COAT, TRANSLUCENT)));
  float chance = lobe == REFRACTED ? 1.0 - sums.w : dot(chances, is_lobe);
  BsdfSample drawn = sample_lobe(vertex.bsdf, lobe, random);

  Path next = path;
  bool is_diffuse = lobe == DIFFUSE || lobe == TRANSLUCENT;
  ivec4 kind = in_fog ? ivec4(0, 0, 0, 1)
                      : ivec4(lobe == DIFFUSE, lobe == SPECULAR || lobe == COAT, lobe >= TRANSLUCENT, 0);
  uint flags = uint(kind.x + 2 * kind.y + 4 * kind.z + 8 * kind.w) |
               path.state.flags & ~(VISIBILITY | DIFFUSE_LOBE | GLOSSY_LOBE | SINGULAR_LOBE);
  flags &= has(path.state, FROM_FOG) ? ~AFTER_LAYERS : ~0u;
  next.state.bounces += kind;
  next.state.width = width_at(path.state, in_fog ? crossing.distance : hit.distance);
  next.state.link_class = vertex.link_class;
  next.near = 0.0;
  if (in_fog) {
    next.origin += path.direction * crossing.distance;
    next.direction = sample_phase(path.direction, mean_cosine(crossing.anisotropy), random);
    next.pdf = henyey_greenstein(dot(path.direction, next.direction), mean_cosine(crossing.anisotropy));
    next.throughput *= scattered / max(odds.x, 1e-30);
    flags |= AFTER_FOG | AFTER_DIFFUSE |
             (!is_seeing(path) && fract(random.x * 251.0) < crossing.in_layers ? AFTER_LAYERS : 0u);
  } else {
    next.origin = vertex.position + (lobe < TRANSLUCENT ? vertex.lift : -vertex.lift);
    next.direction = drawn.direction;
    next.pdf = drawn.pdf == SINGULAR ? SINGULAR : min(drawn.pdf * chance, 1e13);
    next.throughput *= chance * odds.z > 1e-6 ? crossing.transmittance * drawn.weight / (chance * odds.z) : vec3(0);
    flags |= is_diffuse ? DIFFUSE_LOBE | AFTER_DIFFUSE : GLOSSY_LOBE | (drawn.pdf == SINGULAR ? SINGULAR_LOBE : 0u);
#ifdef WATER
    flags = lobe != REFRACTED ? flags : vertex.bsdf.eta > 1.0 ? flags | REFRACTED_IN : flags & ~REFRACTED_IN;
#endif
  }
#ifdef FIRST
  next.state.width = path.state.width;
  flags |= uint(is_diffuse ? DIFFUSE_TAG : lobe == REFRACTED ? TRANSMISSION_TAG : GLOSSY_TAG) << FIRST_LOBE_SHIFT;
  // Cycles would have chosen the lobe by its albedo, whose share is about the square of this one.
  next.clamp_scale *= (dot(chances, chances) + square(1.0 - sums.w)) / max(chance, 1e-6);
#endif
  bool is_last = any(greaterThan(next.state.bounces * kind, ivec4(bounce_limits, volume_bounces))) ||
                 depth_of(next.state) > total_limits.x;
  // With no diffuse bounces, light does not bounce through a translucent surface either.
  next.state.flags = flags | (is_last || (!in_fog && is_diffuse && bounce_limits.x == 0) ? LAST_RAY : 0u);
  next.state.least_pdf = min(path.state.least_pdf, in_fog ? next.pdf : drawn.pdf);
#ifdef OPEN
  if (passes) {
    next = path;
    next.near = hit.distance + length(vertex.lift);
    next.throughput *= crossing.transmittance * transparency / max(odds.y, 1e-30);
    next.state.transparent_bounces++;
  }
#endif
  next.fluence = passes ? path.fluence : -1.0;
  return next;
}

float largest(vec3 color) { return max(color.r, max(color.g, color.b)); }

void main() {
  const float SURE_THROUGHPUT = 0.6;  // of the first vertex's albedo: below it, Russian roulette ends paths
  ivec2 item = ivec2(gl_FragCoord.xy);
  Hit hit = unpacked_hit(texelFetch(hits, item, 0));
  float lift = 0.0;
  vec3 transparency = vec3(0);
#ifdef FIRST
  Path path = first_path_at(item, lift);
#else
  Path path = read_path(unpacked_texel(hit.source));
#endif
  uint index = path.state.index;
  vec2 choices = sobol_pair(index, seed), along = sobol_pair(index, seed + 1u);
  Vertex vertex = vertex_at(item, path, hit, lift, along.y);

#ifdef FIRST
  crossing = Crossing(vec3(1), vec3(1), vec3(0), vec3(0), vec3(0), MISS, 0.0, 0.0, 0.0, 0.0, NO_FOG);
  found = guide = vec4(0);
  path.state.flags |= is_sharp(vertex.bsdf, vertex.albedos) ? UNGUIDED : 0u;
#else
  vec3 radiance = texelFetch(emission, item, 0).rgb;
  cross_fog(path.origin, path.direction, vec2(path.near, hit.distance), path.state.flags & VISIBILITY, along);
  found = emission_along(path, hit, radiance, fract(along.x * 127.0));
#ifdef OPEN
  transparency = hit.distance < ENDLESS ? 1.0 - unpacked_bytes(texelFetch(normal_opacity, item, 0).a) : transparency;
#endif
  vec3 albedo = total_of(vertex.albedos);
  bool guides = has(path.state, UNGUIDED) && mean(transparency) < 0.5 &&
                (has(path.state, LAST_RAY) || !is_sharp(vertex.bsdf, vertex.albedos));
  vec3 shown = hit.distance < ENDLESS ? albedo + radiance
               : hit.has_nodes        ? radiance
                                      : world_along(path.direction).radiance;
  shown = min(shown, 1.0) * caustics_guide(vertex.position, hit.distance < ENDLESS, along.y);
  guide = guides ? vec4(path.throughput * clamp(shown, 0.0, 1.0),
                        packed_bytes(0.5 + 0.5 * vertex.bsdf.normal * float(hit.distance < ENDLESS)))
                 : vec4(0);
  path.state.flags &= guides ? ~UNGUIDED : ~0u;
#endif

  NextEvent event = NextEvent(vec4(0), vec4(0), 0.0);
#if !defined(FIRST) || defined(FIRST_LIGHTS) || defined(LAYERED)
  event = next_event(path, vertex, vec4(choices.x, fract(choices.x * 61.0 + along.x), along.y, along.x),
                     sobol_pair(index, seed + 2u));
#endif
#ifdef FIRST
  found = event.diffuse;
  sampled = event.other;
#else
  sampled = vec4(event.diffuse.rgb + event.other.rgb, event.other.a);
#endif

  Path next = next_ray(path, hit, vertex, transparency, choices.y, sobol_pair(index, seed + 3u));
  next.throughput = max(finite(next.throughput), 0.0);
  float survival = float(largest(next.throughput) > 0.0);
#ifndef FIRST
  survival = min(largest(next.throughput) / SURE_THROUGHPUT, 1.0);
  // Cycles' own roulette would have raised what its clamps see.
  next.clamp_scale *= survival / clamp(sqrt(largest(next.throughput) * next.clamp_scale), 1e-9, 1.0);
#endif
  bool survives = sobol_pair(index, seed + 4u).x < survival;
  next_origin = vec4(next.origin, next.near);
  next_direction = uvec4(floatBitsToUint(next.direction),
                         packed_pair(vec2(next.pdf, next.fluence < 0.0 ? event.fluence : next.fluence)));
  next_throughput = survives ? vec4(next.throughput / survival, max(next.clamp_scale, 1e-20)) : vec4(0);
  next_state = packed_state(next.state);
}
