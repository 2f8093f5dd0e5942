"""The market against which a book is marked: a model, its prices, and the coming dividends."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.dividends import Dividends
from mhngarch.data.sessions import sessions_until
from mhngarch.data.tickers import spelling_key, spellings_of
from mhngarch.evaluation.fit_checks import FitChecks
from mhngarch.model.joint import Joint


@dataclass(frozen=True)
class Today:
    """A fit on the evening of its last prices. `dividend_yields` are annual decimals by ticker."""

    joint: Joint
    checks: FitChecks
    dividends: Dividends | None = None
    dividend_yields: Mapping[str, float] = field(default_factory=dict)

    @property
    def prices(self) -> pd.DataFrame:
        """Daily closes, with a column for each of the model's tickers, in their order."""
        return self.checks.prices

    @cached_property
    def unusable(self) -> dict[str, str]:
        """The reason for each ticker that has prices, but no sound fit."""
        reasons = {t: f"it has no fit: {cause}" for t, cause in self.checks.failed.items()}
        collapsed = dict.fromkeys(self.checks.collapsed, "its fit has collapsed")
        return self.checks.too_short | reasons | collapsed

    @property
    def date(self) -> pd.Timestamp:
        """The date of the last close."""
        return self.prices.index[-1]

    def spots(self, tickers: list[str]) -> Floats:
        """Each ticker's last close."""
        return self.prices[tickers].ffill().to_numpy()[-1]

    @cached_property
    def _spellings(self) -> dict[str, str]:
        known = [*self.joint.market.tickers, *self.unusable]
        return {spelling_key(t): t for t in reversed(known)} | {t: t for t in known}

    def ticker_of(self, name: str) -> str | None:
        """The model's spelling of a ticker, such as SP500 for SPX; None if it has no prices."""
        known = self._spellings.get(name) or self._spellings.get(spelling_key(name))
        return known or next(iter(spellings_of(name, self._spellings.values())), None)

    def days_until(self, dates: pd.DatetimeIndex | pd.Series) -> np.ndarray:
        """The sessions after the last price, up to and including each date."""
        return sessions_until(self.prices.index, dates)
