"""The JSON envelope around every stored fit."""

import json
import math
from pathlib import Path
from typing import Any

from mhngarch.errors import InputError
from mhngarch.output.files import PathLike, write_text

# The newest that can be read. A file has the lowest version whose releases read it rightly, so an
# earlier one refuses it rather than misreading it. Version 2 adds the keys below, version 3 a
# power, a jump or shrunk premia, and version 4 a bound on news.
FORMAT_VERSION = 4
_VERSION_2_KEYS = {"days_per_year", "correlation"}


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _with_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_nan(item) for item in value]
    return math.nan if value is None else value


def write_document(path: PathLike, kind: str, content: dict[str, Any], version: int = 1) -> None:
    """Strict JSON: NaN is stored as null. `version` is the least that the content needs."""
    version = max(version, 2 if content.keys() & _VERSION_2_KEYS else 1)
    document = {"format_version": version, "kind": kind, **_without_nan(content)}
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_document(path: PathLike, kind: str, *other_kinds: str) -> dict[str, Any]:
    """Read what `write_document` wrote, with NaN for null. Refuses another kind of file."""
    try:
        document = json.loads(Path(path).read_bytes())
        version, found = int(document["format_version"]), document["kind"]
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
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
    return _with_nan(document)
