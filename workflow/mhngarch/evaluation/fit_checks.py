"""What a fit warns of, beyond a model that has no prices."""

from collections.abc import Iterable
from functools import cached_property

import pandas as pd

from mhngarch.api.display import Display
from mhngarch.api.in_sample import InSample
from mhngarch.data import checks, relations
from mhngarch.data.earnings.coverage import unlisted_report_notes
from mhngarch.data.sessions import as_days
from mhngarch.data.split_signs import RECENT_DAYS
from mhngarch.errors import InputError
from mhngarch.evaluation import cautions
from mhngarch.evaluation.lagging import lagging_notes
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, by_severity, counted, merged
from mhngarch.output.tidy import note_rows
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.risk import USE_PORTFOLIO, Held, correlated_shock_notes


class FitWarnings(InSample):
    """The part of `Fit` that finds, from its prices, what makes its results doubtful."""

    failed: dict[str, str]
    _data_notes: tuple[Note, ...]

    def _correlation_notes(self, held: Held, closed_form: bool = False) -> list[Note]:
        if closed_form:
            return correlated_shock_notes(self.market, self._path.z, held, USE_PORTFOLIO)
        if self.dcc:
            return []
        if held == self.tickers:
            return self._correlated_shocks
        return correlated_shock_notes(self.market, self._path.z, held)

    @cached_property
    def _correlated_shocks(self) -> list[Note]:
        return correlated_shock_notes(self.market, self._path.z, self.tickers)

    @cached_property
    def _lagging(self) -> list[Note]:
        return lagging_notes(self.market, self._path.z, self._path.states)

    @cached_property
    def _collapsed(self) -> dict[str, str]:
        returns, path = self.returns.to_numpy(), self._path
        return cautions.collapsed_fits(self.market, returns, path.variances, path.z)

    @cached_property
    def _stale(self) -> dict[str, str]:
        return eligibility.halted(self.prices)

    @cached_property
    def _split(self) -> dict[str, str]:
        return eligibility.recently_split(self.prices, self._observed.earnings)

    @cached_property
    def _wrong_prices(self) -> list[Note]:
        dates, recent = as_days(self.prices.index), len(self.prices) - RECENT_DAYS
        index, *stocks = (
            checks.Series(str(ticker), "the prices", dates, closes.to_numpy(float))
            for ticker, closes in self.prices.items()
        )
        units = [note for note in self._data_notes if note.kind == "price_unit"]
        return units + relations.lone_index_notes(index, stocks, recent)

    def _unlisted_reports(self, market: Market, horizon: float = 1) -> list[Note]:
        trackers = {note.ticker for note in self._data_notes if note.kind == "near_copy"}
        # A series that was fitted alone is taken for a stock.
        stocks = market.stocks if self.market.stocks else self.tickers
        firms = [t for t in stocks if t not in trackers and t not in self._stale]
        known, year = self.announcements, self.days_per_year
        return unlisted_report_notes(known, self.prices.index, firms, horizon, year) + [
            note
            for note in self._unsized_jumps
            if note.ticker in firms and known[note.ticker].days_ahead[0] <= horizon
        ]

    @property
    def _unsized_jumps(self) -> list[Note]:
        """A warning for each stock that was given its earnings dates after its estimation."""
        return [
            Note(
                "earnings_unsized",
                ticker,
                f"{ticker} has earnings dates but no estimated jump, so its forecasts do not "
                "include them. Fit again with `earnings`.",
            )
            for ticker in self._next_earnings
            if ticker in self.fits and not self.fits[ticker].factor.jump_days
        ]

    def _select(self, tickers: Iterable[str]) -> Market:
        for ticker in self.failed.keys() & (wanted := list(tickers)):
            raise InputError(f"{ticker} has no fit: {self.failed[ticker]}.")
        return super()._select(wanted)

    @property
    def _notes(self) -> list[Note]:
        notes = [note for note in self._data_notes if note.warning]
        notes += cautions.collapse_notes(self._collapsed) + self._lagging + self._unsized_jumps
        notes += cautions.fit_notes(self.fits, self.failed, self.market)
        return by_severity(notes)

    @property
    def warnings(self) -> pd.DataFrame:
        """Every warning about the prices and the fit: severity, kind, ticker and message."""
        return note_rows(self._notes, graded=True)

    @property
    def _next_earnings(self) -> dict[str, str]:
        return {ticker: own.coming[0] for ticker, own in self.announcements.items() if own.coming}

    def _display(self) -> Display:
        display, dates, notes = super()._display(), self.prices.index, merged(self._notes)
        remarks = [f"Serious: {note.message}" for note in notes if note.severity == "serious"]
        unlisted = merged(self._unlisted_reports(self.market))
        remarks += [note.message for note in unlisted]
        if others := sum(note.severity == "caution" and note not in unlisted for note in notes):
            remarks.append(f"See .warnings for {counted(others, 'lesser warning')}.")
        title = f"{display.title}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. The next day:"
        return Display(title, display.tables, [*display.remarks, *remarks])
