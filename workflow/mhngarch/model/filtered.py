"""A fitted market with its path through a history of returns."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats, Rate, by_day
from mhngarch.model.dcc import Correlation
from mhngarch.model.filter import Filtered, market_paths
from mhngarch.model.joint import Joint, asset_variances
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed, Returns
from mhngarch.model.premia import premia_from_path


class FilteredMarket:
    """The one record of a fit in use, which the API, the workflow and the backtest all read.

    `observed` holds log returns, one column an asset. The parameters were estimated on the first
    `estimated` of them, by default all. These have shape (days, assets):

    earnings   marks the returns that hold an announcement
    variances  each factor's, as known the evening before: h, and any jump
    z          each factor's standardised shock; NaN without a one-day return
    logliks    each day's log-likelihood; NaN likewise

    `states` is h alone, with one more row for the day after the last. `rates` has each day's
    risk-free rate, which by default is the market's. A new fit may hand over its `paths`.
    """

    def __init__(
        self,
        market: Market,
        observed: Returns,
        estimated: int | None = None,
        correlation: Correlation | None = None,
        rate: Rate | None = None,
        paths: Sequence[Filtered] = (),
    ) -> None:
        self.market, self.observed, self.correlation = market, observed, correlation
        self.estimated = len(observed) if estimated is None else estimated
        self.rates = by_day(market.rate if rate is None else rate, len(observed))
        paths = paths or market_paths(market, observed, scored=False, rate=rate)
        self.states = np.array([path.states for path in paths]).T
        self.logliks = np.array([path.logliks for path in paths]).T
        self._variables = np.array([path.variables for path in paths])
        self.z = np.column_stack([path.z for path in paths])
        unmarked = np.zeros(self.z.shape, dtype=bool)
        self.earnings = observed.earnings if isinstance(observed, Observed) else unmarked
        jumps = np.array([factor.jump for factor in market.factors])
        self.variances = self.states[:-1] + self.earnings * jumps**2

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "logliks" not in state:  # Pickled by an earlier release.
            known = (state[name] for name in ("market", "observed", "estimated", "correlation"))
            state = vars(FilteredMarket(*known))
        vars(self).update(state)

    def _with(self, joint: Joint) -> "FilteredMarket":
        """A copy with another market and correlation, which must leave the filter's path as is."""
        other = copy(self)
        other.market, other.correlation = joint.market, joint.correlation
        return other

    @property
    def joint(self) -> Joint:
        """The law of the days after the last."""
        return Joint(self.market, self.correlation)

    @property
    def premia(self) -> Floats:
        """Each factor's shrunk premium. Days after the estimation say nothing of its noise."""
        if self.market.is_shrunk:
            return self.market.premia
        return premia_from_path(self.market, self.variances, self.z[: self.estimated])

    def with_premia(self, shrunk: bool) -> "FilteredMarket":
        """The same estimates, whose forecasts use the `shrunk` premia or the fitted ones."""
        fitted = self.market.with_factors(replace(f, shrunk_lam=None) for f in self.market.factors)
        return self._with(
            Joint(fitted.with_premia(self.premia) if shrunk else fitted, self.correlation)
        )

    def with_correlation(self, correlation: Correlation | None) -> "FilteredMarket":
        """The same estimates, with this correlation of their shocks, or with none."""
        return self._with(Joint(self.market, correlation))

    def on_eve_of(self, day: int, earnings: NDArray[np.bool_] | None = None) -> Joint:
        """The model on the evening before row `day`.

        `earnings` marks the days from then on; by default, those of this history.
        """
        marked = (self.earnings[day:] if earnings is None else earnings).T
        return self._at(day, (tuple((np.flatnonzero(own) + 1).tolist()) for own in marked))

    def up_to_date(self) -> "FilteredMarket":
        """The same parameters, with the variances and the correlation that follow the last day."""
        return self._with(self._at(len(self.z), (f.jump_days for f in self.market.factors)))

    def _at(self, day: int, jump_days: Iterable[tuple[int, ...]]) -> Joint:
        factors = [
            replace(factor.with_state(state), jump_days=days)
            for factor, state, days in zip(
                self.market.factors, self._variables[..., day], jump_days, strict=True
            )
        ]
        correlation = self.correlation and self.correlation.after(self.z[:day])
        rate = float(self.rates[day]) if day < len(self.rates) else self.market.rate
        return Joint(replace(self.market.with_factors(factors), rate=rate), correlation)

    def with_index(self) -> Floats:
        """Each shock's correlation with the index's, as known the evening before each day."""
        return self.correlation.with_index(self.z) if self.correlation else np.zeros_like(self.z)

    def means(self) -> Floats:
        """Each asset's expected log return, as known the evening before each day."""
        over_cash = self.market.mean(self.variances, self.with_index()) - self.market.rate
        return over_cash + self.rates[:, None]

    def asset_variances(self) -> Floats:
        """Each asset's variance from both of its factors, as known the evening before each day."""
        return asset_variances(self.market, self.variances, self.with_index())
