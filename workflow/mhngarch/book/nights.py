"""What one night's report hands to the next: its book, its figures and the history."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.book.common_paths import TERMS, with_columns
from mhngarch.book.marks import MarkedBook

HOLDING_COLUMNS = [*TERMS, "mark", "value"]
HISTORY_TYPES = {"date": "datetime64[s]", "net": float, "VaR": float, "gain": float}
HISTORY_TYPES |= {"breached": "boolean", "previous_VaR": float, "days": float, "level": float}


@dataclass(frozen=True)
class Night:
    """A report as the next one needs it.

    `holdings` has the `HOLDING_COLUMNS`, `closes` each underlying's price, and `risks` the VaR at
    the `level` and ES_975, by horizon.
    """

    date: pd.Timestamp
    currency: str
    level: float
    holdings: pd.DataFrame
    closes: dict[str, float]
    risks: pd.DataFrame

    def risk(self, name: str, level: float, horizon: int) -> float:
        """The VaR or ES_975 that it reported; NaN if it has none for that level and horizon."""
        if name == "VaR" and level != self.level:
            return math.nan
        return float(self.risks[name].get(horizon, math.nan))


@dataclass(frozen=True)
class Record:
    """The last two nights, oldest first, and a row of `history` for every night.

    The earlier of the two is kept so that the later can be run again.
    """

    nights: tuple[Night, ...]
    history: pd.DataFrame

    def before(self, date: pd.Timestamp) -> "Record":
        """The record as it stood before the report of this date."""
        nights = tuple(night for night in self.nights if night.date < date)
        return Record(nights, self.history[self.history["date"] < date])

    def extended(self, night: Night, gain: float = math.nan, days: float = math.nan) -> "Record":
        """The record with a later night, by which the last one's book had made this `gain`.

        Only the gain of a single day is judged against the last one-day VaR.
        """
        previous = self.nights[-1].risk("VaR", night.level, 1) if self.nights else math.nan
        row = {
            "date": night.date,
            "net": night.holdings["value"].sum(),
            "VaR": night.risk("VaR", night.level, 1),
            "gain": gain,
            "breached": -gain > previous if days == 1 and not np.isnan(gain + previous) else None,
            "previous_VaR": previous,
            "days": days,
            "level": night.level,
        }
        history = history_table([*self.history.to_dict("records"), row])
        return Record((*self.nights[-1:], night), history)


def history_table(rows: list[dict]) -> pd.DataFrame:
    """Rows of the history as a table, whose `breached` is blank where nothing was judged."""
    return pd.DataFrame(rows, columns=list(HISTORY_TYPES)).astype(HISTORY_TYPES)


NO_RECORD = Record((), history_table([]))


def night_of(book: MarkedBook, level: float, horizons: pd.DataFrame) -> Night:
    """A marked book and its risk by horizon, as a night."""
    tickers = book.joint.market.tickers
    closes = dict(zip(tickers, book.today.spots(tickers).tolist(), strict=True))
    holdings = with_columns(book.table, HOLDING_COLUMNS)
    risks = horizons[["VaR", "ES_975"]]
    return Night(book.today.date, book.currency, level, holdings, closes, risks)
