// A G-buffer, as renderer/surfaces/gbuffer.py makes it.
#include "resources/camera.glsl"

uniform sampler2D geometry;  // depth, or 0 where there is nothing; the face's normal
uniform sampler2D radiance;  // and 1 on a shadow catcher
uniform sampler2D transparency_holdout, diffuse_roughness, specular_f90, shading_normal;
uniform sampler2D translucency;
uniform sampler2D unattenuated_radiance;  // as if no fog stood between the surface and the lights
