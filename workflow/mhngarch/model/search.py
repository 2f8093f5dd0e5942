"""Maximise one factor's likelihood, from one start or from a fixed spread of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mhngarch.arrays import Floats, centred, variance_of
from mhngarch.errors import FitError
from mhngarch.model.ascent import Surface, ascend
from mhngarch.model.coordinates import SearchSpace, snapped
from mhngarch.model.filter import EARNINGS, single_days
from mhngarch.model.likelihood import SeriesLikelihood


@dataclass(frozen=True)
class Maximum:
    """Where a search ended, in its coordinates. `loglik` includes any log prior."""

    point: Floats
    loglik: float
    converged: bool


def regression_start(data: Floats) -> tuple[float, float]:
    """The least-squares loading on the index's surprise, and the deviation of what is left."""
    ordinary = single_days(data) & ~data[:, EARNINGS:].any(axis=1)
    excess, surprise = data[:, 0][ordinary], data[:, 2][ordinary]
    if len(excess) < 30:
        raise FitError(f"only {len(excess)} returns are present, too few for a fit")
    excess, surprise = centred(excess), centred(surprise)
    loading = float(excess @ surprise / (surprise @ surprise)) if surprise.any() else 0.0
    scale = math.sqrt(variance_of(excess - loading * surprise))
    if not scale > 1e-8:
        raise FitError("the returns have no variance of their own")
    return loading, scale


def posterior(space: SearchSpace, likelihood: SeriesLikelihood) -> Surface:
    """The function that gives the log-likelihood, with any log prior, and its gradient."""
    return lambda points: space.with_prior(points, *likelihood(*space.to_vectors(points)))


def _feasible_only(space: SearchSpace, surface: Surface) -> Surface:
    """The surface without a value where an inequality fails, so that a search turns back."""

    def restricted(points: Floats) -> tuple[Floats, Floats]:
        logliks, slopes = surface(points)
        inside = [min(space.slack(own).values()) >= 0 for own in space.to_vectors(points)[0]]
        return np.where(inside, logliks, np.nan), slopes

    return restricted


def _constrained(
    space: SearchSpace, surface: Surface, start: Floats, curvature: Floats, tolerance: float
) -> Maximum:
    """The maximum under the space's constraints, by SciPy's SLSQP."""
    # Imported here, since a fit without constraints takes less time than this import.
    from scipy.optimize import minimize

    # Each coordinate moves in rough standard errors, and each constraint has a slope near 1.
    unit, equal = 1 / np.sqrt(curvature), len(space.equalities)
    size = np.linalg.norm(space.constraint_slopes(start) * unit, axis=1) + 1e-300
    first = np.nan_to_num(surface(start[None])[0][0])

    def point_at(x: Floats) -> Floats:
        return np.clip(start + unit * x, *space.box)

    def loss(x: Floats) -> tuple[float, Floats]:
        (loglik,), (slope,) = surface(point_at(x)[None])
        return (first - loglik, -slope * unit) if np.isfinite(loglik) else (1e10, np.zeros(len(x)))

    @lru_cache(maxsize=1)
    def slopes(*x: float) -> Floats:
        return space.constraint_slopes(point_at(np.array(x))) * unit / size[:, None]

    constraints = [
        {
            "type": kind,
            "fun": lambda x, rows=rows: (space.constraints(point_at(x)) / size)[rows],
            "jac": lambda x, rows=rows: slopes(*x)[rows],
        }
        for kind, rows in (("eq", slice(equal)), ("ineq", slice(equal, None)))
        if len(size[rows])
    ]
    found = minimize(
        loss,
        np.zeros(len(start)),
        jac=True,
        method="SLSQP",
        bounds=((space.box - start) / unit).T,
        constraints=constraints,
        options={"ftol": tolerance, "maxiter": 300},
    )
    point = snapped(point_at(found.x), *space.box)
    errors, loglik = space.constraints(point) / size, float(surface(point[None])[0][0])
    is_met = np.all(np.abs(errors[:equal]) < 0.01) and np.all(errors[equal:] > -0.01)
    return Maximum(point, loglik if is_met and np.isfinite(loglik) else -math.inf, found.success)


def search_from(
    space: SearchSpace,
    likelihood: SeriesLikelihood,
    starts: Sequence[Floats],
    tolerance: float = 1e-7,
    iterations: int = 300,
) -> list[Maximum]:
    """The maximum near each start, the highest first. `tolerance` is in log-likelihood."""
    points, surface = np.clip(starts, *space.box), posterior(space, likelihood)
    vectors, jacobians = space.to_vectors(points)
    with np.errstate(all="ignore"):
        informations = np.array([s.T @ s for s in likelihood.scores(vectors, jacobians)])
        # Steps of about one standard error are a good first guess.
        diagonals = informations.diagonal(axis1=1, axis2=2)
        curvatures = np.where(np.isfinite(diagonals), diagonals, 0) + 4.0
        has_inequalities = bool(space.slack(vectors[0]))
        found = [Maximum(point, -math.inf, False) for point in points]
        if not space.equalities:
            hessians = None
            if space.model.variance.one_maximum:
                # The start is near the maximum, where scores and priors give the whole Hessian.
                prior = space.prior_distances(points[0])[1] ** 2
                hessians = informations + np.diag(prior)
            inside = _feasible_only(space, surface) if has_inequalities else surface
            ends, logliks, converged = ascend(
                inside, points, curvatures, space.box, tolerance, iterations, hessians
            )
            ends = snapped(ends, *space.box)
            found = list(map(Maximum, ends, logliks.tolist(), converged.tolist()))
        if space.equalities or has_inequalities:
            # A search that stalled has usually met a constraint, along which SLSQP can move.
            for number, own in enumerate(found):
                if not own.converged:
                    other = _constrained(space, surface, own.point, curvatures[number], tolerance)
                    found[number] = other if other.loglik > own.loglik - 1e-4 else own
    return sorted(found, key=lambda own: -own.loglik)


def _is_same(one: Maximum, other: Maximum) -> bool:
    return one.converged and other.converged and np.abs(one.point - other.point).max() < 0.02


def find_maxima(
    space: SearchSpace, likelihood: SeriesLikelihood, starts: Sequence[Floats]
) -> list[Maximum]:
    """Search roughly from every start, then finish the best few. The best maximum comes first."""
    if not space.estimated:
        (loglik,), _ = posterior(space, likelihood)(np.empty((1, 0)))
        return [Maximum(np.empty(0), loglik, True)]
    direct = len(starts) == 1 and space.model.variance.one_maximum
    rough = search_from(space, likelihood, starts, 1e-7 if direct else 1e-4, iterations=100)
    if not math.isfinite(rough[0].loglik) or (direct and rough[0].converged):
        return rough
    leaders = rough[:3]
    if space.model.variance.starts_agree:
        leaders = [rough[0], *(own for own in rough[1:3] if not _is_same(own, rough[0]))]
    finished = search_from(space, likelihood, [own.point for own in leaders], tolerance=1e-9)
    best = max(finished, key=lambda own: own.loglik + 1e-6 * own.converged)
    best = best if best.converged else search_from(space, likelihood, [best.point])[0]
    return [best, *rough[1:]]
