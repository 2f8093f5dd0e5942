"""The market against which a book is marked: a model, its prices, and the coming dividends."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.dividends import Dividends
from mhngarch.data.sessions import sessions_until
from mhngarch.data.tickers import spelling_key
from mhngarch.model.joint import Joint


def unusable_fits(failed: Mapping[str, str], collapsed: Iterable[str]) -> dict[str, str]:
    """The reason for each ticker whose fit has failed, for the cause given, or has collapsed."""
    reasons = {ticker: f"it has no fit: {cause}" for ticker, cause in failed.items()}
    return reasons | dict.fromkeys(collapsed, "its fit has collapsed")


@dataclass(frozen=True)
class Today:
    """`prices` has a column for each of the model's tickers, in their order.

    `earnings` marks the returns that hold a report, with the shape (days - 1, assets). `unusable`
    gives the reason for each ticker that has prices but no sound fit. Yields are annual decimals.
    """

    joint: Joint
    prices: pd.DataFrame
    earnings: np.ndarray
    unusable: Mapping[str, str] = field(default_factory=dict)
    dividends: Dividends | None = None
    dividend_yields: Mapping[str, float] = field(default_factory=dict)

    @property
    def date(self) -> pd.Timestamp:
        return self.prices.index[-1]

    def spots(self, tickers: list[str]) -> Floats:
        """The last close that each has."""
        return self.prices[tickers].ffill().to_numpy()[-1]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        known = [*self.joint.market.tickers, *self.unusable]
        return {spelling_key(t): t for t in reversed(known)} | {t: t for t in known}

    def ticker_of(self, name: str) -> str | None:
        """The model's spelling of a ticker, such as SP500 for SPX; None if it has no prices."""
        return self._spellings.get(name) or self._spellings.get(spelling_key(name))

    def days_until(self, dates: pd.DatetimeIndex | pd.Series) -> np.ndarray:
        """The sessions after the last price, up to and including each date."""
        return sessions_until(self.prices.index, dates)
