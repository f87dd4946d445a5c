"""Compiles Blender's shader node trees to GLSL, with Cycles' meaning."""

from .compiler import NodeCompiler

__all__ = ["NodeCompiler"]
