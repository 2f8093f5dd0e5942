"""Read a calendar of earnings announcements from a file or a DataFrame."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.data.earnings.columns import FIELDS, calendar_columns
from mhngarch.data.earnings.events import earnings_rows
from mhngarch.data.earnings.schedule import COLUMNS
from mhngarch.data.earnings.stamps import Entry, Row, timed_rows
from mhngarch.data.earnings.timing import Clock, named_zone, split_clock, word_timing
from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.fields import Headers
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.read import Source, parse_each, read_table, with_fallback
from mhngarch.sheets.sheet import NoTableError
from mhngarch.sheets.table import Table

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
    source: Any,
    options: ReadOptions | None = None,
    ticker: str | None = None,
    *,
    columns: Headers = None,
) -> Calendar:
    """Read an earnings calendar from a path, a DataFrame, or a mapping by ticker.

    The mapping gives each ticker's frame or list of dates. `ticker` is the stock of a calendar that
    names none. `options` are the user's for the price files, so they are tried only if the calendar
    cannot be read without them. `columns` has the user's headers by field.
    """

    def read(own: ReadOptions) -> Calendar:
        readings = read_table(_sources(source, ticker or ""), FIELDS, columns, own)
        sheets, notes = parse_each(readings, _entries)
        if not sheets:
            raise InputError("The earnings calendar is empty.")
        rows, timing_notes = timed_rows([entry for entries in sheets for entry in entries])
        table, conflicts = _one_row_a_day(rows)
        return Calendar(table, (*notes, *timing_notes, *conflicts))

    return with_fallback(read, options)


def _sources(source: Any, ticker: str) -> list[Source]:
    if isinstance(source, str | os.PathLike):
        named = ticker_from_file_name(name := Path(source).name)
        return [Source(source, name, named if named.isupper() and named != "EARNINGS" else ticker)]
    if isinstance(source, pd.DataFrame):
        return [Source(source, _FRAME, ticker)]
    if isinstance(source, Mapping):
        return [
            Source(_as_frame(own), f"{_FRAME} of {name}", str(name)) for name, own in source.items()
        ]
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


def _entries(table: Table, source: Source) -> list[Entry]:
    """The earnings dates listed in one table."""
    sheet, columns = table.sheet, calendar_columns(table)
    table.columns["date"] = columns.date
    _skip_undated(table, columns.more_dates)
    # In a workbook of several sheets, each is named for its stock.
    ticker = source.ticker if sheet.source == source.name else sheet.title
    if columns.ticker is None and not ticker:
        raise InputError(
            f"{sheet.source} does not say whose dates it has. Add a column `ticker`. "
            f"{FIELDS.way_out(table.header, 'ticker')}"
        )
    names = [ticker] * len(table.rows) if columns.ticker is None else table.strings(columns.ticker)
    events = {table.title(at): table.strings(at) for at in columns.events}
    wanted, notes = earnings_rows(events, len(names), sheet.source)
    table.notes += notes
    timings = [table.strings(at) for at in columns.timings]
    zones, reported = table.strings("zone"), table.strings("reported")
    zone = _zone_in_headers([table.header[at] for at in (*columns.timings, columns.date)])
    entries = []
    for at, days in table.days([columns.date, *columns.more_dates]).items():
        written = table.strings(at)
        for row in np.flatnonzero(wanted & ~np.isnat(days)).tolist():
            place = table.place(row)
            stated = [cells[row] for cells in timings] if at == columns.date else []
            timing, clock = _stated_timing(stated, split_clock(written[row])[1], place)
            clock = _in_zone(clock, zones[row] or zone, place)
            is_out = bool(re.search(r"\d", reported[row])) if "reported" in table.columns else None
            entries.append(
                Entry(_ticker(names[row], place), days[row].item(), timing, clock, is_out)
            )
    if not entries:
        raise NoTableError(f"{sheet.source} has no earnings dates in its column of dates.")
    _refuse_period_ends({entry.day for entry in entries}, sheet.source)
    return entries


def _skip_undated(table: Table, more_dates: tuple[int, ...]) -> None:
    """Skip remarks, and reports that have no date yet. Refuse a date that is mistyped."""
    written = table.strings("date")
    if not any(written) and not table.filled(more_dates).any():
        raise NoTableError(f"{table.sheet.source} has no dates. Export or download it again.")
    days = table.days([table.columns["date"], *more_dates])
    is_undated = np.logical_and.reduce([np.isnat(own) for own in days.values()])
    for row in np.flatnonzero(is_undated).tolist():
        cell = written[row]
        if re.search(r"\d", cell) and len(cell) < 40 and not _is_remark(table, row):
            raise InputError(
                f"{table.place(row)}: {cell!r} is not a date. Correct or remove the row."
            )
    # A spreadsheet's sum of dates such as 20240125 may pass for a Unix time.
    is_undated[-1] |= bool(re.fullmatch(r"\d{9,}", written[-1]) and _is_remark(table, -1))
    table.skip(is_undated, "no date")


def _is_remark(table: Table, row: int) -> bool:
    return bool(re.match(r"#|(Total|Sum)(?![a-z])", "".join(table.sheet.row(table.rows[row]))))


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
