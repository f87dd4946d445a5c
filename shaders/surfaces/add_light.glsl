// Adds one G-buffer's radiances to another's.
uniform sampler2D radiance, unattenuated_radiance;

layout(location = 0) out vec4 added;
layout(location = 1) out vec4 added_unattenuated;

void main() {
  added = texelFetch(radiance, ivec2(gl_FragCoord.xy), 0);
#ifdef UNATTENUATED
  added_unattenuated = texelFetch(unattenuated_radiance, ivec2(gl_FragCoord.xy), 0);
#endif
}
