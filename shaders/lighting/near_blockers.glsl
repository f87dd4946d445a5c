// For each cell of a lamp's shadow map, the distance to the nearest blocker whose penumbra reaches that cell.
#include <lamp_record>
#include "lighting/blocker_cells.glsl"

#pragma vertex
#include "device/quad.glsl"

uniform vec2 target_size;

void main() {
  read_lamp(instance_index());
  vec2 size = lamp_blocker_cells.x < 0.0 ? vec2(0) : BLOCKER_CELLS * (lamp_zoom > 0.0 ? vec2(1) : vec2(3, 2));
  place_quad(vec4(lamp_blocker_cells, lamp_blocker_cells + size), target_size);
}

#pragma fragment
#include "lighting/lamp.glsl"

out vec4 nearest;

void main() {
  const int TAPS = 48;
  vec2 at = (gl_FragCoord.xy - lamp_blocker_cells) / BLOCKER_CELLS, face = floor(at);
  float zoom = lamp_zoom > 0.0 ? lamp_zoom : 1.0, side = 2.0 * face.y - 1.0;
  vec2 across = (2.0 * (at - face) - 1.0) / zoom;
  vec3 direction = normalize(inverse(transpose(lamp_axes)) * from_face(vec3(across, 1), face.x, side));
  mat2x3 disc = tangents(direction);
  vec3 apex = lamp_position + lamp_axes[2] * lamp_apex;
  float cell = sqrt(2.0) / (BLOCKER_CELLS * zoom), widest = min(lamp_radius / lamp_least_gap, 1.0) + cell;
  // Far enough to lie behind every blocker that matters.
  float away = 1e3 * lamp_radius + lamp_apex;
  nearest = vec4(ENDLESS);
  for (int tap = 0; tap < TAPS; tap++) {
    float angle = widest * square((float(tap) + 0.5) / float(TAPS));
    vec3 p = apex + away * (direction + disc * heading(GOLDEN_ANGLE * float(tap)) * angle);
    float gap = blocker_gap(p), to_blocker = distance(p, lamp_position) - gap;
    nearest.x = gap > 0.0 && lamp_radius > (angle - cell) * to_blocker ? min(nearest.x, to_blocker) : nearest.x;
  }
}
