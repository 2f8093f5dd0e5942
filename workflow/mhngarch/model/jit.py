"""Compile with numba, keeping the machine code wherever a folder can be written."""

import hashlib
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _Cache(FunctionCache):
    """The cache only saves time, so a full disk or a damaged file must not stop a fit."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own method first loads all that compiling needs, a third of a short job's
            # time. Compiled code needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            # A damaged index would also stop the new code from being kept, in every later run.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception:
            self.disable()


def compiled(
    function: Callable[..., Any] | None = None, *, fused: bool = False, inline: bool = False
) -> Any:
    """Compile a function with numba, and cache its machine code.

    numba notices edits only in a function's own file, so call no compiled code across files.
    `fused` has no effect: reordered sums would differ between fresh and cached code.
    """
    if function is None:
        return partial(compiled, inline=inline)
    dispatcher: Any = numba.njit(error_model="numpy", nogil=True, forceinline=inline)(function)
    # numba raises this if neither the install folder nor the user's cache is writable.
    with suppress(RuntimeError):
        dispatcher._cache = _Cache(function)
    return dispatcher


@cache
def compiled_source(source: str) -> Any:
    """Compile the one function that `source` defines. It is cached by its text, not by a file."""
    defined: dict[str, Any] = {}
    exec(compile(source, __file__, "exec"), globals() | {"math": math, "np": np}, defined)
    (function,) = defined.values()
    function.__qualname__ += "_" + hashlib.sha256(source.encode()).hexdigest()[:20]
    return compiled(function)
