"""Cut a statement into its tables, and choose those that list the positions."""

import re
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.positions.columns import (
    CURRENCIES,
    FIELDS,
    find_columns,
    is_any_header,
    is_positions_header,
    lists_trades,
)
from mhngarch.sheets.fields import IGNORE, Fields, named_positions
from mhngarch.sheets.formats import text_rows
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.table import Table
from mhngarch.sheets.vocabulary import word_key

MOST_ROWS = 200_000
# In a file that opens with the first of these, they begin and end its accounts and sections.
_MARKERS = ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")
_POSITIONS_SECTION = re.compile(r"(long |short )?(open )?positions?\b|post$", re.IGNORECASE)


class Section(Table):
    """One of a statement's tables, whose `lines` are its rows as text, by their number.

    Rows that no header precedes are in one whose header is blank. A file of labelled sections gives
    it a `name`, and may end it with a `control_sum`.
    """

    lines: dict[int, list[str]]
    name = ""
    control_sum: tuple[int, str] | None = None

    @cached_property
    def columns(self) -> dict[str, int]:
        """Each field's column. A value's header may stand over its currency, left of the amount."""
        found = find_columns(self.header, self.names, self.sample)
        at = found.get("value")
        is_beside_blank = at is not None and self.header[at + 1 : at + 2] == [""]
        if is_beside_blank and set(self.strings(found["value"])) & set(CURRENCIES.split()):
            found |= {"currency": found["value"], "value": found["value"] + 1}
        return found

    @property
    def dismissed(self) -> list[int]:
        """The columns that the user has said to ignore."""
        named = named_positions(self.header, self.names)
        return [at for meaning, at in named.items() if meaning.startswith(IGNORE)]

    def lists_trades(self, or_lots: bool = False) -> bool:
        """Whether a column that the user has not named is one of trades."""
        named = named_positions(self.header, self.names).values()
        others = [cell for at, cell in enumerate(self.header) if at not in named]
        return lists_trades(others, or_lots=or_lots)


def split_tables(
    sheet: Sheet, fields: Fields, names: Mapping[str, str], options: ReadOptions
) -> list[Section]:
    """Cut a sheet into tables at its headers. Every other row that is not blank goes into one."""
    if len(sheet) > MOST_ROWS:
        raise InputError(
            f"{sheet.source} has more than {MOST_ROWS:,} rows, the limit for positions. "
            "Sum the lots, or leave out the trades."
        )

    def section(header_row: int | None, name: str = "") -> Section:
        table = Section(sheet, fields, header_row, names, options, rows=[])
        table.name, table.lines = name, {}
        return table

    rows = {number: row for number, row in enumerate(text_rows(sheet)) if any(row)}
    marked = any(row[0] == _MARKERS[0] for row in list(rows.values())[:5])
    tables, name = [section(None)], ""
    for number, row in rows.items():
        table, words = tables[-1], [cell.lower() for cell in row]
        if marked and row[0] in _MARKERS:
            if row[0] == "EOS" and any(row[3:4]):
                table.control_sum = number, row[3]
            name = row[1] if row[0] == "BOS" and len(row) > 1 else ""
            tables.append(section(None))
            tables[-1].lines[number] = row
        elif "header" in words[:2] and len(row) > 1:
            tables.append(section(number, words[1 - words.index("header")]))
        elif table.name and table.name in words[:2]:
            table.lines[number] = row  # It repeats the name of its section.
        elif name or is_positions_header(row, names) or is_any_header(row):
            tables.append(section(number, name))
            name = ""
        else:
            table.lines[number] = row
    for table in tables:
        table.rows = np.array(list(table.lines), int)
    return tables


def position_tables(
    tables: list[Section], source: str, trades: bool = False
) -> tuple[list[Section], list[Note]]:
    """Choose the tables that list positions, and not trades, dividends and the like.

    With `trades` a list of trades will do. The notes are about other tables that might hold
    positions too.
    """
    candidates = [table for table in tables if is_positions_header(table.header, table.names)]
    if not candidates:
        raise _no_header(tables, source)
    chosen = [
        table
        for table in candidates
        if _POSITIONS_SECTION.match(table.name)
        or not (table.name or table.lists_trades(or_lots=True))
    ]
    chosen = chosen or [t for t in candidates if not (t.name or t.lists_trades())]
    chosen = chosen or (candidates if trades else [])
    if not chosen:
        raise InputError(
            f"{source} lists trades, orders or other activity, not positions. "
            "Export the open positions instead."
        )
    unread = [
        table
        for table in tables
        if table.lines
        and not (table.name or table in candidates or table.lists_trades(or_lots=True))
        and table.columns.keys() >= {"ticker", "value"}
    ]
    message = "starts a table of securities with no column of quantities, which is left out."
    places = [table.sheet.place(min(table.lines)) for table in unread]
    return chosen, [Note("unread_table", "", f"{place} {message}") for place in places]


def _no_header(tables: list[Section], source: str) -> InputError:
    """The error for a file without a table of positions, naming what its likeliest header lacks."""
    rows = [row for table in tables for row in (table.header, *list(table.lines.values())[:20])]
    best = max(filter(any, rows), key=lambda row: len(find_columns(row, {})), default=[])
    found = find_columns(best, {})
    missing = FIELDS.missing(found) or ["quantity"]
    # Only words are shown: a line that was mistaken for the header may hold an account number.
    words = [cell for cell in best if word_key(cell).isalpha()] if found else []
    return InputError(
        f"{source} has no column for {' or '.join(missing)}; a quantity is in shares or contracts. "
        f"{FIELDS.way_out(words, missing[0])}"
    )
