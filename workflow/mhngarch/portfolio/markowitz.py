"""Fully invested mean-variance portfolios.

A long-only one is min |root' y|^2 + (1 - c'y)^2 over y >= 0, rescaled to sum to one: the
solution is proportional to that of min y' Sigma y subject to c'y = 1, which scipy's NNLS finds.
That is several times as fast as the general optimiser, and a backtest needs many a day.
"""

import numpy as np
from scipy.optimize import nnls

from mhngarch.arrays import Floats
from mhngarch.portfolio.optimiser import Mandate, best_weights

# The weight of the row that holds a portfolio's mean on its target.
_STIFFNESS = 1e6


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance / np.diag(covariance).mean())
    return (vectors * np.sqrt(np.maximum(values, 0))).T


def _least_variance(rows: Floats, normalisation: Floats) -> Floats:
    target = np.append(np.zeros(len(rows)), 1.0)
    matrix = np.vstack([rows, normalisation / np.abs(normalisation).max()])
    holdings, _ = nnls(matrix, target, maxiter=30 * len(normalisation))
    return holdings / holdings.sum()


def minimum_variance(covariance: Floats) -> Floats:
    """The long-only weights of least variance."""
    return _least_variance(_root(covariance), np.ones(len(covariance)))


def minimum_variance_with_shorts(covariance: Floats) -> Floats:
    """The fully invested weights of least variance, without limits."""
    holdings = np.linalg.solve(covariance, np.ones(len(covariance)))
    return holdings / holdings.sum()


def tangency(mean: Floats, covariance: Floats, rate: float) -> Floats | None:
    """The weights with the highest Sharpe ratio, or None if no asset beats the simple `rate`."""
    if mean.max() <= rate:
        return None
    return _least_variance(_root(covariance), mean - rate)


def markowitz_frontier(mean: Floats, covariance: Floats, points: int) -> Floats:
    """Weights (points, assets) at evenly spaced means, from least variance to the best asset."""
    root, ones = _root(covariance), np.ones(len(mean))
    safest = _least_variance(root, ones)
    spread = np.ptp(mean) or 1.0
    return np.array(
        [safest]
        + [
            _least_variance(np.vstack([_STIFFNESS * (mean - target) / spread, root]), ones)
            for target in np.linspace(safest @ mean, mean.max(), points)[1:]
        ]
    )


def long_only_utility(premium: Floats, covariance: Floats, gamma: float) -> Floats:
    """Maximise premium' w - gamma w' Sigma w / 2 over w >= 0 with sum(w) <= 1; the rest is cash."""
    return best_weights(premium, covariance, Mandate(gamma))
