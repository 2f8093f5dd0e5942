"""A calibration's simulated paths."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import pandas as pd

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.option_terms import returns_table
from mhngarch.arrays import random_stream
from mhngarch.calibration.chains import Calibrations
from mhngarch.calibration.paths import calibrated_assets, own_correlation
from mhngarch.calibration.record import ChainFit
from mhngarch.errors import FitWarning, InputError
from mhngarch.output.notes import warn
from mhngarch.pricing.simulation import pricing_returns


class CalibratedPaths(ABC):
    result: Calibrations

    @abstractmethod
    def _matching(self, ticker: str | None, date: str | pd.Timestamp | None) -> list[ChainFit]:
        """The chains of that ticker and date, where None stands for any."""

    def simulate(
        self,
        days: int,
        paths: int = 1,
        seed: int = 0,
        progress: bool = True,
        *,
        measure: str = "pricing",
        tickers: Sequence[str] | None = None,
        method: str | None = None,
        date: str | pd.Timestamp | None = None,
    ) -> pd.DataFrame:
        """Draw paths of daily log returns under the pricing measure, from the chains' spots.

        Each underlying has the law and the forwards that `price_options` prices, so the mean of
        any payoff, times that method's `discount`, is its price. Stocks move together through the
        index, and through the correlation of their own shocks in the fit that `calibrate` took.

        Parameters
        ----------
        days, paths : int
            The trading days in a path, and the number of independent paths.
        seed : int
            The same seed gives the same paths.
        progress : bool
            Whether to show progress once the work takes a few seconds.
        measure : {"pricing"}
            Quotes tell no other.
        tickers : list of str, optional
            By default every underlying that has a chain on `date`.
        method : str, optional
            By default each chain's richest.
        date : date, optional
            The day of the quotes; by default the latest.

        Returns
        -------
        DataFrame
            Decimal log returns of the prices, with rows (path, day) and a column a ticker.
        """
        # Imported here because it loads numba, which most calibrations do without.
        from mhngarch.api.progress import drawing

        arguments.counts(days=days, paths=paths, seed=seed)
        if not isinstance(measure, str) or measure != "pricing":
            raise InputError(
                f"A calibration has only the measure 'pricing'; got {measure!r}. For real-world "
                "paths, simulate a fit to prices."
            )
        chosen: Sequence[str | None] = arguments.tickers(tickers) or [None]
        latest = max(fit.date for ticker in chosen for fit in self._matching(ticker, date))
        found = {fit.ticker: fit for ticker in chosen for fit in self._matching(ticker, latest)}
        fits = list(found.values())
        methods = {
            ticker: arguments.choice("method", method or list(fit.measures)[-1], fit.measures)
            for ticker, fit in found.items()
        }
        limits.require_paths(days, paths, len(fits))
        assets = calibrated_assets(self.result, fits, methods, days)
        correlation, notes = own_correlation(self.result, fits)
        warn(notes, FitWarning)
        with drawing(int(days) * int(paths) * len(fits), progress) as count:
            rng = random_stream(seed, "simulate")
            return returns_table(pricing_returns(assets, correlation, paths, rng, count), [*found])
