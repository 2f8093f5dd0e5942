"""A model with the prices that it was fitted to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.display import Display
from mhngarch.api.model import Model, to_correlation
from mhngarch.api.prices import (
    Prices,
    daily_rate,
    earnings_calendar,
)
from mhngarch.api.summary import Summary, estimates_summary
from mhngarch.api.update import longer_history, rescheduled
from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.history import PriceHistory
from mhngarch.errors import FitWarning, InputError
from mhngarch.evaluation import cautions
from mhngarch.evaluation.breaches import var_breaches
from mhngarch.evaluation.lagging import lagging_notes
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_estimate import fit_correlation
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import (
    FactorFit,
    market_from_fits,
)
from mhngarch.model.specification import Specification
from mhngarch.output.files import PathLike
from mhngarch.output.notes import SEVERITIES, Note, counted, merged, warn
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.risk import USE_PORTFOLIO, correlated_shock_notes
from mhngarch.run.earnings import earnings_to_json
from mhngarch.run.mhn_fits import fit_to_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CORRELATIONS, PREMIA = ("none", "dynamic"), ("fitted", "shrunk")
FREE_ALONE = "The specification 'free' frees a fitted Heston-Nandi premium, so it cannot go with"


def require_premia(premia: str, specification: Specification | str) -> None:
    shrunk = arguments.choice("premia", premia, PREMIA) == "shrunk"
    if shrunk and not Specification.of(specification).restricted:
        raise InputError(
            f"{FREE_ALONE} shrunk premia. Use specification='affine' or premia='fitted'."
        )


def dated_returns(prices: pd.DataFrame, announcements: Mapping[str, Announcements]) -> Observed:
    past = [announcements[t].past if t in announcements else () for t in prices]
    return Observed.dated(prices.index, prices.to_numpy(), past)


class Fit(Model):
    """A fitted model with its prices. `failed` gives the reason for each stock without a fit.

    `earnings` is the calendar that it was given, and `announcements` its days for each stock.
    `raw_prices` are as they came, and `prices` blanks their long repeats.
    """

    # For fits that were pickled before they had these.
    earnings: pd.DataFrame | None = None
    announcements: Mapping[str, Announcements] = {}
    _raw: pd.DataFrame | None = None

    def __init__(
        self,
        fits: dict[str, FactorFit],
        prices: pd.DataFrame,
        rate: float,
        failed: dict[str, str],
        days_per_year: float = TRADING_DAYS,
        data_notes: Iterable[Note] = (),
        dcc: Correlation | None = None,
        earnings: pd.DataFrame | None = None,
        announcements: Mapping[str, Announcements] | None = None,
        raw_prices: pd.DataFrame | None = None,
        estimated_rows: int | None = None,
    ) -> None:
        market = market_from_fits(fits, daily_rate(rate, days_per_year), days_per_year)
        super().__init__(market, dcc)
        self.fits, self.prices, self.failed = fits, prices[list(fits)], failed
        self._data_notes = tuple(data_notes)
        self.earnings, self.announcements = earnings, dict(announcements or {})
        self._raw = None if raw_prices is None else raw_prices[list(fits)]
        if estimated_rows is not None:
            self._estimated = estimated_rows

    @property
    def raw_prices(self) -> pd.DataFrame:
        return self.prices if self._raw is None else self._raw

    @cached_property
    def _estimated(self) -> int:
        """How many rows of the prices the estimation saw.

        Earlier releases did not store this, so for their fits it follows from the count of returns.
        """
        counts = self.returns.iloc[:, 0].notna().to_numpy().cumsum()
        fitted = self.fits[self.tickers[0]].observations
        return len(self.prices) if counts[-1] <= fitted else int(counts.searchsorted(fitted)) + 2

    @property
    def estimated_until(self) -> pd.Timestamp:
        """The last day that the parameters rest on. `update` does not move it."""
        return self.prices.index[self._estimated - 1]

    def _replaced(self, **changes: Any) -> "Fit":
        kept = ("fits", "prices", "rate", "failed", "days_per_year", "dcc")
        given = {name: getattr(self, name) for name in (*kept, "earnings", "announcements")}
        given |= {"data_notes": self._data_notes, "raw_prices": self._raw}
        return Fit(**given | changes, estimated_rows=self._estimated)

    @cached_property
    def _path(self) -> FilteredMarket:
        return FilteredMarket(self.market, self._observed, self._estimated - 1)

    @property
    def _record(self) -> FilteredMarket:
        """The market with its path through the prices. Users may have assigned another `dcc`."""
        return self._path.with_correlation(self.dcc)

    def _with_record(self, record: FilteredMarket) -> "Fit":
        """A fit with the factors and correlation of a record of these same prices."""
        pairs = zip(self.fits.items(), record.market.factors, strict=True)
        fits = {ticker: replace(fit, factor=factor) for (ticker, fit), factor in pairs}
        other = self._replaced(fits=fits, dcc=record.correlation)
        other._path = record
        return other

    def with_correlation(self, correlation: str) -> "Fit":
        """The same factors, with shocks that are independent ("none") or "dynamic"."""
        dynamic = arguments.choice("correlation", correlation, CORRELATIONS) == "dynamic"
        dcc = (self.dcc or fit_correlation(self._path.z)) if dynamic else None
        return self._with_record(self._path.with_correlation(dcc))

    def with_premia(self, premia: str) -> "Fit":
        """The same estimates, whose forecasts use the premia as "fitted" or "shrunk"."""
        require_premia(premia, self.fits[self.tickers[0]].specification)
        return self._with_record(self._record.with_premia(premia == "shrunk"))

    def without_prices(self) -> Model:
        """A model to share: it has the same forecasts and portfolios, and holds no price."""
        return Model(self.market, self.dcc, self._premia if self._shrinks_for_portfolio else None)

    def update(
        self,
        prices: Prices | None = None,
        earnings: PathLike | pd.DataFrame | None = None,
        *,
        replace: bool = False,
    ) -> "Fit":
        """A new fit with the same parameters, filtered on to the end of `prices`.

        They may be the new days alone, or overlap the stored ones. There they must agree but for
        a scale, unless they are to `replace` them. `earnings` adds dates, or moves them.
        """
        if not isinstance(replace, bool | np.bool_):
            raise arguments.refusal("replace", "True or False", replace)
        calendar = earnings_calendar(earnings, self.prices, self.tickers, self.tickers[0])
        before = PriceHistory(self.raw_prices, self._estimated, self.days_per_year, self.earnings)
        after = longer_history(before, prices, calendar, replace)
        longer = self._replaced(
            fits=rescheduled(self.fits, after.announcements),
            prices=after.prices,
            raw_prices=after.raw,
            data_notes=after.notes_after(before, self._data_notes),
            earnings=after.earnings,
            announcements=after.announcements,
        )
        updated = longer._with_record(longer._record.up_to_date())
        notes = cautions.forecast_notes(updated.market) + updated._lagging
        warn(notes + (updated._unsized_jumps if calendar else []), FitWarning)
        return updated

    def breaches(self, days: int = 1, level: float = 0.99) -> pd.DataFrame:
        """The losses beyond the previous evening's VaR in the last `days`, in log returns.

        The columns are date, ticker, days (above 1 across a gap), loss and VaR.
        """
        arguments.counts(days=days)
        return var_breaches(self._record, self.returns.index, days, arguments.level(level))

    def _warn_if_correlated(
        self, held: Mapping[str, float] | Sequence[str], closed_form: bool = False
    ) -> None:
        if closed_form:
            notes = correlated_shock_notes(self.market, self._path.z, held, USE_PORTFOLIO)
        elif self.dcc:
            notes = []
        elif held == self.tickers:
            notes = self._correlated_shocks
        else:
            notes = correlated_shock_notes(self.market, self._path.z, held)
        warn(notes, FitWarning)

    @cached_property
    def _correlated_shocks(self) -> list[Note]:
        return correlated_shock_notes(self.market, self._path.z, self.tickers)

    @cached_property
    def _premia(self) -> Floats:
        return self._path.premia

    @property
    def _shrinks_for_portfolio(self) -> bool:
        return not self.market.is_shrunk

    @cached_property
    def _lagging(self) -> list[Note]:
        return lagging_notes(self.market, self._path.z)

    @property
    def _next_earnings(self) -> dict[str, str]:
        return {ticker: own.coming[0] for ticker, own in self.announcements.items() if own.coming}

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

    @property
    def _unsized_jumps(self) -> list[Note]:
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
        return sorted(notes, key=lambda note: SEVERITIES.index(note.severity))

    @property
    def warnings(self) -> pd.DataFrame:
        """Every warning about the prices and the fit, unmerged, the serious first."""
        rows = [(note.severity, note.kind, note.ticker, note.message) for note in self._notes]
        return pd.DataFrame(rows, columns=["severity", "kind", "ticker", "message"])

    @cached_property
    def returns(self) -> pd.DataFrame:
        """Daily log returns; NaN where either close is missing."""
        return np.log(self.prices).diff().iloc[1:]

    @cached_property
    def _observed(self) -> Observed:
        return dated_returns(self.prices, self.announcements)

    @property
    def _history(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The closes, and which of their returns (days - 1, assets) hold an earnings report."""
        return self.prices, self._observed.earnings

    def _daily(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.returns.index, self.tickers)

    def _each(self, field: str) -> pd.Series:
        return pd.Series(
            {ticker: getattr(fit, field) for ticker, fit in self.fits.items()}, name=field
        )

    @property
    def std_errors(self) -> pd.DataFrame:
        """Sandwich errors; NaN for a parameter on a bound."""
        return pd.DataFrame([fit.std_errors for fit in self.fits.values()], self.tickers)

    @property
    def loglikelihood(self) -> pd.Series:
        """A stock's is conditional on the index's same-day return."""
        return self._each("loglik")

    @property
    def converged(self) -> pd.Series:
        return self._each("converged")

    @property
    def conditional_volatility(self) -> pd.DataFrame:
        """Each day's volatility from both factors, as a decimal, known the day before."""
        return self._daily(np.sqrt(self._record.asset_variances()))

    @property
    def std_resid(self) -> pd.DataFrame:
        """The factors' standardised innovations z."""
        return self._daily(self._path.z)

    @property
    def index_correlation(self) -> pd.DataFrame:
        """Each asset's conditional correlation with the index, by day."""
        common, own = self.market.deviations(self._path.variances)
        return self._daily(common + own * self._record.with_index()) / self.conditional_volatility

    def conditional_covariance(self, date: str | pd.Timestamp) -> pd.DataFrame:
        """The covariance of one day's log returns in the sample, as known the day before."""
        dates = self.returns.index
        row = dates.get_indexer([arguments.day("date", date)])[0]
        if row < 0:
            span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
            raise InputError(f"There is no return on {date}. Choose a trading day from {span}.")
        self._warn_if_correlated(self.tickers)
        return self._square(self._record.on_eve_of(row).covariance())

    def conditional_correlation(self, date: str | pd.Timestamp) -> pd.DataFrame:
        return to_correlation(self.conditional_covariance(date))

    def _default_spot(self, ticker: str) -> float:
        return float(self.prices[ticker].dropna().iloc[-1])

    def _sample_returns(self, tickers: list[str]) -> Floats:
        return self.returns[tickers].to_numpy()

    def _display(self) -> Display:
        display, dates, notes = super()._display(), self.prices.index, merged(self._notes)
        remarks = [f"Serious: {note.message}" for note in notes if note.severity == "serious"]
        if others := sum(note.severity == "caution" for note in notes):
            remarks.append(f"See .warnings for {counted(others, 'lesser warning')}.")
        title = f"{display.title}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. The next day:"
        return Display(title, display.tables, [*display.remarks, *remarks])

    def plot(self, kind: str = "volatility", tickers: Sequence[str] | None = None) -> "Figure":
        """Draw "volatility", "innovations", "correlation" or "qq"; by default for nine tickers."""
        from mhngarch.api.plots import fit_figure

        return fit_figure(self, kind, tickers, self._daily(self._observed.earnings))

    def summary(self) -> Summary:
        """Estimates over their standard errors, then the warnings."""
        dates = self.prices.index
        span = f"{dates[0]:%Y-%m-%d} to {self.estimated_until:%Y-%m-%d}"
        if added := len(dates) - self._estimated:
            span = (
                f"estimated on {span}; updated by {counted(added, 'day')} to {dates[-1]:%Y-%m-%d}"
            )
        return estimates_summary(self.fits, self.rate, span, self.dcc, self._notes)

    def save(self, path: PathLike) -> None:
        """Write JSON that `mhngarch.load` opens. It includes the prices."""
        content: dict[str, Any] = {
            "rate": self.rate,
            "fits": {ticker: fit_to_json(fit) for ticker, fit in self.fits.items()},
            "failed": self.failed,
            "dates": self.prices.index.strftime("%Y-%m-%d").tolist(),
            "prices": self.prices.to_dict("list"),
            "estimated_rows": self._estimated,
            "notes": [vars(note) for note in self._data_notes],
        }
        blanked = self.raw_prices.where(self.prices.isna()).set_axis(content["dates"])
        if repeats := {t: own.dropna().to_dict() for t, own in blanked.items() if own.count()}:
            content["repeats"] = repeats
        if self.earnings is not None:
            content |= earnings_to_json(self.earnings, self.announcements)
        self._write(path, content)
