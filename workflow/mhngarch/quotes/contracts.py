"""Turn one sheet of option quotes into a table with one row for each contract."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted
from mhngarch.quotes.body import NUMBERS, Body
from mhngarch.quotes.columns import CHOICES, Columns, find_columns, fits, way_out
from mhngarch.quotes.symbols import parse_symbols
from mhngarch.sheets.dates import is_date, parse_dates
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet, clean, text_column

MOST_ROWS = 5_000_000
_SAMPLED_ROWS = 60
# thinkorswim's "19 APR 24 (36) 100 (Weeklys)" and Bloomberg's "19-Apr-24 (36d); CSize 100".
_HEADING = re.compile(
    r"(?:Expir\w+(?: date)?:? )?(?P<expiry>[^();|]+?)"
    r"(?: \(\d+d?\)[; ]*(?:CSize )?(?P<size>\d[\d/]*)?(?P<rest>.*))?",
    re.IGNORECASE,
)


class NoQuotesError(InputError):
    """A sheet has no header of option quotes."""


@dataclass(frozen=True)
class Contracts:
    """The contracts read from one sheet, whose date, expiry or ticker may still be missing.

    `title` has the cells of the titles, headings and footers, which may supply them.
    """

    rows: pd.DataFrame
    title: list[list[str]]
    notes: list[Note]
    header: list[str] = field(default_factory=list)


def _header(sheet: Sheet, names: Mapping[str, str]) -> tuple[int, Columns]:
    """Find the header's row and its columns, or refuse a sheet that has no option quotes."""

    def shortfall(row: int) -> tuple[int, int]:
        # Columns that are named by their number would fit any row.
        words = {meaning: name for meaning, name in names.items() if not name.isdecimal()}
        columns = find_columns(sheet.head[row], words)
        filled = sum(bool(cell) and not re.match(r"[-\d]", cell) for cell in sheet.head[row])
        return len(columns.missing), -filled

    def cells(column: int) -> list[str]:
        below = sheet.columns[column][row + 1 :]
        spread = np.unique(np.linspace(0, len(below) - 1, min(len(below), _SAMPLED_ROWS)).round())
        texts = below.take(spread.astype(int)).cast(pa.string()).to_pylist()
        return [text for cell in texts if (text := clean(cell or "")) not in ("", header[column])]

    row = min(range(len(sheet.head)), key=shortfall, default=0)
    header = sheet.head[row] if sheet.head else []
    columns = find_columns(header, names, cells)
    # A heading or the file's name may still give the expiry.
    if (missing := columns.missing) not in ([], ["expiry"]):
        raise NoQuotesError(
            f"{sheet.source} is no table of option quotes: it has no column for "
            f"{', '.join(missing)}. {way_out(header, missing[0])}"
        )
    return row, columns


def _without_unused_header(
    sheet: Sheet, header: int, columns: Columns, names: Mapping[str, str]
) -> tuple[Sheet, Columns, list[Note]]:
    """Drop a name from the header that has no column below it, and so shifts the later names.

    This shows when "call" and "put" stand one column left of their header. Only a name after the
    prices is taken out, so that they are read as the header has them.
    """
    titles, kind = sheet.head[header], columns.shared.get("kind", 0)
    rows = [row for row in sheet.head[header + 1 :] if sum(map(bool, row)) > 1]
    prices = max(columns.shared.get(name, 0) for name in ("strike", "bid", "ask", "mid"))
    if not (rows and kind > prices + 1) or fits("kind", [row[kind] for row in rows]):
        return sheet, columns, []
    last = max(at for at, title in enumerate(titles) if title)
    unused = [at for at in range(prices + 1, kind) if at not in columns.shared.values()]
    shifted = fits("kind", [row[kind - 1] for row in rows]) and not any(row[last] for row in rows)
    if not (unused and shifted):
        return sheet, columns, []
    head = list(sheet.head)
    head[header] = [*titles[: unused[-1]], *titles[unused[-1] + 1 :], ""]
    message = (
        f"{sheet.source} has one more name in its header than its rows have cells. "
        f"{titles[kind]} and what follows are read one column to the left."
    )
    sheet = replace(sheet, head=head)
    return sheet, _header(sheet, names)[1], [Note("quote_header", "", message)]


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
    table["expiry"] = parse_dates(texts, body.options.date_order, lambda _: body.sheet.source).days
    table["size"] = [match["size"] for match in found.values()]
    endings = [match["rest"] or "" for match in found.values()]
    table["settlement"] = ["open" if re.search(r"\bAM\b", text) else None for text in endings]
    return table.reindex(body.kept, method="ffill").reset_index(drop=True).dropna(axis=1, how="all")


def _side(
    body: Body, at: dict[str, int], values: dict[int, np.ndarray], symbols: pd.DataFrame
) -> pd.DataFrame:
    """Parse the calls, the puts or both from the columns `at`, into one row for each contract.

    A column outranks what the contract's symbol says.
    """
    rows = pd.DataFrame(index=range(len(body.kept)))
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
    unpriced = rows[[name for name in ("bid", "ask", "mid") if name in rows]].isna().all(axis=1)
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
        remedy = "" if good.any() else way_out(body.names, name)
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


def read_contracts(
    sheet: Sheet, options: ReadOptions, names: Mapping[str, str] | None = None
) -> Contracts:
    """Read one sheet's contracts. `names` has the user's headers by meaning, such as "strike"."""
    header, columns = _header(sheet, names or {})
    if len(sheet.columns[0]) - header - 1 > MOST_ROWS:
        raise InputError(
            f"{sheet.source} is beyond the size limit of {MOST_ROWS:,} rows of quotes. "
            "Keep fewer dates or tickers, or split it into several files."
        )
    sheet, columns, notes = _without_unused_header(sheet, header, columns, names or {})
    body = Body(sheet, header, columns, options)
    layouts = {kind: columns.shared | own for kind, own in columns.sides.items()}
    layouts = layouts or {"": columns.shared}

    def positions(names: tuple[str, ...]) -> list[int]:
        return sorted({at[name] for at in layouts.values() for name in names if name in at})

    symbols = {at: parse_symbols(body.text(at)) for at in positions(("symbol",))}
    first = next(iter(layouts.values()))
    expiries = symbols[first["symbol"]]["expiry"].dropna() if "symbol" in first else []
    known = pd.Series(expiries) if len(expiries) == len(body.kept) else None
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

    if skipped := len(body.kept) * len(sides) - len(rows):
        message = f"{sheet.source}: skipped {counted(skipped, 'row')} without a contract or price."
        notes.append(Note("source", "", message, warning=False))
    if "mid" in rows:
        rows["bid"] = rows["ask"] = rows["mid"]
        message = f"{sheet.source} has no bid and ask, so its one price stands for both."
        notes.append(Note("no_spread", "", message))
    return Contracts(rows, list(remarks.values()), notes, body.names)
