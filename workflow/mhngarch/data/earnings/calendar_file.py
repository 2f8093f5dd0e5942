"""Read a calendar of earnings announcements from a file or a DataFrame."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from mhngarch.data.earnings.columns import Columns, find_columns
from mhngarch.data.earnings.schedule import COLUMNS
from mhngarch.data.earnings.timing import Clock, clock_timing, split_clock, word_timing
from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.formats import frame_sheet, open_sheets
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.sheet import NoTableError, Sheet, clean

_Row = tuple[str, date, str]
_FRAME = "the earnings calendar"


@dataclass(frozen=True, eq=False)
class Calendar:
    """`table` has ticker, date and timing ("before", "after" or ""), by ticker and date."""

    table: pd.DataFrame
    notes: tuple[Note, ...] = ()


def read_earnings(
    source: Any, options: ReadOptions | None = None, ticker: str | None = None
) -> Calendar:
    """Read a path, a DataFrame, or a mapping from each ticker to its frame or its list of dates.

    `ticker` names the stock of a calendar that does not. `options` are mostly meant for the
    prices, which have another source, so they serve only if the calendar needs them.
    """
    try:
        return _read(source, ReadOptions(), ticker)
    except InputError as error:
        if options and options != ReadOptions():
            return _read(source, options, ticker)
        if "date_order" in str(error):
            raise InputError(f"{error} Or write the dates as YYYY-MM-DD.") from None
        raise


def _read(source: Any, options: ReadOptions, ticker: str | None) -> Calendar:
    sheets, notes = _sheets(source, options, ticker)
    rows: list[_Row] = []
    failures = []
    for sheet, name in sheets:
        try:
            found, sheet_notes = _sheet_rows(sheet, name, options.date_order)
        except NoTableError as error:
            failures.append(error)
            found, sheet_notes = [], [Note("skipped", "", f"{sheet.source} has no dates.")]
        rows += found
        notes += sheet_notes
    if not rows:
        raise failures[0] if failures else InputError("The earnings calendar is empty.")
    table, conflicts = _one_row_a_day(rows)
    return Calendar(table, (*notes, *conflicts))


def _sheets(
    source: Any, options: ReadOptions, ticker: str | None
) -> tuple[list[tuple[Sheet, str | None]], list[Note]]:
    """Each sheet, with the stock that it is about if its rows name none."""
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.is_file():
            raise InputError(
                f"The earnings calendar {path} is not a file (looked for {path.absolute()})."
            )
        sheets, notes = open_sheets(path, path.name, options.encoding)
        named = ticker_from_file_name(path.name)
        ticker = named if named.isupper() and named != "EARNINGS" else ticker
        return [(sheet, sheet.title if len(sheets) > 1 else ticker) for sheet in sheets], notes
    if isinstance(source, pd.DataFrame):
        return [(frame_sheet(source, _FRAME), ticker)], []
    if isinstance(source, Mapping):
        return [
            (frame_sheet(_as_frame(own), f"{_FRAME} of {name}"), str(name))
            for name, own in source.items()
        ], []
    raise InputError(
        f"`earnings` is a {type(source).__name__}. Give a file's path, or a DataFrame with the "
        "columns ticker, date and, if known, timing."
    )


def _as_frame(dates: Any) -> pd.DataFrame:
    """yfinance gives None for a stock that it has no dates of."""
    if isinstance(dates, pd.DataFrame):
        return dates
    listed = list(dates) if pd.api.types.is_list_like(dates) else [dates]
    return pd.DataFrame({"date": [str(day) for day in listed if day is not None]})


def _sheet_rows(sheet: Sheet, ticker: str | None, date_order: str) -> tuple[list[_Row], list[Note]]:
    columns = find_columns(sheet)

    def cells(column: int | None, default: str = "") -> list[str]:
        if column is None:
            return [default] * (len(sheet.columns[0]) - columns.first_row)
        return [clean(cell) for cell in sheet.text(column, columns.first_row).to_pylist()]

    def place(row: int) -> str:
        return sheet.place(columns.first_row + row)

    written = cells(columns.date)
    if not any(written):
        raise NoTableError(f"{sheet.source} has no dates. Export or download it again.")
    if columns.ticker is None and not ticker:
        raise InputError(f"{sheet.source} does not say whose dates it has. Add a column `ticker`.")
    texts, clocks = zip(*map(split_clock, written), strict=True)
    dates = parse_dates(pa.chunked_array([texts], pa.string()), date_order, place)
    names, events = cells(columns.ticker, ticker or ""), cells(columns.event)
    timings = [cells(column) for column in columns.timings]
    rows, undated = [], []
    for at, day in enumerate(dates.days.tolist()):
        if day is None:
            undated += _undated(sheet, columns, at, written[at])
        elif not events[at] or "earning" in events[at].lower():
            name = _ticker(names[at], place(at))
            stated = [column[at] for column in timings]
            rows.append((name, *_timed(day, stated, clocks[at], name, place(at))))
    if not rows:
        raise NoTableError(f"{sheet.source} has no earnings dates in its column of dates.")
    notes = [Note("dates", "", f"In {sheet.source}, {text}.", False) for text in dates.remarks]
    if undated:
        message = f"In {sheet.source}, these lines have no date and are skipped: "
        notes.append(Note("skipped", "", f"{message}{listing(undated, 3)}."))
    return rows, notes


def _undated(sheet: Sheet, columns: Columns, at: int, cell: str) -> list[str]:
    """How to name a skipped row. A blank row or a repeated header needs no word."""
    row = columns.first_row + at
    filled = [text for text in sheet.row(row) if text]
    if not filled or (columns.first_row and sheet.row(row) == sheet.head[columns.first_row - 1]):
        return []
    if re.search(r"\d", cell) and len(cell) < 40 and not filled[0].startswith("#"):
        raise InputError(f"{sheet.place(row)}: {cell!r} is not a date. Correct or remove the row.")
    return [f"{row + 1} ({filled[0][:30]!r})"]


def _ticker(cell: str, place: str) -> str:
    if not cell:
        raise InputError(f"{place} has a date but no ticker. Fill it in, or remove the row.")
    if UNDECODED in cell:
        raise InputError(
            f"{place}: the name {cell} is not UTF-8. Save the file as UTF-8, or set "
            f"{setting('encoding')}."
        )
    return from_csv_text(cell)


def _timed(
    day: date, stated: list[str], clock: Clock | None, ticker: str, place: str
) -> tuple[date, str]:
    """A column of timings counts before a time of day in the date."""
    for cell in stated:
        rest, own_clock = split_clock(cell)
        if own_clock:
            return clock_timing(day, own_clock, ticker)
        timing = None if UNDECODED in rest else word_timing(rest)
        if timing is None:
            raise InputError(
                f"{place}: the timing {cell[:40]!r} is not understood. Write before open, "
                "after close or a time such as 16:05, or leave it empty."
            )
        if timing:
            return (clock_timing(day, clock, ticker)[0] if clock else day), timing
    return clock_timing(day, clock, ticker) if clock else (day, "")


def _one_row_a_day(rows: list[_Row]) -> tuple[pd.DataFrame, list[Note]]:
    stated: dict[tuple[str, date], set[str]] = {}
    for ticker, day, timing in rows:
        stated.setdefault((ticker, day), set()).update(filter(None, [timing]))
    notes = [
        Note(
            "earnings_timing",
            ticker,
            f"{ticker} is listed both before the open and after the close on {day}, so that "
            "date is taken to have no timing. Remove one of the rows.",
        )
        for (ticker, day), timings in stated.items()
        if len(timings) > 1
    ]
    kept = [(*key, min(own) if len(own) == 1 else "") for key, own in sorted(stated.items())]
    return pd.DataFrame(kept, columns=COLUMNS).astype({"date": "datetime64[us]"}), notes
