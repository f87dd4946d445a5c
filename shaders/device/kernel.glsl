// A kernel works on a tile of texels at a time.
const ivec2 TILE = ivec2(16, 4);
layout(local_size_x = 16, local_size_y = 4) in;

uniform ivec2 first_texel;

ivec2 tile_corner() { return first_texel + ivec2(gl_WorkGroupID.xy) * TILE; }
ivec2 own_texel() { return tile_corner() + ivec2(gl_LocalInvocationID.xy); }
