// Lights a sample from the cache where that saw the same surface, and leaves the others to the lights' own passes.
#include "surfaces/shading_cache.glsl"

const float SHARP_TURN = 0.002, ROUGH_TURN = 0.02;  // one minus the cosine that a mirror's normal may turn, and more if rough
const float STEEP = 0.25;                           // a larger share between neighbours is an edge

bool matches(ivec2 texel, float depth, float key, out vec3 light) {
  vec4 shape = texelFetch(cached_shape, texel, 0), kept = texelFetch(cached, texel, 0);
  light = kept.rgb;
  // The narrower the highlight, the less the normal may turn.
  float turn = SHARP_TURN + ROUGH_TURN * (receiver.f90 != 0.0 ? square(receiver.roughness) : 1.0);
  float agreement = dot(shape.xyz, receiver.normal);
  return on_same_surface(texel, shape.w, depth, agreement, pixel_width(depth)) && agreement > 1.0 - turn &&
         abs(kept.w - key) < 1.0;
}

void main() {
  read_receiver(gl_FragCoord.xy);
  vec3 at = place_in_cache(), light, other_light;
  // Failing the nearest texel, the one diagonally beyond the sample is the likeliest to be on its side of an edge.
  ivec2 nearest = cache_texel(at.xy), other = cache_texel(at.xy + sign(fract(at.xy) - 0.5));
  float key = material_key();
  bool found = matches(nearest, at.z, key, light), found_other = matches(other, at.z, key, other_light);
  // The edge of a shadow or a highlight needs the samples as much as that of a surface does.
  bool steep = found && found_other && abs(mean(light - other_light)) > STEEP * max(mean(light), mean(other_light));
  // A sample far from its pixel's centre may also have stepped over a feature as small as a laser's dot.
  float centre = mean(texelFetch(cached, ivec2(gl_FragCoord.xy), 0).rgb);
  steep = steep || (found && abs(mean(light) - centre) > STEEP * max(mean(light), centre));
  if (steep || (!found && !found_other)) discard;
  added = vec4((found ? light : other_light) * reflectance(), 0);
#ifdef UNATTENUATED
  added_unattenuated = vec4(texelFetch(cached_unattenuated, found ? nearest : other, 0).rgb * reflectance(), 0);
#endif
}
