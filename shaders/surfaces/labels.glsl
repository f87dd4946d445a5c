// What a G-buffer has no plane left for: see renderer/surfaces/labels.py.
#include "surfaces/redraw.glsl"

#pragma vertex
#pragma fragment
uniform vec2 model_labels;  // the material's ID, and Receive

out vec4 labels;  // Cryptomatte's IDs of the object, the asset and the material; Receive

void main() {
  float off = mismatch();
  if (off > 1.0) discard;
  gl_FragDepth = 0.5 * off;  // of two surfaces that all but touch, the G-buffer's wins
  labels = vec4(instance_mattes, model_labels);
}
