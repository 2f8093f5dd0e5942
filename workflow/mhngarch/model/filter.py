"""Filter a factor's variances and shocks from returns; `kernel` has the recursion.

One recursion serves the index and the stocks. For the index, the index's part is passed as zeros.
"""

from dataclasses import dataclass, replace

import numpy as np

from mhngarch.arrays import Floats, Rate
from mhngarch.errors import FitError
from mhngarch.model.factor import Factor
from mhngarch.model.kernel import EARNINGS, SPAN, Kernel
from mhngarch.model.likelihood import Path, SeriesLikelihood
from mhngarch.model.market import Market
from mhngarch.model.observed import Observed, Returns, daily, day_name
from mhngarch.model.parameters import parameter_values
from mhngarch.model.specification import Specification


@dataclass(frozen=True)
class Filtered:
    """A factor's path. `variance` has each day's, with any jump, and then h for the day after.

    `common` is what a stock loads on, if this is the index: sqrt(h) z, and for NGARCH the premium
    too. `level` is its running sum, with the moves across gaps; NaN on a day without a price.
    `states` is h alone, `variables` the model's whole state, and `logliks` each day's.
    """

    variance: Floats
    z: Floats
    loglik: float
    scores: Floats
    common: Floats | None = None
    level: Floats | None = None
    states: Floats | None = None
    variables: Floats | None = None
    logliks: Floats | None = None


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


def require_positive(model: Specification, path: Filtered, excess: Returns) -> None:
    """Raise FitError, naming the day, if a variance is negative or not finite."""
    if not (valid := (path.variance > 0) & (path.variance < np.inf)).all():
        row = int(valid.argmin())
        raise FitError(
            f"{model.variance.key} gives a variance of {path.variance[row]:.3g} for "
            f"{day_name(excess, row)}; keep its `start` and `step` positive and finite"
        )


def filter_series(
    model: Specification,
    vector: Floats,
    data: Floats,
    scored: bool = True,
    kernel: Kernel | None = None,
) -> Filtered:
    """Filter with a vector of `model.names`. Without `scored` the daily scores are left empty."""
    return filtered_from(
        SeriesLikelihood(model, data, kernel).path(vector, scored), model, vector, data
    )


def filtered_from(path: Path, model: Specification, vector: Floats, data: Floats) -> Filtered:
    """Add what a stock needs of the index to the kernel's `path` at this vector."""
    variance, z, values = path.h.copy(), path.z, dict(zip(model.names, vector, strict=True))
    if data.shape[1] > EARNINGS:
        variance[:-1] += values["jump"] ** 2 * np.minimum(data[:, EARNINGS], 1)
    known = {"states": path.h, "variables": path.states, "logliks": path.logliks}
    own = Filtered(variance, z, path.loglik, path.scores, **known)
    if data[:, 1].any():  # A stock, on which nothing loads.
        return own
    drift = variance[:-1] * model.variance.variance_slope(1.0, values.get("lam"))
    common = np.where(np.isnan(z), np.nan, data[:, 0] - drift)
    missing = np.isnan(data[:, 0])
    level = np.append(0, (np.where(missing, 0.0, data[:, 0]) - drift).cumsum())
    # A level is known at both ends of every move.
    ends = 1 + np.flatnonzero(~missing)
    spans = data[ends - 1, SPAN].astype(int) if data.shape[1] > SPAN else 1
    unknown = np.ones(len(level), dtype=bool)
    unknown[ends] = unknown[ends - spans] = False
    level[unknown] = np.nan
    return replace(own, common=common, level=level)


def filter_factor(
    factor: Factor,
    excess: Returns,
    index: Filtered | None = None,
    a: float = 0.0,
    lam_cross: float = 0.0,
    scored: bool = True,
) -> Filtered:
    """Filter excess log returns from the starting state. A stock also needs the index's path.

    The scores have a column for each of the `parameter_values`.
    """
    model = Specification.of_factor(factor)
    values = parameter_values(factor, a, model.variance.variance_slope(a, lam_cross))
    vector = np.array([values.get(name, 0.0) for name in model.names])
    path = filter_series(model, vector, stack_data(excess, index), scored)
    if factor.is_declared:
        require_positive(model, path, excess)
    if not scored:
        return replace(path, scores=np.empty((0, len(values))))
    columns = np.array([[name == own for own in values] for name in model.names], float)
    return replace(path, scores=path.scores @ columns)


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
