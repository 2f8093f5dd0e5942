"""The rows below a header, read as text, numbers and dates."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.fields import Field, Fields
from mhngarch.sheets.numbers import NumberColumn, bare_numbers, parse_numbers
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import BLANKS, NoTableError, Sheet, clean, factorised, text_column

_SAMPLED_ROWS = 60
Column = TypeVar("Column", bound=str | int)


class Table:
    """A header, the column of each field, and the rows that it holds.

    `header_row` is None in a table without a header. `rows` are row numbers in the sheet; by
    default, all below the header. `names` are the user's headers by field. Methods take a column by
    its field or its position, and a field without a column is blank.
    """

    def __init__(
        self,
        sheet: Sheet,
        fields: Fields,
        header_row: int | None,
        names: Mapping[str, str],
        options: ReadOptions,
        rows: Sequence[int] | None = None,
    ) -> None:
        self.sheet, self.fields, self.names, self.options = sheet, fields, names, options
        self.first = 0 if header_row is None else header_row + 1
        self.header = [""] * len(sheet.columns) if header_row is None else sheet.row(header_row)
        self.rows = np.arange(self.first, len(sheet)) if rows is None else np.array(rows, int)
        self.notes: list[Note] = []

    @cached_property
    def columns(self) -> dict[str, int]:
        """The position of each field that has a column. A reader may amend it."""
        return self.fields.find(self.header, self.names, self.sample)

    def understood(self) -> dict[str, str]:
        """The header of the column that gave each field."""
        return {name: self.title(at) for name, at in self.columns.items()}

    def ignored(self) -> dict[int, list[str]]:
        """The cells of each column that gave no field and is not empty, by position."""
        others = (at for at in range(len(self.header)) if at not in self.columns.values())
        return {at: cells for at in others if any(cells := self.strings(at))}

    def title(self, column: str | int) -> str:
        """A column's header, or its number if it has none."""
        at = self.columns[column] if isinstance(column, str) else column
        return self.header[at] or f"column {at + 1}"

    def place(self, row: int) -> str:
        """The file and line of a row, for a message. `row` may count on into a next column."""
        return self.sheet.place(int(self.rows[row % len(self.rows)]))

    def cells(self, column: str | int) -> pa.ChunkedArray:
        """A column's cells as trimmed Arrow text."""
        at = self.columns.get(column) if isinstance(column, str) else column
        return text_column([""] * len(self.rows)) if at is None else self._cells(at, self.rows)

    def _cells(self, at: int, rows: np.ndarray) -> pa.ChunkedArray:
        cells = self.sheet.columns[at].take(rows).cast(pa.string())
        return pc.utf8_trim(cells.fill_null(""), BLANKS)

    def strings(self, column: str | int) -> list[str]:
        """A column's cells as a list of cleaned text."""
        return [clean(cell) for cell in self.cells(column).to_pylist()]

    def text(self, column: str | int) -> pd.Series:
        """A column's cells as a Series of text, in which blank cells are missing."""
        return self.cells(column).to_pandas().replace("", None)

    def sample(self, column: int) -> list[str]:
        """Some of a column's filled cells, from top to bottom."""
        rows = self.rows[:: len(self.rows) // _SAMPLED_ROWS + 1]
        cells = map(clean, self._cells(column, rows).to_pylist())
        return [cell for cell in cells if cell not in ("", self.header[column])]

    def filled(self, columns: Iterable[int]) -> np.ndarray:
        """How many of `columns` are filled in each row."""
        cells = (pc.not_equal(self.cells(at), "").to_numpy() for at in columns)
        return sum(cells, np.zeros(len(self.rows), int))

    def drop_gaps(self) -> None:
        """Let go of blank rows, and of those that repeat the header, as where files were joined."""
        gaps = self.rows
        for at, title in enumerate(self.header):
            gaps = gaps[self._are_among(at, gaps, ["", title])]
        is_gap = np.isin(self.rows, gaps)
        # The header of another part may differ, but no number or date is its own header.
        typed = (at for name, at in self.columns.items() if self._field(name).type != "text")
        if (first := next(typed, None)) is not None and self.header[first]:
            is_gap |= self._are_among(first, self.rows, [self.header[first]])
        self.rows = self.rows[~is_gap]

    def _are_among(self, at: int, rows: np.ndarray, texts: list[str]) -> np.ndarray:
        cells = pc.utf8_lower(self._cells(at, rows))
        return pc.is_in(cells, pa.array([text.lower() for text in texts])).to_numpy()

    def skip(self, unwanted: ArrayLike, content: str) -> None:
        """Let go of the `unwanted` rows, with a warning that says what they hold."""
        unwanted = np.asarray(unwanted, bool)
        lines = [
            f"{self.sheet.number(row)} ({' '.join(filter(None, self.sheet.row(row)))[:40]!r})"
            for row in self.rows[unwanted].tolist()
        ]
        if lines:
            message = f"In {self.sheet.source}, lines with {content} are skipped"
            self.notes.append(Note("skipped", "", f"{message}: {listing(lines, 3)}."))
        self.rows = self.rows[~unwanted]

    def _field(self, column: str | int) -> Field:
        names = (name for name, at in self.columns.items() if column in (name, at))
        return self.fields.by_name.get(next(names, ""), Field(""))

    def _trimmed(self, column: str | int, field: Field) -> pa.ChunkedArray:
        if not field.trim:
            return self.cells(column)
        distinct, codes = factorised(self.cells(column))
        return text_column(field.trim(clean(cell)) for cell in distinct).take(codes)

    def numbers(self, columns: Sequence[Column], last_resort: str = "") -> dict[Column, np.ndarray]:
        """Parse columns as floats, together so that one can settle another's decimal mark.

        `last_resort` is the mark to take if nothing in the sheet settles it.
        """

        def bare(column: Column) -> NumberColumn:
            at = self.columns[column] if isinstance(column, str) else column
            cells = self.sheet.columns[at]
            is_float = pa.types.is_floating(cells.type)
            cells = cells.take(self.rows) if is_float else self._trimmed(at, self._field(column))
            return NumberColumn(self.title(at), bare_numbers(cells), self.place, "value")

        sheet, parts = self.sheet, [bare(column) for column in columns]
        context = (sheet.text(at, 0) for at in range(len(sheet.columns)))
        values = parse_numbers(parts, self.options.decimal, context, sheet.plain_csv, last_resort)
        return dict(zip(columns, values, strict=True))

    def days(self, columns: Sequence[Column], order: str = "") -> dict[Column, np.ndarray]:
        """Parse columns of dates under one order of day and month. What is no date becomes NaT.

        Columns that are not a field's own are read like the first.
        """
        fields = [self._field(column) for column in columns]
        parts = [part for column in columns for part in self._trimmed(column, fields[0]).chunks]
        cells, ahead = pa.chunked_array(parts, pa.string()), any(field.ahead for field in fields)
        dates = parse_dates(cells, order or self.options.date_order, self.place, ahead)
        self.notes += [note for note in dates.notes(self.sheet.source) if note not in self.notes]
        return dict(zip(columns, np.split(dates.days, len(columns)), strict=True))

    def values(self) -> pd.DataFrame:
        """The fields that have a column, each parsed as its type."""

        def of_type(wanted: str) -> list[str]:
            return [name for name in self.columns if self.fields.by_name[name].type == wanted]

        texts = {name: self.strings(name) for name in of_type("text")}
        days = self.days(of_type("date")) if of_type("date") else {}
        return pd.DataFrame({**texts, **days, **self.numbers(of_type("number"))})

    def require_columns(self, missing: Sequence[str]) -> None:
        """Refuse a table in which some fields are `missing`."""
        if missing:
            raise NoTableError(
                f"{self.sheet.source} is no table of {self.fields.kind}: it has no column for "
                f"{', '.join(missing)}. {self.fields.way_out(self.header, missing[0])}"
            )

    def require(self, good: ArrayLike, column: str | int, expected: str, remedy: str = "") -> None:
        """Refuse the first row that is not `good`, quoting its cell and what was `expected`."""
        if not np.all(good):
            row = int(np.argmin(good))
            raise InputError(
                f"{self.place(row)}: {self.title(column)} is {str(self.cells(column)[row])[:40]!r}"
                f", and should be {expected}. {remedy or 'Correct the cell, or remove the row.'}"
            )
