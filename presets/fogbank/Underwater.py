import bpy

fog = bpy.context.scene.fogbank

fog.global_density = 0.07
fog.global_albedo = (0.03, 0.36, 0.62)
fog.global_anisotropy = 0.5

silt = fog.height_layers.add()
silt.name = "Silt"
silt.density = 0.08
silt.falloff = 0.8
silt.color = (0.15, 0.5, 0.45)
silt.sun_scatter = 0.4
silt.noise.enabled = True
silt.noise.scale = 0.4
silt.noise.wind = (0.15, 0.0, 0.02)
