"""Maximise one factor's likelihood, from one start or from a fixed spread of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import FitError
from mhngarch.model.ascent import ascend
from mhngarch.model.coordinates import Coordinates, snap_to_bounds
from mhngarch.model.filter import EARNINGS, single_days
from mhngarch.model.likelihood import Likelihood


@dataclass(frozen=True)
class Peak:
    """Where a climb ended, in the search's coordinates. `loglik` includes any log prior."""

    point: Floats
    loglik: float
    converged: bool


def regression_start(data: Floats) -> tuple[float, float]:
    """The least-squares loading on the index's surprise, and the deviation of what is left."""
    ordinary = single_days(data) & ~data[:, EARNINGS:].any(axis=1)
    excess, _, surprise = data[ordinary, :3].T
    if len(excess) < 30:
        raise FitError(f"only {len(excess)} returns are present, too few for a fit")
    excess, surprise = excess - excess.mean(), surprise - surprise.mean()
    loading = float(excess @ surprise / (surprise @ surprise)) if surprise.any() else 0.0
    scale = float(np.std(excess - loading * surprise))
    if not scale > 1e-8:
        raise FitError("the returns have no variance of their own")
    return loading, scale


def climb_all(
    coordinates: Coordinates,
    data: Floats,
    starts: Sequence[Floats],
    tolerance: float = 1e-7,
    iterations: int = 300,
) -> list[Peak]:
    """The peak above each start, the highest first. `tolerance` is in units of log-likelihood."""
    slots, likelihood = coordinates.estimated, Likelihood(data)
    points = np.clip(starts, coordinates.lower, coordinates.upper)
    values = np.ascontiguousarray(points[:, slots])
    with np.errstate(all="ignore"):
        pairs = zip(*coordinates.to_vectors(values), strict=True)
        scores = [likelihood.path(vector)[3] @ jacobian for vector, jacobian in pairs]
    # Steps of about one standard error are a good first guess.
    hessians, curvatures = None, np.array([np.einsum("ij,ij->j", s, s) for s in scores]) + 4.0
    if coordinates.model.variance.one_peak:
        # The start is near the peak, where the scores and the priors give the whole Hessian.
        prior = coordinates.prior_distances(points[0])[1, slots] ** 2
        hessians = np.array([s.T @ s + np.diag(prior) for s in scores])
    points[:, slots], logliks, converged = ascend(
        lambda trials: coordinates.with_prior(trials, *likelihood(*coordinates.to_vectors(trials))),
        values,
        curvatures,
        np.array([coordinates.lower[slots], coordinates.upper[slots]]),
        tolerance,
        iterations,
        hessians,
    )
    ends = snap_to_bounds(points, coordinates.lower, coordinates.upper)
    return sorted(map(Peak, ends, logliks.tolist(), converged.tolist()), key=lambda p: -p.loglik)


def _is_same(one: Peak, other: Peak) -> bool:
    return one.converged and other.converged and np.abs(one.point - other.point).max() < 0.02


def find_peaks(coordinates: Coordinates, data: Floats, starts: Sequence[Floats]) -> list[Peak]:
    """Climb roughly from every start, then finish the best few. The best peak comes first."""
    direct = len(starts) == 1 and coordinates.model.variance.one_peak
    rough = climb_all(coordinates, data, starts, 1e-7 if direct else 1e-4, iterations=100)
    if not math.isfinite(rough[0].loglik):
        raise FitError("no start gave a finite likelihood")
    if direct and rough[0].converged:
        return rough
    leaders = rough[:3]
    if coordinates.model.variance.starts_agree:
        leaders = [rough[0], *(peak for peak in rough[1:3] if not _is_same(peak, rough[0]))]
    finished = climb_all(coordinates, data, [peak.point for peak in leaders], tolerance=1e-9)
    best = max(finished, key=lambda peak: peak.loglik + 1e-6 * peak.converged)
    return [best if best.converged else climb_all(coordinates, data, [best.point])[0], *rough[1:]]
