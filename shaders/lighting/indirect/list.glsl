// A list has one item to a texel, in its inputs and in its outputs.
vec4 item(sampler2D list) { return texelFetch(list, ivec2(gl_FragCoord.xy), 0); }
