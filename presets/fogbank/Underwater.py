import bpy

fog = bpy.context.scene.fogbank

fog.global_density = 0.0345  # the Clear Ocean of Make Water
fog.global_albedo = (0.816, 0.882, 1.0)
fog.global_absorption = (0.294, 0.066, 0.035)
fog.global_anisotropy = 0.7

silt = fog.height_layers.add()
silt.name = "Silt"
silt.density = 0.08
silt.falloff = 0.8
silt.color = (0.15, 0.5, 0.45)
silt.sun_scatter = 0.4
silt.noise.enabled = True
silt.noise.scale = 0.4
silt.noise.wind = (0.15, 0.0, 0.02)
