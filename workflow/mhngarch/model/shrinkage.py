"""A correlation matrix that holds out of sample, from shocks with gaps.

The sample matrix keeps its eigenvectors. Each eigenvalue is replaced by the variance that its
direction has on days that were left out in finding it. Each series is first measured in units of
what its closest peer leaves unexplained. So noise is flattened, while an industry or two share
classes of one firm keep their correlation, which shrinking toward a target would dilute.
"""

import numpy as np
from scipy.optimize import isotonic_regression

from mhngarch.arrays import Floats

_FOLDS = 10
# A pair with fewer days in common is drawn toward zero in proportion.
_FULL_OVERLAP = 100
_LEAST_UNEXPLAINED, _LEAST_EIGENVALUE = 1e-5, 0.01


def unit_diagonal(matrix: Floats) -> Floats:
    """Scale a covariance matrix to a correlation matrix."""
    scale = 1 / np.sqrt(np.diag(matrix))
    return matrix * np.outer(scale, scale)


def summed_products(left: Floats, right: Floats) -> Floats:
    """The product left' right. If small it avoids BLAS, whose threads stall on a busy machine."""
    return np.einsum("ti,tj->ij", left, right) if left.shape[1] <= 100 else left.T @ right


def _products_and_scale(z: Floats) -> tuple[Floats, Floats]:
    """Sums of products, and what turns them into correlations over each pair's common days."""
    present, known = (~np.isnan(z)).astype(float), np.nan_to_num(z)
    squares = summed_products(np.square(known), present)
    trust = np.minimum(summed_products(present, present) / _FULL_OVERLAP, 1)
    np.fill_diagonal(trust, 1)
    return summed_products(known, known), trust / np.maximum(np.sqrt(squares * squares.T), 1e-100)


def pairwise_correlation(z: Floats) -> Floats:
    """The correlation of shocks (days, series), each pair on its own days; maybe indefinite."""
    return _correlation(*_products_and_scale(z))


def _correlation(products: Floats, scale: Floats) -> Floats:
    correlation = products * scale
    np.fill_diagonal(correlation, 1)
    return correlation


def shrunk_correlation(z: Floats) -> Floats:
    """A positive definite correlation of shocks `z` (days, series), NaN where missing."""
    products, scale = _products_and_scale(z)
    sample = _correlation(products, scale)
    nearest = np.square(sample - np.eye(len(sample))).max(axis=0)
    unique = np.sqrt(np.maximum(1 - nearest, _LEAST_UNEXPLAINED))
    units = np.outer(unique, unique)
    held_out = np.zeros(len(sample))
    for fold in range(_FOLDS):
        days = np.nan_to_num(z[fold::_FOLDS])
        own = summed_products(days, days)
        others = unit_diagonal((products - own) * scale + 1e-12 * np.eye(len(own)))
        _, directions = np.linalg.eigh(others / units)
        held_out += (directions * ((own * scale / units) @ directions)).sum(axis=0)
    # With gaps an estimate can fall below zero, and its size then shows the noise.
    values = np.maximum(isotonic_regression(np.abs(held_out)).x, _LEAST_EIGENVALUE)
    _, directions = np.linalg.eigh(sample / units)
    shrunk = unit_diagonal((directions * values) @ directions.T)
    return (shrunk + shrunk.T) / 2
