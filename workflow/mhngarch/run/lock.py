"""One run at a time in each output folder.

A run holds a file lock, which the system drops even after a kill, and writes down who it is. Some
cluster file systems keep a lock within one node, so a free one proves a run dead only on that
run's own machine. Another machine's claim is therefore never cleared unasked.
"""

import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import cache_folder, write_text

_CLAIM = ".cache/.owner"


@contextmanager
def run_lock(out: Path) -> Iterator[None]:
    """Hold the folder `out`, or raise an `InputError` that says who does."""
    host = socket.gethostname()
    with _acquired(out):
        if _owner(out).get("host", host) != host:
            remedy = (
                "give the same command once with `--unlock` (`-- --unlock` after `mhngarch run`)"
            )
            raise _in_use(out, f"If that run has ended, {remedy}.")
        write_text(out / _CLAIM, json.dumps({"host": host, "pid": os.getpid()}))
        try:
            yield
        finally:
            (out / _CLAIM).unlink(missing_ok=True)


def unlock(out: Path) -> None:
    """Remove the claim on `out`, unless its run is provably alive."""
    with _acquired(out):
        (out / _CLAIM).unlink(missing_ok=True)


def _acquired(out: Path) -> Any:
    with file_errors(f"Cannot lock {out}", "Choose another `out`."):
        try:
            return FileLock(cache_folder(out) / ".lock").acquire(blocking=False)
        except Timeout:
            raise _in_use(out, "Wait for it, or choose another `out`.") from None


def _owner(out: Path) -> dict[str, Any]:
    try:
        return json.loads((out / _CLAIM).read_text())
    except (OSError, ValueError):
        return {}


def _in_use(out: Path, remedy: str) -> InputError:
    owner = _owner(out)
    who = f" (process {owner['pid']} on {owner['host']})" if owner else ""
    return InputError(f"Another run{who} has locked {out.absolute()}. {remedy}")
