// Adds up the emission of the faces within a box, and counts them.
#include "resources/instance.glsl"

uniform mat4 to_box;

#pragma vertex
void main() { gl_Position = to_box * place_instance(); }

#pragma fragment
#include "resources/material.glsl"

out vec4 sum;

void main() {
  sum = vec4(0, 0, 0, 1);
#ifdef SHADED
  sum.rgb = max(finite(shade(face_normal(), false).emission), 0.0);
#endif
}
