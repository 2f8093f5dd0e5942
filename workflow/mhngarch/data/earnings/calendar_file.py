"""Read a calendar of earnings announcements from a file or a DataFrame."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.data.earnings.columns import Columns, find_columns
from mhngarch.data.earnings.events import earnings_rows
from mhngarch.data.earnings.schedule import COLUMNS
from mhngarch.data.earnings.stamps import Entry, Row, timed_rows
from mhngarch.data.earnings.timing import Clock, named_zone, split_clock, word_timing
from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.formats import frame_sheet
from mhngarch.sheets.lists import open_list, read_list
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.sheet import NoTableError, Sheet, clean, text_column

_TOTAL = re.compile(r"(Total|Sum)(?![a-z])")
_FRAME = "the earnings calendar"


@dataclass(frozen=True, eq=False)
class Calendar:
    """An earnings calendar as it was read, with notes on the reading.

    `table` has the columns ticker, date and timing, and is sorted by ticker and date. The timing is
    "before" (the open), "after" (the close), or "" if it is not known.
    """

    table: pd.DataFrame
    notes: tuple[Note, ...] = ()


def read_earnings(
    source: Any, options: ReadOptions | None = None, ticker: str | None = None
) -> Calendar:
    """Read an earnings calendar from a path, a DataFrame, or a mapping by ticker.

    The mapping gives each ticker's frame or list of dates. `ticker` is the stock of a calendar that
    names none. `options` are the user's for the price files, so they are tried only if the calendar
    cannot be read without them.
    """
    return read_list(lambda own: _read(source, own, ticker), options)


def _read(source: Any, options: ReadOptions, ticker: str | None) -> Calendar:
    sheets, notes = _sheets(source, options, ticker)
    entries: list[Entry] = []
    failures = []
    for sheet, name in sheets:
        try:
            found, sheet_notes = _sheet_entries(sheet, name, options.date_order)
        except NoTableError as error:
            failures.append(error)
            found, sheet_notes = [], [Note("skipped", "", f"{sheet.source} has no dates.")]
        entries += found
        notes += sheet_notes
    if not entries:
        raise failures[0] if failures else InputError("The earnings calendar is empty.")
    rows, timing_notes = timed_rows(entries)
    table, conflicts = _one_row_a_day(rows)
    return Calendar(table, (*notes, *timing_notes, *conflicts))


def _sheets(
    source: Any, options: ReadOptions, ticker: str | None
) -> tuple[list[tuple[Sheet, str | None]], list[Note]]:
    """Each sheet, with the stock that it is about if its rows name none."""
    if isinstance(source, str | os.PathLike):
        sheets, notes = open_list(source, "The earnings calendar", options)
        named = ticker_from_file_name(Path(source).name)
        ticker = named if named.isupper() and named != "EARNINGS" else ticker
        return [(sheet, sheet.title if len(sheets) > 1 else ticker) for sheet in sheets], notes
    if isinstance(source, pd.DataFrame):
        return [(frame_sheet(source, _FRAME), ticker)], []
    if isinstance(source, Mapping):
        frames = {str(name): _as_frame(own) for name, own in source.items()}
        return [(frame_sheet(own, f"{_FRAME} of {name}"), name) for name, own in frames.items()], []
    raise InputError(
        f"`earnings` is a {type(source).__name__}. Give a file's path, or a DataFrame with the "
        "columns ticker, date and, if known, timing."
    )


def _as_frame(dates: Any) -> pd.DataFrame:
    """One stock's dates as a frame. yfinance gives None for a stock that has none."""
    if isinstance(dates, pd.DataFrame):
        return dates
    listed = list(dates) if pd.api.types.is_list_like(dates) else [dates]
    return pd.DataFrame({"date": [str(day) for day in listed if day is not None]})


def _cells(sheet: Sheet, columns: Columns, column: int | None, default: str = "") -> list[str]:
    """A column's cleaned cells below the header, or `default` in each row if there is none."""
    if column is None:
        return [default] * (len(sheet.columns[0]) - columns.first_row)
    return [clean(cell) for cell in sheet.text(column, columns.first_row).to_pylist()]


