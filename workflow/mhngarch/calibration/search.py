"""Least squares on a coarse grid, checked on one that is refined until the prices settle."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.calibration.descent import Minimum, descend
from mhngarch.calibration.families import Family
from mhngarch.calibration.objective import Objective, Targets
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.nig import PROMISED_ERROR, nig_smiles

# Steps of the differences. At omega = 0 a grid's error has an infinite slope, which would hold the
# search there, so the step from a bound is long.
_STEP, _EDGE_STEP, _ON_BOUND = 1e-6, 1e-2, 1e-4
_SKETCH, _FINENESS = 0.45, (0.7, 1.1, 1.6)
# In annual volatility: the largest gap between grids, and an error that ends the search.
_LARGEST_GAP, _EXACT = 1e-4, 2e-6


def _errors(objective: Objective, family: Family, fixed: Exposures) -> Callable[[Floats], Floats]:
    """The function from several points of `family` to the quotes' errors at each."""
    others = objective.transform(fixed)

    @np.errstate(all="ignore")
    def errors(points: Floats) -> Floats:
        return objective.errors(others * objective.transforms([*map(family.factor, points)]))

    return errors


def minimise(
    objective: Objective,
    family: Family,
    fixed: Exposures,
    start: Floats,
    sketch: Objective | None = None,
) -> Minimum:
    """Fit the family's factor from `start`, with the asset's `fixed` factors held.

    If there is a `sketch`, an objective on a coarser grid, the slopes are taken from it.
    """
    errors, (low, high) = _errors(objective, family, fixed), family.bounds.T
    rough_errors = _errors(sketch, family, fixed) if sketch else errors

    def slopes(point: Floats) -> Floats:
        steps = np.where(np.minimum(point - low, high - point) < _ON_BOUND, _EDGE_STEP, _STEP)
        steps[point + steps > high] *= -1
        base, *moved = rough_errors(np.vstack([point, point + np.diag(steps)]))
        return (moved - base).T / steps

    found = descend(lambda point: errors(point[None])[0], slopes, start, family.bounds, _EXACT)
    # A search may end a hair inside its bounds, and omega = 0 should read as 0.
    point = np.where(found.point - low < _ON_BOUND, low, found.point)
    return replace(found, point=np.where(high - point < _ON_BOUND, high, point))


@dataclass(frozen=True)
class Priced:
    """The time values of a chain's quotes under `exposures`, per unit of forward.

    `error` is the largest numerical error among them, and `capped_share` the expected share of days
    on which the volatility is capped.
    """

    exposures: Exposures
    values: Floats
    error: float
    capped_share: float


class Search:
    """Fits and prices factors on one chain, and keeps the Fourier weights between calls."""

    def __init__(self, targets: Targets) -> None:
        self.targets = targets
        self.variance = float(np.median(targets.daily_variances))
        self._objective = cache(partial(Objective, targets))

    def price(self, exposures: Exposures) -> Priced:
        """Price the chain on grids that are refined until the prices settle."""
        strikes = self.targets.by_maturity(self.targets.strikes)
        smiles, capped = nig_smiles(exposures, self.targets.maturities, strikes, PROMISED_ERROR)
        values = np.concatenate([smile.time_value for smile in smiles])
        return Priced(exposures, values, max(smile.error.max() for smile in smiles), capped)

    def error(self, priced: Priced) -> float:
        """The root mean square of the errors that are minimised."""
        objective = self._objective(_FINENESS[0])
        return float(np.sqrt(np.mean(((priced.values - objective.market) / objective.vega) ** 2)))

    def rough(self, family: Family, fixed: Exposures) -> Minimum:
        """The best of the minima from the family's starts, on the coarsest grid."""
        objective = self._objective(_SKETCH if family.sketched else _FINENESS[0])
        minima = [minimise(objective, family, fixed, start) for start in family.starts]
        return min(minima, key=lambda minimum: minimum.cost)

    def fit(self, family: Family, fixed: Exposures) -> tuple[Minimum, Priced]:
        """The best factor of `family`, and the chain's prices under it.

        A search exploits the errors of its grid. So its result is priced accurately, and if the two
        disagree, it goes on with a finer grid.
        """
        best = self.rough(family, fixed)
        for fineness in _FINENESS:
            objective = self._objective(fineness)
            if fineness != _FINENESS[0]:
                best = minimise(objective, family, fixed, best.point)
            elif family.sketched:
                best = minimise(objective, family, fixed, best.point, self._objective(_SKETCH))
            priced = self.price([*fixed, (family.factor(best.point), 1.0)])
            searched = objective.errors(objective.transform(priced.exposures))
            gaps = (priced.values - objective.market) / objective.vega - searched
            if np.sqrt(np.mean(gaps**2)) < _LARGEST_GAP:
                return best, priced
        return replace(best, converged=False), priced
