"""Estimate the dynamic correlation from shocks, by the composite likelihood of pairs.

p and q maximise the Gaussian quasi-likelihood of the clipped shocks. The copula's degrees of
freedom then maximise the likelihood of their ranks.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from mhngarch.arrays import Floats
from mhngarch.model.ascent import ascend
from mhngarch.model.copula import student_logpdf, student_quantile
from mhngarch.model.dcc import CLIP, Columns, Correlation, News, Pairs
from mhngarch.model.dcc_likelihood import normal_loglik_and_slopes, pair_loglik
from mhngarch.model.shrinkage import shrunk_correlation

DEGREES_OF_FREEDOM = (4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 30.0, 50.0, math.inf)
_MOST_PAIRS, _FEW_PAIRS = 1000, 64
# A pair this alike says so much that it would set the dynamics of all the others.
_TWINS = 0.98
# The search is in log(1 - q) and the logit of p / (1 - q), the share of Q that is not the target.
_BOX = np.array([(math.log(0.002), -7.0), (math.log(0.5), 3.0)])
# Of one pair's log-likelihood, which can be very flat.
_TOLERANCE, _ROUGH_TOLERANCE = 1e-9, 1e-3
_STARTS = [(math.log(rate), share) for rate in (0.005, 0.02, 0.1) for share in (-2.5, -0.5)]


def _chosen_pairs(target: Floats) -> tuple[Columns, Columns]:
    """All pairs, or a sample that holds every series equally often whatever their order."""
    series = len(target)
    if series * (series - 1) // 2 <= _MOST_PAIRS:
        rows, columns = np.triu_indices(series, 1)
        return rows, columns
    order, steps = np.argsort(target[0]), range(1, max(round(_MOST_PAIRS / series), 1) + 1)
    return np.tile(order, len(steps)), np.concatenate([np.roll(order, step) for step in steps])


def _to_parameters(point: Floats) -> tuple[float, float]:
    rate = math.exp(point[0])
    return rate * float(special.expit(point[1])), 1 - rate


def _search(
    pairs: Pairs, clipped: Floats, start: Floats, hessian: Floats, tolerance: float
) -> tuple[Floats, float]:
    """The maximum near `start`, and a pair's mean log-likelihood there. It updates `hessian`."""

    def surface(points: Floats) -> tuple[Floats, Floats]:
        p, q = _to_parameters(points[0])
        loglik, in_p, in_q = normal_loglik_and_slopes(pairs, clipped, p, q) / len(pairs.rows)
        slopes = p * in_p - (1 - q) * in_q, p * (1 - p / (1 - q)) * in_p
        return np.array([loglik]), np.array([slopes])

    (best,), (loglik,), _ = ascend(
        surface, start[None], np.ones((1, 2)), _BOX, tolerance, 200, hessian
    )
    return best, loglik


def _dynamics(pairs: Pairs, few: Pairs, clipped: Floats) -> tuple[float, float]:
    """p and q. A rough search on a `few` of the pairs finds the start, and the curvature there."""
    start = max(map(np.array, _STARTS), key=lambda x: pair_loglik(few, clipped, *_to_parameters(x)))
    hessian = np.zeros((1, 2, 2))
    start, _ = _search(few, clipped, start, hessian, _ROUGH_TOLERANCE)
    best, loglik = _search(pairs, clipped, start, hessian, _TOLERANCE)
    is_dynamic = loglik > pair_loglik(pairs, clipped, 0, 0) / len(pairs.rows)
    return _to_parameters(best) if is_dynamic else (0.0, 0.0)


def _degrees_of_freedom(pairs: Pairs, z: Floats, p: float, q: float) -> float:
    seen = ~np.isnan(z)
    ranks = np.empty(z.shape, np.intp)
    np.put_along_axis(ranks, z.argsort(axis=0), np.arange(len(z))[:, None], axis=0)
    # Series of one length share their ranks' probabilities, whose quantiles are slow.
    lengths, length_of = np.unique(seen.sum(axis=0), return_inverse=True)
    levels = np.concatenate([*(np.arange(1, n + 1) / (n + 1) for n in lengths), [np.nan]])
    level_of = np.where(seen, ranks + (lengths.cumsum() - lengths)[length_of], -1)
    paired = np.zeros((z.shape[1], z.shape[1]))
    np.add.at(paired, (pairs.rows, pairs.columns), 1)
    # How often each rank enters a pair.
    partners = np.einsum("ti,ij->tj", seen.astype(float), paired + paired.T)
    counts = np.bincount(level_of[seen], partners[seen], len(levels))

    @cache
    def loglik(place: int) -> float:
        dof = DEGREES_OF_FREEDOM[place]
        scores = student_quantile(levels, dof)
        margins = student_logpdf(scores, dof)
        return pair_loglik(pairs, scores[level_of], p, q, dof) - np.nansum(counts * margins)

    # The likelihood has one maximum, so walk uphill from a usual value.
    place, places = DEGREES_OF_FREEDOM.index(12), range(len(DEGREES_OF_FREEDOM))
    step = 1 if loglik(place + 1) > loglik(place) else -1
    while place + step in places and loglik(place + step) > loglik(place):
        place += step
    return DEGREES_OF_FREEDOM[place]


def fit_correlation(z: Floats) -> Correlation:
    """Fit shocks (days, series) that are NaN where missing. The state is for the next day."""
    if z.shape[1] == 1:
        return Correlation.identity(1)
    clipped = np.clip(z, -CLIP, CLIP)
    target = shrunk_correlation(clipped)
    rows, columns = _chosen_pairs(target)
    twins = np.abs(target[rows, columns]) > _TWINS
    used = ~twins | twins.all()
    news, rows, columns = News(z, target), rows[used], columns[used]
    pairs = Pairs(news, target, rows, columns)
    # Chosen by their correlation, so that the order of the series does not matter.
    few = np.argsort(target[rows, columns])[:: max(len(rows) // _FEW_PAIRS, 1)]
    p, q = _dynamics(pairs, Pairs(news, target, rows[few], columns[few]), clipped)
    dof = _degrees_of_freedom(pairs, z, p, q)
    return Correlation(target, p, q, dof, target).after(z)
