"""Option quotes, and the model calibrated to them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.api.prices import daily_rate
from mhngarch.arrays import TRADING_DAYS
from mhngarch.calibration.chains import Calibrations, calibrate_chains, carry_chains
from mhngarch.calibration.names import METHODS
from mhngarch.calibration.record import ChainFit
from mhngarch.calibration.returns_model import ReturnsSource
from mhngarch.calibration.tables import calibration_tables
from mhngarch.data.earnings.calendar_file import read_earnings
from mhngarch.data.earnings.schedule import calendar_of
from mhngarch.data.exchange import AUTO, require_exchange
from mhngarch.errors import DataWarning, FitWarning, InputError
from mhngarch.model.persistence_cap import persistence_cap
from mhngarch.output.files import PathLike
from mhngarch.output.notes import counted, listing, merged, warn
from mhngarch.pricing.american import EXERCISES
from mhngarch.pricing.greeks import priced_with_greeks
from mhngarch.pricing.surface import Terms, checked_grid
from mhngarch.pricing.transition import has_closed_form
from mhngarch.quotes.read import read_quote_table
from mhngarch.quotes.sample import Conventions, chain_name
from mhngarch.quotes.symbols import priced_as
from mhngarch.report.calibration import errors_by_method
from mhngarch.run.calibrations import read_calibrations, write_calibrations
from mhngarch.sheets.options import ReadOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mhngarch.api.model import Model

QuoteSource: TypeAlias = PathLike | Iterable[PathLike] | pd.DataFrame
Headers: TypeAlias = Mapping[str, str | int] | None
Day: TypeAlias = str | pd.Timestamp | None


def read_quotes(
    paths: QuoteSource,
    date: Day = None,
    ticker: str | None = None,
    *,
    exchange: str = AUTO,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    columns: Headers = None,
) -> pd.DataFrame:
    """Read files, folders or a DataFrame of option quotes into one row a contract.

    `date` and `ticker` serve files that give none, and choose from files that give several.
    If the files all name one underlying, `ticker` renames it. `columns` names headers that
    are not recognised, as in {"strike": "Basis"}.
    """
    if not isinstance(exchange, str):
        raise arguments.refusal("exchange", "a calendar's name, such as 'XNYS'", exchange)
    if not isinstance(paths, pd.DataFrame):
        listed = (
            list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
        )
        paths = [arguments.path("paths", path) for path in listed]
    quotes = read_quote_table(
        paths,
        None if date is None else arguments.day("date", date),
        None if ticker is None else arguments.ticker("ticker", ticker),
        exchange,
        ReadOptions(date_order, decimal, encoding),
        columns,
    )
    warn(quotes.notes, DataWarning)
    quotes.table.attrs["notes"] = [note.message for note in quotes.notes]
    return quotes.table


class Calibration(Shown):
    """The pricing measure of each chain, by each method. Volatilities are annual and decimal."""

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
        notes = [note for note in self.result.all_notes if note.warning]
        rows = [(note.severity, note.kind, note.ticker, note.message) for note in notes]
        return pd.DataFrame(rows, columns=["severity", "kind", "ticker", "message"])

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
        days: ArrayLike,
        spot: float | None = None,
        method: str | None = None,
        date: Day = None,
        exercise: str = "european",
    ) -> pd.DataFrame:
        """Calls and puts at any strikes and trading days, as a model's `price_options`.

        Forwards and discount factors follow the chain's, and move in proportion to a given `spot`.
        The defaults are the ticker's latest chain and the richest method that was calibrated.
        """
        fit = max(self._matching(arguments.ticker("ticker", ticker), date), key=lambda f: f.date)
        method = list(fit.measures)[-1] if method is None else method
        exposures = fit.measures[arguments.choice("method", method, fit.measures)].exposures
        spot = fit.curve.spot if spot is None else arguments.positive("spot", spot)
        levels, maturities = checked_grid(
            spot, arguments.numbers("strikes", strikes), arguments.numbers("days", days)
        )
        forward, discount = fit.curve.at(maturities)
        moved = spot / fit.curve.spot
        forward, start = moved * forward, moved * fit.curve.implied_spot
        terms = Terms(spot, maturities, forward, discount, fit.days_per_year, start)
        on_grid = not all(has_closed_form(factor) for factor, _ in exposures)
        exercise = arguments.choice("exercise", exercise, EXERCISES)
        return pd.DataFrame(priced_with_greeks(exposures, terms, levels, on_grid, exercise)).assign(
            forward=np.repeat(forward, len(levels)), discount=np.repeat(discount, len(levels))
        )

    def carry(self, quotes: QuoteSource, *, columns: Headers = None) -> "Calibration":
        """These parameters on later chains, with only today's variance fitted: out of sample."""
        table = _table(quotes, self.result.conventions.exchange, columns)
        return _accepted(carry_chains(self.result, table))

    def plot(
        self, ticker: str | None = None, date: Day = None, kind: str = "smiles", page: int = 1
    ) -> "Figure":
        """The market against each method: "smiles", or the "term_structure" with any jump.

        The smiles have six chains a `page`, the worst fitted first.
        """
        from mhngarch.figures.calibration import smiles
        from mhngarch.figures.pages import figure_of
        from mhngarch.figures.term_structure import term_structure

        tables = calibration_tables(replace(self.result, fits=self._matching(ticker, date)))
        if arguments.choice("kind", kind, ("smiles", "term_structure")) == "smiles":
            return figure_of(smiles, tables["quotes"], page=page)
        return figure_of(term_structure, tables["term_structure"])

    def save(self, path: PathLike) -> None:
        """Write JSON that `mhngarch.load_calibration` opens. It includes the sample's quotes."""
        write_calibrations(arguments.path("path", path), self.result)

    def _display(self) -> Display:
        how = "carried to" if any(fit.carried_from for fit in self.result.fits) else "calibrated to"
        title = f"MHN-GARCH {how} {counted(len(self.result.fits), 'option chain')}"
        notes = merged(note for note in self.result.all_notes if note.warning)
        lines = [f"{note.severity.capitalize()}: {note.message}" for note in notes]
        return Display(title, [errors_by_method(self._tables["calibration"]).round(2)], lines)


