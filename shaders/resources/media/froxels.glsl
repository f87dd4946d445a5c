// One slab of froxels: the sums of sums.glsl, and the stretches that stretches.glsl finds from them.
uniform sampler2D extinction_sums, scattering_sums, emission_sums, carving_sums, filled_spans, light_spans;
