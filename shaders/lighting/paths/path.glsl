// A path between two stages.
#include "common/math.glsl"
#include "resources/rays/path_state.glsl"

uniform sampler2D path_origins;      // and the distance from which its ray goes on, past what it has passed through
uniform usampler2D path_directions;  // and a pair: their PDFs, and the fluence that the light sampler saw there
// And the scale that Cycles' clamps would see them at, or 0 where the path has ended.
uniform sampler2D path_throughputs;
uniform usampler2D path_states;

struct Path {
  vec3 origin, direction, throughput;
  float near, pdf, fluence, clamp_scale;
  PathState state;
};

Path read_path(ivec2 texel) {
  vec4 origin = texelFetch(path_origins, texel, 0), throughput = texelFetch(path_throughputs, texel, 0);
  uvec4 direction = texelFetch(path_directions, texel, 0);
  vec2 pair = unpacked_pair(direction.w);
  return Path(origin.xyz, uintBitsToFloat(direction.xyz), throughput.rgb, origin.w, pair.x, pair.y, throughput.a,
              unpacked_state(texelFetch(path_states, texel, 0)));
}

// A tag says what kind of light a path has found, for the passes: its first lobe, these two, and its light group.
const int DIFFUSE_TAG = 0, GLOSSY_TAG = 1, TRANSMISSION_TAG = 2, DIRECT_TAG = 4, FOG_TAG = 8, GROUP_SHIFT = 4;
