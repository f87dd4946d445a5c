// The ways in which the Noise node sums octaves. The loop around them is in sync/nodes/noise.py.

struct NodeFractal {
  float left;  // octaves to go after this one; a negative fraction makes this one partial
  float roughness, lacunarity, offset, gain;
  bool is_first;
  float scale, amplitude;
  float value, sum, weight;
};

// shape: detail, roughness, lacunarity. terrain: offset, gain.
NodeFractal node_first_octave(vec3 shape, vec3 terrain) {
  return NodeFractal(shape.x, shape.y, shape.z, terrain.x, terrain.y, true, 1.0, 1.0, 0.0, 0.0, 0.0);
}

bool node_next_octave(inout NodeFractal f) {
  f.is_first = false;
  f.scale *= f.lacunarity;
  f.amplitude *= f.roughness;
  f.left -= 1.0;
  return f.left > -1.0 && f.left < 15.0;  // the upper bound stops a detail that is not finite
}

// How much of this octave counts.
float node_share(NodeFractal f) { return min(f.left + 1.0, 1.0); }

void node_add_fbm(inout NodeFractal f, float noise) { f.value += node_share(f) * f.amplitude * noise; }

void node_add_normalized_fbm(inout NodeFractal f, float noise) {
  f.sum += f.amplitude * noise;
  f.weight += f.amplitude;
  f.value = mix(f.value, 0.5 * f.sum / f.weight + 0.5, node_share(f));
}

void node_add_multifractal(inout NodeFractal f, float noise) {
  f.value = (f.is_first ? 1.0 : f.value) * (node_share(f) * f.amplitude * noise + 1.0);
}

void node_add_hetero_terrain(inout NodeFractal f, float noise) {
  f.value += node_share(f) * (noise + f.offset) * (f.is_first ? 1.0 : f.amplitude * f.value);
}

void node_add_hybrid_multifractal(inout NodeFractal f, float noise) {
  float weight = f.is_first ? 1.0 : f.weight > 0.001 ? min(f.weight, 1.0) : 0.0;
  float signal = (noise + f.offset) * f.amplitude;
  f.value += node_share(f) * weight * signal;
  f.weight = weight * f.gain * signal;
}

void node_add_ridged_multifractal(inout NodeFractal f, float noise) {
  float ridge = f.offset - abs(noise);
  f.weight = ridge * ridge * (f.is_first ? 1.0 : clamp(f.weight * f.gain, 0.0, 1.0));
  f.value += floor(node_share(f)) * f.weight * f.amplitude;
}
