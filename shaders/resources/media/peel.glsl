// Peels closed meshes from far to near, each instance into its own tile. Blending keeps the farthest back face and
// the farthest front face that lie before the last peel's front face.
#include "resources/camera.glsl"
#include <tile_record>

VARYING float view_depth;

#pragma vertex
#include "device/instance.glsl"
#include "device/tile.glsl"

layout(location = 0) in vec3 position;

void main() {
  read_tile(instance_index());
  vec4 clip = projection * vec4(vec4(position, 1) * tile_to_world, 1);
  view_depth = clip.z;
  // There is no far plane: a back face counts however deep it lies.
  float z = orthographic ? 0.0 : clip.z * 0.9999 - depth_range.x;
  place_in_tile(vec4(clip.xy, z, clip.w), tile_place, tile_shown);
}

#pragma fragment
#include "resources/media/interval.glsl"

out vec4 faces;

void main() {
  bool front = gl_FrontFacing == (tile_winding > 0.0);
  float depth = front ? view_depth : view_depth * BACK_BIAS;
  float limit = first_peel ? ENDLESS : texelFetch(earlier_faces, ivec2(gl_FragCoord.xy), 0).y;
  if (depth <= 0.0 || depth >= limit) discard;
  faces = front ? vec4(0, depth, 0, 0) : vec4(depth, 0, 0, 0);
}
