// From the sums of pipeline/accumulate.glsl to the passes.
uniform sampler2D fogged_sum, light_sum, transmittance_sum, surface_sum, unattenuated_sum;
uniform float depth_shift;
uniform float most_shadow;  // 1, but for caustics
uniform float stamp;  // rides in the alpha that transmittance has no use for

layout(location = 0) out vec4 combined;
layout(location = 1) out vec4 depth;
layout(location = 2) out vec4 transmittance;
layout(location = 3) out vec4 shadow;

void main() {
  const float FAINT = 1e-5, NO_SURFACE = 1e10;
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 fogged = texelFetch(fogged_sum, pixel, 0), surface = texelFetch(surface_sum, pixel, 0);
  vec4 plain = texelFetch(transmittance_sum, pixel, 0);
  combined = vec4(fogged.rgb + texelFetch(light_sum, pixel, 0).rgb, clamp(fogged.a, 0.0, 1.0));
  depth = vec4(surface.w > 0.499 ? plain.w / surface.w - depth_shift : NO_SURFACE);
  // Samples count by their brightness. Only so does the pixel's surface times this give its fogged surface,
  // and a silhouette no halo.
  vec3 brightness = max(surface.rgb, 0.0) + FAINT;
  transmittance = vec4(clamp((max(fogged.rgb, 0.0) + FAINT * plain.rgb) / brightness, 0.0, 1.0), stamp);
#ifdef UNATTENUATED
  shadow = vec4(min(brightness / (max(texelFetch(unattenuated_sum, pixel, 0).rgb, 0.0) + FAINT), most_shadow), 1);
#endif
}
