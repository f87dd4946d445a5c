// The one media function: a volume's settings, nodes or fog shader, shaped by its edge fade and noise.
#include "common/noise.glsl"
#include "common/shading.glsl"
#include "resources/media/grid.glsl"
#include "resources/media/outline.glsl"
#include <nodes>

#ifdef NODES
uniform mat4 unit_to_object, unit_to_whole;
uniform sampler3D voxels0, voxels1, voxels2, voxels3;
uniform mat4 to_voxels[4];
uniform vec4 voxel_layouts[4];

vec3 in_grid(int slot, vec3 local) { return (to_voxels[slot] * vec4(local, 1)).xyz; }

#ifdef ADVECTED
uniform sampler3D velocities;
uniform mat4 to_velocities;
uniform vec4 velocity_layout;
uniform float advection_time;

// How far the fog at a point has moved since the frame, across -1..1.
vec3 drift_at(vec3 unit) {
  vec3 at = (to_velocities * (unit_to_object * vec4(unit, 1))).xyz;
#ifdef SPARSE_VELOCITIES
  vec3 velocity = sparse_value(velocities, velocity_layout, at).xyz;
#else
  vec3 velocity = dense_value(velocities, at).xyz;
#endif
  return advection_time * velocity / (mat3(unit_to_object) * vec3(1));
}
#endif

Medium nodes_medium(vec3 p, vec3 unit, vec3 view) {
#ifdef ADVECTED
  // Semi-Lagrangian, with a velocity that has itself been carried along (Kim and Ko 2007).
  vec3 drift = drift_at(unit - drift_at(unit));
  unit -= drift;
  p -= drift * inverse(mat3(volume_to_unit));
#endif
  Shading at;
  at.position = p + world_origin;
  at.local = (unit_to_object * vec4(unit, 1)).xyz;
  at.generated = (unit_to_whole * vec4(unit, 1)).xyz * 0.5 + 0.5;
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
#if defined(SPARSE0)
  at.attributes[0] = sparse_value(voxels0, voxel_layouts[0], in_grid(0, at.local));
#elif defined(DENSE0)
  at.attributes[0] = dense_value(voxels0, in_grid(0, at.local));
#endif
#if defined(SPARSE1)
  at.attributes[1] = sparse_value(voxels1, voxel_layouts[1], in_grid(1, at.local));
#elif defined(DENSE1)
  at.attributes[1] = dense_value(voxels1, in_grid(1, at.local));
#endif
#if defined(SPARSE2)
  at.attributes[2] = sparse_value(voxels2, voxel_layouts[2], in_grid(2, at.local));
#elif defined(DENSE2)
  at.attributes[2] = dense_value(voxels2, in_grid(2, at.local));
#endif
#if defined(SPARSE3)
  at.attributes[3] = sparse_value(voxels3, voxel_layouts[3], in_grid(3, at.local));
#elif defined(DENSE3)
  at.attributes[3] = dense_value(voxels3, in_grid(3, at.local));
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

uniform float fog_amount;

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
  float amount = fog_amount;
#else
  float amount = 1.0;
#endif
#ifdef EDGE_FADE
  amount *= ease(-boundary_distance(unit) / volume_edge_fade);
#endif
#ifdef NOISE
  amount *= cloudiness(p * volume_noise_scale + volume_noise_offset, volume_noise_octaves, footprint * volume_noise_scale, volume_noise_evolution,
                       volume_noise_contrast);
#endif
  return Medium(medium.extinction * amount, medium.scattering * amount, medium.emission * amount, medium.anisotropy);
}
