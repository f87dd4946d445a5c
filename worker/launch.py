"""The render process's main script.

It imports the package under the name it has in Blender, such as bl_ext.user_default.fogbank, so that pickled classes
mean the same on both sides whatever the folder is called.
"""

import importlib
import importlib.util
import sys
import traceback
from pathlib import Path
from types import ModuleType

PYTHON_ERROR = 70  # Python's own exit code for this, 1, is also what a kill gives on Windows


def import_package(name: str) -> None:
    parent = name
    while parent := parent.rpartition(".")[0]:
        sys.modules[parent] = ModuleType(parent)
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parent.parent / "__init__.py")
    assert spec
    assert spec.loader
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


if __name__ == "__main__":
    package, *arguments = sys.argv[1:]
    try:
        import_package(package)
        importlib.import_module(f"{package}.worker.server").serve(arguments)
    except Exception:
        traceback.print_exc()
        sys.exit(PYTHON_ERROR)
