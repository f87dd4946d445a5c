"""The most that Fogbank takes on. Past these a render is refused at once, before memory runs out."""

from .errors import FogbankError

MAX_SIDE = 16384  # pixels along either side of a picture
MAX_PIXELS = 8192 * 8192
MAX_LAMPS = 4096
MAX_VOLUMES = 100_000  # counting every instance
MAX_VOXELS = 512**3  # of a smoke domain
MAX_VOXEL_SIDE = 2048  # the 3D texture size that OpenGL 4.1 guarantees
MAX_SPARSE_VALUES = 1024**3  # in the bricks of one VDB grid: 4 GB
MAX_SPARSE_SIDE = 32768  # voxels across its bounding box


def require_at_most(limit: int, count: int, what: str, cure: str) -> None:
    """`what` is the start of a sentence with {} for the count."""
    if count > limit:
        before, _, after = what.rpartition("{}")
        raise FogbankError(f"{before}{count:,}{after}, and Fogbank's limit is {limit:,}. {cure}")
