"""Read the YAML file of a desk's settings, for `mhngarch risk --config`."""

from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from mhngarch.api.book_settings import validated
from mhngarch.data.price_files import read_price_files
from mhngarch.errors import InputError
from mhngarch.run.config import read_yaml_as_text
from mhngarch.sheets.options import ReadOptions


def _require_each_key_once(node: yaml.Node | None) -> None:
    """YAML keeps the last of two equal keys, which would drop a limit without a word."""
    if isinstance(node, yaml.MappingNode):
        seen = set()
        for key, value in node.value:
            if key.value in seen:
                line = key.start_mark.line + 1
                raise InputError(f"Line {line} gives `{key.value}` again. Merge the two.")
            seen.add(key.value)
            _require_each_key_once(value)


def read_desk_file(path: Path, options: ReadOptions) -> dict[str, Any]:
    """The checked settings, with the scenarios' prices read. Paths are relative to the file."""

    def beside(name: object) -> Path:
        return path.parent / Path(str(name)).expanduser()

    @cache
    def closes(*names: str) -> pd.DataFrame:
        return read_price_files([beside(name) for name in names], options).prices

    text = read_yaml_as_text(path)
    try:
        _require_each_key_once(yaml.compose(path.read_bytes(), yaml.BaseLoader))
        settings = validated(
            {key: own for key, own in text.items() if own not in ("", "null", "~")}
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if "trade" in settings:
        settings["trade"] = beside(settings["trade"])
    for terms in settings.get("scenarios", {}).values():
        if "prices" in terms:
            names = terms["prices"] if isinstance(terms["prices"], list) else [terms["prices"]]
            terms["prices"] = closes(*map(str, names))
    return settings
