"""The records of the reader of positions: `Row` for a line of a file, `Holdings` for the result."""

import math
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.notes import Note

OPTION_KINDS = ("call", "put")
COLUMNS = (
    *("ticker", "kind", "quantity", "strike", "expiry", "price", "multiplier", "value"),
    *("implied_vol", "underlying_price", "exercise", "settlement", "group", "reason"),
)


@dataclass(frozen=True)
class Holdings:
    """A book's positions. `table` has the columns that `mhngarch.read_positions` describes.

    `date` is the day of the file's prices and `currency` its currency, where it says. `source`
    names the file without any account number. A date such as 07/11/2026, which reads in two ways,
    is in `possible_dates` instead.
    """

    table: pd.DataFrame
    date: pd.Timestamp | None = None
    currency: str = ""
    notes: list[Note] = field(default_factory=list)
    source: str = "the book"
    possible_dates: tuple[pd.Timestamp, ...] = ()


@dataclass(slots=True)
class Row:
    """One line of a table of positions. Missing text is empty, and a missing number is NaN.

    `cells` has its text by the meanings in `columns.WORDS`. `kind` is a holding's, or "total", or
    empty for a line that is neither. `rate` converts its `currency` to the account's.
    """

    place: str
    cells: dict[str, str]
    ticker: str = ""
    kind: str = ""
    quantity: float = math.nan
    strike: float = math.nan
    expiry: date | None = None
    price: float = math.nan
    multiplier: float = math.nan
    value: float = math.nan
    implied_vol: float = math.nan
    underlying_price: float = math.nan
    exercise: str = ""
    settlement: str = ""
    group: str = ""
    reason: str = ""
    currency: str = ""
    rate: float = math.nan
    base_value: float = math.nan
    priced_table: bool = False

    def text(self, meaning: str) -> str:
        """The row's cell for a meaning such as "symbol", or "" if it has none."""
        return self.cells.get(meaning, "")

    @property
    def label(self) -> str:
        """What messages call the row."""
        return self.text("symbol") or self.text("name") or self.ticker or "the holding"

    def error(self, complaint: str) -> InputError:
        """A refusal that begins with the row's place in its file."""
        return InputError(f"{self.place}: {complaint}")
