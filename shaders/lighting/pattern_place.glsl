// Copies a texture into the atlas of patterns.
uniform sampler2D part;
uniform ivec2 corner;

out vec4 copied;

void main() { copied = texelFetch(part, ivec2(gl_FragCoord.xy) - corner, 0); }
