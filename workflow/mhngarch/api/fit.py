"""A model with the prices that it was fitted to."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.display import Display
from mhngarch.api.inference import Inference
from mhngarch.api.model import Model
from mhngarch.api.prices import Prices, columns_of, daily_rate, earnings_calendar
from mhngarch.api.rates import Rates, updated_rate
from mhngarch.api.summary import Summary, estimates_summary
from mhngarch.api.update import longer_history, rescheduled
from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.history import PriceHistory
from mhngarch.data.rates import past_and_last
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.evaluation.fit_checks import FitChecks
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.parameters import FactorFit, market_from_fits
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, counted, listing, merged, warn
from mhngarch.output.tidy import note_rows
from mhngarch.stored.models import history_to_json, write_model

CORRELATIONS, PREMIA = ("none", "dynamic"), ("fitted", "shrunk")
_SAME_VARIANCE, _NOTABLE_CHANGE = 1e-6, 1e-4
FREE_ALONE = "The specification 'free' frees a fitted Heston-Nandi premium, so it cannot go with"


def require_premia(premia: str, specification: Specification | str) -> None:
    """Refuse an unknown `premia`, or shrunk ones for a specification that has none."""
    shrunk = arguments.choice("premia", premia, PREMIA) == "shrunk"
    if shrunk and not Specification.of(specification).restricted:
        raise InputError(
            f"{FREE_ALONE} shrunk premia. Use specification='affine' or premia='fitted'."
        )


class Fit(Inference):
    """A fitted model with its prices, as `fit`, `MHNGarch.fit`, `load` and `load_run` return it.

    It has every method of `Model`, and adds its history, its warnings and `update`.

    Attributes
    ----------
    fits : dict
        The estimates and diagnostics of each ticker, the index first.
    prices, raw_prices : DataFrame
        Daily closes. `raw_prices` are as they came, and `prices` leaves a halt's repeats blank.
    failed : dict
        The reason for each stock that has no fit.
    earnings : DataFrame or None
        The calendar that it was given: ticker, date and timing.
    announcements : dict
        For each stock in the calendar, the past and coming sessions that its reports move.
    rate, days_per_year : float
        Tomorrow's annual, decimal risk-free rate, and the trading days in a year.
    rates : Series or None
        The annual, decimal rates by date, if it was given such.
    dcc : Correlation or None
        The shocks' dynamic correlation; None if they are independent.

    Other Parameters
    ----------------
    data_notes : list of Note
        The warnings that reading the prices raised, which `warnings` repeats.
    estimated_rows : int, optional
        How many rows of `prices` the parameters rest on; `estimated_until` is the last of them.

    Examples
    --------
    >>> fit.tickers, str(fit.estimated_until.date())
    (['SP500', 'KO', 'PEP', 'XOM'], '2022-12-28')
    """

    # For fits that were pickled before they had these.
    earnings: pd.DataFrame | None = None
    _raw: pd.DataFrame | None = None

    def __init__(
        self,
        fits: dict[str, FactorFit],
        prices: pd.DataFrame,
        rate: float | pd.Series,
        failed: dict[str, str],
        days_per_year: float = TRADING_DAYS,
        data_notes: Iterable[Note] = (),
        dcc: Correlation | None = None,
        earnings: pd.DataFrame | None = None,
        announcements: Mapping[str, Announcements] | None = None,
        raw_prices: pd.DataFrame | None = None,
        estimated_rows: int | None = None,
    ) -> None:
        last_rate = daily_rate(past_and_last(rate, prices.index)[1], days_per_year)
        market = market_from_fits(fits, last_rate, days_per_year)
        self.rates = rate if isinstance(rate, pd.Series) else None
        super().__init__(market, dcc)
        self.fits, self.prices, self.failed = fits, columns_of(prices, fits), failed
        self._data_notes = tuple(data_notes)
        self.earnings, self.announcements = earnings, dict(announcements or {})
        self._raw = None if raw_prices is None else columns_of(raw_prices, fits)
        if estimated_rows is not None:
            self._estimated = estimated_rows

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_raw" not in state:  # Pickled by a release whose filter passed over gaps.
            self.__dict__ = vars(self._replaced()._refiltered("This pickled fit"))

    @property
    def raw_prices(self) -> pd.DataFrame:
        """The daily closes as they came, with the repeats that `prices` leaves blank."""
        return self.prices if self._raw is None else self._raw

    @property
    def estimated_until(self) -> pd.Timestamp:
        """The last day that the parameters rest on. `update` does not move it."""
        return self.prices.index[self._estimated - 1]

    @cached_property
    def _checks(self) -> FitChecks:
        return FitChecks(
            self._path,
            self.prices,
            self.fits,
            self.failed,
            self.announcements,
            self._data_notes,
            self.rates,
        )

    @property
    def warnings(self) -> pd.DataFrame:
        """Every warning about the prices and the fit: severity, kind, ticker and message."""
        return note_rows(self._checks.all_notes, graded=True)

    @property
    def _arguments(self) -> dict[str, Any]:
        """What `Fit` takes to make this one again."""
        kept = ("fits", "prices", "raw_prices", "failed", "days_per_year", "dcc")
        given = {name: getattr(self, name) for name in (*kept, "earnings", "announcements")}
        given["rate"] = self._given_rate
        return given | {"data_notes": self._data_notes, "estimated_rows": self._estimated}

    def _replaced(self, **changes: Any) -> "Fit":
        return Fit(**self._arguments | changes)

    def _with_record(self, record: FilteredMarket) -> "Fit":
        """A fit with the factors and correlation of a record of these same prices."""
        pairs = zip(self.fits.items(), record.market.factors, strict=True)
        fits = {ticker: replace(fit, factor=factor) for (ticker, fit), factor in pairs}
        other = self._replaced(fits=fits, dcc=record.correlation)
        other._path = record
        return other

    def _refiltered(self, name: str) -> "Fit":
        """This fit, with tomorrow's variances renewed if they do not follow from its prices."""
        stored = np.array([factor.next_variance for factor in self.market.factors], float)
        change = np.abs(self._path.states[-1] / stored - 1)
        if not (differs := change > _SAME_VARIANCE).any():
            return self
        message = (
            f"{name} holds a variance for tomorrow that does not follow from its prices, for "
            f"{listing(np.array(self.tickers)[differs].tolist())}: an earlier release ignored the "
            "move across a missing day. It is filtered again, with the same parameters."
        )
        warn([Note("refiltered", "", message, change.max() > _NOTABLE_CHANGE)], FitWarning)
        return self._with_record(self._record.up_to_date())

    def with_correlation(self, correlation: str) -> "Fit":
        """The same estimates, with another dependence between their shocks.

        Parameters
        ----------
        correlation : {"none", "dynamic"}
            Independent shocks, or a dynamic correlation, which is estimated if there is none yet.

        Returns
        -------
        Fit

        Examples
        --------
        >>> fit.with_correlation("none").dcc is None
        True
        """
        dynamic = arguments.choice("correlation", correlation, CORRELATIONS) == "dynamic"
        dcc = (self.dcc or fit_correlation(self._path.z)) if dynamic else None
        return self._with_record(self._path.with_correlation(dcc))

    def with_premia(self, premia: str) -> "Fit":
        """The same estimates, whose forecasts use other risk premia.

        Parameters
        ----------
        premia : {"fitted", "shrunk"}
            As estimated, or drawn toward a prior to allow for their noise.

        Returns
        -------
        Fit

        Examples
        --------
        >>> "shrunk_lam" in fit.with_premia("fitted").params
        False
        """
        require_premia(premia, self.fits[self.tickers[0]].model)
        return self._with_record(self._record.with_premia(premia == "shrunk"))

    def without_prices(self) -> Model:
        """A copy to share where the prices may not be.

        Returns
        -------
        Model
            It has the same forecasts and portfolios, and holds no price.

        Examples
        --------
        >>> fit.without_prices().covariance().equals(fit.covariance())
        True
        """
        return Model(self.market, self.dcc, self._premia if self._shrinks_for_portfolio else None)

    def update(
        self,
        prices: Prices | None = None,
        earnings: PathLike | pd.DataFrame | None = None,
        *,
        replace: bool = False,
        rate: Rates | None = None,
    ) -> "Fit":
        """Move on to new prices, keeping the parameters. This fit is left as it is.

        Parameters
        ----------
        prices : DataFrame, Series, path or list of paths, optional
            Daily closes of every ticker: the new days alone, or with stored ones. Those must
            agree with the stored prices, but for a vendor's adjustment of the whole history.
        earnings : DataFrame or path, optional
            Dates to add. Each replaces any date of its stock within 30 days.
        replace : bool
            Let the new prices and dates overrule the stored ones. A history that reaches back
            into the estimation also removes the later prices that it lacks.
        rate : float, Series or path, optional
            New annual risk-free rates by date, or the one at the last close.

        Returns
        -------
        Fit
            Its variances, correlation and forecasts are those for the day after the last price.

        Examples
        --------
        >>> prices = mhngarch.sample_prices()
        >>> later = mhngarch.fit(prices, "SP500", ["KO"], end="2022-11-30").update(prices)
        >>> print(later.estimated_until.date(), later.prices.index[-1].date())
        2022-11-30 2022-12-28
        """
        arguments.flags(replace=replace)
        calendar = earnings_calendar(earnings, self.prices, self.tickers, self.tickers[0])
        before = PriceHistory(self.raw_prices, self._estimated, self.days_per_year, self.earnings)
        is_rate_alone = prices is None and calendar is None and rate is not None
        after = before if is_rate_alone else longer_history(before, prices, calendar, replace)
        today = after.prices.index[-1]
        longer = self._replaced(
            rate=updated_rate(self._given_rate, rate, self.prices.index, today, replace),
            fits=rescheduled(self.fits, after.announcements),
            prices=after.prices,
            raw_prices=after.raw,
            data_notes=after.notes_after(before, self._data_notes),
            earnings=after.earnings,
            announcements=after.announcements,
        )
        updated = longer._with_record(longer._record.up_to_date())
        notes = cautions.forecast_notes(updated.market) + updated._checks.lagging
        notes += updated._checks.old_rate
        warn(notes + (updated._checks.unsized_jumps if calendar else []), FitWarning)
        return updated

    @cached_property
    def _premia(self) -> Floats:
        return self._path.premia

    @property
    def _shrinks_for_portfolio(self) -> bool:
        return not self.market.is_shrunk

    def _display(self) -> Display:
        display, dates = super()._display(), self.prices.index
        notes = merged(self._checks.all_notes)
        remarks = [f"Serious: {note.message}" for note in notes if note.severity == "serious"]
        unlisted = merged(self._checks.unlisted_reports(self.market))
        remarks += [note.message for note in unlisted]
        if others := sum(note.severity == "caution" and note not in unlisted for note in notes):
            remarks.append(f"See .warnings for {counted(others, 'lesser warning')}.")
        title = f"{display.title}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. The next day:"
        return Display(title, display.tables, [*display.remarks, *remarks])

    def summary(self) -> Summary:
        """The estimates, each above its standard error, and then the warnings.

        Returns
        -------
        Summary
            Text to print, which a notebook shows as tables.

        Examples
        --------
        >>> print(fit.summary())
        NGARCH(1,1), ngarch specification, risk-free rate 3.00%
        ...
        """
        dates = self.prices.index
        span = f"{dates[0]:%Y-%m-%d} to {self.estimated_until:%Y-%m-%d}"
        if added := len(dates) - self._estimated:
            span = (
                f"estimated on {span}; updated by {counted(added, 'day')} to {dates[-1]:%Y-%m-%d}"
            )
        if self.rates is not None:
            span += "; rates by date, of which the last is shown"
        return estimates_summary(self.fits, self.rate, span, self.dcc, self._checks.all_notes)

    def save(self, path: PathLike) -> None:
        """Write the fit, with its prices, as JSON that `mhngarch.load` opens.

        Parameters
        ----------
        path : str or path
            An existing file is replaced whole and keeps its mode. A write-protected one is refused.

        Examples
        --------
        >>> fit.save("fit.json")
        """
        content = history_to_json(self._arguments)
        write_model(arguments.path("path", path), self.market, self.dcc, content)
