"""Turn one sheet of option quotes into a table with one row for each contract."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted
from mhngarch.quotes.body import NUMBERS, Body
from mhngarch.quotes.columns import CHOICES, FIELDS, Columns, find_columns, way_out
from mhngarch.quotes.symbols import parse_symbols
from mhngarch.sheets.dates import is_date, parse_dates
from mhngarch.sheets.sheet import text_column
from mhngarch.sheets.table import Table

MOST_ROWS = 5_000_000
_SAMPLED_ROWS = 60
# thinkorswim's "19 APR 24 (36) 100 (Weeklys)" and Bloomberg's "19-Apr-24 (36d); CSize 100".
_HEADING = re.compile(
    r"(?:Expir\w+(?: date)?:? )?(?P<expiry>[^();|]+?)"
    r"(?: \(\d+d?\)[; ]*(?:CSize )?(?P<size>\d[\d/]*)?(?P<rest>.*))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Contracts:
    """The contracts read from one sheet, whose date, expiry or ticker may still be missing.

    `title` has the cells of the titles, headings and footers, which may supply them.
    """

    rows: pd.DataFrame
    title: list[list[str]]
    notes: list[Note]
    header: list[str] = field(default_factory=list)


def _columns(table: Table) -> Columns:
    """Find the columns, or refuse a sheet that has no option quotes."""
    columns = find_columns(table.header, table.names, table.sample)
    # A heading or the file's name may still give the expiry.
    if columns.missing != ["expiry"]:
        table.require_columns(columns.missing)
    return columns


def _drop_unused_header(table: Table, columns: Columns) -> None:
    """Drop a name from the header that has no column below it, and so shifts the later names.

    This shows when "call" and "put" stand one column left of their header. Only a name after the
    prices is taken out, so that they are read as the header has them.
    """
    titles, kind = table.header, columns.shared.get("kind", 0)
    prices = max(columns.shared.get(name, 0) for name in NUMBERS[:4])
    unused = [at for at in range(prices + 1, kind) if at not in columns.shared.values()]
    are_kinds = FIELDS.by_name["kind"].suits
    if not unused or are_kinds(table.sample(kind)) or not are_kinds(table.sample(kind - 1)):
        return
    if not table.sample(max(at for at, title in enumerate(titles) if title)):
        table.header = [*titles[: unused[-1]], *titles[unused[-1] + 1 :], ""]
        table.sheet.head[table.first - 1] = table.header
        message = (
            f"{table.sheet.source} has one more name in its header than its rows have cells. "
            f"{titles[kind]} and what follows are read one column to the left."
        )
        table.notes.append(Note("quote_header", "", message))
    return


def _headings(body: Body, remarks: dict[int, list[str]]) -> pd.DataFrame:
    """Each row's expiry, contract size and settlement, from the last heading above it."""
    matches = {row: _HEADING.fullmatch(" ".join(filter(None, c))) for row, c in remarks.items()}
    found = {
        row: match
        for row, match in matches.items()
        # A date alone above the header is more often the day of the quotes.
        if match and is_date(match["expiry"]) and (match[0] != match["expiry"] or row >= 0)
    }
    if not found:
        return pd.DataFrame()
    table = pd.DataFrame(index=list(found))
    texts = text_column(match["expiry"] for match in found.values())
    order, source = body.options.date_order, body.sheet.source
    table["expiry"] = parse_dates(texts, order, lambda _: source, ahead=True).days
    table["size"] = [match["size"] for match in found.values()]
    endings = [match["rest"] or "" for match in found.values()]
    table["settlement"] = ["open" if re.search(r"\bAM\b", text) else None for text in endings]
    by_row = table.reindex(body.rows - body.first, method="ffill")
    return by_row.reset_index(drop=True).dropna(axis=1, how="all")


def _side(
    body: Body, at: dict[str, int], values: dict[int, np.ndarray], symbols: pd.DataFrame
) -> pd.DataFrame:
    """Parse the calls, the puts or both from the columns `at`, into one row for each contract.

    A column outranks what the contract's symbol says.
    """
    rows = pd.DataFrame(index=range(len(body.rows)))
    for name, column in at.items():
        if name in CHOICES:
            rows[name] = body.choice(name, column)
        elif name == "repeats":
            rows[name] = pd.to_numeric(body.text(column), errors="coerce")
        elif name in (*NUMBERS, "date", "expiry"):
            rows[name] = values[column]
        elif name in ("traded", "saved"):
            rows[name] = body.side_dates(column, body.options.date_order)
            rows[f"{name}_at"] = body.text(column)
        else:
            rows[name] = body.text(column)
    for name, part in symbols.dropna(axis=1, how="all").items():
        if name not in rows or name == "root":
            rows[name] = rows[name].fillna(part) if name in rows else part
    if "root" in symbols and at.get("ticker") == at["symbol"] and symbols["root"].notna().all():
        del rows["ticker"]
    return rows


