"""Paths of several assets under the pricing measure, on which any payoff can be priced.

An asset's log return on a day is the growth of its forward plus, for each of its factors,

    s z - kappa(s)        s = c sqrt(v), held inside the range where kappa is finite

which is the law that `nig` integrates. That law takes an asset's index shock and own shock to be
independent, so the index's shocks are drawn apart. The stocks' own shocks keep their dynamic
correlation and copula with each other, which changes no single asset's law.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.copula import ShockTable, shock_margin
from mhngarch.model.dcc import Correlation
from mhngarch.model.dcc_paths import batch_sizes, correlated_shocks
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import Gaussian, having
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.surface import Terms, check_exposures, pricing_exposures
from mhngarch.pricing.transition import scale_limits


@dataclass(frozen=True)
class PricedAsset:
    """An asset's factors under the pricing measure, its own last, and its forward on each day.

    The index has one factor. So has a stock that does not load on the index.
    """

    exposures: Exposures
    terms: Terms
    is_index: bool

    @staticmethod
    def of(market: Market, ticker: str, method: str, terms: Terms) -> "PricedAsset":
        """The asset whose options `method` prices. All methods but "nig" have Gaussian shocks."""
        exposures = pricing_exposures(market, ticker, method)
        check_exposures(exposures, method == "nig")
        if method != "nig":
            exposures = [(replace(factor, shock=Gaussian()), c) for factor, c in exposures]
        return PricedAsset(exposures, terms, ticker == market.index_ticker)


class _Walk:
    """One factor's variance along some paths, and the assets (columns) that load on it."""

    def __init__(self, factor: Factor, loadings: dict[int, float], days: int) -> None:
        self.factor, self.jumps = factor, factor.jump_variances(days)
        self.columns, self.loadings = list(loadings), np.array(list(loadings.values()))[:, None]
        self.state = tuple(np.array([own]) for own in factor.state)

    def step(self, day: int, z: Floats, returns: Floats) -> None:
        """Add the day's part to `returns`, shape (assets, paths), and move the variance on."""
        volatility = np.sqrt(self.factor.recursion.variance(self.state) + self.jumps[day])
        scale = np.clip(self.loadings * volatility, *scale_limits(self.factor))
        returns[self.columns] += scale * z - self.factor.shock.log_mgf(scale)
        self.state = self.factor.step(self.state, z, day + 2)


def _table(factors: Sequence[Factor], dof: float) -> ShockTable:
    laws = [having(factor.shock, "ppf", "log_mgf", "mgf_range") for factor in factors]
    return ShockTable([shock_margin(law) for law in laws], dof)


def pricing_returns(
    assets: Sequence[PricedAsset],
    correlation: Correlation | None,
    paths: int,
    rng: np.random.Generator,
    progress: Callable[[int], object] = int,
) -> Floats:
    """Daily log returns of the prices, shape (days, paths, assets). Each `terms` has every day.

    `correlation` is that of the stocks' own shocks, in their order, or None if they have none.
    `progress` is called with each number of returns that has just been drawn.
    """
    growth = np.diff(np.log([[asset.terms.spot, *asset.terms.forward] for asset in assets]))
    days = growth.shape[1]
    # Assets may see the index through different factors, as when each is calibrated to its own
    # chain. One draw drives them all, each through its own law of shocks.
    common: dict[Factor, dict[int, float]] = {}
    own = []
    for column, asset in enumerate(assets):
        for factor, loading in asset.exposures if asset.is_index else asset.exposures[:-1]:
            common.setdefault(factor, {})[column] = loading
        if not asset.is_index:
            own.append((asset.exposures[-1][0], {column: asset.exposures[-1][1]}))
    correlation = correlation or Correlation.identity(len(own))
    index_table = _table(list(common), np.inf) if common else None
    own_table = _table([factor for factor, _ in own], correlation.dof) if own else None
    returns, done = np.empty((days, paths, len(assets))), 0
    for count in batch_sizes(days, paths, len(assets)):
        walks = [_Walk(factor, loadings, days) for factor, loadings in (*common.items(), *own)]
        own_shocks = own_table and correlated_shocks(correlation, own_table, days, count, rng)
        for day in range(days):
            shocks: list[Floats] = []
            if index_table:
                shocks.extend(index_table(np.tile(rng.standard_normal(count), (len(common), 1))))
            if own_shocks:
                shocks.extend(next(own_shocks)[0].T)
            today = np.repeat(growth[:, day, None], count, axis=1)
            for walk, z in zip(walks, shocks, strict=True):
                walk.step(day, z, today)
            returns[day, done : done + count] = today.T
            progress(today.size)
        done += count
    return returns
