"""A model's simulated paths and option prices."""

import pandas as pd
from numpy.typing import ArrayLike

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.progress import watched
from mhngarch.api.refusals import Guarded
from mhngarch.arrays import random_stream
from mhngarch.errors import InputError
from mhngarch.pricing.american import EXERCISES
from mhngarch.pricing.greeks import priced_with_greeks
from mhngarch.pricing.surface import METHODS, surface_of


class OptionMethods(Guarded):
    def simulate(
        self, days: int, paths: int = 1, seed: int = 0, progress: bool = True
    ) -> pd.DataFrame:
        """Daily log returns, with rows (path, day)."""
        arguments.counts(days=days, paths=paths)
        arguments.counts(0, seed=seed)
        limits.require_paths(days, paths, len(self.tickers))
        self._warn_about(self.market)
        self._warn_if_correlated(self.tickers)
        with watched(self._joint, days, paths, progress) as joint:
            draws = joint.simulate(days, paths, random_stream(seed, "simulate"))
        rows = pd.MultiIndex.from_product([range(paths), range(1, days + 1)], names=["path", "day"])
        return pd.DataFrame(draws.swapaxes(0, 1).reshape(len(rows), -1), rows, self.tickers)

    def _default_spot(self, ticker: str) -> float:
        raise InputError("This model has no prices, so give `spot`.")

    def price_options(
        self,
        ticker: str,
        strikes: ArrayLike,
        days: ArrayLike,
        spot: float | None = None,
        method: str | None = None,
        seed: int = 0,
        dividend_yield: float = 0.0,
        exercise: str = "european",
    ) -> pd.DataFrame:
        """Calls and puts with implied volatility and greeks, by maturity and strike.

        `method` is "gaussian" (closed form), "nig" (fitted tails) or "as_printed" (the paper's).
        The default is the closed form where there is one, and otherwise "nig".
        A fit's `spot` defaults to its last close. `dividend_yield` is annual. `seed` is unused.
        `exercise="american"` adds Black and Scholes's premium for it, at each implied volatility.
        Vega is in today's annual volatility, theta is a trading day's, and rho is in the rate.
        """
        ticker = arguments.ticker("ticker", ticker)
        market = self._affine(self._select([ticker]))
        strikes, days = arguments.numbers("strikes", strikes), arguments.numbers("days", days)
        spot = self._default_spot(ticker) if spot is None else arguments.positive("spot", spot)
        if method is None:
            method = "gaussian" if market.is_affine else "nig"
        method = arguments.choice("method", method, METHODS)
        exercise = arguments.choice("exercise", exercise, EXERCISES)
        dividend_yield = arguments.number("dividend_yield", dividend_yield)
        self._require_sound([ticker])
        self._warn_about(market)
        surface = surface_of(market, ticker, spot, strikes, days, method, dividend_yield)
        return pd.DataFrame(priced_with_greeks(*surface, exercise))
