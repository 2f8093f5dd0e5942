"""Which warnings a model's results carry, and which of its stocks cannot be used.

The API and the workflow's jobs both ask here. `cautions` words the warnings about estimates.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from mhngarch.data import checks, relations
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.coverage import unlisted_report_notes
from mhngarch.data.rates import old_rate_notes
from mhngarch.data.repeated_index import repeated_index_notes
from mhngarch.data.sessions import as_days
from mhngarch.data.split_signs import RECENT_DAYS
from mhngarch.evaluation import cautions
from mhngarch.evaluation.lagging import lagging_notes
from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.market import Market
from mhngarch.model.observed import daily
from mhngarch.model.parameters import FactorFit
from mhngarch.output.notes import Note, by_severity
from mhngarch.portfolio import eligibility
from mhngarch.portfolio.risk import USE_DYNAMIC, Held, correlated_shock_notes


class ModelChecks:
    """The checks of a model that has no prices. What needs prices is empty; see `FitChecks`."""

    failed: Mapping[str, str] = {}
    old_rate: Sequence[Note] = ()
    # The ISO date on which each stock's next report will move its price.
    next_earnings: Mapping[str, str] = {}

    @property
    def collapsed(self) -> dict[str, str]:
        return {}

    @property
    def halted(self) -> dict[str, str]:
        return {}

    @property
    def split(self) -> dict[str, str]:
        return {}

    def about(self, market: Market, horizon: float = 1) -> list[Note]:
        """The warnings for a result on the assets of `market`, `horizon` trading days ahead."""
        return cautions.forecast_notes(market) + self.unlisted_reports(market, horizon)

    def unlisted_reports(self, market: Market, horizon: float = 1) -> list[Note]:
        """Warn of each stock that may report within `horizon` days, on a date not listed."""
        factors = zip(market.tickers, market.factors, strict=True)
        known = {t: Announcements(days_ahead=own.jump_days) for t, own in factors if own.jump}
        return unlisted_report_notes(known, [], known, horizon, market.days_per_year)

    def correlated_shocks(self, held: Held, remedy: str = USE_DYNAMIC) -> list[Note]:
        """For a result that takes shocks to be independent: warn if those of `held` were not."""
        return []


class FitChecks(ModelChecks):
    """The checks of a fit. `prices` are the closes behind `record`, one column for each of `fits`.

    `failed` gives the cause for each stock without a fit. `data_notes` are the warnings that were
    issued as the prices were read. Only `too_short` needs them; a run's fits are opened without.
    `rates` are the risk-free rates by date, if it has such.
    """

    def __init__(
        self,
        record: FilteredMarket,
        prices: pd.DataFrame,
        fits: Mapping[str, FactorFit],
        failed: Mapping[str, str],
        announcements: Mapping[str, Announcements],
        data_notes: Sequence[Note] = (),
        rates: pd.Series | None = None,
    ) -> None:
        self.old_rate = old_rate_notes(rates, prices.index[-1])
        self.record, self.prices, self.fits, self.failed = record, prices, fits, failed
        self.announcements, self.data_notes = announcements, data_notes
        self.next_earnings = {t: own.coming[0] for t, own in announcements.items() if own.coming}

    @cached_property
    def collapsed(self) -> dict[str, str]:
        """The cause for each ticker whose fit has narrowed onto a mass of equal returns."""
        path = self.record
        return cautions.collapsed_fits(path.market, daily(path.observed), path.variances, path.z)

    @cached_property
    def halted(self) -> dict[str, str]:
        """The reason for each stock that has no recent price."""
        return eligibility.halted(self.prices)

    @property
    def too_short(self) -> dict[str, str]:
        """The reason for each stock that was left out of the fit for having too few prices."""
        reason = f"its history is too short: a fit needs {checks.FEWEST_RETURNS} daily returns"
        return {note.ticker: reason for note in self.data_notes if note.kind == "too_short"}

    @cached_property
    def split(self) -> dict[str, str]:
        """The reason for each stock whose forecasts rest on what may be an unadjusted split."""
        return eligibility.recently_split(self.prices, self.record.earnings)

    @cached_property
    def lagging(self) -> list[Note]:
        """Warn of each ticker whose latest returns are far more volatile than forecast."""
        return lagging_notes(self.record.market, self.record.z, self.record.states)

    @cached_property
    def _series(self) -> list[checks.Series]:
        dates, columns = as_days(self.prices.index), self.prices.items()
        return [checks.Series(t, "the prices", dates, own.to_numpy(float)) for t, own in columns]

    @cached_property
    def wrong_prices(self) -> list[Note]:
        """Warn of a price in another unit, and of a recent leap of the index on its own."""
        (index, *stocks), recent = self._series, len(self.prices) - RECENT_DAYS
        leaps = (note for series in self._series for note in checks.split_notes(series))
        units = [note for note in leaps if note.kind == "price_unit"]
        repeated = repeated_index_notes(index, stocks)
        return units + relations.lone_index_notes(index, stocks, recent) + repeated

    @cached_property
    def _firms(self) -> set[str]:
        """The series that trade and may report earnings: no index, and no fund that tracks it."""
        index, *stocks = self._series
        alike = (note for stock in stocks for note in relations.resemblance_notes(stock, index))
        trackers = {note.ticker for note in alike if note.kind == "near_copy"}
        # A series that was fitted alone is taken for a stock.
        return {own.ticker for own in stocks or [index]} - trackers - self.halted.keys()

    @property
    def unsized_jumps(self) -> list[Note]:
        """Warn of each stock that was given its earnings dates after its estimation."""
        message = (
            "{} has earnings dates but no estimated jump, so its forecasts do not include them. "
            "Fit again with `earnings`."
        )
        stocks = [t for t in self.next_earnings if t in self.fits]
        unsized = [t for t in stocks if not self.fits[t].factor.jump_days]
        return [Note("earnings_unsized", ticker, message.format(ticker)) for ticker in unsized]

    def about(self, market: Market, horizon: float = 1) -> list[Note]:
        notes = cautions.collapse_notes(self.collapsed) + self.lagging + self.wrong_prices
        notes += eligibility.unreliable_notes(self.split | self.halted)
        return [n for n in notes if n.ticker in market.tickers] + super().about(market, horizon)

    def unlisted_reports(self, market: Market, horizon: float = 1) -> list[Note]:
        known, year = self.announcements, market.days_per_year
        firms = [ticker for ticker in market.tickers if known and ticker in self._firms]
        due = {t for t in firms if t in self.next_earnings and known[t].days_ahead[0] <= horizon}
        notes = unlisted_report_notes(known, self.prices.index, firms, horizon, year)
        return notes + [note for note in self.unsized_jumps if note.ticker in due]

    def correlated_shocks(self, held: Held, remedy: str = USE_DYNAMIC) -> list[Note]:
        if held == self.record.market.tickers and remedy == USE_DYNAMIC:
            return self._all_correlated_shocks
        return correlated_shock_notes(self.record.market, self.record.z, held, remedy)

    @cached_property
    def _all_correlated_shocks(self) -> list[Note]:
        """Kept, since it takes longer than the covariance matrices that ask for it."""
        return correlated_shock_notes(self.record.market, self.record.z, self.record.market.tickers)

    @property
    def of_estimates(self) -> list[Note]:
        """The warnings about the estimates and tomorrow's forecasts, which a new fit issues."""
        notes = cautions.fit_notes(self.fits, self.failed, self.record.market)
        return [*notes, *self.lagging, *self.old_rate]

    @property
    def all_notes(self) -> list[Note]:
        """Every warning about the prices and the fit, the serious first."""
        notes = [note for note in self.data_notes if note.warning]
        notes += cautions.collapse_notes(self.collapsed) + self.unsized_jumps
        return by_severity(notes + self.of_estimates)
