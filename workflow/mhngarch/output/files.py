"""Write files so that an interruption, or a second writer, loses nothing."""

import errno
import glob
import hashlib
import os
import stat
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError, file_errors

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Raise an OSError for a folder or a write-protected file, which a rename would not notice."""
    target = Path(path)
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder", str(path))
    # The superuser may write anything, so the mode is asked too.
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "it is write-protected", str(path))


def require_inputs_kept(written: Iterable[Any], read: Iterable[Any], remedy: str) -> None:
    """Refuse to write over any of the paths that are `read`. Either may hold None."""
    kept = {Path(path).expanduser().resolve() for path in read if path}
    for path in filter(None, written):
        if Path(path).expanduser().resolve() in kept:
            raise InputError(f"{path} would be overwritten. {remedy}")


def cache_folder(out: Path) -> Path:
    """The hidden folder in which a run keeps its own state, created if need be."""
    with file_errors(f"Cannot write to {out}", "Choose another folder with `out` (--out)."):
        (out / ".cache").mkdir(parents=True, exist_ok=True)
    return out / ".cache"


def file_digest(path: Path) -> str:
    """The file's SHA-256."""
    with file_errors(f"Cannot read {path}"), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, and rename it to `path` once the block has finished.

    A file that is replaced keeps its mode and owner, and a link to it stays a link.
    """
    require_writable(path)
    if _is_stream(path):
        yield Path(path)
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        yield scratch
        _copy_permissions(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _is_stream(path: PathLike) -> bool:
    """A pipe or a device is written to, never replaced or locked."""
    return Path(path).exists() and not Path(path).is_file()


def _copy_permissions(old: Path, new: Path) -> None:
    # There may be no old file, and some file systems have neither modes nor owners.
    with suppress(OSError, AttributeError):
        before = old.stat()
        new.chmod(stat.S_IMODE(before.st_mode))
        os.chown(new, -1, before.st_gid)
        os.chown(new, before.st_uid, -1)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 whole or not at all."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Hold a file from reading it to replacing it. Another holder is waited for.

    The lock is a hidden file beside it, and ends with its process.
    """
    from filelock import FileLock, Timeout

    require_writable(path)
    if _is_stream(path):
        yield
        return
    target = Path(os.path.realpath(path))
    # The mode lets colleagues who share the folder take the lock too.
    lock = FileLock(target.with_name(f".{target.name}.lock"), mode=0o666)
    try:
        held = lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another command to finish with {path}.", file=sys.stderr)
        held = lock.acquire()
    with held:
        for abandoned in target.parent.glob(f".{glob.escape(target.name)}.{'?' * 8}.part"):
            abandoned.unlink(missing_ok=True)
        try:
            yield
        finally:
            # Safe while it is held, since filelock does not accept a lock on a removed file.
            Path(lock.lock_file).unlink(missing_ok=True)
