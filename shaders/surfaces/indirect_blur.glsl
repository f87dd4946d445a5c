// One round of an edge-avoiding a-trous filter (Dammertz et al. 2010) over both lobes' gathered light. Alpha is one
// over how many pixels far a lobe may be blurred, or 0 where it has no light.
#include "resources/camera.glsl"
#include "common/math.glsl"

uniform sampler2D bounced, reflected;
uniform sampler2D gathered_shape;  // the shading normal, and the depth
uniform sampler2D gathered_faces;  // the face's normal, and the roughness
uniform int stride;

layout(location = 0) out vec4 blurred_bounced;
layout(location = 1) out vec4 blurred_reflected;

void main() {
  const float FLATNESS = 0.3;  // a steeper rise from the plane is another surface
  const float PER_TURN = 14.0, PER_ROUGHNESS = 10.0;
  ivec2 here = ivec2(gl_FragCoord.xy), size = textureSize(bounced, 0);
  vec4 shape = texelFetch(gathered_shape, here, 0), face = texelFetch(gathered_faces, here, 0);
  vec3 p = point_on(ray_through(gl_FragCoord.xy), shape.w);
  blurred_bounced = texelFetch(bounced, here, 0);
  blurred_reflected = texelFetch(reflected, here, 0);
  vec2 narrowness = vec2(blurred_bounced.a, blurred_reflected.a), total = vec2(1);
  // A narrow lobe tells normals apart that a diffuse one does not.
  vec2 per_turn = vec2(PER_TURN, PER_TURN + 1.0 / (square(square(face.w)) + 1e-4));
  for (int tap = 0; tap < 8; tap++) {
    int cell = tap + int(tap > 3);
    ivec2 side = ivec2(cell % 3, cell / 3) - 1, there = here + side * stride, kept = clamp(there, ivec2(0), size - 1);
    vec4 other = texelFetch(gathered_shape, kept, 0), other_face = texelFetch(gathered_faces, kept, 0);
    vec4 diffuse = texelFetch(bounced, kept, 0), glossy = texelFetch(reflected, kept, 0);
    vec3 offset = point_on(ray_through(vec2(kept) + 0.5), other.w) - p;
    float pixels = length(vec2(side * stride)), rise = max(abs(dot(offset, face.xyz)), abs(dot(offset, other_face.xyz)));
    rise /= FLATNESS * pixels * pixel_width(shape.w) + 1e-30;
    // Both ends have the same say, so that the filter moves light and makes none.
    vec2 reach = pixels * max(narrowness, vec2(diffuse.a, glossy.a));
    vec2 unlike = 0.5 * reach * reach + square(min(rise, 10.0)) + per_turn * max(1.0 - dot(shape.xyz, other.xyz), 0.0);
    unlike.y += square(PER_ROUGHNESS * (face.w - other_face.w));
    vec2 weight = exp(-unlike) * sign(narrowness * vec2(diffuse.a, glossy.a)) * float(there == kept);
    weight *= side.x * side.y == 0 ? 0.7 : 0.5;
    blurred_bounced += weight.x * diffuse;
    blurred_reflected += weight.y * glossy;
    total += weight;
  }
  blurred_bounced /= total.x;
  blurred_reflected /= total.y;
}
