"""The OpenGL context and every call into it, with all workarounds for drivers."""

from .cache import Cache
from .drawing import KERNEL_TILE, TILE_PLANES, Area, Buffer, Device, Target, VertexArray
from .programs import PROGRAMS, Binding, CompileError, Inputs, KernelError, Program, Shader, bind, constant, defined
from .records import Record, Rows, Struct, Words
from .software import atlas_side, no_power_of_two
from .state import Blend, Depth, Faces
from .textures import GRID_SIZE, SHADOW_SIZE, Size, Texture