def _whole(body: Body, rows: pd.DataFrame, at: dict[str, int]) -> pd.Series:
    """Which rows describe a whole contract. An incomplete row with a price is an error."""
    unpriced = rows[[name for name in ("bid", "ask", "price") if name in rows]].isna().all(axis=1)
    whole = pd.Series(True, rows.index)
    for name, expected in (
        ("expiry", "a date"),
        ("strike", "a positive number"),
        ("kind", "call or put"),
        ("date", "a date"),
    ):
        if name not in rows and (name == "date" or (name == "expiry" and "strike" in rows)):
            continue
        values = rows.get(name, pd.Series(np.nan, rows.index))
        good = values > 0 if name == "strike" else values.notna()
        remedy = "" if good.any() else way_out(body.header, name)
        if name not in at and "symbol" in at:
            expected = f"a symbol such as SPX230915C04500000, since no column gives the {name}"
        elif name not in at:
            expected = "below a heading that gives its expiry"
        column = at.get(name, at.get("symbol", at.get("strike", 0)))
        body.require(good | (unpriced & good.any()), column, expected, remedy)
        whole &= good
    if "ticker" in rows and rows["ticker"].notna().any():
        whole &= rows["ticker"].notna() | ~unpriced
    return whole


def contracts_of(table: Table) -> Contracts:
    """Read one table's contracts."""
    _drop_unused_header(table, _columns(table))
    sheet, columns, notes = table.sheet, _columns(table), list[Note]()
    if len(table.rows) > MOST_ROWS:
        raise InputError(
            f"{sheet.source} is beyond the size limit of {MOST_ROWS:,} rows of quotes. "
            "Keep fewer dates or tickers, or split it into several files."
        )
    body = Body(sheet, table.first - 1, columns, table.options)
    layouts = {kind: columns.shared | own for kind, own in columns.sides.items()}
    layouts = layouts or {"": columns.shared}

    def positions(names: tuple[str, ...]) -> list[int]:
        return sorted({at[name] for at in layouts.values() for name in names if name in at})

    symbols = {at: parse_symbols(body.text(at)) for at in positions(("symbol",))}
    first = next(iter(layouts.values()))
    expiries = symbols[first["symbol"]]["expiry"].dropna() if "symbol" in first else []
    known = pd.Series(expiries) if len(expiries) == len(body.rows) else None
    values = body.numbers(positions(NUMBERS))
    values |= body.dates(positions(("date", "expiry")), first, known)
    remarks, sides = body.remarks(), []
    headings = _headings(body, remarks)
    for kind, at in layouts.items():
        side = _side(body, at, values, symbols.get(at.get("symbol", -1), pd.DataFrame()))
        side = side.assign(**{str(name): own for name, own in headings.items() if name not in side})
        # A side's own symbols know better than its place on the left or the right.
        if kind and not ("symbol" in columns.sides[kind] and "kind" in side):
            side["kind"] = kind
        sides.append(side[_whole(body, side, at)])
    rows = pd.concat(sides, ignore_index=True)
    # Only India's exchanges write CE and PE, for European calls and puts.
    marks = (body.text(at).head(_SAMPLED_ROWS) for at in positions(("kind", "symbol")))
    rows["in_india"] = any(own.str.contains(r"(?:^|[\d _-])[CP]E(?:$|\d)").all() for own in marks)

    if skipped := len(body.rows) * len(sides) - len(rows):
        message = f"{sheet.source}: skipped {counted(skipped, 'row')} without a contract or price."
        notes.append(Note("source", "", message, warning=False))
    if "price" in rows:
        rows["bid"] = rows["ask"] = rows["price"]
        message = f"{sheet.source} has no bid and ask, so its one price stands for both."
        notes.append(Note("no_spread", "", message))
    return Contracts(rows, list(remarks.values()), notes, body.header)
