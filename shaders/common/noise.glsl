// The built-in noise. Fog shaders may call `noise` and `fbm`, which give 0..1 with a mean of one half.

// The slope at a lattice point, picked by a hash, along an offset from it.
float lattice_slope(uint key, vec3 offset) {
  key = (key ^ (key >> 15)) * 0x2c1b3c6du;
  key = (key ^ (key >> 13)) * 0x297a2d39u;
  return dot(vec3(ivec3(uvec3(key >> 22, key >> 12, key >> 2) & 1023u)) - 511.5, offset);
}

// Gradient noise, with a standard deviation of about a quarter.
float signed_noise(vec3 p) {
  const uvec3 STRIDE = uvec3(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);
  const float GAIN = 1.35;
  vec3 cell = floor(p), f = p - cell, w = f * f * (3.0 - 2.0 * f);
  uvec3 keys = uvec3(ivec3(cell)) * STRIDE;
  uint key = keys.x + keys.y + keys.z;
  vec2 layers;
  for (int z = 0; z < 2; z++) {
    float front = mix(lattice_slope(key, f), lattice_slope(key + STRIDE.x, f - vec3(1, 0, 0)), w.x);
    float back = mix(lattice_slope(key + STRIDE.y, f - vec3(0, 1, 0)),
                     lattice_slope(key + STRIDE.x + STRIDE.y, f - vec3(1, 1, 0)), w.x);
    layers[z] = mix(front, back, w.y);
    key += STRIDE.z;
    f.z -= 1.0;
  }
  return mix(layers.x, layers.y, w.z) * (GAIN / 511.5);
}

// Octaves finer than `footprint` fade to their mean instead of aliasing. Each drifts its own way by `evolution`.
float signed_fbm(vec3 p, float octaves, float footprint, float evolution) {
  // A rotation, so that the octaves' lattices do not line up.
  const mat3 TURN = mat3(2, 2, -1, -1, 2, 2, 2, -1, 2) / 3.0;
  // Each octave's amplitude and speed over the last one's, and a shift that parts their lattices.
  const float ROUGHNESS = 0.55, SPEED = -1.6, SHIFT = 17.3;
  float sum = 0.0, power = 1e-9, amplitude = 1.0;
  for (float octave = 0.0; octave < min(octaves, 16.0); octave++) {
    float weight = amplitude * min(octaves - octave, 1.0);
    sum += weight * clamp(2.0 - 2.0 * footprint, 0.0, 1.0) * signed_noise(p + vec3(0, 0, evolution));
    power += weight * weight;
    p = TURN * p * 2.0 + SHIFT;
    footprint *= 2.0;
    evolution *= SPEED;
    amplitude *= ROUGHNESS;
  }
  return sum * inversesqrt(power);
}

float noise(vec3 p) { return clamp(0.5 + 0.6 * signed_noise(p), 0.0, 1.0); }
float fbm(vec3 p, float octaves) { return clamp(0.5 + 0.6 * signed_fbm(p, octaves, 0.0, 0.0), 0.0, 1.0); }
float fbm(vec3 p) { return fbm(p, 4.0); }

// What the Noise checkbox multiplies density by: wisps within wider banks, which also bend them. Each of the two
// is symmetric about 1 and they are independent, so the fog keeps its mean, but most of it gathers in clouds.
float cloudiness(vec3 p, float octaves, float footprint, float evolution, float contrast) {
  // Chosen by eye, and part of how saved files look.
  const float BANK_SCALE = 0.37, BANK_SHIFT = 41.7, BANK_SPEED = 0.4, BANK_CONTRAST = 0.7, WISP_CONTRAST = 1.3;
  const vec3 BEND = vec3(1.1, -0.9, 0.4);
  float banks = signed_noise(BANK_SCALE * p.yzx + vec3(BANK_SHIFT, BANK_SPEED * evolution, 0));
  banks *= clamp(2.0 - 2.0 * BANK_SCALE * footprint, 0.0, 1.0);
  float wisps = signed_fbm(p + banks * BEND, octaves, footprint, evolution);
  vec2 shares = smoothstep(-0.5, 0.5, vec2(BANK_CONTRAST * banks, WISP_CONTRAST * wisps) * contrast);
  return 4.0 * shares.x * shares.y;
}
