"""Keep what a run has read from the user's files, so that an unchanged run starts at once."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mhngarch.output.files import write_text
from mhngarch.output.text import digest


def read_unless_unchanged(
    record: Path,
    settings: object,
    files: Iterable[Path],
    read: Callable[[], dict[str, Any]],
    parts_of: Callable[[dict[str, Any]], Iterable[str]],
) -> dict[str, Any]:
    """The result of `read`, from `record` if the `settings` and the `files` are as they were then.

    `parts_of` names the files beside `record` that a result refers to. If one is gone, or has no
    name yet, the user's files are read again.
    """
    states = ((str(path), path.stat()) for path in files)
    stamps = [(path, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for path, own in states]
    # The key is from before the reading, so a file that is saved meanwhile is read again.
    key = digest(json.dumps([settings, stamps]))
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(record.read_text())
        parts = (record.parent / name for name in parts_of(stored["result"]))
        if stored["key"] == key and all(map(Path.is_file, parts)):
            return stored["result"]
    result = read()
    if all(parts_of(result)):
        write_text(record, json.dumps({"key": key, "result": result}))
    return result
