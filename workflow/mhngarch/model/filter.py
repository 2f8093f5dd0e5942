"""Filter a factor's variances and shocks from returns; `likelihood` has the recursion.

One recursion serves the index and the stocks. For the index, the index's part is passed as zeros.
"""

from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats, Rate
from mhngarch.model.factor import Factor
from mhngarch.model.likelihood import Likelihood
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed, Returns, daily
from mhngarch.model.parameters import ALL_NAMES, to_vector
from mhngarch.model.specification import variance_of_power

_LAM, _JUMP, _POWER = map(ALL_NAMES.index, ("lam", "jump", "power"))
SPAN, EARNINGS = 3, 4


@dataclass(frozen=True)
class Filtered:
    """A factor's path. `variance` has each day's, with any jump, and then h for the day after.

    `common` is what a stock loads on, if this is the index: sqrt(h) z, and for NGARCH the premium
    too. `level` is its running sum, with the moves across gaps; NaN on a day without a price.
    `states` is h alone.
    """

    variance: Floats
    z: Floats
    loglik: float
    scores: Floats
    common: Floats | None = None
    level: Floats | None = None
    states: Floats | None = None


def _bridge(data: Floats, excess: Observed, index: Filtered | None) -> None:
    """Put each move across a gap on the day that ends it."""
    level = np.zeros(len(excess) + 1) if index is None or index.level is None else index.level
    known = np.flatnonzero(~np.isnan(excess.levels + level))
    wide = np.diff(known) > 1
    starts, ends = known[:-1][wide], known[1:][wide]
    sums = np.vstack([np.zeros(2), data[:, [1, EARNINGS]].cumsum(axis=0)])
    moves = np.diff((excess.levels - excess.interest)[known])[wide]
    index_variance, earnings = (sums[ends] - sums[starts]).T
    common = level[ends] - level[starts]
    data[ends - 1] = np.column_stack([moves, index_variance, common, ends - starts, earnings])


def stack_data(excess: Returns, index: Filtered | None = None) -> Floats:
    """The filter's input, one row a day: the excess log return, h1 and the index's `common` part.

    `Observed` returns add the days that the row spans, and how many of them hold earnings.
    """
    data = np.zeros((len(excess), 5 if isinstance(excess, Observed) else 3))
    data[:, 0] = daily(excess)
    if index is not None:
        data[:, 1] = index.variance[:-1]
        data[:, 2] = np.sqrt(data[:, 1]) * index.z if index.common is None else index.common
    if isinstance(excess, Observed):
        data[:, SPAN], data[:, EARNINGS] = 1, excess.earnings
        if np.isnan(data).any():
            _bridge(data, excess, index)
    return data


def single_days(data: Floats) -> np.ndarray:
    """Which rows of the filter's input hold one day's return."""
    present = ~np.isnan(data[:, 0] + data[:, 1] + data[:, 2])
    return present & (data[:, SPAN] == 1) if data.shape[1] > SPAN else present


def loglik_and_gradient(vector: Floats, data: Floats) -> tuple[float, Floats]:
    """The log-likelihood of a parameter vector on the filter's input, and its gradient."""
    logliks, gradients = Likelihood(data)(vector[None].astype(float), np.eye(len(vector))[None])
    return logliks[0], gradients[0]


def filter_vector(vector: Floats, data: Floats, scored: bool = True) -> Filtered:
    """Filter with a parameter vector. Without `scored` the costly daily scores are left empty."""
    states, z, loglik, scores = Likelihood(data).path(vector, scored)
    variance = states.copy()
    model = variance_of_power(vector[_POWER] if len(vector) > _POWER else 0.0)
    if len(vector) > _JUMP and data.shape[1] > EARNINGS:
        variance[:-1] += vector[_JUMP] ** 2 * np.minimum(data[:, EARNINGS], 1)
    drift = variance[:-1] * model.variance_slope(1.0, vector[_LAM])
    common = np.where(np.isnan(z), np.nan, data[:, 0] - drift)
    missing = np.isnan(data[:, 0])
    level = np.append(0, (np.where(missing, 0.0, data[:, 0]) - drift).cumsum())
    # A level is known at both ends of every move.
    ends = 1 + np.flatnonzero(~missing)
    spans = data[ends - 1, SPAN].astype(int) if data.shape[1] > SPAN else 1
    unknown = np.ones(len(level), dtype=bool)
    unknown[ends] = unknown[ends - spans] = False
    level[unknown] = np.nan
    return Filtered(variance, z, loglik, scores, common, level, states)


def filter_factor(
    factor: Factor,
    excess: Returns,
    index: Filtered | None = None,
    a: float = 0.0,
    lam_cross: float = 0.0,
    scored: bool = True,
) -> Filtered:
    """Filter excess log returns from the long-run variance. A stock also needs the index's path."""
    cross = factor.recursion.variance_slope(a, lam_cross)
    return filter_vector(to_vector(factor, a, cross), stack_data(excess, index), scored)


def market_paths(
    market: Market, returns: Returns, scored: bool = True, rate: Rate | None = None
) -> list[Filtered]:
    """Filter every factor, the index's first, from log returns of shape (days, assets).

    `rate` is the market's by default. Each day's own needs `Observed` returns.
    """
    excess, premia = returns - (market.rate if rate is None else rate), market.index_premia
    paths = [filter_factor(market.index, excess[:, 0], scored=scored)]
    for i, stock in enumerate(market.stocks.values(), start=1):
        own = filter_factor(stock.factor, excess[:, i], paths[0], stock.a, premia[i], scored)
        paths.append(own)
    return paths
