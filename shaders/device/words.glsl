// Tables of 32-bit words, for numbers that a float cannot count, and for packed ones.
uvec4 word_row(usampler2D table, int row) { return texelFetch(table, ivec2(row & 4095, row >> 12), 0); }

// Octahedral (Cigolle et al. 2014), in 16 bits each way.
uint packed_direction(vec3 direction) {
  vec3 on_face = direction / (dot(abs(direction), vec3(1)) + 1e-30);
  vec2 folded = (1.0 - abs(on_face.yx)) * (2.0 * step(0.0, on_face.xy) - 1.0);
  ivec2 steps = ivec2((on_face.z < 0.0 ? folded : on_face.xy) * 32767.0 + 32767.5);
  return uint(steps.x | steps.y << 16);
}

vec3 unpacked_direction(uint word) {
  vec2 place = vec2(ivec2(word & 0xffffu, word >> 16)) / 32767.0 - 1.0;
  float z = 1.0 - abs(place.x) - abs(place.y);
  return normalize(vec3(place + min(z, 0.0) * (2.0 * step(0.0, place) - 1.0), z));
}

// Two positive numbers of any size, each to one part in 256.
uint packed_pair(vec2 pair) {
  uvec2 bits = floatBitsToUint(clamp(pair, 1e-30, 1e30)) + 0x8000u;
  return bits.x >> 16 | bits.y & 0xffff0000u;
}

vec2 unpacked_pair(uint word) { return uintBitsToFloat(uvec2(word << 16, word & 0xffff0000u)); }
