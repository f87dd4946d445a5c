// Blurs the light at four depths along one axis, each by as much as the light's size and the water's roughness do.
uniform sampler2D sharp;
uniform vec4 deviations;  // in texels
uniform vec2 axis;
uniform ivec2 corner;  // of the tile
uniform int side;

out vec4 blurred;

void main() {
  const float REACH = 2.8, MOST_TAPS = 32.0;
  float reach = REACH * max(max(deviations.x, deviations.y), max(deviations.z, deviations.w));
  float taps = min(floor(reach + 0.5), MOST_TAPS), stride = max(reach / MOST_TAPS, 1.0);
  vec4 sum = vec4(0), total = vec4(0), rates = -0.5 / (deviations * deviations + 1e-6);
  for (float tap = -taps; tap <= taps; tap++) {
    vec2 at = clamp(gl_FragCoord.xy - vec2(corner) + axis * tap * stride, 0.5, float(side) - 0.5);
    vec4 weights = exp(rates * (tap * stride * tap * stride));
    sum += weights * texelFetch(sharp, ivec2(at), 0);
    total += weights;
  }
  blurred = sum / total;
}
