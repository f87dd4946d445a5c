// One sun and its cascades. With lighting/lamp.glsl, one of the two sources that lighting/soft_shadow.glsl builds on.
#include "common/math.glsl"
#include "lighting/shadow_atlas.glsl"

uniform vec3 sun_direction;  // toward it
uniform vec3 sun_strength;
uniform vec3 sun_factors;  // for fog, diffuse and specular
uniform float sun_radius;      // the tangent of half its angle
uniform mat4 to_sun;           // x and y in Blender units; z is 0..1 from the first caster to the last
uniform float sun_depth_scale;  // Blender units per unit of that z
uniform vec4 cascades[6];      // offset and scale from x and y to 0..1
uniform float cascade_count, cascade_size, cascade_row, cascade_margin;

vec4 cascade;
float cascade_column;

vec3 to_sun_space(vec3 p) { return (to_sun * vec4(p, 1)).xyz; }

// The finest that holds the stretch between two points, with a margin for penumbrae.
void choose_cascade(vec3 from, vec3 to) {
  vec4 ends = vec4(to_sun_space(from).xy, to_sun_space(to).xy);
  cascade = cascades[0];
  cascade_column = 0.0;
  for (int next = 1; next < 6; next++) {
    vec4 off_centre = abs((ends - cascade.xyxy) * cascade.zwzw - 0.5);
    bool beyond = float(next) < cascade_count && any(greaterThan(off_centre, vec4(0.5 - cascade_margin)));
    cascade = beyond ? cascades[next] : cascade;
    cascade_column += float(beyond);
  }
}

// A point beside the map has no caster over it, and gets a depth before them all. `off_centre` is in texels.
ivec2 cascade_texel(vec3 at, out float depth, out vec2 off_centre) {
  vec2 place = (at.xy - cascade.xy) * cascade.zw, kept = clamp(place, 0.0, 0.99999);
  depth = place == kept ? min(at.z, 0.99999) : -1.0;
  off_centre = fract(kept * cascade_size) - 0.5;
  return ivec2(vec2(cascade_column, cascade_row) * cascade_size) + ivec2(kept * cascade_size);
}

// Of a point on a plane.
ivec2 shadow_texel(vec3 p, vec3 normal, out float depth) {
  vec2 off_centre, tilt = (mat3(to_sun) * normal).xy;
  ivec2 texel = cascade_texel(to_sun_space(p), depth, off_centre);
  float facing = max(dot(normal, sun_direction), 1.0 / STEEPEST);
  float rise = dot(off_centre, tilt / (cascade.zw * (cascade_size * facing * max(sun_depth_scale, 1e-20))));
  depth = depth < 0.0 ? depth : min(depth - rise, 0.99999);
  return texel;
}
ivec2 shadow_texel(vec3 p, out float depth) {
  vec2 off_centre;
  return cascade_texel(to_sun_space(p), depth, off_centre);
}

float blocker_gap(vec3 p) {
  float depth, blocker = first_blocker(shadow_texel(p, depth));
  return depth > blocker ? (to_sun_space(p).z - blocker) * sun_depth_scale : 0.0;
}

mat2x3 source_disc(vec3 to_light) { return tangents(to_light); }
float texel_width(vec3 p) { return 1.0 / (cascade_size * min(cascade.z, cascade.w)) + sun_depth_scale * 2e-7; }
float penumbra(vec3 p, float gap) { return gap * sun_radius; }

float widest_penumbra(vec3 p) {
  const float MOST_OF_MAP = 0.1;  // which is the widest margin
  return min(penumbra(p, max(to_sun_space(p).z, 0.0) * sun_depth_scale), cascade_size * MOST_OF_MAP * texel_width(p));
}
