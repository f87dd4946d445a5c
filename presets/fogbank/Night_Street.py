import bpy

fog = bpy.context.scene.fogbank

fog.global_density = 0.02
fog.global_albedo = (0.42, 0.6, 0.9)
fog.global_anisotropy = 0.5

damp = fog.height_layers.add()
damp.name = "Damp Air"
damp.density = 0.12
damp.falloff = 0.7
damp.color = (0.7, 0.82, 1.0)
damp.sun_scatter = 0.2
damp.noise.enabled = True
damp.noise.scale = 0.35
damp.noise.contrast = 1.5
