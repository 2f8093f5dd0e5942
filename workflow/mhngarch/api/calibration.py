"""The model calibrated to option quotes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch.api import arguments
from mhngarch.api.calibrated_paths import CalibratedPaths
from mhngarch.api.display import Display, Shown
from mhngarch.api.option_terms import dividend_list, maturities
from mhngarch.api.prices import daily_rate, earnings_table
from mhngarch.api.quotes import Day, Headers, QuoteSource, quote_table
from mhngarch.api.quotes import read_quotes as read_quotes
from mhngarch.arrays import TRADING_DAYS
from mhngarch.calibration.chains import Calibrations, calibrate_chains, carry_chains
from mhngarch.calibration.names import METHODS
from mhngarch.calibration.record import ChainFit
from mhngarch.calibration.returns_model import ReturnsSource
from mhngarch.calibration.tables import calibration_tables
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.data.exchange import AUTO, trading_days
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.model.persistence_cap import persistence_cap
from mhngarch.output.files import PathLike
from mhngarch.output.notes import counted, listing, merged, warn
from mhngarch.output.tidy import note_rows
from mhngarch.pricing.american import EXERCISES
from mhngarch.pricing.greeks import priced_with_greeks
from mhngarch.pricing.surface import Terms, checked_grid
from mhngarch.pricing.transition import has_closed_form
from mhngarch.quotes.dividends import dividends_ahead
from mhngarch.quotes.sample import Conventions, chain_name
from mhngarch.quotes.symbols import priced_as
from mhngarch.report.calibration import errors_by_method
from mhngarch.run.calibrations import read_calibrations, write_calibrations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mhngarch.api.model import Model


class Calibration(CalibratedPaths, Shown):
    """The result of `calibrate`: the pricing measure of each option chain, by each method.

    Its tables are DataFrames, and their volatilities are annual and decimal.
    """

    def __init__(self, result: Calibrations) -> None:
        self.result = result

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return calibration_tables(self.result)

    @property
    def summary(self) -> pd.DataFrame:
        """For each ticker, date and method: the error, and the own factor's daily parameters."""
        return self._tables["calibration"].copy()

    @property
    def quotes(self) -> pd.DataFrame:
        """The standard sample, with each method's price and volatility."""
        return self._tables["quotes"].copy()

    @property
    def errors(self) -> pd.DataFrame:
        """The errors by maturity and by moneyness."""
        return self._tables["calibration_errors"].copy()

    @property
    def term_structure(self) -> pd.DataFrame:
        """The market's and each method's volatility at the forward, by maturity."""
        return self._tables["term_structure"].copy()

    @property
    def dropped(self) -> pd.DataFrame:
        """How many quotes are not in the sample, by reason."""
        return self._tables["dropped_quotes"].copy()

    @property
    def warnings(self) -> pd.DataFrame:
        """Every warning, with the cause for each chain that was refused."""
        return note_rows((note for note in self.result.all_notes if note.warning), graded=True)

    def _matching(self, ticker: str | None, date: Day) -> list[ChainFit]:
        fits = self.result.fits
        if ticker is not None:
            name = priced_as(arguments.ticker("ticker", ticker), [fit.ticker for fit in fits])
            fits = [fit for fit in fits if fit.ticker == name]
        if date is not None:
            fits = [fit for fit in fits if fit.date == arguments.day("date", date)]
        if not fits:
            known = listing([chain_name(fit.ticker, fit.date) for fit in self.result.fits])
            raise InputError(f"The calibration has no such chain. Choose from: {known or 'none'}.")
        return fits

    def price_options(
        self,
        ticker: str,
        strikes: ArrayLike,
        days: ArrayLike | None = None,
        spot: float | None = None,
        method: str | None = None,
        date: Day = None,
        exercise: str = "european",
        *,
        expiries: Any = None,
        dividends: Any = None,
    ) -> pd.DataFrame:
        """Price calls and puts at every strike and maturity, on a chain's forwards and rates.

        Parameters
        ----------
        ticker : str
        strikes : float or list of floats
            In the unit of the quotes.
        days : int or list of ints, optional
            Trading days from the quote date. Give either these or `expiries`.
        spot : float, optional
            By default the chain's. The forwards move with it, and cash dividends stay as they are.
        method : str, optional
            By default the richest that was calibrated.
        date : date, optional
            The chain's quote date; by default the ticker's latest.
        exercise : {"european", "american"}
        expiries : date or list of dates, optional
            Counted on the chain's calendar, up to each date's close.
        dividends : dict, DataFrame or path, optional
            Cash dividends, as for `calibrate`, in place of the chain's. They set early exercise
            and the forwards between expiries; at its expiries the forwards stay the quoted ones.

        Returns
        -------
        DataFrame
            The columns of a model's `price_options`, and `forward` and `discount`.
        """
        fit = max(self._matching(arguments.ticker("ticker", ticker), date), key=lambda f: f.date)
        method = list(fit.measures)[-1] if method is None else method
        exposures = fit.measures[arguments.choice("method", method, fit.measures)].exposures
        spot = fit.curve.spot if spot is None else arguments.positive("spot", spot)
        count_days, curve = partial(trading_days, fit.exchange, fit.date), fit.curve
        lives = maturities(days, expiries, fit.date, count_days)
        levels, grid = checked_grid(spot, arguments.numbers("strikes", strikes), lives.days)
        if (given := dividend_list(dividends)) is not None:
            cash, notes = dividends_ahead(
                given, fit.ticker, spot, fit.date, count_days, fit.days_per_year, grid[-1]
            )
            warn(notes, DataWarning)
            curve = replace(curve, dividends=cash)
        forward, discount = curve.at(grid, spot)
        if (forward <= 0).any():
            raise InputError(f"A spot of {spot:g} is not above {fit.ticker}'s coming dividends.")
        start = curve.implied_spot * spot / curve.spot
        terms = Terms(spot, grid, forward, discount, fit.days_per_year, start, curve.dividends)
        on_grid = not all(has_closed_form(factor) for factor, _ in exposures)
        exercise = arguments.choice("exercise", exercise, EXERCISES)
        table = pd.DataFrame(priced_with_greeks(exposures, terms, levels, on_grid, exercise))
        table["forward"], table["discount"] = np.repeat([forward, discount], len(levels), axis=1)
        return lives.labelled(table)

    def carry(
        self, quotes: QuoteSource, *, columns: Headers = None, dividends: Any = None
    ) -> "Calibration":
        """Keep these parameters for later chains, and fit only today's variance to each.

        Parameters
        ----------
        quotes, columns
            As for `calibrate`.
        dividends : optional
            As for `calibrate`. By default, what is still to come of those that it was given.

        Returns
        -------
        Calibration
            Of the later chains alone, so its errors are out of sample.
        """
        table = quote_table(quotes, self.result.conventions.exchange, columns)
        return _accepted(carry_chains(self.result, table, dividend_list(dividends)))

    def plot(
        self, ticker: str | None = None, date: Day = None, kind: str = "smiles", page: int = 1
    ) -> "Figure":
        """Draw the market's implied volatilities against each method's.

        Parameters
        ----------
        ticker, date : optional
            The chains to draw; by default all.
        kind : {"smiles", "term_structure"}
            By strike, or at the forward by maturity with any jump.
        page : int
            The smiles have six chains a page, the worst fitted first.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from mhngarch.figures.calibration import smiles
        from mhngarch.figures.pages import figure_of
        from mhngarch.figures.term_structure import term_structure

        tables = calibration_tables(replace(self.result, fits=self._matching(ticker, date)))
        if arguments.choice("kind", kind, ("smiles", "term_structure")) == "smiles":
            return figure_of(smiles, tables["quotes"], page=page)
        return figure_of(term_structure, tables["term_structure"])

    def save(self, path: PathLike) -> None:
        """Write JSON that `mhngarch.load_calibration` opens. It includes the sample's quotes.

        Parameters
        ----------
        path : path
        """
        write_calibrations(arguments.path("path", path), self.result)

    def _display(self) -> Display:
        how = "carried to" if any(fit.carried_from for fit in self.result.fits) else "calibrated to"
        title = f"MHN-GARCH {how} {counted(len(self.result.fits), 'option chain')}"
        notes = merged(note for note in self.result.all_notes if note.warning)
        lines = [f"{note.severity.capitalize()}: {note.message}" for note in notes]
        return Display(title, [errors_by_method(self._tables["calibration"]).round(2)], lines)


def _with_correlation(result: Calibrations, fit: "Model | None") -> Calibrations:
    """Keep the fit's correlation of the quoted stocks, so that they can be simulated together."""
    if fit is None or not fit.dcc:
        return result
    names = (priced_as(own.ticker, fit.tickers[1:]) for own in result.fits)
    if len(stocks := sorted(set(filter(None, names)))) < 2:
        return result
    correlation = fit._joint.select(stocks).correlation
    return replace(result, correlation=correlation, correlated=(fit.tickers[0], *stocks))


