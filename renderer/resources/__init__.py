"""What a scene puts on the device: meshes, images, grids and volumes."""

from .camera import Camera, areas, not_empty, overlap
from .culling import near_planes, side_planes
from .frame import FrameContext, ResourceCache
from .meshes import DeviceMesh
from .models import NOT_BLENDED, Models, VisibilityList
from .packing import pack
from .sampling import GOLDEN, Sample, basis_along, lens_offsets, pixel_offsets, sphere_directions
