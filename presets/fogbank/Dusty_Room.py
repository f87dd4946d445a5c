import bpy

fog = bpy.context.scene.fogbank

fog.global_density = 0.035
fog.global_albedo = (1.0, 0.86, 0.66)
fog.global_anisotropy = 0.45
fog.global_noise.enabled = True
fog.global_noise.scale = 0.9
fog.global_noise.wind = (0.05, 0.02, -0.02)
fog.global_noise.evolution = 0.05
