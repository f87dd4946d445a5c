// Reads the fog buffer.
#include "resources/camera.glsl"
#include "common/math.glsl"

uniform sampler2D fog_buffer;
uniform float softness;
uniform vec4 to_buffer;  // scale and offset from this fragment's pixel
uniform vec2 fog_range;  // the depth that 0 stands for, and how much deeper 1 is

struct SpriteFog {
  float alpha, depth, tint;
};

SpriteFog sprite_fog(sampler2D texels, vec2 range) {
#ifdef SOFT_PARTICLES
  vec3 texel = texelFetch(texels, ivec2(gl_FragCoord.xy), 0).xyz;
  texel.yz /= max(texel.x, 1e-12);
#else
  vec3 texel = textureLod(texels, gl_FragCoord.xy * to_buffer.xy + to_buffer.zw, 0.0).xyz;
#endif
  return SpriteFog(texel.x, range.x + texel.y * range.y, texel.z);
}
