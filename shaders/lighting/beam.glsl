// A NARROW lamp's beam. Across it, the light is the lens's outline blurred by the cone, and by a pixel so that a beam
// of any width can be sampled. Variances add under blurring, so the profile is a shape of unit integral with their sum.
#include "lighting/lamp.glsl"

// Beams are sampled at pixels' centres, whatever the sample. This standard deviation, in pixels, keeps a thin line's
// brightness within 1.5 % wherever it falls among them.
const float PIXEL_BLUR = 0.5;
const float BLUR_REACH = 3.3;  // standard deviations, past which half a percent of a Gaussian lies

struct BeamPoint {
  float irradiance;  // for a strength of 1
  vec3 to_light;
  vec3 unblurred;  // the point of the true beam that this one stands for
};

// Over `u`, the squared distance from the axis in standard deviations. `shares` are those of the lens, the cone and
// the pixel in the variance.
float round_profile(float u, vec3 shares) {
  // A disc whose edge is a smoothstep in u. Blurring by a variance share s gives that a squared width of 5 s.
  float edge2 = dot(shares.yz * shares.yz, vec2(lamp_edge2, 1)) + 5.0 * dot(shares, shares.yzx);
  edge2 = clamp(edge2, 1e-8, 1.0);
  float middle = 4.0 / (1.0 + edge2 / 5.0);
  float profile = ease(0.5 + (1.0 - u / middle) * 0.5 * inversesqrt(edge2)) / middle;
#ifdef AREA_POINTS
  const float RIM2 = 20.0 / 3.0;  // of a profile that falls linearly, as a spread does
  profile = mix(profile, 3.0 / RIM2 * saturate(1.0 - sqrt(u / RIM2)), square(shares.y));
#endif
  return mix(profile, 0.5 * exp(-0.5 * u), square(shares.z)) / PI;
}

// A logistic fit, to a part in a thousand.
vec2 normal_cdf(vec2 x) { return 1.0 / (1.0 + exp(clamp(-x * (1.5976 + 0.070566 * x * x), -30.0, 30.0))); }

BeamPoint beam_at(vec3 p, float pixel_size) {
  vec3 local = lamp_local(p - lamp_position);
  vec2 squeeze2 = vec2(dot(lamp_axes[0], lamp_axes[0]), dot(lamp_axes[1], lamp_axes[1]));
  vec2 pixel = square(PIXEL_BLUR * pixel_size) * squeeze2 + 1e-18;
  float cone = lamp_cone_variance * local.z * local.z;
  vec2 per_variance = 1.0 / (lamp_lens_variance + cone + pixel);
  vec3 shares = 0.5 * per_variance * mat3x2(lamp_lens_variance, vec2(cone), pixel);
  float density = round_profile(dot(local.xy * local.xy, per_variance), shares);
  density *= sqrt(per_variance.x) * sqrt(per_variance.y);
  vec2 slope = local.xy * per_variance * (lamp_cone_variance * -local.z / squeeze2);
  vec3 toward = lamp_axes[2] - mat2x3(lamp_axes) * slope;
  float cosine = inversesqrt(dot(toward, toward));
#ifdef AREA_POINTS
  vec2 per_blur = inversesqrt(cone + pixel), lens_shares = lamp_lens_variance * per_variance;
  vec2 across = normal_cdf((local.xy + lamp_half_size) * per_blur) - normal_cdf((local.xy - lamp_half_size) * per_blur);
  float corners_show = (1.0 - lamp_is_round) * ease(2.0 * max(lens_shares.x, lens_shares.y));
  density = mix(density, across.x * across.y / (4.0 * lamp_half_size.x * lamp_half_size.y), corners_show) * cosine;
#endif
  vec2 inward = local.xy * (1.0 - sqrt(max(1.0 - pixel * per_variance, 0.0))) / squeeze2;
  float irradiance = local.z < 0.0 ? lamp_throughput * density * cosine * cosine : 0.0;
  return BeamPoint(irradiance, toward * cosine, p - mat2x3(lamp_axes) * inward);
}
