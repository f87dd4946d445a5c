// A G-buffer, as renderer/surfaces/gbuffer.py makes it.
#include "resources/camera.glsl"

uniform sampler2D geometry;  // depth, or 0 where there is nothing; the face's normal
uniform sampler2D radiance;  // and 1 on a shadow catcher
uniform sampler2D transparency_holdout, diffuse_roughness, specular_f90;
uniform sampler2D shading_normal;  // and its model's link class
uniform sampler2D layers;  // as in common/layers_plane.glsl, with the index of refraction for the side that is seen
uniform sampler2D unattenuated_radiance;  // as if no fog stood between the surface and the lights
