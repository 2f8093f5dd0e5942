"""The sandwich covariance of the estimates, from the stacked scores of the index and a stock.

With s the daily scores of both steps and A the Jacobian of their sum, the covariance is
inverse(A) (s's) inverse(A)'. A is block triangular, because the index is fitted alone.
A prior adds its curvature to A and its precision to s's, as one more observation would.
Coordinates on a bound are held there, and under a binding constraint the estimate moves along it.

References
----------
Bollerslev and Wooldridge (1992), Quasi-maximum likelihood estimation and inference in dynamic
models with time-varying covariances, Econometric Reviews 11.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.filter import Filtered, filter_series, stack_data
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.observed import Returns
from mhngarch.model.search import posterior


@dataclass(frozen=True)
class _Perturbed:
    """One step's scores, and the step moved forward along each of its `directions`, and then back.

    `directions` are columns, and `prior` is the root of the prior's precision along them.
    """

    directions: Floats
    scores: Floats
    prior: Floats
    widths: Floats
    vectors: Floats
    gradients: Floats

    def derivative(self, values: Floats) -> Floats:
        """Finite differences of values with one row a move. The result has a column a direction."""
        return (values[: len(self.widths)] - values[len(self.widths) :]).T / self.widths


@dataclass(frozen=True)
class Estimate:
    """One step of the estimation at its maximum. `data` is the filter's input.

    The search may hand over its `likelihood` of those data, which saves making another.
    """

    space: SearchSpace
    point: Floats
    data: Floats
    likelihood: SeriesLikelihood | None = None

    @cached_property
    def perturbed(self) -> _Perturbed:
        space, point = self.space, self.point
        likelihood = self.likelihood or SeriesLikelihood(space.model, self.data, space.kernel)
        directions, binding = np.eye(len(point))[:, space.is_interior(point)], space.binding(point)
        normals = space.constraint_slopes(point)[binding] @ directions if binding.any() else None
        inner = directions
        if normals is not None:
            # The last columns of a complete QR are at right angles to the first.
            directions = inner @ np.linalg.qr(normals.T, "complete").Q[:, len(normals) :]
        vector, jacobian = space.to_vector(point)
        with np.errstate(all="ignore"):
            (scores,) = likelihood.scores(vector[None], (jacobian @ directions)[None])
        prior = space.prior_distances(point)[1][:, None] * directions
        widths = 1e-4 / np.sqrt(np.einsum("ij,ij->j", scores, scores) + (prior**2).sum(axis=0) + 1)
        up, down = np.clip(
            point + np.array([1, -1])[:, None, None] * (directions * widths).T, *space.box
        )
        if space.model.variance.one_maximum:
            # Priors keep the maximum round, so differences on one side give four digits.
            down = point[None]
        points = np.vstack([up, down])
        _, gradients = posterior(space, likelihood)(points)
        if normals is not None:
            # A constraint bends the path along it, so the curvature is the Lagrangian's.
            multipliers = np.linalg.lstsq(normals.T, gradients.mean(axis=0) @ inner)[0]
            gradients -= [multipliers @ space.constraint_slopes(own)[binding] for own in points]
        widths = np.einsum("ij,ji->i", up - down, directions)
        vectors = space.to_vectors(points)[0]
        return _Perturbed(directions, scores, prior, widths, vectors, gradients @ directions)

    @cached_property
    def perturbed_paths(self) -> list[Filtered]:
        """The index's path under each perturbation, which every stock shares."""
        model, kernel = self.space.model, self.space.kernel
        return [filter_series(model, v, self.data, False, kernel) for v in self.perturbed.vectors]


def _through_index(stock: Estimate, index: Estimate, excess: Returns) -> tuple[Floats, Floats]:
    """The derivatives of a stock's gradient, and of its parameters, in the index's directions."""
    gradients, vectors, space = [], [], stock.space
    vector, jacobian = space.to_vector(stock.point)
    for index_vector, path in zip(index.perturbed.vectors, index.perturbed_paths, strict=True):
        # The index's premium reaches a stock through the path, and through any lam_cross.
        if space.model.variance.has_lam_cross:
            index_lam = index_vector[space.model.names.index("lam")]
            vector, jacobian = replace(space, index_lam=index_lam).to_vector(stock.point)
        likelihood = SeriesLikelihood(space.model, stack_data(excess, path), space.kernel)
        gradients.append(
            likelihood(vector[None], jacobian[None])[1][0] @ stock.perturbed.directions
        )
        vectors.append(vector)
    derivative = index.perturbed.derivative
    return derivative(np.array(gradients)), derivative(np.array(vectors))


def sandwich(
    estimate: Estimate, index: Estimate | None = None, excess: Returns | None = None
) -> tuple[Floats, float]:
    """The covariance of a series' parameter vector, and the curvature of its likelihood.

    Given the `index` and the stock's `excess` returns, it includes the index's uncertainty.
    A parameter that is absent, fixed or pinned by a bound has NaN.
    """
    space, size = estimate.space, len(estimate.space.model.names)
    if space.is_interior(estimate.point).sum() <= space.binding(estimate.point).sum():
        return np.full((size, size), np.nan), np.nan
    own = estimate.perturbed
    slope, to_parameters = own.derivative(own.gradients), own.derivative(own.vectors)
    scores, prior, curvature = own.scores, own.prior, _smallest_scaled_eigenvalue(-slope)
    if index and excess is not None and index.space.is_interior(index.point).any():
        first = index.perturbed
        cross, inherited = _through_index(estimate, index, excess)
        slope = np.block(
            [[first.derivative(first.gradients), np.zeros_like(cross.T)], [cross, slope]]
        )
        scores = np.hstack([first.scores, scores])
        above = np.pad(first.prior, [(0, 0), (0, prior.shape[1])])
        prior = np.vstack([above, np.pad(prior, [(0, 0), (first.prior.shape[1], 0)])])
        to_parameters = np.hstack([inherited, to_parameters])
    try:
        influence = to_parameters @ np.linalg.inv(slope) @ np.vstack([scores, prior]).T
    except np.linalg.LinAlgError:
        return np.full((size, size), np.nan), curvature
    bounds = space.active_bounds(estimate.point).values()
    pinned = {*space.absent, *space.held, *(name for names in bounds for name in names)}
    influence[[name in pinned for name in space.model.names]] = np.nan
    return influence @ influence.T, curvature


def _smallest_scaled_eigenvalue(hessian: Floats) -> float:
    if not np.isfinite(hessian).all():
        return np.nan
    unit = 1 / np.sqrt(np.abs(np.diag(hessian)) + 1e-300)
    return float(np.linalg.eigvalsh((hessian + hessian.T) / 2 * np.outer(unit, unit))[0])