def _table(quotes: QuoteSource, exchange: str, columns: Headers) -> pd.DataFrame:
    table = read_quotes(quotes, exchange=exchange, columns=columns)
    require_exchange(exchange, table["date"].iloc[0])
    return table


def _accepted(result: Calibrations) -> Calibration:
    """Refused chains are warnings, unless there are no others."""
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
    market = None if is_free or fit._collapsed else fit.market
    specification = "affine" if is_free else index.model
    return ReturnsSource(fit.prices, market, specification, cap, fit.earnings)


def _calendar(earnings: PathLike | pd.DataFrame | None, fit: "Model | None") -> pd.DataFrame | None:
    if earnings is not None:
        calendar = read_earnings(earnings)
        warn(calendar.notes, DataWarning)
        return calendar.table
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
) -> Calibration:
    """Calibrate to each chain of `quotes`, which are anything that `read_quotes` reads.

    `fit` adds the methods "returns" and "premium", and a stock's index factor; where its prices go
    beyond a chain's date, it is fitted again without them. `rate` is annual, and discounts where
    put-call parity cannot. It and `days_per_year` default to the fit's, or to 0.03 and 252.
    `earnings` is a calendar, by default the fit's. The jump on its dates is fitted too.
    """
    history = None if fit is None else _history(fit)
    listed = (
        methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    )
    chosen = [arguments.choice("methods", name, METHODS) for name in list(listed) or [""]]
    if rate is None:
        rate = fit.rate if fit else Conventions.rate
    if days_per_year is None:
        days_per_year = fit.market.days_per_year if fit else TRADING_DAYS
    daily_rate(rate, days_per_year)
    conventions = Conventions(float(rate), float(days_per_year), exchange)
    dates = _calendar(earnings, fit)
    table = _table(quotes, exchange, columns)
    return _accepted(calibrate_chains(table, conventions, history, chosen, earnings=dates))


def load_calibration(path: PathLike) -> Calibration:
    """Open what `Calibration.save` wrote, or a run's file in `fits/calibration`."""
    return Calibration(read_calibrations(arguments.path("path", path)))
