"""The released likelihood, coordinates and search, as adapters of the kernel's.

They take the parameter vector of `to_vector`, and points with a slot for each of its first nine
entries, and a tenth for a jump. That slot is twice the kernel's coordinate.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import FitError
from mhngarch.model import coordinates as current
from mhngarch.model.filter import Filtered, filter_series, stack_data
from mhngarch.model.inference import Estimate, sandwich
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.observed import Returns
from mhngarch.model.parameters import ALL_NAMES, by_name, stored_model
from mhngarch.model.search import Maximum, find_maxima, search_from
from mhngarch.model.specification import Specification

LEVEL, GAP, SHARE, LEVERAGE, LAM, A, LAM_CROSS, ETA, SKEW, JUMP = range(10)
LOWER, UPPER = current.SearchSpace(Specification(restricted=False), 1.0, 0.0).box


def snap_to_bounds(point: Floats, lower: Floats = LOWER, upper: Floats = UPPER) -> Floats:
    return current.snapped(point, lower, upper)


def _selection(model: Specification, size: int) -> Floats:
    """The matrix that takes a released vector of this `size` to the kernel's."""
    return np.array([[name == old for old in ALL_NAMES[:size]] for name in model.names], float)


def filter_vector(vector: Floats, data: Floats, scored: bool = True) -> Filtered:
    model = stored_model(vector)
    selection = _selection(model, len(vector))
    path = filter_series(model, selection @ np.nan_to_num(vector), data, scored)
    return replace(path, scores=path.scores @ selection)


@dataclass(frozen=True)
class Likelihood:
    data: Floats

    def __call__(self, vectors: Floats, jacobians: Floats) -> tuple[Floats, Floats]:
        model = stored_model(vectors[0])
        selection = _selection(model, vectors.shape[1])
        own = np.nan_to_num(vectors) @ selection.T
        return SeriesLikelihood(model, self.data)(own, selection @ jacobians)

    def path(self, vector: Floats, scored: bool = True) -> tuple[Floats, Floats, float, Floats]:
        path = filter_vector(vector, self.data, scored)
        assert path.states is not None
        return path.states, path.z, path.loglik, path.scores


def loglik_and_gradient(vector: Floats, data: Floats) -> tuple[float, Floats]:
    logliks, gradients = Likelihood(data)(vector[None].astype(float), np.eye(len(vector))[None])
    return logliks[0], gradients[0]


