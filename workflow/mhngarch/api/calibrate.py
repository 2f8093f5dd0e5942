"""Calibrate the model to a user's option quotes, or open a saved calibration."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.calibration import Calibration, accepted
from mhngarch.api.option_terms import dividend_list
from mhngarch.api.prices import earnings_table, year_length
from mhngarch.api.quotes import Headers, QuoteSource, quote_table
from mhngarch.api.rates import Rates, checked_rate
from mhngarch.arrays import TRADING_DAYS
from mhngarch.calibration.chains import Calibrations, calibrate_chains
from mhngarch.calibration.names import METHODS
from mhngarch.calibration.returns_model import ReturnsSource
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.data.exchange import AUTO
from mhngarch.errors import InputError
from mhngarch.model.persistence_cap import persistence_cap
from mhngarch.output.files import PathLike
from mhngarch.quotes.sample import Conventions
from mhngarch.quotes.symbols import priced_as
from mhngarch.stored.calibrations import read_calibrations

if TYPE_CHECKING:
    from mhngarch.api.model import Model


def _with_correlation(result: Calibrations, fit: "Model | None") -> Calibrations:
    """Keep the fit's correlation of the quoted stocks, so that they can be simulated together."""
    if fit is None or not fit.dcc:
        return result
    names = (priced_as(own.ticker, fit.tickers[1:]) for own in result.fits)
    if len(stocks := sorted(set(filter(None, names)))) < 2:
        return result
    correlation = fit._joint.select(stocks).correlation
    return replace(result, correlation=correlation, correlated=(fit.tickers[0], *stocks))


def _returns_source(fit: "Model") -> ReturnsSource:
    """The prices and settings from which a chain's date gets its model of returns."""
    from mhngarch.api.fit import Fit
    from mhngarch.api.model import Model

    if not isinstance(fit, Model):
        raise arguments.refusal("fit", "the result of MHNGarch(prices).fit(), or a Model", fit)
    if fit.market.index.is_declared:
        raise InputError(
            "Only the package's own models can be calibrated to quotes. Leave `fit` out, or "
            "compare your model's `price_options` with them."
        )
    if not isinstance(fit, Fit):
        return ReturnsSource(None, fit._affine(fit.market))
    index = fit.fits[fit.tickers[0]]
    is_auto = index.max_persistence == persistence_cap("auto", index.observations)
    cap = "auto" if is_auto else index.max_persistence
    # Option prices need the affine restriction and a sound fit, so any other is done again.
    is_free = index.specification == "free"
    market = None if is_free or fit._checks.collapsed else fit.market
    specification = "affine" if is_free else index.model
    return ReturnsSource(fit.prices, market, specification, cap, fit.earnings)


def _calendar(earnings: PathLike | pd.DataFrame | None, fit: "Model | None") -> pd.DataFrame | None:
    """The earnings calendar that was given, or else the fit's."""
    if earnings is not None:
        return earnings_table(earnings)
    own = getattr(fit, "earnings", None)
    return None if own is None else calendar_of(getattr(fit, "announcements", {}), own)


def calibrate(
    quotes: QuoteSource,
    fit: "Model | None" = None,
    *,
    methods: str | Sequence[str] = METHODS,
    rate: Rates | None = None,
    days_per_year: float | None = None,
    exchange: str = AUTO,
    earnings: PathLike | pd.DataFrame | None = None,
    columns: Headers = None,
    dividends: Any = None,
) -> Calibration:
    """Fit the pricing measure to each option chain: one ticker's quotes of one day.

    Parameters
    ----------
    quotes : path, list of paths or DataFrame
        Anything that `read_quotes` reads.
    fit : Fit or Model, optional
        Adds the methods "returns" and "premium", and a stock's index factor. Where its prices go
        beyond a chain's date, it is fitted again without them.
    methods : str or list of str
        Any of "returns", "premium", "gaussian", "nig" and "power".
    rate : float, Series or path, optional
        One annual decimal, or rates by date, for chains whose put-call parity cannot settle it. By
        default the fit's, or 0.03.
    days_per_year : float, optional
        By default the fit's, or 252.
    exchange : str
        The calendar that counts the days; by default each underlying's own.
    earnings : path or DataFrame, optional
        A calendar, by default the fit's. The jump on its dates is fitted too.
    columns : dict, optional
        As for `read_quotes`.
    dividends : path, DataFrame or dict, optional
        Cash dividends: a table of ticker, ex-date and amount a share, or amounts by ex-date.
        Without them, an American chain's are read from the steps in its forwards.

    Returns
    -------
    Calibration
        Each chain's parameters and errors by method. It prices options and simulates paths.

    References
    ----------
    Heston, S. L. and Nandi, S. (2000). A closed-form GARCH option valuation model. Review of
    Financial Studies 13(3), 585-625.

    Examples
    --------
    >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
    >>> print(calibration.summary["rmse"][0] < 0.03)
    True
    """
    source = None if fit is None else _returns_source(fit)
    chosen = [arguments.choice("methods", m, METHODS) for m in arguments.listed(methods) or [""]]
    of_fit = getattr(fit, "_given_rate", fit.rate) if fit else Conventions.rate
    given = of_fit if rate is None else checked_rate(rate)
    rates = given if isinstance(given, pd.Series) else None
    if days_per_year is None:
        days_per_year = fit.market.days_per_year if fit else TRADING_DAYS
    constant = given if rates is None else Conventions.rate
    conventions = Conventions(constant, year_length(days_per_year), exchange)
    dates = _calendar(earnings, fit)
    table = quote_table(quotes, exchange, columns)
    paid = dividend_list(dividends)
    result = calibrate_chains(
        table, conventions, source, chosen, earnings=dates, dividends=paid, rates=rates
    )
    return accepted(_with_correlation(result, fit))


def load_calibration(path: PathLike) -> Calibration:
    """Open what `Calibration.save` wrote, or a run's file in `fits/calibration`.

    Parameters
    ----------
    path : str or path
        The JSON file, from this release or an earlier one.

    Returns
    -------
    Calibration

    Examples
    --------
    >>> mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian").save("calibration.json")
    >>> mhngarch.load_calibration("calibration.json").summary["ticker"].tolist()
    ['SP500']
    """
    return Calibration(read_calibrations(arguments.path("path", path)))
