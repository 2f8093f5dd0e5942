"""Draw the correlated normal shocks to every contract's implied volatility.

A contract's shock is a part that all underlyings share plus a part of its own underlying, so the
work grows in proportion to the book. Each part keeps the leading terms of a pivoted Cholesky
factor. What the shared part leaves out goes to the own part, and what that leaves out is
independent.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mhngarch.arrays import Floats
from mhngarch.book.options import Options
from mhngarch.pricing.volatility_response import BETWEEN_UNDERLYINGS, shock_correlation

# The correlations are exact up to so many contracts in the book, and on one underlying.
SHARED_TERMS, OWN_TERMS = 32, 256
_NEGLIGIBLE = 1e-12
_QUANTILES = ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


def normals(rng: np.random.Generator, rows: int, scenarios: int) -> np.ndarray:
    """Standard normals, drawn among 65,536 quantiles in a quarter of the usual time."""
    bits = rng.bit_generator.random_raw(rows * scenarios // 4 + 1).view(np.uint16)
    return _QUANTILES.take(bits[: rows * scenarios]).reshape(rows, scenarios)


def _leading_terms(
    column: Callable[[int], Floats], variances: Floats, most: int
) -> tuple[Floats, Floats]:
    """Loadings (contracts, terms) for a covariance with these columns, and the variances left."""
    terms, left = np.zeros((min(most, len(variances)), len(variances))), variances.copy()
    for count in range(len(terms)):
        pivot = int(left.argmax())
        if left[pivot] > _NEGLIGIBLE:
            terms[count] = (column(pivot) - terms[:, pivot] @ terms) / np.sqrt(left[pivot])
            left -= terms[count] ** 2
    return terms.T.copy(), np.where(left > _NEGLIGIBLE, left, 0)


@dataclass(frozen=True)
class UnderlyingShocks:
    """The loadings of one underlying's contracts. `each` is every option's row in them."""

    each: np.ndarray
    shared: Floats
    own: Floats
    independent: Floats

    def draw(self, shared: Floats, rng: np.random.Generator) -> Floats:
        """Shape (options, scenarios), given the shared part's normals (terms, scenarios)."""
        scenarios = shared.shape[1]
        shocks = self.shared @ shared
        shocks += self.own @ normals(rng, self.own.shape[1], scenarios)
        if self.independent.any():
            shocks += self.independent[:, None] * normals(rng, *shocks.shape)
        return shocks[self.each]


def _underlying_shocks(
    log_days: Floats, moneyness: Floats, shared: Floats, each: np.ndarray
) -> UnderlyingShocks:
    def column(other: int) -> Floats:
        return shock_correlation(log_days, moneyness, other) - shared @ shared[other]

    own, left = _leading_terms(column, 1 - (shared**2).sum(axis=1), OWN_TERMS)
    single: list[np.ndarray] = [part.astype(np.float32) for part in (shared, own, np.sqrt(left))]
    return UnderlyingShocks(each, *single)


def volatility_shocks(options: Options) -> dict[int, UnderlyingShocks]:
    """By underlying, for options with days left. A call and its put share one shock."""
    terms = np.hstack([options.asset, options.days, options.strike])
    contracts, each = np.unique(terms, axis=0, return_inverse=True)
    deviation = options.volatility * np.sqrt(options.years)
    own = np.log(options.strike / options.forward(options.spot)) / deviation
    log_days, moneyness = np.log(contracts[:, 1]), np.full(len(contracts), np.inf)
    np.minimum.at(moneyness, each, own[:, 0])
    shared, _ = _leading_terms(
        lambda other: BETWEEN_UNDERLYINGS * shock_correlation(log_days, moneyness, other),
        np.full(len(contracts), BETWEEN_UNDERLYINGS),
        SHARED_TERMS,
    )
    shocks = {}
    for asset, own_rows in options.by_asset.items():
        rows = np.flatnonzero(contracts[:, 0] == asset)
        within = each[own_rows] - rows[0]
        shocks[asset] = _underlying_shocks(log_days[rows], moneyness[rows], shared[rows], within)
    return shocks
