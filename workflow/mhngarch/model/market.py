"""An index and its stocks, composed from factors.

index    R1 = r + lam1 h1 + sqrt(h1) z1
stock n  Rn = r + lam_cross h1 + lam hn + a sqrt(h1) z1 + sqrt(hn) zn

In general, an asset's expected simple return over cash is each factor's price of risk times the
asset's deviation along that factor. In the paper's model this is the restriction on lam_cross.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.errors import InputError
from mhngarch.model.factor import Factor
from mhngarch.model.shocks import NormalMixture
from mhngarch.model.variances.base import Numbers, VarianceModel


def affine_lam_cross(a: float, index_lam: float) -> float:
    """The lam_cross at which index risk earns the same premium in a stock as in the index."""
    return a * (index_lam + 0.5) - a * a / 2


@dataclass(frozen=True)
class Stock:
    """A stock's own factor and its loading `a`. No `lam_cross` means the affine restriction."""

    factor: Factor
    a: float
    lam_cross: float | None = None


@dataclass(frozen=True)
class Market:
    """The whole model. `rate` is the daily risk-free rate. Arrays list the index first."""

    index_ticker: str
    index: Factor
    stocks: dict[str, Stock] = field(default_factory=dict)
    rate: float = 0.0
    days_per_year: float = TRADING_DAYS

    @property
    def tickers(self) -> list[str]:
        return [self.index_ticker, *self.stocks]

    @property
    def factors(self) -> list[Factor]:
        return [self.index, *(stock.factor for stock in self.stocks.values())]

    @property
    def loadings(self) -> Floats:
        """Each asset's loading a on the index's factor; the index's is 1."""
        return np.array([1.0, *(stock.a for stock in self.stocks.values())])

    @property
    def index_premia(self) -> Floats:
        """Each asset's expected log return per unit of index variance, as fitted."""
        lam = self.index.lam
        crosses = [
            affine_lam_cross(s.a, lam) if s.lam_cross is None else s.lam_cross
            for s in self.stocks.values()
        ]
        return self.index.recursion.variance_slope(self.loadings, np.array([lam, *crosses]))

    @property
    def own_premia(self) -> Floats:
        """Each stock's fitted lam, after a 0 for the index."""
        return np.array([0.0, *(stock.factor.lam for stock in self.stocks.values())])

    @property
    def is_affine(self) -> bool:
        """Whether the paper's closed forms hold for every factor."""
        return all(factor.is_affine for factor in self.factors)

    @property
    def is_shrunk(self) -> bool:
        """Whether forecasts use shrunk premia in place of the fitted ones."""
        return any(factor.shrunk_lam is not None for factor in self.factors)

    @cached_property
    def recursion(self) -> VarianceModel:
        """Every factor's variance model, as one that steps them all along the last axis."""
        return self.index.recursion.stacked([factor.recursion for factor in self.factors])

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release's cached `recursion` is of another class.
        vars(self).update({name: own for name, own in state.items() if name != "recursion"})

    @property
    def state(self) -> tuple[Floats, ...]:
        """The factors' state on the coming day, as `recursion` steps it."""
        return tuple(np.transpose([factor.state for factor in self.factors]))

    @cached_property
    def _free_premia(self) -> Floats:
        """What each free lam_cross adds to the one that the affine restriction would give."""
        added = [
            0.0 if s.lam_cross is None else s.lam_cross - affine_lam_cross(s.a, self.index.lam)
            for s in self.stocks.values()
        ]
        return np.array([0.0, *added])

    @cached_property
    def premia(self) -> Floats:
        """Each factor's risk premium, as forecasts use it; see `Factor.premium`."""
        return np.array([factor.premium for factor in self.factors])

    def with_factors(self, factors: Iterable[Factor]) -> "Market":
        """The same tickers and loadings with these factors, the index's first."""
        index, *others = factors
        pairs = zip(self.stocks.items(), others, strict=True)
        return replace(self, index=index, stocks={t: replace(s, factor=f) for (t, s), f in pairs})

    def with_premia(self, premia: Floats) -> "Market":
        """The same model, whose every forecast uses these premia."""
        pairs = zip(self.factors, premia.tolist(), strict=True)
        return self.with_factors(replace(f, shrunk_lam=p + f.neutral_lam) for f, p in pairs)

    def select(self, tickers: Iterable[str]) -> "Market":
        """The index with only these stocks."""
        wanted = [ticker for ticker in tickers if ticker != self.index_ticker]
        for ticker in wanted:
            if ticker not in self.stocks:
                known = ", ".join(self.tickers[:40])
                raise InputError(f"The model has no ticker {ticker!r}. Choose from: {known}.")
        return replace(self, stocks={ticker: self.stocks[ticker] for ticker in wanted})

    def exposures(self, ticker: str) -> list[tuple[Factor, float]]:
        """The factors that move one asset, each with its loading."""
        if ticker == self.index_ticker:
            return [(self.index, 1.0)]
        stock = self.select([ticker]).stocks[ticker]
        return [(self.index, stock.a), (stock.factor, 1.0)]

    def forecast(self, days: int) -> Floats:
        """Expected factor variances, shape (days, assets)."""
        return np.column_stack([factor.forecast(days) for factor in self.factors])

    def deviations(self, variances: Floats) -> tuple[Floats, Floats]:
        """Each asset's volatility from the index's factor and from its own; shape (..., assets)."""
        own = np.sqrt(variances)
        common = own[..., :1] * self.loadings
        own[..., 0] = 0
        return common, own

    def excess(self, variances: Floats, with_index: Numbers = 0.0) -> Floats:
        """Expected simple returns over cash, given each shock's correlation with the index's.

        The index's premium is paid on the covariance with the index, so that a beta which moves
        is not taken for an alpha.
        """
        prices = self.recursion.price_of_risk(self.premia, np.sqrt(variances), self.is_shrunk)
        common, own = self.deviations(variances)
        return prices[..., :1] * (common + own * with_index) + prices * own

    def mean(self, variances: Floats, with_index: Numbers = 0.0) -> Floats:
        """Expected log returns given factor variances; both have shape (..., assets).

        Only shrunk premia feel the correlations `with_index`. Fitted ones are the likelihood's.
        """
        rho, (common, own) = with_index if self.is_shrunk else 0.0, self.deviations(variances)
        total = common * (common + 2 * own * rho) + own * own
        excess = self.excess(variances, rho) + variances[..., :1] * self._free_premia
        return self.rate + excess - total / 2

    def total_variance(self, variances: Floats) -> Floats:
        """Each asset's variance under independent shocks, a^2 h1 + hn; shape (..., assets)."""
        total = variances[..., :1] * self.loadings**2
        total[..., 1:] += variances[..., 1:]
        return total

    def covariance(self, variances: Floats) -> Floats:
        """The assets' covariance under independent shocks, for one day's factor variances."""
        return variances[0] * np.outer(self.loadings, self.loadings) + np.diag([0, *variances[1:]])

    def surprise(self, ticker: str, variances: Floats) -> NormalMixture:
        """The law of an asset's log return less its mean, for factor variances (days, assets)."""
        volatility = np.sqrt(variances)
        if ticker == self.index_ticker:
            return self.index.shock.mixture().scaled(volatility[:, 0])
        (index, a), (own, _) = self.exposures(ticker)
        common = index.shock.mixture(40).scaled(a * volatility[:, 0])
        return common.plus(own.shock.mixture(40).scaled(volatility[:, self.tickers.index(ticker)]))

    def simulate(
        self,
        days: int,
        paths: int,
        rng: np.random.Generator,
        summed: bool = False,
        progress: Callable[[int], object] = int,
    ) -> Iterator[Floats]:
        """Yield each asset's daily log returns under independent shocks, shape (days, paths).

        The assets come in turn to save memory. If `summed`, one row holds the sum over the days.
        `progress` is called with each number of returns drawn.
        """
        rows = 1 if summed else days

        def variance_and_gain(factor: Factor) -> Floats:
            """The factor's variance, and its premium plus surprise. Returns are linear in both."""
            sums, model = np.zeros((2, rows, paths)), factor.recursion
            for day, (volatility, z) in enumerate(factor.walk(days, paths, rng)):
                price = model.price_of_risk(factor.premium, volatility, self.is_shrunk)
                sums[:, day % rows] += volatility * volatility, volatility * (price + z)
                progress(paths)
            return sums

        index_variance, index_gain = variance_and_gain(self.index)
        cash = self.rate * (days // rows)
        yield cash + index_gain - index_variance / 2
        for stock, free in zip(self.stocks.values(), self._free_premia[1:], strict=True):
            variance, gain = variance_and_gain(stock.factor)
            common = stock.a * index_gain + (free - stock.a**2 / 2) * index_variance
            yield cash + common + gain - variance / 2