@dataclass(frozen=True)
class Coordinates:
    specification: Specification | str
    scale: float
    index_lam: float | None = None
    max_persistence: float = 1.0
    has_jump: bool = False

    @cached_property
    def model(self) -> Specification:
        return Specification.of(self.specification)

    @cached_property
    def space(self) -> current.SearchSpace:
        settings = self.index_lam, self.max_persistence, self.has_jump
        return current.SearchSpace(self.model, self.scale, *settings)

    @property
    def power(self) -> float:
        return self.model.variance.fixed_power

    @cached_property
    def estimated(self) -> np.ndarray:
        pairs = zip(self.space.coordinates, self.model.names, strict=True)
        return np.array([ALL_NAMES.index(n) for own, n in pairs if own in self.space.estimated])

    @property
    def _stretch(self) -> Floats:
        return np.where(self.estimated == JUMP, 2.0, 1.0)

    def widened(self, point: Floats, others: Floats | None = None) -> Floats:
        """The slots of one of the kernel's points. The rest are those of `others`, or 0."""
        slots = np.zeros(JUMP + self.has_jump)
        slots[:JUMP] = 0 if others is None else others[:JUMP]
        slots[self.estimated] = point * self._stretch
        return slots

    def narrowed(self, point: Floats) -> Floats:
        return np.asarray(point, float)[self.estimated] / self._stretch

    @property
    def lower(self) -> Floats:
        return self.widened(self.space.box[0], LOWER)

    @property
    def upper(self) -> Floats:
        return self.widened(self.space.box[1], UPPER)

    def starts(self, loading: float) -> list[Floats]:
        others = np.eye(JUMP)[A] * loading
        return [self.widened(point, others) for point in self.space.starts(loading)]

    def to_vectors(self, values: Floats) -> tuple[Floats, Floats]:
        variance = self.model.variance
        beyond = [] if variance.is_affine and not self.has_jump else [0.0, self.power]
        beyond += [variance.news_bound] if self.model.robust else []
        tails = [0.0 if self.model.shock.parameters else math.nan] * 2
        blank = np.array([*[0.0] * ETA, *tails, *beyond])
        selection = _selection(self.model, len(blank))
        vectors, jacobians = self.space.to_vectors(values / self._stretch)
        return blank + vectors @ selection, selection.T @ jacobians / self._stretch

    def to_vector(self, point: Floats) -> tuple[Floats, Floats]:
        vectors, jacobians = self.to_vectors(np.asarray(point, dtype=float)[self.estimated][None])
        jacobian = np.zeros((len(vectors[0]), len(point)))
        jacobian[:, self.estimated] = jacobians[0]
        return vectors[0], jacobian

    def with_prior(self, values: Floats, logliks: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        points = values / self._stretch
        logliks, slopes = self.space.with_prior(points, logliks, slopes * self._stretch)
        return logliks, slopes / self._stretch

    def from_vector(self, vector: Floats) -> Floats:
        others = np.zeros(JUMP)
        others[[A, LAM_CROSS]] = vector[A], vector[LAM_CROSS] * self.scale
        return self.widened(self.space.to_point(by_name(vector)), others)

    def interior(self, point: Floats) -> np.ndarray:
        return self.estimated[self.space.is_interior(self.narrowed(point))]

    def active_bounds(self, point: Floats) -> dict[str, tuple[str, ...]]:
        return self.space.active_bounds(self.narrowed(point))


def _searched(
    search: Callable[..., list[Maximum]],
    coordinates: Coordinates,
    data: Floats,
    starts: Sequence[Floats],
    *settings: float,
) -> list[Maximum]:
    likelihood = SeriesLikelihood(coordinates.model, data)
    found = search(coordinates.space, likelihood, [*map(coordinates.narrowed, starts)], *settings)
    return [Maximum(coordinates.widened(own.point), own.loglik, own.converged) for own in found]


def climb_all(
    coordinates: Coordinates,
    data: Floats,
    starts: Sequence[Floats],
    tolerance: float = 1e-7,
    iterations: int = 300,
) -> list[Maximum]:
    return _searched(search_from, coordinates, data, starts, tolerance, iterations)


def find_peaks(coordinates: Coordinates, data: Floats, starts: Sequence[Floats]) -> list[Maximum]:
    found = _searched(find_maxima, coordinates, data, starts)
    if not math.isfinite(found[0].loglik):
        raise FitError("no start gave a finite likelihood")
    return found


@dataclass(frozen=True)
class Step:
    coordinates: Coordinates
    point: Floats
    excess: Returns


def _estimate(step: Step | Estimate, index: Filtered | None = None) -> Estimate:
    if isinstance(step, Estimate):
        return step
    own = step.coordinates
    return Estimate(own.space, own.narrowed(step.point), stack_data(step.excess, index))


def standard_errors(
    steps: list[Step], filtered: tuple[Floats, Filtered] | None = None
) -> tuple[dict[str, float], float]:
    index, path, last = None, None, steps[-1]
    if len(steps) > 1:
        index = _estimate(steps[0])
        path = filter_series(index.space.model, index.space.to_vector(index.point)[0], index.data)
    own = _estimate(last, path)
    own = Estimate(own.space, own.point, filtered[0]) if filtered else own
    covariance, curvature = sandwich(own, index, last.excess if index else None)
    errors = dict(zip(own.space.model.names, np.sqrt(np.diag(covariance)), strict=True))
    names = ALL_NAMES[
        : len(last.coordinates.to_vector(last.point)[0]) if isinstance(last, Step) else JUMP
    ]
    return {name: errors.get(name, math.nan) for name in names}, curvature
