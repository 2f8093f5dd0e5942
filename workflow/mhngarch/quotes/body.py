"""The cells below a header of option quotes, read as numbers, dates and choices."""

from contextlib import suppress

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.quotes.columns import CHOICES, FIELDS, Columns, choices_by_word
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet
from mhngarch.sheets.table import Table

NUMBERS = ("strike", "bid", "ask", "price", "spot", "forward")
_MOST_REMARKS = 2_000


class Body(Table):
    """The rows of a sheet that hold quotes, without the headings and footers between them."""

    def __init__(self, sheet: Sheet, header: int, columns: Columns, options: ReadOptions) -> None:
        super().__init__(sheet, FIELDS, header, {}, options)
        self.columns = columns.sides.get("call", {}) | columns.shared
        self.drop_gaps()
        used = {at for part in (columns.shared, *columns.sides.values()) for at in part.values()}
        is_quote = self.filled(used) > 1
        self.rows, self._others = self.rows[is_quote], self.rows[~is_quote]
        if not len(self.rows):
            raise InputError(f"{sheet.source} has a header but no quotes. Download it again.")
        if sheet.widths is not None:
            self._require_whole_rows(sheet.widths, header, columns)

    def _require_whole_rows(self, widths: np.ndarray, header: int, columns: Columns) -> None:
        """Refuse rows whose prices a stray separator has shifted, or a broken download has cut."""
        parts = [columns.shared, *columns.sides.values()]
        needed = max(at for part in parts for name, at in part.items() if name in NUMBERS[:4]) + 1
        odd = widths[self.rows] < needed
        odd |= self.filled(range(widths[header], len(self.header))) > 0
        if odd.any():
            row = int(odd.argmax())
            raise InputError(
                f"{self.place(row)} has {widths[self.rows[row]]} cells, and the "
                f"header has {widths[header]}. Correct that line, or download the file again."
            )

    def remarks(self) -> dict[int, list[str]]:
        """The cells of the titles, headings and footers, by row number.

        The row below the header is 0, so the titles above it have negative numbers.
        """
        rows = [*range(self.first - 1), *self._others[:_MOST_REMARKS].tolist()]
        return {row - self.first: cells for row in rows if any(cells := self.sheet.row(row))}

    def dates(
        self, columns: list[int], at: dict[str, int], expiries: pd.Series | None
    ) -> dict[int, np.ndarray]:
        """Parse all the columns of dates under one order of day and month.

        One quote date alone seldom shows the order. If all the dates leave it open, the order is
        the one under which no contract is quoted after its expiry. `expiries` come from the
        contracts' symbols.
        """
        try:
            return self.days(columns) if columns else {}
        except InputError:
            readings = []
            for order in ("dmy", "mdy") * (self.options.date_order == "auto"):
                with suppress(InputError):
                    days = self.days(columns, order)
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
            return self.days([column], order)[column]
        return np.full(len(self.rows), np.datetime64("NaT", "D"))

    def choice(self, name: str, column: int) -> pd.Series:
        """Parse a column of one of the `CHOICES`, such as call or put, and refuse other words.

        A column headed "settlement" may hold settlement prices instead, and is then ignored.
        """
        text = self.text(column)
        chosen = text.str.lower().map(choices_by_word(name))
        if name == "settlement" and self.header[column].lower() == name:
            # A settlement price may be nothing but zeros, too.
            is_flag = chosen.count() == text.count() and (chosen == "open").any()
            if not (is_flag or (chosen.notna() & text.str.isalpha()).any()):
                return chosen.mask(text.notna())
        self.require(text.isna() | chosen.notna(), column, " or ".join(CHOICES[name]))
        return chosen
