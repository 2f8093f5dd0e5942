"""Cut a statement into its tables, and choose those that list the positions."""

import re
from dataclasses import dataclass, field

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.positions.columns import (
    find_columns,
    is_any_header,
    is_positions_header,
    lists_trades,
)
from mhngarch.sheets.formats import text_rows
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.vocabulary import word_key

MOST_ROWS = 200_000
# In a file that opens with the first of these, they begin and end its accounts and sections.
_MARKERS = ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")
_POSITIONS_SECTION = re.compile(r"(long |short )?(open )?positions?\b|post$", re.IGNORECASE)


class FrameSheet(Sheet):
    """A DataFrame's cells. It has no titles or footnotes, and its header is not a row."""

    def place(self, row: int) -> str:
        """The DataFrame's name and a row's number, for a message."""
        return f"{self.source}, row {row}"


@dataclass(eq=False)
class Table:
    """A header and the rows below it, by their number in the sheet.

    Rows that no header precedes are in a table whose header is empty. `section` is the name that a
    file of labelled sections gives it, and `control_sum` is the sum that ends such a section.
    """

    sheet: Sheet
    header: list[str]
    section: str = ""
    rows: dict[int, list[str]] = field(default_factory=dict)
    control_sum: tuple[int, str] | None = None


def split_tables(sheet: Sheet) -> list[Table]:
    """Cut a sheet into tables at its headers. Every other row that is not blank goes into one."""
    if sheet.columns and len(sheet.columns[0]) > MOST_ROWS:
        raise InputError(
            f"{sheet.source} has more than {MOST_ROWS:,} rows, the limit for positions. "
            "Sum the lots, or leave out the trades."
        )
    rows = {number: row for number, row in enumerate(text_rows(sheet)) if any(row)}
    marked = any(row[0] == _MARKERS[0] for row in list(rows.values())[:5])
    tables, section = [Table(sheet, [])], ""
    for number, row in rows.items():
        table, words = tables[-1], [cell.lower() for cell in row]
        if marked and row[0] in _MARKERS:
            if row[0] == "EOS" and any(row[3:4]):
                table.control_sum = number, row[3]
            section = row[1] if row[0] == "BOS" and len(row) > 1 else ""
            tables.append(Table(sheet, [], rows={number: row}))
        elif "header" in words[:2] and len(row) > 1:
            tables.append(Table(sheet, row, words[1 - words.index("header")]))
        elif table.section and table.section in words[:2]:
            table.rows[number] = row  # It repeats the name of its section.
        elif is_positions_header(row) or is_any_header(row):
            tables.append(Table(sheet, row, section))
            section = ""
        else:
            table.rows[number] = row
    return tables


def position_tables(tables: list[Table], source: str) -> tuple[list[Table], list[Note]]:
    """Choose the tables that list positions, and not trades, dividends and the like.

    The notes are about other tables that might hold positions too.
    """
    candidates = [table for table in tables if is_positions_header(table.header)]
    if not candidates:
        raise _no_header(tables, source)
    chosen = [
        table
        for table in candidates
        if _POSITIONS_SECTION.match(table.section)
        or not (table.section or lists_trades(table.header, or_lots=True))
    ]
    chosen = chosen or [t for t in candidates if not (t.section or lists_trades(t.header))]
    if not chosen:
        raise InputError(
            f"{source} lists trades or other activity, not positions. "
            "Export the open positions instead."
        )
    unread = [
        table
        for table in tables
        if table.rows
        and not (table.section or table in candidates or lists_trades(table.header, or_lots=True))
        and find_columns(table.header).keys() >= {"symbol", "value"}
    ]
    message = "starts a table of securities with no column of quantities, which is left out."
    places = [table.sheet.place(min(table.rows)) for table in unread]
    return chosen, [Note("unread_table", "", f"{place} {message}") for place in places]


def _no_header(tables: list[Table], source: str) -> InputError:
    """The error for a file without a table of positions, naming what its likeliest header lacks."""
    rows = [row for table in tables for row in (table.header, *list(table.rows.values())[:20])]
    best = max(filter(None, rows), key=lambda row: len(find_columns(row)), default=[])
    found = find_columns(best)
    missing = "quantities" if found.keys() & {"symbol", "name"} else "tickers"
    if "quantity" not in found and missing == "tickers":
        missing = "tickers and quantities"
    # Only words are shown: a line that was mistaken for the header may hold an account number.
    words = [cell for cell in best if word_key(cell).isalpha()] if found else []
    return InputError(
        f"{source} has no column of {missing}"
        + (f"; its columns are {listing(words, 12)}" if words else "")
        + ". Head two columns `ticker` and `quantity`, in shares or contracts."
    )