def _accepted(result: Calibrations) -> Calibration:
    """Warn of the chains that were refused, or raise an error if all were."""
    if not result.fits:
        raise InputError("\n".join(note.message for note in merged(result.notes)))
    warn(result.notes, DataWarning)
    notes = [note for fit in result.fits for note in fit.notes]
    warn((note for note in notes if note.severity != "routine"), FitWarning)
    return Calibration(result)


def _history(fit: "Model") -> ReturnsSource:
    from mhngarch.api.fit import Fit
    from mhngarch.api.model import Model

    if not isinstance(fit, Model):
        raise arguments.refusal("fit", "the result of MHNGarch(prices).fit(), or a Model", fit)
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
    if earnings is not None:
        return earnings_table(earnings)
    own = getattr(fit, "earnings", None)
    return None if own is None else calendar_of(getattr(fit, "announcements", {}), own)


def calibrate(
    quotes: QuoteSource,
    fit: "Model | None" = None,
    *,
    methods: str | Sequence[str] = METHODS,
    rate: float | None = None,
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
    rate : float, optional
        Annual and decimal, for chains whose put-call parity cannot settle it. By default the
        fit's, or 0.03.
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
    """
    history = None if fit is None else _history(fit)
    chosen = [arguments.choice("methods", m, METHODS) for m in arguments.listed(methods) or [""]]
    if rate is None:
        rate = fit.rate if fit else Conventions.rate
    if days_per_year is None:
        days_per_year = fit.market.days_per_year if fit else TRADING_DAYS
    daily_rate(rate, days_per_year)
    conventions = Conventions(float(rate), float(days_per_year), exchange)
    dates = _calendar(earnings, fit)
    table = quote_table(quotes, exchange, columns)
    paid = dividend_list(dividends)
    result = calibrate_chains(table, conventions, history, chosen, earnings=dates, dividends=paid)
    return _accepted(_with_correlation(result, fit))


def load_calibration(path: PathLike) -> Calibration:
    """Open what `Calibration.save` wrote, or a run's file in `fits/calibration`.

    Parameters
    ----------
    path : path

    Returns
    -------
    Calibration
    """
    return Calibration(read_calibrations(arguments.path("path", path)))
