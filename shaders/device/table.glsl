// Lists live in textures, since OpenGL 4.1 has no storage buffers.
vec4 table_row(sampler2D table, int row) { return texelFetch(table, ivec2(row & 1023, row >> 10), 0); }
