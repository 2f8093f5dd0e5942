"""Sandwich standard errors from the stacked scores of the index and a stock.

With s the daily scores of both steps and A the Jacobian of their sum, the covariance is
inverse(A) (s's) inverse(A)'. A is block triangular, because the index is fitted alone.
A prior adds its curvature to A and its precision to s's, as one more observation would.
Coordinates on a bound are held there.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.coordinates import Coordinates
from mhngarch.model.filter import Filtered, filter_vector, stack_data
from mhngarch.model.likelihood import Likelihood
from mhngarch.model.observed import Returns
from mhngarch.model.parameters import NAMES, by_name

_LAM = NAMES.index("lam")


@dataclass(frozen=True)
class _Nudged:
    """One step's path and scores, and the step moved up, then down, in each of its `slots`.

    `prior` is the root of each slot's prior precision.
    """

    slots: NDArray[np.intp]
    path: Filtered
    scores: Floats
    prior: Floats
    widths: Floats
    vectors: Floats
    gradients: Floats

    def derivative(self, values: Floats) -> Floats:
        """Of values with one row a nudge; the result has one column a slot."""
        up, down = np.split(values, 2)
        return (up - down).T / self.widths


@dataclass(frozen=True)
class Step:
    """One step of the estimation at its maximum."""

    coordinates: Coordinates
    point: Floats
    excess: Returns

    @cached_property
    def _as_index(self) -> tuple[_Nudged, list[Filtered]]:
        """With its path under each nudge, which every stock shares."""
        data = stack_data(self.excess)
        nudged = _nudge(self, data)
        return nudged, [filter_vector(vector, data) for vector in nudged.vectors]


def _nudge(step: Step, data: Floats) -> _Nudged:
    coordinates, slots = step.coordinates, step.coordinates.interior(step.point)
    vector, jacobian = coordinates.to_vector(step.point)
    path = filter_vector(vector, data)
    scores = path.scores @ jacobian[:, slots]
    prior = coordinates.prior_distances(step.point)[1, slots]
    widths = 1e-4 / np.sqrt(np.square(scores).sum(axis=0) + prior**2 + 1)
    moves, box = (
        np.eye(len(step.point))[slots] * widths[:, None],
        (coordinates.lower, coordinates.upper),
    )
    up, down = (np.clip(step.point + move, *box) for move in (moves, -moves))
    points = np.ascontiguousarray(np.vstack([up, down])[:, coordinates.estimated])
    vectors, jacobians = coordinates.to_vectors(points)
    _, gradients = coordinates.with_prior(points, *Likelihood(data)(vectors, jacobians))
    gradients = gradients[:, np.isin(coordinates.estimated, slots)]
    return _Nudged(slots, path, scores, prior, (up - down).sum(axis=1), vectors, gradients)


def _through_index(
    step: Step, slots: NDArray[np.intp], index: _Nudged, paths: list[Filtered]
) -> tuple[Floats, Floats]:
    """The derivatives of a stock's gradient, and of its parameters, in the index's slots."""
    gradients, vectors = [], []
    vector, jacobian = step.coordinates.to_vector(step.point)
    for index_vector, path in zip(index.vectors, paths, strict=True):
        # The index's premium reaches a stock through the path, and through any lam_cross.
        if step.coordinates.model.variance.has_lam_cross:
            coordinates = replace(step.coordinates, index_lam=index_vector[_LAM])
            vector, jacobian = coordinates.to_vector(step.point)
        likelihood = Likelihood(stack_data(step.excess, path))
        gradients.append(likelihood(vector[None], jacobian[None])[1][0, slots])
        vectors.append(vector)
    return index.derivative(np.array(gradients)), index.derivative(np.array(vectors))


def standard_errors(steps: list[Step]) -> tuple[dict[str, float], float]:
    """The last step's standard errors by name, and the curvature of its likelihood.

    `steps` is the index alone, or the index and then a stock.
    """
    last, (index, paths) = steps[-1], steps[0]._as_index
    own = index if len(steps) == 1 else _nudge(last, stack_data(last.excess, index.path))
    slope, to_parameters = own.derivative(own.gradients), own.derivative(own.vectors)
    scores, prior, curvature = own.scores, own.prior, _smallest_scaled_eigenvalue(-slope)
    if own is not index:
        cross, inherited = _through_index(last, own.slots, index, paths)
        first = index.derivative(index.gradients)
        slope = np.block([[first, np.zeros_like(cross.T)], [cross, slope]])
        scores, prior = np.hstack([index.scores, scores]), np.append(index.prior, prior)
        to_parameters = np.hstack([inherited, to_parameters])
    try:
        influence = to_parameters @ np.linalg.inv(slope) @ np.vstack([scores, np.diag(prior)]).T
    except np.linalg.LinAlgError:
        return by_name(np.full(len(to_parameters), np.nan)), curvature
    errors = by_name(np.linalg.norm(influence, axis=1))
    bounds = last.coordinates.active_bounds(last.point)
    pinned = {name for names in bounds.values() for name in names} | {*last.coordinates.fixed}
    return {name: np.nan if name in pinned else error for name, error in errors.items()}, curvature


def _smallest_scaled_eigenvalue(hessian: Floats) -> float:
    if not np.isfinite(hessian).all():
        return np.nan
    unit = 1 / np.sqrt(np.abs(np.diag(hessian)) + 1e-300)
    return float(np.linalg.eigvalsh((hessian + hessian.T) / 2 * np.outer(unit, unit))[0])
