"""Tell a block's dated rows from its footers, repeated headers and broken lines."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.data.layouts.blocks import Block
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets.dates import has_clock, parse_dates
from mhngarch.sheets.numbers import bare_numbers, is_number
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.vocabulary import TIME, word_key


@dataclass(frozen=True)
class DatedRows:
    """The rows of a sheet that have a date: their numbers, and their days (datetime64[D])."""

    sheet: Sheet
    rows: np.ndarray
    days: np.ndarray

    def text(self, column: int) -> pa.ChunkedArray:
        """A column's cells on the dated rows, as trimmed text."""
        return self._select(self.sheet.text(column, int(self.rows[0])))

    def numbers(self, column: int) -> pa.ChunkedArray:
        """A column's cells on the dated rows, ready for `parse_numbers`."""
        cells = self.sheet.columns[column]
        if pa.types.is_floating(cells.type):
            return self._select(cells[int(self.rows[0]) :])
        return bare_numbers(self.text(column))

    def place(self, position: int) -> str:
        """The file, line and date of the dated row at `position`, for a message."""
        return f"{self.sheet.place(int(self.rows[position]))} ({self.days[position]})"

    def _select(self, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        unbroken = self.rows[-1] - self.rows[0] + 1 == len(self.rows)
        return cells[: len(self.rows)] if unbroken else cells.take(self.rows - self.rows[0])


def dated_rows(
    sheet: Sheet, block: Block, price_columns: list[int], date_order: str
) -> tuple[DatedRows, list[Note]]:
    """The block's rows that have a date, and notes on those skipped or cut short.

    A row that has a price but no readable date is refused, so that no price is lost unseen.
    """
    first = block.first_row
    cells = sheet.text(block.date_column, first)
    dates = parse_dates(cells, date_order, lambda position: sheet.place(first + position))
    dated = ~np.isnat(dates.days)
    if not dated.any():
        raise InputError(f"{sheet.place(first)}: {cells[0]} is not a date. Correct the column.")
    found = DatedRows(sheet, first + np.flatnonzero(dated), dates.days[dated])
    notes = dates.notes(sheet.source)
    notes += _undated_notes(sheet, block, price_columns, first + np.flatnonzero(~dated), found)
    notes += _length_notes(sheet, block, price_columns, found)
    return found, notes


def is_intraday(found: DatedRows, block: Block, positions: np.ndarray) -> bool:
    """Whether the rows at `positions`, which share a date, differ in their time of day."""
    sheet = found.sheet
    header = sheet.head[block.first_row - 1] if block.first_row else []
    clocks = [at for at, cell in enumerate(header) if word_key(cell) in TIME]
    rows = [sheet.row(int(row)) for row in found.rows[positions[:5]]]
    stamps = {row[block.date_column] for row in rows}
    if len(stamps) > 1 and any(map(has_clock, stamps)):
        return True
    return any(len({row[at] for row in rows}) > 1 for at in clocks)


def _undated_notes(
    sheet: Sheet, block: Block, price_columns: list[int], rows: np.ndarray, found: DatedRows
) -> list[Note]:
    """Warn of the undated `rows` that are skipped, and refuse one that holds a price."""
    if not len(rows):
        return []
    columns = [block.date_column, *price_columns]
    taken = [sheet.columns[at].take(rows).cast(pa.string()).fill_null("") for at in columns]
    filled = np.logical_or.reduce([pc.not_equal(cells, "").to_numpy() for cells in taken])
    headers = [[row[at] for at in columns] for row in sheet.head[: block.first_row]]
    skipped = []
    for position in np.flatnonzero(filled):
        row = int(rows[position])
        label, *values = cells = [column[position].as_py().strip() for column in taken]
        values = [value for value in bare_numbers(pa.chunked_array([values])).to_pylist() if value]
        if not (label or values) or [cell.lstrip("\ufeff") for cell in cells] in headers:
            continue
        inside = row < found.rows[-1]
        near_date = bool(re.match(r"\W*\d|\w{3}\W*\d", label)) and len(label) < 30
        if any(map(is_number, values)) and (inside or near_date):
            if not label.startswith("#") or label.upper().startswith(("#N", "#V", "#R", "##")):
                problem = f"{label[:40]!r} is not a date" if label else "the date is missing"
                raise InputError(
                    f"{sheet.place(row)}: {problem}, but the row has a price. "
                    "Correct the date or remove the row."
                )
        elif inside and len(values) == len(price_columns) and not label.startswith("#"):
            raise InputError(
                f"{sheet.place(row)}: a different header ({listing(values, 3)}) begins a second "
                "table. Put each table in a file or a sheet of its own."
            )
        skipped.append((row + 1, label or values[0]))
    if not skipped:
        return []
    shown = listing([f"{line} ({text[:30]!r})" for line, text in skipped], 3)
    message = f"In {sheet.source}, these lines have no date and are skipped: {shown}."
    return [Note("skipped", "", message, warning=True)]


def _length_notes(
    sheet: Sheet, block: Block, price_columns: list[int], found: DatedRows
) -> list[Note]:
    """Check rows with more or fewer cells than the header, whose prices may be misplaced."""
    if sheet.widths is None or not block.first_row:
        return []
    top = block.first_row
    named = max((at + 1 for row in sheet.head[:top] for at, c in enumerate(row) if c), default=0)
    header_width = sheet.widths[:top].max()
    widths = sheet.widths[found.rows]
    if header_width < 2 or len(block.columns) < len(sheet.columns) - 1:
        return []
    for column in range(named, len(sheet.columns)):
        spills = pc.not_equal(found.text(column), "").to_numpy() & (widths > header_width)
        if spills.any():
            position = int(spills.argmax())
            raise InputError(
                f"{found.place(position)} has {widths[position]} cells, but the header has "
                f"{header_width}. Quote numbers that hold the separator, or name every column."
            )
    short = np.flatnonzero(widths < min(named, widths.max()))
    if len(short):
        priced = [found.numbers(at).take(short).is_valid().to_numpy() for at in price_columns]
        short = short[np.any(priced, axis=0)]
    if not len(short):
        return []
    if len(short) == 1 and _is_broken(found, int(short[0]), widths):
        raise InputError(
            f"{found.place(int(short[0]))} has {widths[short[0]]} cells, but the header has "
            f"{named}, so the line is cut off or a cell is lost. Complete or remove the line."
        )
    message = (
        f"In {sheet.source}, the rows of {listing(list(found.days[short]), 3)} have fewer cells "
        "than the header. Their last cells are taken to be the missing ones."
    )
    return [Note("short_rows", "", message, warning=True)]


def _is_broken(found: DatedRows, position: int, widths: np.ndarray) -> bool:
    """Whether a short row has lost a cell, and has not merely left off empty ones at its end."""
    neighbour = position - 1 if position else 1
    row, other = (found.sheet.row(int(found.rows[at])) for at in (position, neighbour))
    last = widths[position] - 1
    try:
        return position == len(widths) - 1 or not 0.8 < float(row[last]) / float(other[last]) < 1.25
    except (ValueError, ZeroDivisionError):
        return True
