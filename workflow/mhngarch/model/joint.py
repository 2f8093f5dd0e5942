"""The assets' joint law: the market's factors, with independent or correlated shocks.

    covariance = B D R D B'

D is diag(sqrt(h)), R is the shocks' correlation, and B maps factors to assets: its first column
holds the loadings, and the rest is the identity.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.copula import ShockTable, shock_margin
from mhngarch.model.copula_sum import lower_tail, surprise_law
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_paths import batch_sizes, correlated_shocks
from mhngarch.model.market import Market
from mhngarch.model.shocks import Shock
from mhngarch.model.variances.general import Numbers


def cross_covariance(common: Floats, own: Floats, correlation: Floats) -> Floats:
    """What correlation adds to the covariance, given each asset's deviation from either factor."""
    with_index = np.outer(common, own * correlation[0])
    return with_index + with_index.T + np.outer(own, own) * (correlation - np.eye(len(own)))


def asset_covariance(market: Market, variances: Floats, correlation: Floats | None) -> Floats:
    """The covariance of one day's log returns, from factor variances and shock correlations."""
    independent = market.covariance(variances)
    if correlation is None:
        return independent
    return independent + cross_covariance(*market.deviations(variances), correlation)


def asset_variances(market: Market, variances: Floats, with_index: Floats) -> Floats:
    """The covariance's diagonal, given each shock's correlation with the index's."""
    common, own = market.deviations(variances)
    return market.total_variance(variances) + 2 * common * own * with_index


def log_returns(market: Market, variances: Floats, z: Floats, with_index: Numbers = 0.0) -> Floats:
    """One day's log returns from factor variances and shocks `z`, shape (draws, assets)."""
    common, own = market.deviations(variances)
    return market.mean(variances, with_index) + common * z[:, :1] + own * z


def shock_table(market: Market, dof: float) -> ShockTable:
    """The look-up table from copula scores with `dof` degrees of freedom to each factor's shock."""
    return _shock_table(tuple(factor.shock for factor in market.factors), dof)


@lru_cache(maxsize=1)
def _shock_table(shocks: tuple[Shock, ...], dof: float) -> ShockTable:
    """The shocks' quantiles as a table. The last is cached, as simulations come in batches."""
    return ShockTable([shock_margin(shock) for shock in shocks], dof)


def _unwatched(draws: int) -> None:
    pass


@dataclass(frozen=True)
class Joint:
    """The joint law of returns after the sample. Without a `correlation` it is the paper's.

    A simulation calls `progress` with each number of returns that it has just drawn.
    """

    market: Market
    correlation: Correlation | None = None
    progress: Callable[[int], object] = field(default=_unwatched, compare=False, repr=False)

    def select(self, tickers: Iterable[str]) -> "Joint":
        """The index with only these stocks."""
        market = self.market.select(tickers)
        column = {ticker: number for number, ticker in enumerate(self.market.tickers)}
        columns = [column[ticker] for ticker in market.tickers]
        correlation = self.correlation and self.correlation.select(columns)
        return replace(self, market=market, correlation=correlation)

    def shock_correlation(self, horizon: int = 1) -> Floats | None:
        """The shocks' correlation `horizon` days ahead; None if they are independent."""
        return self.correlation.forecast(horizon) if self.correlation else None

    def covariance(self, horizon: int = 1) -> Floats:
        """The covariance of the assets' log returns on the day `horizon` days ahead."""
        variances = self.market.forecast(horizon)[-1]
        return asset_covariance(self.market, variances, self.shock_correlation(horizon))

    def with_index(self, days: int) -> Floats:
        """Each shock's expected correlation with the index's, shape (days, assets)."""
        if not self.correlation:
            return np.zeros((days, len(self.market.tickers)))
        return self.correlation.forecast_with_index(days)

    def means(self, days: int) -> Floats:
        """Each asset's expected log return at the expected variances, shape (days, assets)."""
        return self.market.mean(self.market.forecast(days), self.with_index(days))

    def variances(self, days: int) -> Floats:
        """Each asset's expected variance, shape (days, assets)."""
        return asset_variances(self.market, self.market.forecast(days), self.with_index(days))

    def lower_tail(self, ticker: str, tail: float) -> tuple[float, float]:
        """The `tail` quantile of an asset's log return tomorrow, and its mean below that."""
        pair = self.select([ticker])
        dof = pair.correlation.dof if pair.correlation else None
        law = surprise_law(pair.market, pair.market.forecast(1), pair.with_index(1), dof)
        quantile, below = lower_tail(law, pair.means(1)[:, -1], tail)
        return quantile[0], below[0]

    def _correlated_days(
        self, days: int, paths: int, rng: np.random.Generator
    ) -> Iterator[tuple[int, slice, Floats]]:
        """A day, some of the paths, and their log returns on it, shape (paths, assets)."""
        assert self.correlation
        market, table, done = self.market, shock_table(self.market, self.correlation.dof), 0
        jumps = np.column_stack([factor.jump_variances(days) for factor in market.factors])
        for count in batch_sizes(days, paths, len(market.tickers)):
            state, model = market.state, market.recursion
            shocks = correlated_shocks(self.correlation, table, days, count, rng)
            for day, (z, with_index) in enumerate(shocks):
                returns = log_returns(market, model.variance(state) + jumps[day], z, with_index)
                yield day, slice(done, done + count), returns
                if day < days - 1:
                    state = model.checked_step(state, z, day + 2)
                self.progress(z.size)
            done += count

    def _independent(self, days: int, paths: int, rng: np.random.Generator, summed: bool) -> Floats:
        returns = np.empty((1 if summed else days, paths, len(self.market.tickers)))
        for column, own in enumerate(self.market.simulate(days, paths, rng, summed, self.progress)):
            returns[..., column] = own
        return returns

    def simulate(self, days: int, paths: int, rng: np.random.Generator) -> Floats:
        """Daily log returns, shape (days, paths, assets)."""
        if not self.correlation:
            return self._independent(days, paths, rng, summed=False)
        draws = np.empty((days, paths, len(self.market.tickers)))
        for day, some, returns in self._correlated_days(days, paths, rng):
            draws[day, some] = returns
        return draws

    def totals(self, days: int, paths: int, rng: np.random.Generator) -> Floats:
        """Log returns summed over the days, shape (paths, assets), in little memory."""
        if not self.correlation:
            return self._independent(days, paths, rng, summed=True)[0]
        sums = np.zeros((paths, len(self.market.tickers)))
        for _, some, returns in self._correlated_days(days, paths, rng):
            sums[some] += returns
        return sums
