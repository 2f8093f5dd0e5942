"""Serve the paths in `moved` to imports, and so to pickles. Importing this switches it on."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from mhngarch.compat.moved import MOVED

_PACKAGE = "mhngarch."
_WITH_MOVED_NAMES = {path.partition(":")[0] for path in MOVED if ":" in path}


def _current(path: str) -> ModuleType:
    return importlib.import_module(_PACKAGE + MOVED[path].partition(":")[0])


class _Alias(Loader):
    """The old path gives the very module, so its classes and state are the same under both."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _current(module.__name__.removeprefix(_PACKAGE))


class _WithMovedNames(Loader):
    """Loads a living module as usual, and lets it answer for the names that have left it."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        prefix = f"{module.__name__.removeprefix(_PACKAGE)}:"

        def moved(name: str) -> Any:
            if name == "__all__":  # For `import *`.
                gone = [path.removeprefix(prefix) for path in MOVED if path.startswith(prefix)]
                return [*(own for own in vars(module) if own[0] != "_"), *gone]
            if (path := prefix + name) not in MOVED:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return getattr(_current(path), MOVED[path].partition(":")[2] or name)

        self._loader.exec_module(module)
        vars(module)["__getattr__"] = moved


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        own = name.removeprefix(_PACKAGE) if name.startswith(_PACKAGE) else ""
        if own in MOVED:
            return ModuleSpec(name, _Alias())
        if own in _WITH_MOVED_NAMES and (spec := PathFinder.find_spec(name, path)):
            spec.loader = _WithMovedNames(spec.loader)
            return spec
        return None


sys.meta_path.insert(0, _Finder())
