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

// How a member of Shading changes across a pixel, and a filtered read of an image. Neighbouring rays end far apart, so
// ON_RAYS has no screen derivatives.
#ifdef ON_RAYS
Shading along_x, along_y;
#define ALONG_X(member) along_x.member
#define ALONG_Y(member) along_y.member
#define MIPMAPPED(picture, place) textureLod(picture, place, 0.0)
#else
#define ALONG_X(member) dFdx(at.member)
#define ALONG_Y(member) dFdy(at.member)
#define MIPMAPPED(picture, place) texture(picture, place, -1.5)
#endif

// The Light Path node's outputs. A ray of depth 0 is the camera's or a shadow's.
struct LightPath {
  float is_diffuse, is_glossy, is_singular, is_reflection, is_transmission, is_volume_scatter;
  float depth, diffuse_depth, glossy_depth, transmission_depth, transparent_depth, ray_length;
};
const LightPath DIFFUSE_BOUNCE = LightPath(1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0);
const LightPath NO_BOUNCE = LightPath(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0);
LightPath light_path = NO_BOUNCE;

// Every term already carries its closure's weight, so mixing shaders mixes these linearly.
struct Surface {
  vec3 diffuse;
  vec3 specular;  // GGX reflectance head on
  float f90;  // and at 90 degrees; 0 for no highlight, and negative for a metal
  float roughness;
  vec3 normal;
  vec3 emission;
  vec3 transparency;
  float holdout;
  vec3 translucency;  // diffuse, of the light that falls on the other side
  vec3 transmission;  // by refraction
  float ior;          // negative where Fresnel's reflection takes nothing from the transmission
  float glass_roughness;  // negative where light that meets a second facet is lost
  float coat, coat_roughness, coat_ior;
};

// Per Blender unit.
struct Medium {
  vec3 extinction;
  vec3 scattering;
  vec3 emission;
  float anisotropy;
};
