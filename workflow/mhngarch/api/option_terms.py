"""What models and calibrations share in pricing: maturities as dates, and the tables returned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.arrays import Floats
from mhngarch.data.dividends import Dividends, read_dividends
from mhngarch.errors import DataWarning, InputError
from mhngarch.output.notes import warn

# Gives the trading days after today, up to and including each date.
CountDays = Callable[[pd.DatetimeIndex], ArrayLike]
MEASURES = ("real", "pricing")


@dataclass(frozen=True)
class Maturities:
    """Options' lives in trading days, and their `expiries` if they were given as dates."""

    days: Floats
    expiries: pd.DatetimeIndex | None = None

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add the column `expiry`, if there are dates. Two with one count of days each get rows."""
        if self.expiries is None:
            return table
        dated = pd.DataFrame({"days": self.days.astype(int), "expiry": self.expiries})
        return dated.merge(table, on="days")[[*table.columns, "expiry"]]


def _is_date(value: Any) -> bool:
    return isinstance(value, date | np.datetime64) or (isinstance(value, str) and "-" in value[1:])


def maturities(
    days: ArrayLike | None, expiries: Any, today: pd.Timestamp | None, count_days: CountDays
) -> Maturities:
    """Check that there are either `days` or `expiries`, and count the days to the latter."""
    if (days is None) == (expiries is None):
        raise InputError("Give either `days`, in trading days, or `expiries`, as dates.")
    if expiries is None:
        if any(map(_is_date, arguments.listed(days))):
            raise InputError("`days` are counts of trading days. Give dates as `expiries=`.")
        return Maturities(arguments.numbers("days", days))
    if today is None:
        raise InputError("This model has no dates, so it cannot count to `expiries`. Give `days`.")
    listed = arguments.listed(expiries) or [expiries]
    dates = pd.DatetimeIndex(sorted({arguments.day("expiries", each) for each in listed}))
    limits.require_at_most("expiries", dates[-1].year - today.year, 40, "years ahead")
    if dates[0] <= today or (counted := np.asarray(count_days(dates), dtype=float))[0] < 1:
        raise InputError(
            f"The expiry {dates[0]:%Y-%m-%d} leaves no trading day after {today:%Y-%m-%d}, the day "
            "that options are priced on. Give later `expiries`."
        )
    return Maturities(counted, dates)


def returns_table(draws: Floats, tickers: Sequence[str]) -> pd.DataFrame:
    """Label draws of shape (days, paths, assets): the rows are (path, day), from (0, 1)."""
    days, paths, _ = draws.shape
    rows = pd.MultiIndex.from_product([range(paths), range(1, days + 1)], names=["path", "day"])
    return pd.DataFrame(draws.swapaxes(0, 1).reshape(len(rows), -1), rows, list(tickers))


def dividend_list(source: Any) -> Dividends | None:
    """Read the argument `dividends`, and warn of what its reader has to say."""
    if source is None:
        return None
    dividends = read_dividends(source)
    warn(dividends.notes, DataWarning)
    return dividends
