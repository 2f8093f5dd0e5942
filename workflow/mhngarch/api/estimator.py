"""Estimate a model from a user's prices."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.fit import (
    CORRELATIONS,
    FREE_ALONE,
    VARIANCES,
    Fit,
    dated_returns,
    require_premia,
    require_specification,
)
from mhngarch.api.prices import (
    Prices,
    checked_series,
    checked_universe,
    daily_rate,
    earnings_calendar,
)
from mhngarch.api.progress import announcing_compilation, for_each, thread_count
from mhngarch.arrays import TRADING_DAYS
from mhngarch.baseline.record import BaselineFit
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.errors import DataWarning, FitError, FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.evaluation.parameters import baseline_row
from mhngarch.model.estimate import IndexStep, fit_index, fit_stock
from mhngarch.model.parameters import (
    NGARCH,
    NGARCH_GAUSSIAN,
    SPECIFICATIONS,
    FactorFit,
)
from mhngarch.model.persistence_cap import MaxPersistence, require_max_persistence
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.run.job import FIT_FAILURES

_WITH_NGARCH = {"affine": NGARCH, NGARCH: NGARCH, "gaussian": NGARCH_GAUSSIAN}


def _with_variance(specification: str, variance: str) -> str:
    require_specification(specification)
    if arguments.choice("variance", variance, VARIANCES) == "hn":
        return specification
    if specification == "free":
        raise InputError(f"{FREE_ALONE} NGARCH. Leave `specification` out, or use variance='hn'.")
    return _WITH_NGARCH[specification]


class MHNGarch:
    """MHN-GARCH of daily closes, with one column a ticker. One series alone needs no `index`.

    `rate` is annual. `specification` is "affine" (NIG shocks), "free" (lam_cross too) or
    "gaussian". `max_persistence` is "auto", which is 1 - 10 / returns, or a number; 1 gives the
    plain maximum of the likelihood. `n_jobs` threads fit the stocks; -1 is one for each core.
    `correlation` is "none", the paper's independent shocks, or "dynamic". `variance` is "hn", the
    paper's, or "ngarch". Forecasts use `premia` that are "fitted" or "shrunk"; by default they are
    shrunk with NGARCH. `earnings` is a calendar, as a file or a DataFrame.
    """

    # For estimators that were pickled before they had these.
    premia = "fitted"
    earnings: pd.DataFrame | None = None
    _raw: pd.DataFrame | None = None
    _announcements: Mapping[str, Announcements] = {}

    def __init__(
        self,
        prices: Prices,
        index: str | None = None,
        tickers: Sequence[str] | None = None,
        *,
        rate: float = 0.03,
        specification: str = "affine",
        start: str | None = None,
        end: str | None = None,
        max_persistence: MaxPersistence = "auto",
        days_per_year: float = TRADING_DAYS,
        n_jobs: int = 1,
        correlation: str = "none",
        variance: str = "hn",
        premia: str | None = None,
        earnings: PathLike | pd.DataFrame | None = None,
    ) -> None:
        self.correlation = arguments.choice("correlation", correlation, CORRELATIONS)
        specification = _with_variance(specification, variance)
        default = "fitted" if specification in SPECIFICATIONS else "shrunk"
        self.premia = default if premia is None else premia
        require_premia(self.premia, specification)
        require_max_persistence(max_persistence)
        self._daily_rate = daily_rate(rate, days_per_year)
        self.rate, self.days_per_year = float(rate), float(days_per_year)
        self.specification, self.max_persistence = specification, max_persistence
        self.n_jobs = thread_count(n_jobs)
        calendar = earnings_calendar(earnings, prices, tickers, index)
        self.earnings = calendar.table if calendar else None
        window = start, end, days_per_year
        universe = checked_universe(prices, index, tickers, *window, self.earnings)
        self.prices, self._raw, self._notes = universe.prices, universe.raw, universe.notes
        announced = universe.with_calendar(calendar)
        warn(announced.notes[len(self._notes) :], DataWarning)
        self._notes, self._announcements = announced.notes, announced.announcements

    def fit(self, n_jobs: int | None = None, progress: bool = True) -> Fit:
        """Fit the index, then each stock, exactly as the workflow does."""
        index, *stocks = self.prices.columns
        returns = dated_returns(self.prices, self._announcements) - self._daily_rate
        excess = {ticker: returns[:, column] for column, ticker in enumerate(self.prices)}
        ahead = {ticker: own.days_ahead for ticker, own in self._announcements.items()}
        options = self.max_persistence, [self.specification]
        try:
            with announcing_compilation() if progress else nullcontext():
                index_fits = fit_index(excess[index], *options, ahead.get(index, ()))
        except FitError as error:
            raise FitError(f"{index} cannot be fitted: {error}.") from None

        steps = {name: IndexStep(fit, excess[index]) for name, fit in index_fits.items()}

        def fit_or_cause(ticker: str) -> FactorFit | str:
            try:
                fits = fit_stock(
                    excess[ticker], steps, excess[index], *options, ahead.get(ticker, ())
                )
            except FIT_FAILURES as error:
                return str(error)
            return fits[self.specification]

        threads = self.n_jobs if n_jobs is None else n_jobs
        results = for_each(fit_or_cause, stocks, "Fitting", threads, progress)
        fits = {index: index_fits[self.specification]}
        fits |= {ticker: fit for ticker, fit in results.items() if isinstance(fit, FactorFit)}
        failed = {ticker: cause for ticker, cause in results.items() if isinstance(cause, str)}
        settings = self.days_per_year, self._notes, None, self.earnings, self._announcements
        fitted = Fit(fits, self.prices, self.rate, failed, *settings, self._raw)
        fitted = fitted.with_premia(self.premia)
        notes = cautions.fit_notes(fits, failed, fitted.market) + fitted._lagging
        warn((note for note in notes if note.severity != "routine"), FitWarning)
        return fitted.with_correlation(self.correlation)


def fit(
    prices: Prices,
    index: str | None = None,
    tickers: Sequence[str] | None = None,
    *,
    progress: bool = True,
    **options: Any,
) -> Fit:
    """Fit the recommended model: NGARCH, with correlated NIG shocks and shrunk premia.

    `options` are those of `MHNGarch`, such as `earnings`, `rate`, `start`, `end` and `n_jobs`.
    """
    known = list(MHNGarch.__init__.__kwdefaults__ or ())
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"Unknown argument `{unknown[0]}`. Use: {', '.join(known)}.")
    recommended: dict[str, Any] = {"variance": "ngarch", "correlation": "dynamic"}
    recommended["premia"] = "shrunk"
    return MHNGarch(prices, index, tickers, **recommended | options).fit(progress=progress)


def fit_baseline(prices: pd.Series) -> BaselineFit:
    """Fit ARFIMA(1,d,1)-FIGARCH(1,d,1)-NIG to one series of daily closes."""
    returns = np.diff(np.log(checked_series(prices)))
    # Importing arch takes seconds, and most users of this module never need it.
    from mhngarch.baseline import estimate

    try:
        fit = estimate.fit_baseline(returns)
    except FitError as error:
        raise FitError(f"The baseline cannot be fitted to {prices.name}: {error}.") from None
    notes = cautions.baseline_notes(str(prices.name), baseline_row(fit))
    warn((note for note in notes if note.severity != "routine"), FitWarning)
    return fit
