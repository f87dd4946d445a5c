// Runs the World's nodes for the rays of a list that its panorama is too coarse for.
#include "resources/rays/groups.glsl"
#include "resources/rays/list.glsl"

#pragma vertex
void main() {
  place_over_list();
  gl_Position.z = 2.0 * group_depth(WORLD_GROUP) - 1.0;
}

#pragma fragment
#define ON_RAYS
#include "lighting/paths/path.glsl"
#include "lighting/world_nodes.glsl"

uniform usampler2D hits;
uniform vec4 sun_ceilings[3];  // as in environment.py
uniform float sun_cone;

out vec4 emission;

void main() {
  Path path = read_path(unpacked_texel(texelFetch(hits, ivec2(gl_FragCoord.xy), 0).y));
  light_path = light_path_of(path.state, 1e15);
  emission = vec4(world_radiance(path.direction, false), 0);
  for (int sun = 0; sun < 3; sun++) {
    emission *= dot(path.direction, sun_ceilings[sun].xyz) > sun_cone
                    ? min(sun_ceilings[sun].w / max(mean(emission.rgb), 1e-30), 1.0)
                    : 1.0;
  }
}
