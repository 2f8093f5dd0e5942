"""The JSON envelope around every stored fit, and the choice of its format version."""

import json
from collections.abc import Callable, Iterable
from math import isfinite, nan
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import PathLike, write_text

if TYPE_CHECKING:
    from mhngarch.model.factor import Factor

# The first format version whose releases read each of these rightly. A file gets the highest of
# those that it holds, so that an earlier release refuses it and does not misread it.
_FIRST_VERSION = {
    "days_per_year": 2,
    "correlation": 2,
    "non_affine": 3,
    "shrunk_premia": 3,
    "several_calendars": 3,
    "news_bound": 4,
    "cash_dividends": 4,
    "rates": 5,
    "own_model": 5,
}
FORMAT_VERSION = max(_FIRST_VERSION.values())


def least_version(factors: Iterable["Factor"] = (), **holds: object) -> int:
    """The version of a file with these factors, and with each feature that is true in `holds`."""
    factors = list(factors)
    holds["non_affine"] = holds.get("non_affine") or not all(f.is_affine for f in factors)
    holds["news_bound"] = any(factor.news_bound for factor in factors)
    return max((_FIRST_VERSION[name] for name, held in holds.items() if held), default=1)


def _leaves(value: Any, change: Callable[[Any], Any]) -> Any:
    """Apply `change` to everything inside nested dicts and lists."""
    if isinstance(value, dict):
        return {key: _leaves(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_leaves(item, change) for item in value]
    return change(value)


def write_document(path: PathLike, kind: str, content: dict[str, Any], version: int = 1) -> None:
    """Strict JSON: NaN is stored as null. `version` is the least that the content needs."""
    version = max(version, *(_FIRST_VERSION.get(key, 1) for key in content))
    strict = _leaves(content, lambda x: None if isinstance(x, float) and not isfinite(x) else x)
    document = {"format_version": version, "kind": kind, **strict}
    write_text(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_document(
    path: PathLike, kind: str, *other_kinds: str, remedy: str = "Fit it again."
) -> dict[str, Any]:
    """Read what `write_document` wrote, with NaN for null. Refuses another kind of file."""
    with file_errors(f"Cannot open {path}", "Check the path."):
        content = Path(path).read_bytes()
    try:
        document = json.loads(content)
        version, found = int(document["format_version"]), document["kind"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged or is not an mhngarch file. {remedy}") from None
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
