"""Keep a run's book without the broker's file, whose name and cells may hold account numbers."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mhngarch.errors import file_errors
from mhngarch.output.text import digest

_KEYS = ("position_columns", "converted", "date_order", "decimal", "encoding")


def keep_holdings(config: Mapping[str, Any], folder: Path, reader: str) -> str:
    """Read `positions` into a file of `folder`, unless it is there. `reader` is the code's hash."""
    source = Path(config["positions"]).expanduser()
    with file_errors(f"Config key 'positions': cannot read {source}", "Check the path."):
        content = source.read_bytes()
    # Versions up to 0.4 kept a copy of the file itself.
    for copy in folder.parent.glob(f"*/{digest(content)}/*"):
        copy.unlink()
    settings = repr([source.name, reader, *(config[key] for key in _KEYS)])
    kept = folder / digest(content + settings.encode()) / "holdings.json"
    if not kept.exists():
        from mhngarch.data.from_config import read_options
        from mhngarch.positions.read import read_holdings
        from mhngarch.stored.holdings import write_holdings

        holdings = read_holdings(
            source,
            converted=config["converted"],
            options=read_options(config),
            columns=config["position_columns"],
        )
        write_holdings(kept, holdings)
    return str(kept)
