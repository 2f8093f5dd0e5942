"""The result of a calibration: its tables, its prices and its paths."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch import limits
from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.api.option_terms import dividend_list, maturities, returns_table
from mhngarch.api.quotes import Day, Headers, QuoteSource, quote_table
from mhngarch.arrays import random_stream
from mhngarch.calibration.chains import Calibrations, carry_chains
from mhngarch.calibration.paths import calibrated_assets, own_correlation
from mhngarch.calibration.record import ChainFit
from mhngarch.calibration.tables import calibration_tables
from mhngarch.data.exchange import trading_days
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import counted, listing, merged, warn
from mhngarch.output.tidy import note_rows
from mhngarch.pricing.american import EXERCISES
from mhngarch.pricing.greeks import priced_with_greeks
from mhngarch.pricing.simulation import pricing_returns
from mhngarch.pricing.surface import Terms, checked_grid
from mhngarch.pricing.transition import has_closed_form
from mhngarch.quotes.dividends import dividends_ahead
from mhngarch.quotes.sample import chain_name
from mhngarch.quotes.symbols import priced_as
from mhngarch.report.calibration import errors_by_method
from mhngarch.stored.calibrations import write_calibrations

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Calibration(Shown):
    """The result of `calibrate`: the pricing measure of each option chain, by each method.

    Its tables are DataFrames, and their volatilities are annual and decimal.

    Attributes
    ----------
    result : Calibrations
        The record behind them, which `calibrate` and `load_calibration` make.

    Examples
    --------
    >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
    >>> calibration.summary["method"].tolist()
    ['gaussian']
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
            The underlying.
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
            An American price adds the premium for early exercise.
        expiries : date or list of dates, optional
            Counted on the chain's calendar, up to each date's close.
        dividends : dict, DataFrame or path, optional
            Cash dividends, as for `calibrate`, in place of the chain's. They set early exercise
            and the forwards between expiries; at its expiries the forwards stay the quoted ones.

        Returns
        -------
        DataFrame
            The columns of a model's `price_options`, and `forward` and `discount`.

        Examples
        --------
        >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
        >>> len(calibration.price_options("SP500", strikes=[3700, 3900], days=[21, 63]))
        4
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
        date: Day = None,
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

        Examples
        --------
        >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
        >>> calibration.simulate(days=21, paths=10).shape
        (210, 1)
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

        Examples
        --------
        >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
        >>> later = mhngarch.sample_quotes().assign(date="2022-12-29")
        >>> print(calibration.carry(later).summary["date"][0].date())
        2022-12-29
        """
        table = quote_table(quotes, self.result.conventions.exchange, columns)
        return accepted(carry_chains(self.result, table, dividend_list(dividends)))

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

        Examples
        --------
        >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
        >>> calibration.plot().savefig("smiles.png")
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
        path : str or path
            The file to write. An existing one is replaced.

        Examples
        --------
        >>> calibration = mhngarch.calibrate(mhngarch.sample_quotes(), methods="gaussian")
        >>> calibration.save("calibration.json")
        """
        write_calibrations(arguments.path("path", path), self.result)

    def _display(self) -> Display:
        how = "carried to" if any(fit.carried_from for fit in self.result.fits) else "calibrated to"
        title = f"MHN-GARCH {how} {counted(len(self.result.fits), 'option chain')}"
        notes = merged(note for note in self.result.all_notes if note.warning)
        lines = [f"{note.severity.capitalize()}: {note.message}" for note in notes]
        return Display(title, [errors_by_method(self._tables["calibration"]).round(2)], lines)


def accepted(result: Calibrations) -> Calibration:
    """Warn of the chains that were refused, or raise an error if all were."""
    if not result.fits:
        raise InputError("\n".join(note.message for note in merged(result.notes)))
    warn(result.notes, DataWarning)
    notes = [note for fit in result.fits for note in fit.notes]
    warn((note for note in notes if note.severity != "routine"), FitWarning)
    return Calibration(result)
