"""Read cash dividends from a vendor's file, a DataFrame, or amounts by date or by day ahead."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.data.spellings import one_spelling
from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing
from mhngarch.output.text import from_csv_text
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.dates import is_date
from mhngarch.sheets.encoding import UNDECODED
from mhngarch.sheets.fields import Field, Fields, Headers
from mhngarch.sheets.options import ReadOptions, setting
from mhngarch.sheets.read import Source, parse_each, read_table, with_fallback
from mhngarch.sheets.sheet import NoTableError
from mhngarch.sheets.suffixes import is_table
from mhngarch.sheets.table import Table
from mhngarch.sheets.vocabulary import word_key

COLUMNS = ["ticker", "date", "days", "amount", "currency", "special"]
FIELDS = Fields(
    "dividends",
    {
        "ticker": Field(" ".join(words.TICKER)),
        # Record and payment dates are never taken for the ex-date.
        "date": Field(
            """exdate exdividenddate exdivdate exeffdate dividendexdate divexdate exdt disexdt
            dvdexdt exdividend exdiv exday extag xddate date dates effectivedate datadate tradedate
            datetime timestamp datum fecha""",
            "date",
            required=True,
            unless=("days",),
            ahead=True,
        ),
        "days": Field("days day daysahead tradingdays"),
        "amount": Field(
            """cashamount dividendamount amount divamt disdivamt divcash cashdividend
            dividendpershare amountpershare grossamount grossdividend dividend dividends dividende
            dividendo dividendrate dps div divd cash unadjustedvalue value""",
            "number",
            required=True,
        ),
        "type": Field("dividendtype distributiontype type eventtype event action"),
        "currency": Field("currency ccy dividendcurrency curr währung devise divisa valuta"),
    },
    option="`columns` of `mhngarch.read_dividends`",
)
_NOT_CASH = re.compile(r"split|stock|scrip|spin|rights|bonus|cancel|omitted|earning", re.IGNORECASE)
_SPECIAL = re.compile(r"special|extra|sonder|exception|one.?(off|time)|^sc$", re.IGNORECASE)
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
    either its ex-date or its trading `days` ahead. The ticker and the currency are empty if
    the source names none. `special` marks a dividend that the source calls so.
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


def read_dividends(
    source: Any, options: ReadOptions | None = None, *, columns: Headers = None
) -> Dividends:
    """Read cash dividends from files, a DataFrame, or a mapping or list of amounts.

    An amount goes with its ex-date, as in {"2024-05-10": 0.25}, or its trading day ahead, as in
    {21: 0.25}. A mapping may also give any of these for each ticker. `options` are meant for the
    price files, so they are tried only if the dividends cannot be read without them.
    `columns` has the user's headers by field.
    """
    if isinstance(source, Dividends):
        return source

    def read(own: ReadOptions) -> Dividends:
        tables, notes = parse_each(read_table(_sources(source, ""), FIELDS, columns, own), _paid)
        table = pd.concat(tables or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)
        table = table.astype(
            {"ticker": "str", "date": "datetime64[s]", "days": float, "amount": float}
        ).astype({"currency": "str", "special": bool})
        table["ticker"] = one_spelling(table["ticker"])
        return Dividends(_one_row_a_day(table, notes), tuple(notes))

    return with_fallback(read, options)


def _sources(source: Any, ticker: str) -> list[Source]:
    """The files and frames in `source`, with the stock that each is about if its rows name none."""
    label = f"`dividends` of {ticker}" if ticker else "`dividends`"
    if isinstance(source, str | os.PathLike):
        name = Path(source).name
        named = ticker_from_file_name(re.sub(r"(?i)[-_ ]?div(idends?|s)\b", "", name))
        return [Source(source, name, ticker or (named if named.isupper() else ""))]
    if isinstance(source, list | tuple) and source and all(map(_is_path, source)):
        return [one for path in source for one in _sources(path, ticker)]
    if isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        source = pd.DataFrame(source)
    if isinstance(source, pd.Series) and source.index.nlevels > 1:
        source = source.rename("amount").rename_axis(["ticker", "date"]).reset_index()
    if isinstance(source, pd.DataFrame):
        if isinstance(source.index, pd.DatetimeIndex) and not source.index.name:
            source = source.rename_axis("date")
        return [Source(source, label, ticker)] if len(source) else []
    pairs = _pairs(source, label)
    if pairs and all(isinstance(key, str) and not _is_amount(own) for key, own in pairs):
        if isinstance(source, Mapping) and "amount" in FIELDS.find(list(source), {}):
            return _sources(pd.DataFrame(source), ticker)
        return [one for key, own in pairs for one in _sources(own, key)]
    rows = [
        {"days" if isinstance(key, Real) and abs(float(key)) < 1e5 else "date": key, "amount": paid}
        for key, paid in pairs
    ]
    return _sources(pd.DataFrame(rows, dtype=object), ticker)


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


def _amount_columns(table: Table) -> dict[int, str]:
    """The columns of amounts, each with its ticker if the table has one a ticker, or else ""."""
    sheet, missing = table.sheet, FIELDS.missing(table.columns)
    if not missing:
        return {table.columns["amount"]: ""}
    # As in yfinance's download(..., actions=True)["Dividends"].
    others = {at: name for at, name in enumerate(table.header) if at != table.columns.get("date")}
    are_tickers = all(n.isupper() and word_key(n) not in words.KNOWN for n in others.values())
    if "date" not in missing and others and are_tickers:
        return others
    if not any(map(any, sheet.head)):
        raise NoTableError(f"{sheet.source} is empty. {_EXPECTED}")
    is_cover = "date" in missing and not any(is_date(cell) for row in sheet.head for cell in row)
    lacking = "ex-dates (a record or payment date is not one)" if "date" in missing else "amounts"
    raise (NoTableError if is_cover else InputError)(
        f"{sheet.source} has no column of {lacking}. {FIELDS.way_out(table.header, missing[0])}"
    )


def _skip_other_rows(table: Table) -> None:
    """Skip remarks, totals, and events that pay no cash."""
    columns = range(len(table.header))
    has_figure = np.any([table.text(at).str.match(r"[-+$]?\.?\d", na=False) for at in columns], 0)
    is_total = table.text(0).str.match(r"(?i)#|total\b", na=False)
    table.skip(((table.filled(columns) < 2) & ~has_figure) | is_total, "text")
    if not len(table.rows):
        raise NoTableError(f"{table.sheet.source} has a header but no dividends. Export it again.")
    types = table.strings("type")
    is_other = [bool(_NOT_CASH.search(own)) and "cash" not in own.lower() for own in types]
    table.skip(is_other, "no cash dividend")


def _paid(table: Table, source: Source) -> pd.DataFrame:
    """One table's checked dividends."""
    sheet, amounts = table.sheet, _amount_columns(table)
    _skip_other_rows(table)
    rows = pd.DataFrame({"date": table.days(["date"])["date"]})
    days = pd.to_numeric(table.text("days"), errors="coerce")
    rows["days"] = days.where(rows["date"].isna() & (days % 1 == 0))
    rows["special"] = [bool(_SPECIAL.search(own)) for own in table.strings("type")]
    rows["currency"] = [own.replace("GBp", "GBX").upper() for own in table.strings("currency")]
    names = [from_csv_text(name).rstrip(".") for name in table.strings("ticker")]
    # In a workbook of several sheets, each may be named for its stock.
    title = sheet.title if sheet.title.isupper() else ""
    owners = names if any(names) else source.ticker if sheet.source == source.name else title
    # In a table of prices, of many tickers or of every day, a blank says that nothing was paid.
    may_be_blank = len(amounts) > 1 or any(word_key(name) in words.CLOSE for name in table.header)
    gaps = rows["date"].drop_duplicates().sort_values().diff()
    may_be_blank |= gaps.median() == pd.Timedelta(days=1)
    tables = []
    for at, amount in table.numbers(list(amounts)).items():
        if _NOT_MONEY.search(table.header[at]):
            raise InputError(
                f"{sheet.source} gives dividends as {table.header[at]!r}. Give cash a share, in "
                "the unit of the stock's price."
            )
        own = rows.assign(ticker=amounts[at] or owners, amount=amount)
        _check(own.fillna({"amount": 0.0}) if may_be_blank else own, table)
        tables.append(own[own["amount"] > 0])
    return pd.concat(tables)


def _check(rows: pd.DataFrame, table: Table) -> None:
    """Refuse a dividend without a usable date, amount or ticker."""
    amount, ticker = rows["amount"], rows["ticker"].astype("str")
    undated = rows["date"].isna() & rows["days"].isna() & (amount != 0)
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
            when = "" if pd.isna(day := rows["date"][row]) else f" on {day:%Y-%m-%d}"
            raise InputError(f"{table.place(row)}: the dividend{size}{when} {complaint}")


def _one_row_a_day(table: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Merge the dividends of one ticker and day, and add warnings of that to `notes`.

    A repeated row counts once. Different amounts add up, unless one is marked special.
    """
    keys, distinct = [name for name in COLUMNS if name != "amount"], table.drop_duplicates()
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
