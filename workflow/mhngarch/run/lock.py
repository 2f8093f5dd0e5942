"""One run at a time in each output folder.

A run holds an `flock`, which the system drops even after a kill, and writes down who it is. Some
cluster file systems keep an `flock` within one node, so a free one proves a run dead only on that
run's own machine. Another machine's claim is therefore never cleared unasked.
"""

import fcntl
import json
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import cache_folder


@contextmanager
def run_lock(out: Path) -> Iterator[None]:
    """Hold the folder `out`, or raise an `InputError` that says who does."""
    claim, me = _claim_file(out), {"host": socket.gethostname(), "pid": os.getpid()}
    with _guard(out) as has_flock:
        owner = _owner(claim)
        if owner.get("host") == me["host"] and (has_flock or not _is_running(owner["pid"])):
            claim.unlink(missing_ok=True)
        try:
            with claim.open("x") as file:
                json.dump(me, file)
        except FileExistsError:
            raise InputError(
                f"{_in_use(out)} If that run has ended, give the same command once with "
                "`--unlock` (`-- --unlock` after `mhngarch run`)."
            ) from None
        try:
            yield
        finally:
            if _owner(claim) == me:
                claim.unlink()


def unlock(out: Path) -> None:
    """Remove the claim on `out`, unless its run is provably alive."""
    with _guard(out):
        _claim_file(out).unlink(missing_ok=True)


def _claim_file(out: Path) -> Path:
    return out / ".cache" / ".owner"


@contextmanager
def _guard(out: Path) -> Iterator[bool]:
    """Hold the folder's `flock`. Yields whether the file system has such a thing."""
    with file_errors(f"Cannot write to {out}", "Choose another `out`."):
        file = (cache_folder(out) / ".lock").open("a")
    with file:
        has_flock = True
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{_in_use(out)} Wait for it, or choose another `out`.") from None
        except OSError:
            has_flock = False
        yield has_flock


def _owner(claim: Path) -> dict[str, Any]:
    try:
        return json.loads(claim.read_text())
    except (OSError, ValueError):
        return {}


def _in_use(out: Path) -> str:
    owner = _owner(_claim_file(out))
    who = f" (process {owner['pid']} on {owner['host']})" if owner else ""
    return f"Another run{who} has locked {out.absolute()}."


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass  # Another user's.
    return True
