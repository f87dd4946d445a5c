// The view depth of the surface at this fragment. Negative where a ray that is cast finds none.
#include "resources/material.glsl"

float surface_depth() {
#ifdef RAY_CAST
  float beyond = cast_ray(ray_through(gl_FragCoord.xy).direction);
  return beyond < 0.0 ? -1.0 : drawn_depth + beyond;
#else
  return drawn_depth;
#endif
}
