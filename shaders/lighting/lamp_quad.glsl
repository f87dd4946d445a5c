// The vertex stage of a pass that draws lamps over the pixels that they may reach.
#include "resources/camera.glsl"
#include <lamp_record>
#include <quad_record>

#pragma vertex
#include "device/quad.glsl"

void main() {
  read_quad(instance_index());
  read_lamp(quad_lamp);
  vec4 corner = quad_corners[gl_VertexID];
  gl_Position = vec4(corner.xy, QUAD_DEPTH * corner.w, corner.w);
}
