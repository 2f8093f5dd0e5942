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
    """One step's scores, and the step moved up in each of its `slots`, then down or not at all.

    `prior` is the root of each slot's prior precision.
    """

    slots: NDArray[np.intp]
    scores: Floats
    prior: Floats
    widths: Floats
    vectors: Floats
    gradients: Floats

    def derivative(self, values: Floats) -> Floats:
        """Finite differences of values with one row a nudge; the result has one column a slot."""
        return (values[: len(self.slots)] - values[len(self.slots) :]).T / self.widths


@dataclass(frozen=True)
class Step:
    """One step of the estimation at its maximum."""

    coordinates: Coordinates
    point: Floats
    excess: Returns

    @cached_property
    def _as_index(self) -> tuple[_Nudged, Filtered, list[Filtered]]:
        """This step nudged, with its path and that under each nudge, which every stock shares."""
        data = stack_data(self.excess)
        path = filter_vector(self.coordinates.to_vector(self.point)[0], data)
        nudged = _nudge(self, data, path)
        return nudged, path, [filter_vector(vector, data, False) for vector in nudged.vectors]


def _nudge(step: Step, data: Floats, path: Filtered) -> _Nudged:
    coordinates, slots = step.coordinates, step.coordinates.interior(step.point)
    scores = path.scores @ coordinates.to_vector(step.point)[1][:, slots]
    prior = coordinates.prior_distances(step.point)[1, slots]
    widths = 1e-4 / np.sqrt(np.einsum("ij,ij->j", scores, scores) + prior**2 + 1)
    moves = np.eye(len(step.point))[slots] * widths[:, None]
    up, down = np.clip(step.point + np.array([moves, -moves]), coordinates.lower, coordinates.upper)
    if coordinates.model.variance.one_peak:
        # Priors keep the peak round, so differences on one side give four digits.
        down = step.point[None]
    points = np.ascontiguousarray(np.vstack([up, down])[:, coordinates.estimated])
    vectors, jacobians = coordinates.to_vectors(points)
    _, gradients = coordinates.with_prior(points, *Likelihood(data)(vectors, jacobians))
    gradients = gradients[:, coordinates.estimated.searchsorted(slots)]
    return _Nudged(slots, scores, prior, (up - down).sum(axis=1), vectors, gradients)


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


def standard_errors(
    steps: list[Step], filtered: tuple[Floats, Filtered] | None = None
) -> tuple[dict[str, float], float]:
    """The last step's standard errors by name, and the curvature of its likelihood.

    `steps` is one step alone, or the index's and then a stock's. `filtered` is the last step's
    input to the filter and its path, which a stock needs if it comes alone.
    """
    last = steps[-1]
    if filtered is None:
        data = stack_data(last.excess, steps[0]._as_index[1] if len(steps) > 1 else None)
        filtered = data, filter_vector(last.coordinates.to_vector(last.point)[0], data)
    own = _nudge(last, *filtered)
    slope, to_parameters = own.derivative(own.gradients), own.derivative(own.vectors)
    scores, prior, curvature = own.scores, own.prior, _smallest_scaled_eigenvalue(-slope)
    if len(steps) > 1:
        index, _, paths = steps[0]._as_index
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
