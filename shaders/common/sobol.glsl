// Owen-scrambled Sobol points, two dimensions at a time (Burley 2020). Any aligned run of 2^n indices is stratified.
uint hashed(uint x) {
  x = (x ^ x >> 16) * 0x7feb352du;
  x = (x ^ x >> 15) * 0x846ca68bu;
  return x ^ x >> 16;
}

// Each bit is flipped by a hash of those below it (Laine and Karras 2011).
uint permuted(uint x, uint seed) {
  x = (x ^ x * 0x3d20adeau) + seed;
  x *= seed >> 16 | 1u;
  x ^= x * 0x05526c56u;
  return x ^ x * 0x53a22864u;
}

vec2 sobol_pair(uint index, uint seed) {
  seed = hashed(seed);
  uint first = bitfieldReverse(permuted(bitfieldReverse(index), seed)), second = first;
  // The second dimension's matrix is Pascal's triangle, modulo two.
  second ^= second >> 1 & 0x55555555u;
  second ^= second >> 2 & 0x33333333u;
  second ^= second >> 4 & 0x0f0f0f0fu;
  second ^= second >> 8 & 0x00ff00ffu;
  second ^= second >> 16;
  uvec2 bits = bitfieldReverse(uvec2(permuted(first, seed * 0x9e3779b9u), permuted(second, seed * 0x85ebca6bu)));
  return (vec2(ivec2(bits >> 9)) + 0.5) / 8388608.0;
}

// Pixels that take their indices along this curve share an even set of points (Ahmed and Wonka 2020).
uint morton_code(ivec2 pixel) {
  uvec2 bits = uvec2(pixel);
  bits = (bits | bits << 8) & 0x00ff00ffu;
  bits = (bits | bits << 4) & 0x0f0f0f0fu;
  bits = (bits | bits << 2) & 0x33333333u;
  bits = (bits | bits << 1) & 0x55555555u;
  return bits.x | bits.y << 1;
}
