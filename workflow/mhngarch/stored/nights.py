"""risk.json, the file in a risk report's folder that the next night's report reads.

It holds the last two nights and the history. Of a positions file it has only the contracts'
terms, quantities, marks and groups.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.book.common_paths import with_columns
from mhngarch.book.nights import HOLDING_COLUMNS, NO_RECORD, Night, Record, history_table
from mhngarch.errors import InputError, damage_errors, file_errors
from mhngarch.output.files import PathLike
from mhngarch.positions.record import TEXT_COLUMNS
from mhngarch.stored.document import read_document, write_document
from mhngarch.stored.tables import plain_columns, read_table

RECORD_FILE, _KIND = "risk.json", "risk_report"
_REMEDY = "Run that night's report again, or leave `previous` out."


def write_record(path: PathLike, record: Record) -> None:
    """Write the record as JSON, with a format version."""
    nights = [
        {
            "date": f"{night.date:%Y-%m-%d}",
            "currency": night.currency,
            "level": night.level,
            "closes": night.closes,
            "risks": plain_columns(night.risks.reset_index()),
            "holdings": plain_columns(night.holdings),
        }
        for night in record.nights
    ]
    write_document(path, _KIND, {"nights": nights, "history": plain_columns(record.history)})


def _holdings(table: pd.DataFrame) -> pd.DataFrame:
    """The holdings with their types. What no report can have written is a ValueError."""
    types = {
        name: "str" if name in TEXT_COLUMNS or name == "mark" else float for name in HOLDING_COLUMNS
    }
    expiries = pd.to_datetime(table["expiry"], format="%Y-%m-%d")
    table = table.assign(expiry=expiries).astype(types | {"expiry": "datetime64[s]"})
    options = table[~table["kind"].isin(["stock", "cash"])]
    if (
        not np.isfinite(table[["quantity", "multiplier", "value"]]).all(axis=None)
        or table.select_dtypes("str").isna().any(axis=None)
        or not (options["kind"].isin(["call", "put"]) & options["expiry"].notna()).all()
        or not (options["strike"] > 0).all()
        or (options["implied_vol"] <= 0).any()
    ):
        raise ValueError("a holding lacks one of its terms")
    return table[HOLDING_COLUMNS]


def _night(stored: dict[str, Any]) -> Night:
    return Night(
        pd.Timestamp.fromisoformat(stored["date"]),
        str(stored["currency"]),
        float(stored["level"]),
        _holdings(pd.DataFrame(stored["holdings"])),
        {ticker: float(close) for ticker, close in stored["closes"].items()},
        pd.DataFrame(stored["risks"], dtype=float).set_index("horizon")[["VaR", "ES_975"]],
    )


def _from_tables(folder: Path) -> Record:
    """The one night of a folder that has only the tables, as version 0.4 wrote it."""
    with (
        file_errors(f"Cannot read the report in {folder}", _REMEDY),
        damage_errors(folder, _REMEDY),
    ):
        summary, table = (read_table(folder / f"risk_{n}.csv") for n in ("summary", "positions"))
        whole, stocks = summary.iloc[0], table[table["kind"] == "stock"]
        night = Night(
            whole["date"],
            whole["currency"],
            float(whole["level"]),
            _holdings(with_columns(table.fillna({"mark": ""}), HOLDING_COLUMNS)),
            dict(zip(stocks["ticker"], stocks["price"], strict=True)),
            summary.set_index("horizon")[["VaR", "ES_975"]],
        )
        return NO_RECORD.extended(night)


def read_record(folder: Path) -> Record:
    """The record in a report's folder."""
    path = folder / RECORD_FILE
    if not path.exists():
        if (folder / "risk_summary.csv").exists():
            return _from_tables(folder)
        raise InputError(
            f"{folder} is not the folder of a risk report. Name one that `mhngarch risk --out` or "
            "`save` wrote. On the first night, leave `previous` (--previous) out."
        )
    stored = read_document(path, _KIND, remedy=_REMEDY)
    with damage_errors(path, _REMEDY):
        nights = tuple(map(_night, stored["nights"]))
        history = history_table(pd.DataFrame(stored["history"]).to_dict("records"))
        if history["date"].iloc[-1] != nights[-1].date:
            raise ValueError("the history does not end on the last night")
    return Record(nights, history)
