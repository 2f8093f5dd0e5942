"""Read a file or a DataFrame of positions into a table with one row for each holding."""

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.grouping import grouped
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, listing
from mhngarch.positions import statement
from mhngarch.positions.cells import read_rows
from mhngarch.positions.classify import NO_TICKER, classify
from mhngarch.positions.columns import FIELDS, is_positions_header
from mhngarch.positions.currencies import settle_currencies, stated_rates, to_one_currency
from mhngarch.positions.reconcile import check_totals, check_value
from mhngarch.positions.record import COLUMNS, TEXT_COLUMNS, UNNAMED_CASH, Holdings, Row
from mhngarch.positions.tables import Section, position_tables, split_tables
from mhngarch.positions.unknown_columns import require_understood
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.read import Source, read_table
from mhngarch.sheets.sheet import Sheet

_AUTOMATIC = ReadOptions()


def read_holdings(
    source: PathLike | pd.DataFrame,
    *,
    converted: bool = False,
    options: ReadOptions = _AUTOMATIC,
    columns: object = None,
    trades: bool = False,
) -> Holdings:
    """Read positions, check them against the stated values and totals, and sum lots and accounts.

    What cannot be valued has the kind "other" and a reason. Each row keeps its currency, unless
    `converted` says that the model's prices are in one. No result or message has an account number.
    `trades` says that the rows are trades to try, with a sign or a side.
    """
    stored = source.attrs if isinstance(source, pd.DataFrame) else {}
    if isinstance(source, pd.DataFrame):
        name = stored.get("source", "the book")
    else:
        name = statement.without_numbers(Path(source).name)
    is_header = partial(is_positions_header, names=FIELDS.checked_names(columns))
    (reading,) = read_table(
        [Source(source, name)], FIELDS, columns, options, sections=_sections, is_header=is_header
    )
    tables, notes = cast(list[Section], reading.tables), reading.notes
    accounts = statement.account_numbers(tables)
    try:
        holdings = _holdings(tables, name, converted, trades, accounts)
    except InputError as error:
        raise InputError(_hidden(str(error), accounts)) from None
    notes += [replace(note, message=_hidden(note.message, accounts)) for note in holdings.notes]
    day = holdings.date or (pd.Timestamp(stored["date"]) if stored.get("date") else None)
    possible = holdings.possible_dates or tuple(map(pd.Timestamp, stored.get("possible_dates", ())))
    return replace(
        holdings,
        date=day,
        currency=holdings.currency or stored.get("currency", ""),
        notes=notes,
        possible_dates=possible,
        converted=converted or stored.get("converted", False),
        in_hundredths=holdings.in_hundredths or tuple(stored.get("in_hundredths", ())),
        columns=stored.get("columns", holdings.columns),
    )


def _sections(sheet: Sheet, *settings: Any) -> list[Section]:
    """A sheet's tables, under a name that has no account number."""
    return split_tables(replace(sheet, source=statement.without_numbers(sheet.source)), *settings)


def _hidden(text: str, accounts: list[str]) -> str:
    """Text with "account 1", "account 2" and so on in place of the accounts' numbers."""
    for position, number in enumerate(accounts, 1):
        if number in text:
            text = re.sub(rf"(?<!\d){re.escape(number)}(?!\d)", f"account {position}", text)
    return text


def _holdings(
    tables: list[Section], name: str, converted: bool, trades: bool, accounts: list[str]
) -> Holdings:
    """Read and check the tables' holdings. The caller hides account numbers in the messages."""
    chosen, notes = position_tables(tables, name, trades)
    lines, options = [read_rows(table) for table in chosen], tables[0].options
    notes += [note for table in chosen for note in table.notes]
    if not any(row.kind != "total" for rows in lines for row in rows):
        raise InputError(f"{name} has a header but no positions. Export it again, or add rows.")
    by_table = [classify(rows, options.date_order, notes) for rows in lines]
    rows = [row for own in by_table for row in own if row.kind != "total"]
    _require_tickers(rows, name)
    for table, own in zip(chosen, by_table, strict=True):
        require_understood(table, own)
    notes += [note for row in rows for note in check_value(row)]
    check_totals(by_table)
    _refuse_repeated_tables(chosen, by_table)

    base = statement.base_currency(tables)
    if not any(row.kind == "cash" for row in rows):
        others = [table for table in tables if table not in chosen]
        rows += statement.cash_balances(others, base)
    currency, currency_notes = settle_currencies(rows, base), list[Note]()
    if converted:
        currency, currency_notes = to_one_currency(rows, base)
    tickers = {row.ticker for row in rows}
    for row in rows:
        # Only mixed case, as in BCpC, can mark another security.
        usual = row.ticker.upper().removesuffix(".")
        if usual in tickers and row.ticker[1:] in (row.ticker[1:].lower(), row.ticker[1:].upper()):
            row.ticker = usual
        row.group = _hidden(row.group, accounts)
        if converted:
            row.currency = currency
        if row.kind == "cash":
            row.ticker = row.currency or UNNAMED_CASH
        elif row.kind == "other":
            row.ticker, row.reason = _hidden(row.ticker, accounts), _hidden(row.reason, accounts)
    day = statement.statement_date(tables, rows, options.date_order)
    readings = () if day else (statement.statement_date(tables, rows, o) for o in ("mdy", "dmy"))
    possible = tuple(filter(None, readings))
    return Holdings(
        _summed(rows),
        day,
        currency,
        notes + currency_notes,
        name,
        possible,
        in_hundredths=tuple({row.ticker: None for row in rows if row.in_hundredths}),
        taken_for_us=tuple({row.ticker: None for row in rows if row.multiplier_is_assumed}),
        columns={_hidden(title, accounts): name for title, name in _meanings(chosen).items()},
        rates=stated_rates(rows),
    )


