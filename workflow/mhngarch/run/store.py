"""The JSON envelope around every stored fit."""

import json
from collections.abc import Callable
from math import isfinite, nan
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import PathLike, write_text

# The newest that can be read. A file has the lowest version whose releases read it rightly, so an
# earlier one refuses it rather than misreading it. Version 2 adds the keys below, version 3 a
# power, a jump or shrunk premia, and version 4 a bound on news.
FORMAT_VERSION = 4
_VERSION_2_KEYS = {"days_per_year", "correlation"}


def _leaves(value: Any, change: Callable[[Any], Any]) -> Any:
    """Apply `change` to everything inside nested dicts and lists."""
    if isinstance(value, dict):
        return {key: _leaves(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_leaves(item, change) for item in value]
    return change(value)


def write_document(path: PathLike, kind: str, content: dict[str, Any], version: int = 1) -> None:
    """Strict JSON: NaN is stored as null. `version` is the least that the content needs."""
    version = max(version, 2 if content.keys() & _VERSION_2_KEYS else 1)
    strict = _leaves(content, lambda x: None if isinstance(x, float) and not isfinite(x) else x)
    document = {"format_version": version, "kind": kind, **strict}
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_document(path: PathLike, kind: str, *other_kinds: str) -> dict[str, Any]:
    """Read what `write_document` wrote, with NaN for null. Refuses another kind of file."""
    with file_errors(f"Cannot open {path}", "Check the path."):
        content = Path(path).read_bytes()
    try:
        document = json.loads(content)
        version, found = int(document["format_version"]), document["kind"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged or is not an mhngarch fit. Fit it again.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this mhngarch reads up to "
            f"{FORMAT_VERSION}. Upgrade mhngarch."
        )
    if found not in (kind, *other_kinds):
        raise InputError(
            f"{path} is of kind {found!r}, not {kind!r}. Open a saved model with mhngarch.load, "
            "and a run's folder with mhngarch.load_run."
        )
    return _leaves(document, lambda value: nan if value is None else value)
