"""Draw paths of shocks whose correlation moves with them.

A path's Q is a part that all paths share, plus a weighted sum of its own past z z'. A sum of
independent draws, one for each of those terms, has that covariance and needs no factorisation by
path. Once the terms far outnumber the series, their Cholesky factor takes their place, so the work
grows in proportion to the horizon.
"""

from collections.abc import Iterator

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.copula import ShockTable, radii
from mhngarch.model.dcc import CLIP, Correlation

# Paths are drawn in batches that remember about this many numbers.
_BATCH = 4_000_000


def most_terms(days: int, series: int) -> int:
    """How many past days' terms a path keeps before a Cholesky factor replaces them."""
    return min(days, 2 * series + 8)


def batch_sizes(days: int, paths: int, series: int) -> list[int]:
    """The number of paths in each batch."""
    size = max(_BATCH // (most_terms(days, series) * series), 1)
    return [min(size, paths - done) for done in range(0, paths, size)]


def correlated_shocks(
    dcc: Correlation, table: ShockTable, days: int, paths: int, rng: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Each day's shocks and their correlation with the index's, both of shape (paths, series)."""
    series = len(dcc.target)
    terms, weights = np.empty((paths, most_terms(days, series), series)), np.empty(0)
    shared, (diagonal, first_row) = dcc.state, np.zeros((2, 1, series))
    for day in range(days):
        scores = rng.standard_normal((paths, series)) @ np.linalg.cholesky(shared).T
        if len(weights):
            draws = rng.standard_normal((paths, 1, len(weights))) * np.sqrt(weights)
            scores += (draws @ terms[:, : len(weights)])[:, 0]
        scale = 1 / np.sqrt(np.diag(shared) + diagonal)
        scores *= radii(dcc.dof, paths, rng)[:, None] * scale
        z = table(scores.T).T
        yield z, (shared[0] + first_row) * scale * scale[:, :1]
        shared = (1 - dcc.p - dcc.q) * dcc.target + dcc.q * shared
        if not dcc.p or day == days - 1:
            continue
        if len(weights) == terms.shape[1]:
            own = (terms.swapaxes(1, 2) * weights) @ terms + 1e-12 * np.eye(series)
            terms[:, :series], weights = np.linalg.cholesky(own).swapaxes(1, 2), np.ones(series)
        terms[:, len(weights)] = news = np.clip(z, -CLIP, CLIP)
        weights = np.append(dcc.q * weights, dcc.p)
        diagonal = dcc.q * diagonal + dcc.p * news * news
        first_row = dcc.q * first_row + dcc.p * news * news[:, :1]
