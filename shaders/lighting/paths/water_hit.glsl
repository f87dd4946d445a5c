// Where rays meet water. Diffuse and shadow rays cross it unbent, so that lights can be sampled through it. From below,
// Fresnel's equations still send their share back, which is about half of the light that leaves a bed.
#include "common/brdf.glsl"
#include "lighting/caustics.glsl"
#include "resources/rays/walk.glsl"

#ifdef WATER
// At the triangle of water that the walk has crossed.
float inner_reflectance(Placement placement, Triangle triangle) {
  vec3 front = front_normal(placement, triangle);
  float cosine = dot(front, walk.direction);
  return cosine > 0.0 && front.z > UPWARD ? dielectric_reflectance(cosine, 1.0 / water_ior) : 0.0;
}
#endif

bool is_water(int instance) {
#ifdef WATER
  return placement_at(scene_table, instance).is_water != 0;
#else
  return false;
#endif
}

// Whether a diffuse ray goes on past the triangle that the walk has crossed.
bool leaves_water(float random) {
#ifdef WATER
  return is_water(walk.instance) &&
         random >= inner_reflectance(placement_at(scene_table, walk.instance), triangle_at(scene_table, walk.triangle));
#else
  return false;
#endif
}