def _meanings(tables: list[Section]) -> dict[str, str]:
    """The field that each header gave, or "" for a column that was ignored."""
    ignored = {table.title(at): "" for table in tables for at in table.ignored()}
    return {title: name for t in tables for name, title in t.understood().items()} | ignored


def _require_tickers(rows: list[Row], name: str) -> None:
    """Refuse a file that gives its securities only by name or by identifier."""
    nameless = [row for row in rows if row.reason == NO_TICKER and not row.text("reason")]
    others = [row.kind for row in rows if row.kind != "cash" and row.reason != NO_TICKER]
    # Options can be read from their descriptions, so only a stock shows that there are tickers.
    if nameless and "stock" not in others and len(nameless) > len(others) / 4:
        examples = listing([row.text("name") or row.ticker for row in nameless], 3)
        raise InputError(
            f"{name} has no tickers, only names or identifiers such as ISINs ({examples}), by "
            "which no prices can be found. Add a column `ticker` with the names in your prices."
        )


def _refuse_repeated_tables(tables: list[Section], by_table: list[list[Row]]) -> None:
    """Refuse a holding that is in two tables with different headers.

    The tables of several accounts share a header, so another header may be a second view of the
    same position.
    """
    if len({tuple(table.header) for table in tables}) == 1:
        return
    seen: dict[tuple[object, ...], tuple[list[str], Row]] = {}
    for table, rows in zip(tables, by_table, strict=True):
        for row in (row for row in rows if row.kind not in ("total", "cash")):
            header, first = seen.setdefault(row.contract, (table.header, row))
            if header != table.header and not table.name:
                raise row.error(
                    f"{row.label} is also in a table with other columns, at "
                    f"{first.place}, and might be counted twice. Keep one table, or merge them."
                )


def _summed(rows: list[Row]) -> pd.DataFrame:
    """The table of holdings, in the file's order: lots are summed, and zero sums left out."""
    lots = grouped(rows, lambda row: row.contract)
    holdings = [holding for own in lots.values() if (holding := _sum(own))]
    types = dict.fromkeys(TEXT_COLUMNS, object) | {"expiry": "datetime64[us]"}
    columns = {
        column: np.array([getattr(row, column) for row in holdings], types.get(column, float))
        for column in COLUMNS
    }
    return pd.DataFrame(columns)


def _sum(lots: list[Row]) -> Row | None:
    """Merge the lots of one holding into one row, or None if they net to zero."""
    holding = lots[0]
    if len(lots) > 1:
        holding = replace(holding, quantity=math.fsum(row.quantity for row in lots))
        holding.value = sum(row.value for row in lots)
        if abs(holding.quantity) <= 1e-12 * max(abs(row.quantity) for row in lots):
            return None
        for column in ("price", "implied_vol", "underlying_price"):
            setattr(holding, column, _mean(lots, column))
    if holding.kind != "other":
        holding.value = holding.quantity * holding.multiplier * holding.price
    return holding


def _mean(lots: list[Row], column: str) -> float:
    """The mean over the lots that give a number, weighted by their size."""
    known = [(getattr(row, column), abs(row.quantity)) for row in lots]
    known = [(number, size) for number, size in known if not math.isnan(number)]
    if len({number for number, _ in known}) < 2:
        return known[0][0] if known else math.nan
    return sum(number * size for number, size in known) / sum(size for _, size in known)
