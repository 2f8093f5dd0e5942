"""A book as it was read. A run keeps this, and not the broker's file with its account numbers."""

from dataclasses import asdict, fields

import pandas as pd

from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.positions.record import TEXT_COLUMNS, Holdings
from mhngarch.stored.document import read_document, write_document
from mhngarch.stored.tables import plain_columns


def write_holdings(path: PathLike, holdings: Holdings) -> None:
    """Write the holdings and what was found in reading them, as JSON."""
    stored = {field.name: getattr(holdings, field.name) for field in fields(holdings)} | {
        "table": plain_columns(holdings.table),
        "date": holdings.date.isoformat() if holdings.date else "",
        "possible_dates": [day.isoformat() for day in holdings.possible_dates],
        "notes": [asdict(note) for note in holdings.notes],
    }
    write_document(path, "holdings", {"holdings": stored})


def read_stored_holdings(path: PathLike) -> Holdings:
    """What `write_holdings` wrote."""
    stored = read_document(path, "holdings")["holdings"]
    types = {name: object if name in TEXT_COLUMNS else float for name in stored["table"]}
    restored = {
        "table": pd.DataFrame(stored["table"]).astype(types | {"expiry": "datetime64[us]"}),
        "date": pd.Timestamp(stored["date"]) if stored["date"] else None,
        "possible_dates": tuple(map(pd.Timestamp, stored["possible_dates"])),
        "notes": [Note(**note) for note in stored["notes"]],
    }
    return Holdings(**stored | restored)
