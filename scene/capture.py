"""A scene and its view in a file: a NumPy archive of their arrays, and of a JSON list of all their other parts.

A part names earlier ones by their place in the list, so what was shared stays so. Reading builds only this package's
own dataclasses and enums, and unpickles nothing.
"""

import json
import sys
from dataclasses import fields, is_dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Any
from zipfile import BadZipFile
from zlib import error as ZlibError

import numpy as np

from . import Scene
from .errors import FogbankError
from .materials import Image, ImageOnDisk
from .view import View

_FORMAT = 1
_PLAIN = (bool, int, float, str, type(None))
_CONTAINERS = {kind.__name__: kind for kind in (tuple, list, frozenset)}


def save(path: Path, scene: Scene, view: View) -> None:
    parts: list[list[Any]] = []
    arrays: dict[str, Any] = {}
    places: dict[int, tuple[int, object]] = {}  # with the value, whose id could else pass to another

    def stored(value: Any) -> object:
        value = value.item() if isinstance(value, np.generic) else value
        if type(value) in _PLAIN:
            return value
        if id(value) not in places:
            parts.append(described(value))
            places[id(value)] = len(parts) - 1, value
        return [places[id(value)][0]]

    def described(value: Any) -> list[Any]:
        if isinstance(value, np.ndarray):
            arrays[name := f"array{len(arrays)}"] = value
            return ["array", name]
        if isinstance(value, ImageOnDisk):
            return described(Image(value.pixels, value.srgb))
        if isinstance(value, Enum):
            return [_name(type(value)), value.value]
        if is_dataclass(value):
            return [_name(type(value)), {it.name: stored(getattr(value, it.name)) for it in fields(value) if it.init}]
        if isinstance(value, dict):
            return ["dict", [[stored(key), stored(item)] for key, item in value.items()]]
        return [next(name for name, kind in _CONTAINERS.items() if isinstance(value, kind)), list(map(stored, value))]

    stored((_without_denoiser(scene), view))
    listing = json.dumps({"format": _FORMAT, "parts": parts}).encode()
    try:
        with path.open("wb") as file:
            np.savez_compressed(file, listing=np.frombuffer(listing, np.uint8), **arrays)
    except OSError as error:
        raise FogbankError(f'Cannot write "{path}": {error.strerror}. Choose another place with -o') from None


def load(path: Path) -> tuple[Scene, View]:
    try:
        with np.load(path, allow_pickle=False) as archive:
            listing = json.loads(archive["listing"].tobytes())
            if listing["format"] > _FORMAT:
                raise FogbankError(f'"{path}" was captured by a newer Fogbank. Update this one')
            scene, view = _built(listing["parts"], archive)
        if not (isinstance(scene, Scene) and isinstance(view, View)):
            raise TypeError("it holds no scene")
        return _without_denoiser(scene), view
    except OSError as error:
        raise FogbankError(f'Cannot read "{path}": {error.strerror or error}') from None
    except (ValueError, TypeError, LookupError, AttributeError, EOFError, BadZipFile, ZlibError):
        raise FogbankError(
            f'"{path}" is damaged, or no capture of this version of Fogbank. Make it again with `fogbank capture`'
        ) from None


def _built(parts: list[list[Any]], archive: Any) -> Any:
    known, built = _classes(), list[Any]()

    def value_of(item: Any) -> Any:
        return built[item[0]] if isinstance(item, list) else item

    for name, content in parts:
        if name == "array":
            built.append(archive[content])
        elif name == "dict":
            built.append({value_of(key): value_of(item) for key, item in content})
        elif name in _CONTAINERS:
            built.append(_CONTAINERS[name](map(value_of, content)))
        elif issubclass(known[name], Enum):
            built.append(known[name](content))
        else:
            built.append(known[name](**{field: value_of(item) for field, item in content.items()}))
    return built[-1]


def _name(kind: type) -> str:
    """The same whatever the add-on's folder is called."""
    return f"{kind.__module__.removeprefix(str(__package__))}.{kind.__name__}"


def _classes() -> dict[str, Any]:
    """Those that a scene may hold, whose modules are loaded with it."""
    modules = [module for name, module in sys.modules.items() if f"{name}.".startswith(f"{__package__}.")]
    kinds = (kind for module in modules for kind in vars(module).values() if isinstance(kind, type))
    own = (kind for kind in kinds if sys.modules.get(kind.__module__) in modules)
    return {_name(kind): kind for kind in own if is_dataclass(kind) or issubclass(kind, Enum)}


def _without_denoiser(scene: Scene) -> Scene:
    """That is the path of a library, which the renderer would load."""
    return replace(scene, settings=replace(scene.settings, denoiser=""))
