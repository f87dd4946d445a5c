// The sky's radiance as spherical harmonics of degree two, written as a polynomial in the direction.
uniform vec3 sky_mean;
uniform mat3 sky_linear;
uniform mat3 sky_quadratic[3];
uniform vec2 sky_factors;  // for the diffuse and the glossy lobe of surfaces

// Blurred by scaling each degree.
vec3 sky_harmonics(vec3 toward, float first, float second) {
  vec3 quadratic = toward * mat3(sky_quadratic[0] * toward, sky_quadratic[1] * toward, sky_quadratic[2] * toward);
  return max(sky_mean + first * (sky_linear * toward) + second * quadratic, 0.0);
}

// What fog of anisotropy g scatters toward a viewer who looks along `view`.
vec3 ambient_light(vec3 view, float g) { return sky_harmonics(view, g, g * g); }
