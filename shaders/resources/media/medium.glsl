// The one media function: a volume's settings, nodes or fog shader, shaped by its edge fade and noise.
#include "common/noise.glsl"
#include "common/shading.glsl"
#include "resources/media/outline.glsl"
#include <nodes>

#ifdef NODES
uniform mat4 unit_to_object;
uniform sampler3D voxels0, voxels1, voxels2, voxels3;
uniform mat4 to_voxels[4];

// Past its last voxel a grid fades to nothing, as if one more empty voxel lay around it.
vec4 grid_value(sampler3D voxels, mat4 to_texture, vec3 local) {
  vec3 at = (to_texture * vec4(local, 1)).xyz;
  vec3 within = clamp(min(at, 1.0 - at) * vec3(textureSize(voxels, 0)) + 0.5, 0.0, 1.0);
  return vec4(textureLod(voxels, at, 0.0).rgb * within.x * within.y * within.z, 1);
}

Medium nodes_medium(vec3 p, vec3 unit, vec3 view) {
  Shading at;
  at.position = p + world_origin;
  at.local = (unit_to_object * vec4(unit, 1)).xyz;
  at.generated = unit * 0.5 + 0.5;
#ifdef SHAPE_WORLD
  at.generated = at.local = at.position;
#endif
  at.normal = at.true_normal = at.incoming = -view;
  at.backfacing = false;
  at.camera_ray = true;
  // Worked out here for the few trees that use it: as varyings it would pass OpenGL 4.1's limit.
  at.object_to_world = inverse(unit_to_object * transpose(mat4(volume_to_unit)));
  at.object_to_world[3].xyz += world_origin;
  at.object_color = volume_color;
  at.object_random = volume_random;
  at.object_index = volume_pass_index;
  at.attributes = vec4[4](vec4(0), vec4(0), vec4(0), vec4(0));
#ifdef VOXELS0
  at.attributes[0] = grid_value(voxels0, to_voxels[0], at.local);
#endif
#ifdef VOXELS1
  at.attributes[1] = grid_value(voxels1, to_voxels[1], at.local);
#endif
#ifdef VOXELS2
  at.attributes[2] = grid_value(voxels2, to_voxels[2], at.local);
#endif
#ifdef VOXELS3
  at.attributes[3] = grid_value(voxels3, to_voxels[3], at.local);
#endif
  return node_volume(at);
}
#endif

#ifdef FOG_SHADER
uniform float TIME;
uniform vec3 starting_albedo;
vec3 WORLD_POSITION, OBJECT_POSITION, UVW, SIZE, ALBEDO, EMISSION;
float SDF, DENSITY;

void fog();

Medium shader_medium(vec3 p, vec3 unit) {
  WORLD_POSITION = p + world_origin;
  OBJECT_POSITION = volume_position + world_origin;
  UVW = unit * 0.5 + 0.5;
  SIZE = volume_half_size * 2.0;
  SDF = boundary_distance(unit);
  DENSITY = mean(volume_sigma_t);
  ALBEDO = starting_albedo;
  EMISSION = volume_emission;
  fog();
  return Medium(vec3(DENSITY), DENSITY * clamp(finite(ALBEDO), 0.0, 1.0), EMISSION, volume_anisotropy);
}
#endif

// `footprint` is the distance to the next sample. Negative extinction carves.
Medium medium_at(vec3 p, vec3 view, float footprint) {
  vec3 unit = to_unit(vec4(p, 1));
#if defined(FOG_SHADER)
  Medium medium = shader_medium(p, unit);
#elif defined(NODES)
  Medium medium = nodes_medium(p, unit, view);
#else
  Medium medium = Medium(volume_sigma_t, volume_sigma_s, volume_emission, volume_anisotropy);
#endif
#if defined(FOG_SHADER) || defined(NODES)
  medium =
      Medium(finite(medium.extinction), finite(medium.scattering), finite(medium.emission), finite(medium.anisotropy));
#endif
  float amount = 1.0;
#ifdef EDGE_FADE
  amount = ease(-boundary_distance(unit) / volume_edge_fade);
#endif
#ifdef NOISE
  amount *= cloudiness(p * volume_noise_scale + volume_noise_offset, volume_noise_octaves, footprint * volume_noise_scale, volume_noise_evolution,
                       volume_noise_contrast);
#endif
  return Medium(medium.extinction * amount, medium.scattering * amount, medium.emission * amount, medium.anisotropy);
}
