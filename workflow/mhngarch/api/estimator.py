"""Estimate a model from a user's prices."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.fit import CORRELATIONS, FREE_ALONE, Fit, require_premia
from mhngarch.api.in_sample import dated_returns
from mhngarch.api.own_model import Fixed, Shocks, Variance, chosen_model, fixed_by_ticker
from mhngarch.api.prices import (
    Prices,
    checked_series,
    checked_universe,
    earnings_calendar,
    year_length,
)
from mhngarch.api.progress import announcing_compilation, for_each, thread_count
from mhngarch.api.rates import Rates, checked_rate
from mhngarch.arrays import TRADING_DAYS
from mhngarch.baseline.record import BaselineFit
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.rates import past_and_last
from mhngarch.data.units import percent_notes
from mhngarch.errors import DataWarning, FitError, FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.evaluation.parameters import baseline_row
from mhngarch.model.filter import Filtered
from mhngarch.model.persistence_cap import MaxPersistence, require_max_persistence
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn


class MHNGarch:
    """An estimator of the paper's MHN-GARCH, or of a variant of it. Call `fit` to estimate it.

    Parameters
    ----------
    prices : DataFrame, Series, path or list of paths
        Daily closes, with one row a date and one column a ticker, or files that hold them.
        One path of log returns from `simulate` will also do.
    index : str, optional
        The ticker of the market index. One series alone needs none.
    tickers : list of str, optional
        The stocks to fit; by default every other column.
    rate : float, Series or path
        The annual risk-free rate as a decimal, or rates by date, as decimals or per cent. Each day
        then has the rate known on its eve, and forecasts have the last.
    specification : {"affine", "free", "gaussian", "ngarch", "ngarch_gaussian"}
        "affine" has NIG shocks, "free" also estimates each stock's lam_cross, and "gaussian" has
        normal shocks. The last two are "affine" and "gaussian" with `variance="ngarch"`.
    start, end : str, optional
        The first and last date of the prices to use.
    max_persistence : "auto" or float
        The cap on persistence. "auto" is 1 - 10 / returns; 1 gives the plain maximum likelihood.
    days_per_year : float
        Trading days in a year, for the rate and for every annual figure.
    n_jobs : int
        The threads that fit the stocks; -1 is one for each core.
    correlation : {"none", "dynamic"}
        Independent shocks, as in the paper, or a dynamic correlation with a Student copula.
    variance : {"hn", "ngarch"}, VarianceModel or "file.py:Class", optional
        Heston and Nandi's recursion, which is the paper's and the default; NGARCH; or your own.
    shocks : {"nig", "gaussian"}, ShockLaw or "file.py:Class", optional
        The law of the shocks, if not that of the `specification`.
    fixed : dict, optional
        Parameters to hold, in the units of `params`: {"theta": 0} for every series that has them,
        or by ticker, as {"KO": {"theta": 0}}.
    premia : {"fitted", "shrunk"}, optional
        Whether forecasts use the risk premia as estimated, or drawn toward a prior to allow for
        their noise. By default they are shrunk with NGARCH alone.
    earnings : DataFrame or path, optional
        A calendar of announcements: ticker, date and, if known, timing.
    robust : bool
        For NGARCH: bound one day's news, and estimate the posterior mode under fixed priors.

    References
    ----------
    Jha et al. (2025). Multivariate Affine GARCH with Heavy Tails.

    Heston, S. L. and Nandi, S. (2000). A closed-form GARCH option valuation model. Review of
    Financial Studies 13(3), 585-625.

    Examples
    --------
    >>> estimator = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500", ["KO"], rate=0.02)
    >>> list(estimator.prices)
    ['SP500', 'KO']
    """

    # For estimators that were pickled before they had these.
    premia, robust = "fitted", False
    earnings: pd.DataFrame | None = None
    _raw: pd.DataFrame | None = None
    _model: Specification | None = None
    fixed: Mapping[str, Mapping[str, float]] = {}
    _announcements: Mapping[str, Announcements] = {}

    def __init__(
        self,
        prices: Prices,
        index: str | None = None,
        tickers: Sequence[str] | None = None,
        *,
        rate: Rates = 0.03,
        specification: str = "affine",
        start: str | None = None,
        end: str | None = None,
        max_persistence: MaxPersistence = "auto",
        days_per_year: float = TRADING_DAYS,
        n_jobs: int = 1,
        correlation: str = "none",
        variance: Variance = None,
        premia: str | None = None,
        earnings: PathLike | pd.DataFrame | None = None,
        robust: bool = False,
        shocks: Shocks = None,
        fixed: Fixed = None,
    ) -> None:
        self.correlation = arguments.choice("correlation", correlation, CORRELATIONS)
        model = chosen_model(specification, variance, shocks)
        if not (model.restricted or model.variance.has_lam_cross):
            raise InputError(
                f"{FREE_ALONE} {model.variance.family}. Leave `specification` out, or use "
                "variance='hn'."
            )
        arguments.flags(robust=robust)
        if robust and not Specification.of(model, robust).robust:
            raise InputError("Only NGARCH has a robust fit. Use variance='ngarch' or robust=False.")
        self.robust = bool(robust)
        default = "shrunk" if model.variance.shrinks_premia else "fitted"
        self.premia = default if premia is None else premia
        require_premia(self.premia, model)
        require_max_persistence(max_persistence)
        self.rate, self.days_per_year = checked_rate(rate), year_length(days_per_year)
        self.specification, self.max_persistence = model.name, max_persistence
        self.n_jobs = thread_count(n_jobs)
        calendar = earnings_calendar(earnings, prices, tickers, index)
        self.earnings = calendar.table if calendar else None
        universe = checked_universe(
            prices, index, tickers, start, end, days_per_year, self.earnings
        )
        announced = universe.with_calendar(calendar)
        self.prices, self._raw = universe.prices, universe.raw
        self._model, self.fixed = model, fixed_by_ticker(fixed, model, list(self.prices))
        last_rate = past_and_last(self.rate, self.prices.index)[1]
        is_dated = isinstance(self.rate, pd.Series)
        self._notes = (*announced.notes, *percent_notes("rate", 0 if is_dated else last_rate))
        self._announcements = announced.announcements
        warn(self._notes[len(universe.notes) :], DataWarning)

    def fit(self, n_jobs: int | None = None, progress: bool = True) -> Fit:
        """Fit the index, then each stock, exactly as the workflow does.

        Parameters
        ----------
        n_jobs : int, optional
            The threads that fit the stocks, if not the estimator's own.
        progress : bool
            Whether to show a bar once the work has taken two seconds.

        Returns
        -------
        Fit
            The estimates with their prices. A stock that cannot be fitted is in its `failed`.

        Examples
        --------
        >>> paper = mhngarch.MHNGarch(mhngarch.sample_prices(), "SP500", ["KO"]).fit()
        >>> print(paper.params.loc["KO", "a"].round(1))
        0.6
        """
        rate = past_and_last(self.rate, self.prices.index)[0] / self.days_per_year
        excess = dated_returns(self.prices, self._announcements) - rate
        threads = self.n_jobs if n_jobs is None else n_jobs
        threaded = partial(for_each, description="Fitting", n_jobs=threads, progress=progress)
        paths: dict[str, Filtered] = {}
        with announcing_compilation() if progress else nullcontext():
            fits, failed = fit_market(
                excess.by_name(self.prices),
                Specification.of(self._model or self.specification, self.robust),
                self.max_persistence,
                jump_days={ticker: own.days_ahead for ticker, own in self._announcements.items()},
                for_each=threaded,
                fixed=self.fixed,
                paths=paths,
            )
        fitted = Fit(
            fits,
            self.prices,
            self.rate,
            failed,
            days_per_year=self.days_per_year,
            data_notes=self._notes,
            earnings=self.earnings,
            announcements=self._announcements,
            raw_prices=self._raw,
            estimated_rows=len(self.prices),
        )
        fitted._path = fitted._filtered_market([paths[ticker] for ticker in fits])
        fitted = fitted.with_premia(self.premia)
        notes = fitted._checks.of_estimates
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
    """Fit the recommended model: robust NGARCH, with correlated NIG shocks and shrunk premia.

    Parameters
    ----------
    prices : DataFrame, Series, path or list of paths
        Daily closes, with one row a date and one column a ticker, or files that hold them.
        One path of log returns from `simulate` will also do.
    index : str, optional
        The ticker of the market index. One series alone needs none.
    tickers : list of str, optional
        The stocks to fit; by default every other column.
    progress : bool
        Whether to show a bar once the work has taken two seconds.
    **options
        Those of `MHNGarch`, such as `earnings`, `rate`, `start`, `end` and `n_jobs`; `variance` and
        `shocks` for your own model; and `fixed` to hold parameters.
        `robust=False` gives NGARCH's plain maximum likelihood, with no priors and no bound.

    Returns
    -------
    Fit
        The estimates with their prices, which give forecasts, risk, weights and option prices.

    References
    ----------
    Engle, R. F. and Ng, V. K. (1993). Measuring and testing the impact of news on volatility.
    Journal of Finance 48(5), 1749-1778.

    Engle, R. F. (2002). Dynamic conditional correlation. Journal of Business and Economic
    Statistics 20(3), 339-350.

    Examples
    --------
    >>> fit = mhngarch.fit(mhngarch.sample_prices(), "SP500", ["KO", "PEP", "XOM"])
    >>> fit.converged.to_dict()
    {'SP500': True, 'KO': True, 'PEP': True, 'XOM': True}
    >>> again = mhngarch.fit(fit.simulate(days=2000), "SP500")
    """
    known = list(MHNGarch.__init__.__kwdefaults__ or ())
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"Unknown argument `{unknown[0]}`. Use: {', '.join(known)}.")
    variance = options.pop("variance", "ngarch")
    model = chosen_model("affine", variance, None)
    recommended: dict[str, Any] = {"variance": variance, "correlation": "dynamic"}
    recommended |= {"premia": "shrunk", "robust": Specification.of(model, robust=True).robust}
    return MHNGarch(prices, index, tickers, **recommended | options).fit(progress=progress)


def fit_baseline(prices: pd.Series) -> BaselineFit:
    """Fit the paper's baseline, ARFIMA(1,d,1)-FIGARCH(1,d,1) with NIG shocks.

    Parameters
    ----------
    prices : Series
        One asset's daily closes, indexed by date.

    Returns
    -------
    BaselineFit
        Its estimates, standard errors, and the next day's mean and variance of the log return.

    References
    ----------
    Baillie, R. T., Bollerslev, T. and Mikkelsen, H. O. (1996). Fractionally integrated generalized
    autoregressive conditional heteroskedasticity. Journal of Econometrics 74(1), 3-30.

    Examples
    --------
    >>> baseline = mhngarch.fit_baseline(mhngarch.sample_prices()["KO"])
    >>> 0 < baseline.estimates["d_vol"] < 1
    True
    """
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
