"""An import hook that serves the released paths in `moved`, and so opens old pickles too.

Importing this module installs the hook.
"""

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


def _as_released(path: str) -> str:
    """`from old_package import module` asks for the module under the package's present name."""
    package, _, module = path.rpartition(".")
    olds = (f"{old}.{module}" for old, new in MOVED.items() if new == package)
    return next((old for old in olds if MOVED.get(old, path) != path), path)


def _current(path: str) -> ModuleType:
    path = path if path in MOVED else _as_released(path)
    return importlib.import_module(_PACKAGE + MOVED[path].partition(":")[0])


class _Alias(Loader):
    """Loads an old path as the present module itself, so classes are the same under both names."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _current(module.__name__.removeprefix(_PACKAGE))


class _WithMovedNames(Loader):
    """Loads a module as usual, and adds a `__getattr__` that finds the names moved out of it."""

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
        if own and _as_released(own) != own and not PathFinder.find_spec(name, path):
            return ModuleSpec(name, _Alias())
        return None


sys.meta_path.insert(0, _Finder())
