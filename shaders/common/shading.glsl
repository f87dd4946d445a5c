// What a compiled node tree reads and returns. It defines one of:
//   Surface node_surface(Shading at)
//   Medium node_volume(Shading at)
//   vec3 node_world(Shading at)      radiance; position and generated are the direction looked in

struct Shading {
  vec3 position;     // world space
  vec3 local;        // object space
  vec3 generated;    // 0..1 across the object's bounds
  vec3 normal;       // world space, turned toward the viewer
  vec3 true_normal;  // of the flat face, likewise
  vec3 incoming;     // toward the viewer
  bool backfacing;
  bool camera_ray;   // false in shadow maps and where the world is sampled as a light
  mat4 object_to_world;
  vec4 object_color;
  float object_random;
  float object_index;
  // In the order of Program.attributes. One channel reads as (v, v, v, 1), two as (u, v, 0, 1).
  vec4 attributes[4];
};

// Every term already carries its closure's weight, so mixing shaders mixes these linearly.
struct Surface {
  vec3 diffuse;
  vec3 specular;  // GGX reflectance head on
  float f90;  // and at 90 degrees; 0 for no highlight
  float roughness;
  vec3 normal;
  vec3 emission;
  vec3 transparency;
  float holdout;
  vec3 translucency;  // diffuse, of the light that falls on the other side
};

// Per Blender unit.
struct Medium {
  vec3 extinction;
  vec3 scattering;
  vec3 emission;
  float anisotropy;
};