def _sheet_entries(
    sheet: Sheet, ticker: str | None, date_order: str
) -> tuple[list[Entry], list[Note]]:
    """The earnings dates listed in one sheet, and notes on the rows skipped."""
    columns = find_columns(sheet)
    cells = partial(_cells, sheet, columns)
    headers = sheet.head[columns.first_row - 1] if columns.first_row else [""] * len(sheet.columns)
    # The columns of dates, one below the other, so that one date order holds for all.
    written = [cell for column in (columns.date, *columns.more_dates) for cell in cells(column)]
    if written and re.fullmatch(r"\d{9,}", written[-1]) and _TOTAL.match("".join(sheet.row(-1))):
        written[-1] = ""  # A spreadsheet's sum of dates such as 20240125.
    if not any(written):
        raise NoTableError(f"{sheet.source} has no dates. Export or download it again.")
    if columns.ticker is None and not ticker:
        raise InputError(f"{sheet.source} does not say whose dates it has. Add a column `ticker`.")
    names, zones = cells(columns.ticker, ticker or ""), cells(columns.zone)

    def place(at: int) -> str:
        return sheet.place(columns.first_row + at % len(names))

    texts, clocks = zip(*map(split_clock, written), strict=True)
    dates = parse_dates(text_column(texts), date_order, place)
    is_dated = (~np.isnat(dates.days)).reshape(-1, len(names)).any(axis=0)
    events = {headers[column] or str(column): cells(column) for column in columns.events}
    wanted, notes = earnings_rows(events, is_dated, sheet.source)
    timings = [cells(column) for column in columns.timings]
    reported = None if columns.reported is None else cells(columns.reported)
    zone = _zone_in_headers([headers[column] for column in (*columns.timings, columns.date)])
    entries, undated = [], []
    for at, day in enumerate(dates.days.tolist()):
        row = at % len(names)
        if day is None:
            lost = _undated(sheet, columns, row, written[at])
            undated += lost if at == row and not is_dated[row] else []
        elif wanted[row]:
            stated = [column[row] for column in timings] if at == row else []
            timing, clock = _stated_timing(stated, clocks[at], place(at))
            clock = _in_zone(clock, zones[row] or zone, place(at))
            is_out = None if reported is None else bool(re.search(r"\d", reported[row]))
            entries.append(Entry(_ticker(names[row], place(at)), day, timing, clock, is_out))
    if not entries:
        raise NoTableError(f"{sheet.source} has no earnings dates in its column of dates.")
    _refuse_period_ends({entry.day for entry in entries}, sheet.source)
    notes += dates.notes(sheet.source)
    if undated:
        message = f"In {sheet.source}, these lines have no date and are skipped: "
        notes.append(Note("skipped", "", f"{message}{listing(undated, 3)}."))
    return entries, notes


def _refuse_period_ends(days: set[date], source: str) -> None:
    """Refuse dates that are all month ends, as the ends of fiscal periods are.

    Two quarter ends suffice. Firms do report on 31 January or 30 April, so others need five.
    """
    ends = pd.DatetimeIndex(sorted(days))
    if ends.is_month_end.all() and len(ends) >= (2 if ends.is_quarter_end.all() else 5):
        raise InputError(
            f"The dates in {source} are all month ends ({listing(sorted(days), 3)}), as those of "
            "fiscal periods are. Give the days on which the earnings were announced."
        )


def _undated(sheet: Sheet, columns: Columns, at: int, cell: str) -> list[str]:
    """How to name a row without a date in a warning. A blank row or a repeated header has none."""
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


def _stated_timing(cells: list[str], clock: Clock | None, place: str) -> tuple[str, Clock | None]:
    """The timing in words, and the time of day. A time in `cells` replaces the date's `clock`."""
    for cell in cells:
        rest, own_clock = split_clock(cell)
        if own_clock:
            return "", own_clock
        timing = None if UNDECODED in rest else word_timing(rest)
        if timing is None:
            raise InputError(
                f"{place}: the timing {cell[:40]!r} is not understood. Write before open, "
                "after close or a time such as 16:05, or leave it empty."
            )
        if timing:
            return timing, clock
    return "", clock


def _zone_in_headers(headers: list[str]) -> str:
    """The zone of a header such as "Time (UTC)", or ""."""
    remarks = re.findall(r"[(\[]([^)\]]+)[)\]]", " ".join(headers))
    return next(filter(named_zone, remarks), "")


def _in_zone(clock: Clock | None, name: str, place: str) -> Clock | None:
    """The clock in the time zone `name`, from its row or header, unless it has its own."""
    if clock is None or clock.zone or word_timing(name) == "" or name.lower() == "local":
        return clock
    if not (zone := named_zone(name)):
        raise InputError(
            f"{place}: the time zone {name[:40]!r} is not known. Write one such as UTC, "
            "Europe/Berlin or +08:00, or leave it empty for the stock's own market."
        )
    return Clock(clock.time, zone, name.upper())


def _one_row_a_day(rows: list[Row]) -> tuple[pd.DataFrame, list[Note]]:
    """The table with one row a ticker and day, and warnings where timings conflict."""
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
