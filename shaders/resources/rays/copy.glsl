// Copies the table into the start of a larger one.
uniform usampler2D scene_table;

out uvec4 row;

void main() { row = texelFetch(scene_table, min(ivec2(gl_FragCoord.xy), textureSize(scene_table, 0) - 1), 0); }
