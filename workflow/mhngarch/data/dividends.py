"""Read cash dividends from a vendor's file, a DataFrame, or amounts by date or by day ahead."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date, parse_dates
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.formats import frame_sheet
from mhngarch.sheets.lists import open_list, read_list
from mhngarch.sheets.numbers import NumberColumn, bare_numbers, parse_numbers
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.sheet import NoTableError, Sheet, clean, text_column
from mhngarch.sheets.suffixes import is_table
from mhngarch.sheets.vocabulary import first_of, word_key

COLUMNS = ["ticker", "date", "days", "amount"]
# In order of preference. Record and payment dates are never taken for the ex-date.
_EX_DATE = (
    *("exdate", "exdividenddate", "exdivdate", "exeffdate", "dividendexdate", "divexdate", "exdt"),
    *("disexdt", "dvdexdt", "exdividend", "exdiv", "exday", "extag", "xddate", "date", "dates"),
    *("effectivedate", "datadate", "tradedate", "datetime", "timestamp", "datum", "fecha"),
)
_DAYS_AHEAD = ("days", "day", "daysahead", "tradingdays")
_AMOUNT = (
    *("cashamount", "dividendamount", "amount", "divamt", "disdivamt", "divcash", "cashdividend"),
    *("dividendpershare", "amountpershare", "grossamount", "grossdividend", "dividend"),
    *("dividends", "dividende", "dividendo", "dividendrate", "dps", "div", "divd", "cash"),
    *("unadjustedvalue", "value"),
)
_TYPE = ("dividendtype", "distributiontype", "type", "eventtype", "event", "action")
_NOT_CASH = re.compile(r"split|stock|scrip|spin|rights|bonus|cancel|omitted|earning", re.IGNORECASE)
_NOT_MONEY = re.compile(r"%|percent|\bcents?\b|\bcps\b|¢", re.IGNORECASE)
_EXPECTED = "Dividends have the columns ticker, date (the ex-date) and amount (cash a share)."
_UNDATED = (
    "Give each amount with its ex-date, as in {'2024-05-10': 0.25}, or with its trading day "
    "ahead, as in {21: 0.25}, or give a file or DataFrame of ticker, date and amount."
)


@dataclass(frozen=True, eq=False)
class Dividends:
    """Cash dividends as they were read, with notes on the reading.

    `table` has one row a dividend: ticker, date, days and amount, which is cash a share. A row has
    either its ex-date or its trading `days` ahead. The ticker is empty if the source names none.
    """

    table: pd.DataFrame
    notes: tuple[Note, ...] = ()

    def require_owners(self, tickers: Iterable[str]) -> None:
        """Refuse dividends without a ticker if they could belong to several of `tickers`."""
        names = sorted(set(tickers))
        if len(names) > 1 and (self.table["ticker"] == "").any():
            raise InputError(
                f"The dividends do not say which of {listing(names)} pays them. Add a column "
                "`ticker`, or give them by ticker."
            )


def read_dividends(source: Any, options: ReadOptions | None = None) -> Dividends:
    """Read cash dividends from files, a DataFrame, or a mapping or list of amounts.

    An amount goes with its ex-date, as in {"2024-05-10": 0.25}, or its trading day ahead, as in
    {21: 0.25}. A mapping may also give any of these for each ticker. `options` are meant for the
    price files, so they are tried only if the dividends cannot be read without them.
    """
    if isinstance(source, Dividends):
        return source
    return read_list(partial(_read, source), options)


def _read(source: Any, options: ReadOptions) -> Dividends:
    notes: list[Note] = []
    sheets = _sheets(source, options, "", notes)
    tables, failures = [], []
    for sheet, ticker in sheets:
        try:
            tables.append(_sheet_table(sheet, ticker, options, notes))
        except NoTableError as error:
            failures.append(error)
    if not tables and failures:
        raise failures[0]
    notes += [Note("skipped", "", f"{error} It is skipped.") for error in failures]
    table = pd.concat(tables or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)
    table = table.astype({"ticker": "str", "date": "datetime64[s]", "days": float, "amount": float})
    return Dividends(_one_row_a_day(table[table["amount"] > 0], notes), tuple(notes))


def _sheets(
    source: Any, options: ReadOptions, ticker: str, notes: list[Note]
) -> list[tuple[Sheet, str]]:
    """Each sheet, with the stock that it is about if its rows name none."""
    label = f"`dividends` of {ticker}" if ticker else "`dividends`"
    if isinstance(source, str | os.PathLike):
        sheets, remarks = open_list(source, "The list of dividends", options)
        notes += remarks
        named = ticker_from_file_name(re.sub(r"(?i)[-_ ]?div(idends?|s)\b", "", Path(source).name))
        ticker = ticker or (named if named.isupper() else "")
        titled = [(sheet, sheet.title if sheet.title.isupper() else "") for sheet in sheets]
        return titled if len(sheets) > 1 else [(sheets[0], ticker)]
    if isinstance(source, list | tuple) and source and all(map(_is_path, source)):
        return [one for path in source for one in _sheets(path, options, ticker, notes)]
    if isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        source = pd.DataFrame(source)
    if isinstance(source, pd.Series) and source.index.nlevels > 1:
        source = source.rename("amount").rename_axis(["ticker", "date"]).reset_index()
    if isinstance(source, pd.DataFrame):
        if isinstance(source.index, pd.DatetimeIndex) and not source.index.name:
            source = source.rename_axis("date")
        sheet = replace(frame_sheet(source, label), plain_csv=True)
        return [(sheet, ticker)] if len(source) else []
    pairs = _pairs(source, label)
    if pairs and all(isinstance(key, str) and not _is_amount(own) for key, own in pairs):
        if isinstance(source, Mapping) and first_of(_AMOUNT, dict(enumerate(source))) is not None:
            return _sheets(pd.DataFrame(source), options, ticker, notes)
        return [one for key, own in pairs for one in _sheets(own, options, key, notes)]
    rows = [
        {"days" if isinstance(key, Real) and abs(float(key)) < 1e5 else "date": key, "amount": paid}
        for key, paid in pairs
    ]
    return _sheets(pd.DataFrame(rows, dtype=object), options, ticker, notes)


def _is_path(value: Any) -> bool:
    return isinstance(value, os.PathLike) or (isinstance(value, str) and is_table(Path(value)))


def _is_amount(value: Any) -> bool:
    """Whether a mapping's value is meant as an amount, and not as one ticker's dividends."""
    return not (_is_path(value) or pd.api.types.is_list_like(value))


def _pairs(source: Any, label: str) -> list[tuple[Any, Any]]:
    """A mapping, Series or list as pairs of key and value. Anything else is refused."""
    if isinstance(source, Mapping | pd.Series):
        return list(source.items())
    if isinstance(source, list | tuple) and all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in source
    ):
        return [(when, amount) for when, amount in source]
    raise InputError(f"{label} has no dates, and is of type {type(source).__name__}. {_UNDATED}")


def _header(sheet: Sheet) -> tuple[int, dict[int, str], dict[int, str]]:
    """Find the header: the first row of data, the headers, and the columns of amounts.

    Each column of amounts maps to its ticker if the table has one a ticker, and otherwise to "".
    """
    dated = [
        (row + 1, headers)
        for row, headers in enumerate(dict(enumerate(cells)) for cells in sheet.head)
        if first_of((*_EX_DATE, *_DAYS_AHEAD), headers) is not None
    ]
    for first_row, headers in dated:
        if (amount := first_of(_AMOUNT, headers)) is not None:
            return first_row, headers, {amount: ""}
    for first_row, headers in dated:
        # One column a ticker, as in yfinance's download(..., actions=True)["Dividends"].
        others = {at: name for at, name in headers.items() if word_key(name) not in _EX_DATE}
        if others and all(n.isupper() and word_key(n) not in words.KNOWN for n in others.values()):
            return first_row, headers, others
    if not any(map(any, sheet.head)):
        raise NoTableError(f"{sheet.source} is empty. {_EXPECTED}")
    top = max(sheet.head, key=lambda row: sum(bool(c) and not c[0].isdigit() for c in row))
    missing = "amounts" if dated else "ex-dates (a record or payment date is not one)"
    error = InputError if dated or any(is_date(c) for r in sheet.head for c in r) else NoTableError
    raise error(
        f"{sheet.source} has no column of {missing} among "
        f"{listing([cell[:30] for cell in top if cell])}. {_EXPECTED}"
    )


def _sheet_table(
    sheet: Sheet, ticker: str, options: ReadOptions, notes: list[Note]
) -> pd.DataFrame:
    """One sheet's checked dividends. Notes on what was skipped are added to `notes`."""
    first_row, headers, amounts = _header(sheet)
    cells = pd.DataFrame({at: sheet.text(at, first_row).to_pylist() for at in headers}, dtype="str")
    is_header = (cells == pd.Series(headers)).all(axis=1)
    has_figure = cells.apply(lambda column: column.str.match(r"[-+$]?\.?\d")).any(axis=1)
    is_remark = ((cells != "").sum(axis=1) < 2) & ~has_figure
    is_remark |= cells[0].str.match(r"(?i)#|total\b")
    _note_skipped(sheet, cells[is_remark & (cells != "").any(axis=1)], first_row, "text", notes)
    if (cells := cells[~is_header & ~is_remark]).empty:
        raise NoTableError(f"{sheet.source} has a header but no dividends. Export it again.")
    if (kind := first_of(_TYPE, headers)) is not None:
        other = cells[kind].str.contains(_NOT_CASH) & ~cells[kind].str.contains("cash", case=False)
        _note_skipped(sheet, cells[other], first_row, "no cash dividend", notes)
        cells = cells[~other]

    def place(row: int) -> str:
        return sheet.place(first_row + cells.index[row])

    def column(words: tuple[str, ...]) -> pa.ChunkedArray:
        at = first_of(words, headers)
        return text_column([""] * len(cells) if at is None else cells[at])

    dates = parse_dates(column(_EX_DATE), options.date_order, place)
    notes += dates.notes(sheet.source)
    days = pd.to_numeric(pd.Series(column(_DAYS_AHEAD).to_pylist()), errors="coerce").to_numpy()
    days = np.where(np.isnat(dates.days) & (days % 1 == 0), days, np.nan)
    names = [from_csv_text(clean(name)).rstrip(".") for name in column(words.TICKER).to_pylist()]
    columns = [
        NumberColumn(headers[at], bare_numbers(text_column(cells[at])), place) for at in amounts
    ]
    context = (sheet.text(at, first_row) for at in headers)
    values = parse_numbers(columns, options.decimal, context, sheet.plain_csv)
    # In a table of prices or of many tickers, a blank says that nothing was paid that day.
    may_be_blank = len(amounts) > 1 or first_of(words.CLOSE, headers) is not None
    tables = []
    for (at, own), amount in zip(amounts.items(), values, strict=True):
        if _NOT_MONEY.search(headers[at]):
            raise InputError(
                f"{sheet.source} gives dividends as {headers[at]!r}. Give cash a share, in the "
                "unit of the stock's price."
            )
        table = pd.DataFrame({"ticker": names, "date": dates.days, "days": days, "amount": amount})
        if own or not any(names):
            table["ticker"] = own or ticker
        _check(table.fillna({"amount": 0.0}) if may_be_blank else table, place)
        tables.append(table)
    return pd.concat(tables)


