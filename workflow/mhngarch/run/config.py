"""Read and validate a run's settings."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from mhngarch.errors import InputError
from mhngarch.output.files import PathLike

# The keys that name the user's data files: a list of paths, or one path or None.
FILE_KEYS = ("prices", "extra_prices", "quotes", "dividends", "earnings", "positions")
_NULLS = ("", "null", "~", "None")


def read_yaml_as_text(path: PathLike) -> dict[str, Any]:
    """Every scalar stays text, for YAML would read the ticker ON as true and 0700 as 448."""
    try:
        loaded = yaml.load(Path(path).read_bytes(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.reader.ReaderError as error:
        raise InputError(
            f"The config file {path} is not UTF-8 text (at byte {error.position}). "
            "Save it as UTF-8."
        ) from None
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"Cannot read the config file {path}: {error}") from None
    if not isinstance(loaded or {}, dict):
        raise InputError(f"The config file {path} must hold `key: value` lines.")
    return loaded or {}


def _typed(value: Any, schema: Mapping[str, Any]) -> Any:
    """Give text the type that the schema asks for. What does not convert is left to fail there."""
    kinds = schema.get("type", "string")
    if value is None or value in _NULLS:
        return [] if "array" in kinds else {} if "object" in kinds else None
    if "array" in kinds:
        if not isinstance(value, list | tuple):
            whole = schema.get("format") == "paths" or not isinstance(value, str)
            value = [value] if whole else [part.strip() for part in value.split(",")]
        return [_typed(item, schema["items"]) for item in value]
    if isinstance(value, dict) and "object" in kinds:
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {str(key): _typed(item, known.get(key, others)) for key, item in value.items()}
    if isinstance(value, dict | list | bool):
        return value
    if "boolean" in kinds:
        return {"true": True, "false": False}.get(str(value).lower(), value)
    if "number" in kinds or "integer" in kinds:
        try:
            number = float(value)
        except (TypeError, ValueError):
            return value
        if not math.isfinite(number):
            return str(value)
        return int(number) if "integer" in kinds and number.is_integer() else number
    return str(value)


def _validate(config: dict[str, Any], schema: Mapping[str, Any]) -> None:
    for key in config.keys() - schema["properties"].keys():
        nearest = difflib.get_close_matches(key, schema["properties"], n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(f"Unknown config key {key!r}.{hint} config/README.md lists the keys.")
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        key = error.absolute_path[0]
        expected = schema["properties"][key]["description"]
        if isinstance(error.instance, bool):
            expected += " YAML reads ON, NO and the like as true or false unless they are quoted."
        raise InputError(f"Config key {key!r}: {error.message}. Expected: {expected}")
    periods = [("start and end", config), *((f"event {e['name']!r}", e) for e in config["events"])]
    for label, period in periods:
        try:
            ends = [date.fromisoformat(period[key]) for key in ("start", "end") if period[key]]
        except ValueError as error:
            raise InputError(f"Config, {label}: {error}. Write dates as YYYY-MM-DD.") from None
        if ends != sorted(ends):
            raise InputError(f"Config, {label}: the start is after the end. Swap them.")


def _data_set_name(config: Mapping[str, Any]) -> str:
    if not config["prices"]:
        return config["source"]
    first = Path(config["prices"][0]).absolute().name.lstrip(".").split(".")[0] or "prices"
    # A user's file must not pass for the bundled sample or the paper's data.
    return f"{first}-file" if first in ("sample", "paper") else first


def load_config(
    root: Path, files: Iterable[PathLike] = (), overrides: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The defaults under `root`, updated by config files and then by `overrides`."""
    schema_text = (root / "workflow/schemas/config.schema.yaml").read_bytes()
    schema = yaml.load(schema_text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    # Only retired keys have their defaults in the schema.
    text = {key: own["default"] for key, own in schema["properties"].items() if "default" in own}
    for path in [root / "config/config.yaml", *files]:
        text |= read_yaml_as_text(path)
    config = _typed(text | dict(overrides or {}), schema)
    _validate(config, schema)
    for key in ("moneyness", "maturities", "gammas", "sensitivity_a", "sensitivity_rho"):
        config[key] = sorted(config[key])
    config["name"] = config["name"] or _data_set_name(config)
    folder = re.sub(r"[^\w.-]+", "-", config["name"]).strip(".-") or "run"
    config["out"] = config["out"] or f"results/{folder}"
    return config


def with_model_files(config: Mapping[str, Any], place: Callable[[Path], object]) -> dict[str, Any]:
    """`variance` and `shocks`, each "file.py:Class" with its file where `place` puts it."""

    def moved(value: str | None) -> str | None:
        file, colon, name = (value or "").rpartition(":")
        return f"{place(Path(file).expanduser())}:{name}" if colon else value

    return {key: moved(config[key]) for key in ("variance", "shocks")}


def with_files(config: Mapping[str, Any], place: Callable[[Path], Path]) -> dict[str, Any]:
    """The settings, with each of the user's files or folders named by where `place` puts it."""

    def moved(value: Any) -> Any:
        if isinstance(value, list):
            return [moved(path) for path in value]
        return value and str(place(Path(value).expanduser()))

    keys = [*FILE_KEYS, *["rate"] * isinstance(config["rate"], str)]
    data = {key: moved(config[key]) for key in keys}
    return {**config, **data, **with_model_files(config, place)}
