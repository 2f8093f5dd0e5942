"""The cells below a header of option quotes, read as numbers, dates and choices."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mhngarch.errors import InputError
from mhngarch.quotes.columns import CHOICES, Columns, choices_by_word
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.numbers import NumberColumn, bare_numbers, parse_numbers
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet, clean

NUMBERS = ("strike", "bid", "ask", "mid", "spot", "forward")
_MOST_REMARKS = 2_000


class Body:
    """The rows of a sheet that hold quotes, with methods that parse their columns.

    Blank rows, headings and repeated headers are skipped. `kept` has the positions of the others,
    counted from `first`, the row below the header.
    """

    def __init__(self, sheet: Sheet, header: int, columns: Columns, options: ReadOptions) -> None:
        self.sheet, self.first, self.options = sheet, header + 1, options
        self.names = sheet.head[header]
        own = columns.shared | columns.sides.get("call", {})
        key = own.get("strike", own.get("symbol", 0))
        used = {at for part in (columns.shared, *columns.sides.values()) for at in part.values()}
        filled = sum(pc.not_equal(sheet.text(at, self.first), "").to_numpy() for at in used)
        keys = pc.utf8_lower(sheet.text(key, self.first))
        repeated = pc.equal(keys, self.names[key].lower()).to_numpy()
        self.kept, self._others = np.flatnonzero((filled > 1) & ~repeated), filled <= 1
        if not len(self.kept):
            raise InputError(f"{sheet.source} has a header but no quotes. Download it again.")
        if sheet.widths is not None:
            self._require_whole_rows(sheet.widths, header, columns)

    def _require_whole_rows(self, widths: np.ndarray, header: int, columns: Columns) -> None:
        """Refuse rows whose prices a stray separator has shifted, or a broken download has cut."""
        parts = [columns.shared, *columns.sides.values()]
        needed = max(at for part in parts for name, at in part.items() if name in NUMBERS[:4]) + 1
        odd = widths[self.first + self.kept] < needed
        for column in range(widths[header], len(self.sheet.columns)):
            odd |= pc.not_equal(self.cells(column), "").to_numpy()
        if odd.any():
            row = int(odd.argmax())
            raise InputError(
                f"{self.place(row)} has {widths[self.first + self.kept[row]]} cells, and the "
                f"header has {widths[header]}. Correct that line, or download the file again."
            )

    def remarks(self) -> dict[int, list[str]]:
        """The cells of the titles, headings and footers, by row number.

        The row below the header is 0, so the titles above it have negative numbers.
        """
        rows = np.flatnonzero(self._others)[:_MOST_REMARKS]
        cells = [column.take(self.first + rows).to_pylist() for column in self.sheet.columns]
        found = dict(enumerate(self.sheet.head[: self.first - 1], -self.first))
        for row, own in zip(rows.tolist(), zip(*cells, strict=True), strict=True):
            found[row] = [clean(str(cell or "")) for cell in own]
        return {row: own for row, own in found.items() if any(own)}

    def place(self, row: int) -> str:
        """The file and line of a quote, for a message. `row` may count on into a next column."""
        return self.sheet.place(self.first + int(self.kept[row % len(self.kept)]))

    def cells(self, column: int) -> pa.ChunkedArray:
        """One column's cells as trimmed Arrow text, one for each quote."""
        return self.sheet.text(column, self.first).take(self.kept)

    def text(self, column: int) -> pd.Series:
        """One column's cells as a Series of text, in which blank cells are missing."""
        return self.cells(column).to_pandas().replace("", None)

    def numbers(self, columns: list[int]) -> dict[int, np.ndarray]:
        """Parse columns as floats, together so that one can settle another's decimal mark."""

        def bare(column: int) -> pa.ChunkedArray:
            cells = self.sheet.columns[column]
            if pa.types.is_floating(cells.type):
                return cells[self.first :].take(self.kept)
            return bare_numbers(pc.replace_substring(self.cells(column), "<empty>", ""))

        cells = [NumberColumn(self.names[at], bare(at), self.place) for at in columns]
        values = parse_numbers(cells, self.options.decimal, [], self.sheet.plain_csv)
        return dict(zip(columns, values, strict=True))

    def _days(self, columns: list[int], order: str) -> dict[int, np.ndarray]:
        cells = pa.chunked_array([part for at in columns for part in self.cells(at).chunks])
        if pc.any(pc.ends_with(cells[:1000], ")")).as_py():
            cells = pc.replace_substring_regex(cells, r" ?\(\w*\)$", "")
        days = parse_dates(cells, order, self.place).days
        return dict(zip(columns, np.split(days, len(columns)), strict=True))

    def dates(
        self, columns: list[int], at: dict[str, int], expiries: pd.Series | None
    ) -> dict[int, np.ndarray]:
        """Parse all the columns of dates under one order of day and month.

        One quote date alone seldom shows the order. If all the dates leave it open, the order is
        the one under which no contract is quoted after its expiry. `expiries` come from the
        contracts' symbols.
        """
        try:
            return self._days(columns, self.options.date_order) if columns else {}
        except InputError:
            readings = []
            for order in ("dmy", "mdy") * (self.options.date_order == "auto"):
                with suppress(InputError):
                    days = self._days(columns, order)
                    ends = days.get(at.get("expiry", -1), expiries)
                    early = ends is None or (days.get(at.get("date", -1), ends) > ends).any()
                    if not early and (expiries is None or (expiries == ends).all()):
                        readings.append(days)
            if len(readings) == 1:
                return readings[0]
            raise

    def side_dates(self, column: int, order: str) -> np.ndarray:
        """Parse an optional column of dates, such as last trades. If ambiguous, all are NaT."""
        with suppress(InputError):
            return self._days([column], order)[column]
        return np.full(len(self.kept), np.datetime64("NaT", "D"))

    def choice(self, name: str, column: int) -> pd.Series:
        """Parse a column of one of the `CHOICES`, such as call or put, and refuse other words.

        A column headed "settlement" may hold settlement prices instead, and is then ignored.
        """
        text = self.text(column)
        chosen = text.str.lower().map(choices_by_word(name))
        if name == "settlement" and self.names[column].lower() == name:
            # A settlement price may be nothing but zeros, too.
            is_flag = chosen.count() == text.count() and (chosen == "open").any()
            if not (is_flag or (chosen.notna() & text.str.isalpha()).any()):
                return chosen.mask(text.notna())
        self.require(text.isna() | chosen.notna(), column, " or ".join(CHOICES[name]))
        return chosen

    def require(self, good: pd.Series, column: int, expected: str, remedy: str = "") -> None:
        """Refuse the first row that is not `good`, quoting its cell and what was `expected`."""
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(
                f"{self.place(row)}: {self.names[column]} is {str(self.cells(column)[row])[:40]!r}"
                f", and should be {expected}. {remedy or 'Correct the cell, or remove the row.'}"
            )
