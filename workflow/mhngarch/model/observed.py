"""Returns with what a filter needs to know of their days: gaps and earnings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mhngarch.arrays import Floats, Rate, by_day


@dataclass(frozen=True, eq=False)
class Observed:
    """Daily returns, held as log prices so that a move across a gap is not lost.

    `levels` are the log prices, NaN where there is none. `earnings` marks the returns that hold an
    announcement, `rate` comes off each day's return, and `dates` are the returns', if known.
    Slicing it, or subtracting a rate from it, works as on its array of returns.
    """

    levels: Floats
    earnings: NDArray[np.bool_]
    rate: Rate = 0.0
    dates: NDArray[np.datetime64] | None = None

    @staticmethod
    def of(prices: Floats, earnings: NDArray[np.bool_] | None = None) -> "Observed":
        """From closes, with one row a day, and optional marks of the earnings days' returns."""
        marked = np.zeros(prices[1:].shape, dtype=bool) if earnings is None else earnings
        return Observed(np.log(prices), marked)

    @staticmethod
    def dated(dates: ArrayLike, prices: Floats, earnings: Sequence[Sequence[str]]) -> "Observed":
        """From closes, and for each column the ISO dates on which an announcement moved it."""
        days = np.asarray(dates, dtype="datetime64[D]")[1:]
        marked = [np.isin(days, np.array(own, dtype="datetime64[D]")) for own in earnings]
        return replace(Observed.of(prices, np.column_stack(marked)), dates=days)

    @cached_property
    def returns(self) -> Floats:
        """One day's returns; NaN where either close is missing."""
        return (np.diff(self.levels, axis=0).T - self.rate).T

    @cached_property
    def interest(self) -> Floats:
        """The sum of `rate` up to each close."""
        return np.append(0, by_day(self.rate, len(self)).cumsum())

    @cached_property
    def spans(self) -> NDArray[np.intp]:
        """The days since the last price before each day."""
        rows = np.arange(len(self.levels)).reshape(-1, *[1] * (self.levels.ndim - 1))
        last = np.maximum.accumulate(np.where(np.isnan(self.levels), 0, rows))
        return rows[1:] - last[:-1]

    @cached_property
    def moves(self) -> Floats:
        """The return since the last price, on each day that has one."""
        rows = np.arange(1, len(self.levels)).reshape(-1, *[1] * (self.levels.ndim - 1))
        before = np.take_along_axis(self.levels, rows - self.spans, axis=0)
        return self.levels[1:] - before - (self.interest[rows] - self.interest[rows - self.spans])

    def by_name(self, tickers: Iterable[str]) -> dict[str, "Observed"]:
        """Each column on its own."""
        return {ticker: self[:, column] for column, ticker in enumerate(tickers)}

    def __len__(self) -> int:
        return len(self.earnings)

    def __sub__(self, rate: Rate) -> "Observed":
        return replace(self, rate=self.rate + rate)

    def __getitem__(self, key: Any) -> "Observed":
        """A slice of days, and any columns."""
        days, *columns = key if isinstance(key, tuple) else (key,)
        first, stop, _ = days.indices(len(self))
        rate = self.rate[days] if isinstance(self.rate, np.ndarray) else self.rate
        dates = None if self.dates is None else self.dates[days]
        return Observed(self.levels[first : stop + 1, *columns], self.earnings[key], rate, dates)


# In a plain array a missing return is simply unknown, since the move across it is lost.
Returns = Floats | Observed


def daily(returns: Returns) -> Floats:
    """The array of one-day returns, NaN where either close is missing."""
    return returns.returns if isinstance(returns, Observed) else returns


def day_name(returns: Returns, row: int) -> str:
    """The day of a row in words: its date if that is known. The row may be one past the last."""
    if row == len(returns):
        return f"the day after {day_name(returns, row - 1)}"
    if isinstance(returns, Observed) and returns.dates is not None:
        return str(returns.dates[row])
    return f"day {row + 1} of {len(returns)}"