def _note_skipped(
    sheet: Sheet, rows: pd.DataFrame, first_row: int, content: str, notes: list[Note]
) -> None:
    """Add to `notes` a warning that `rows`, which hold `content`, are skipped."""
    if len(rows):
        lines = [
            f"{first_row + at + 1} ({' '.join(filter(None, row))[:40]!r})"
            for at, row in zip(rows.index, rows.to_numpy(), strict=True)
        ]
        message = f"In {sheet.source}, lines with {content} are skipped: {listing(lines, 3)}."
        notes.append(Note("skipped", "", message))


def _check(table: pd.DataFrame, place: Callable[[int], str]) -> None:
    """Refuse a dividend without a usable date, amount or ticker."""
    amount, ticker = table["amount"], table["ticker"]
    undated = table["date"].isna() & table["days"].isna() & (amount != 0)
    for wrong, complaint in (
        (undated, f"has no ex-date that can be read. {_UNDATED}"),
        (~np.isfinite(amount), "has no amount. Fill in an estimate, or remove the row."),
        (amount < 0, "is negative. Give the cash that one share receives."),
        ((ticker == "") & (ticker != "").any(), "has no ticker. Fill it in, or remove the row."),
        (
            ticker.str.contains(UNDECODED, regex=False),
            f"has a ticker that is not UTF-8. Save it as UTF-8, or set {setting('encoding')}.",
        ),
    ):
        if wrong.any():
            row = int(np.argmax(wrong))
            size = f" of {amount[row]:g}" if np.isfinite(amount[row]) else ""
            where = re.sub(r"^(`.*), line \d+$", r"\1", place(row))
            when = "" if pd.isna(day := table["date"][row]) else f" on {day:%Y-%m-%d}"
            raise InputError(f"{where}: the dividend{size}{when} {complaint}")


def _one_row_a_day(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Merge the dividends of one ticker and day, and add warnings of that to `notes`.

    A repeated row counts once. Different amounts, such as a regular and a special one, add up.
    """
    keys, distinct = COLUMNS[:3], table.drop_duplicates()
    for rows, fate in (
        (table[table.duplicated()], "listed twice, and counted once"),
        (distinct[distinct.duplicated(keys)], "added to another with the same ex-date"),
    ):
        for ticker, own in rows.groupby("ticker"):
            when = own["date"].dt.strftime("%Y-%m-%d").fillna("day " + own["days"].astype(str))
            message = f"{counted(len(own), f'{ticker} dividend'.strip())}: {fate}"
            notes.append(
                Note("repeated_dividends", str(ticker), f"{message} ({listing(list(when), 3)}).")
            )
    return distinct.groupby(keys, dropna=False, as_index=False).sum()[COLUMNS]
