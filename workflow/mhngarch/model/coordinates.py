"""The space in which one series' likelihood is searched.

It has one coordinate for each of the specification's parameters, in the same order. A coordinate
is of order one: a parameter in units of the series' deviation, its logarithm, or what the variance
model puts in its place. A model's `constraints`, its persistence, and any fixed parameter that is
no coordinate are constraints on the search.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.declaration import Parameter, plain_bound_meanings, searched
from mhngarch.model.jit import compiled
from mhngarch.model.kernel import Kernel, kernel_of
from mhngarch.model.market import affine_lam_cross
from mhngarch.model.persistence_cap import CAPPED, LEAST_GAP
from mhngarch.model.specification import Specification
from mhngarch.model.variances.base import VarianceModel

Places = NDArray[np.intp]
# What each of the package's priors is about. That of the jump is never reported.
_PRIOR_SUBJECTS = {"level": "long-run variance", "gap": "persistence", "share": "response to news"}
_PRIOR_SUBJECTS |= {"theta": "leverage effect", "eta": "tails"}
# So many deviations put an estimate far outside its prior.
_FAR_OUTSIDE = 4.0
_STEP, _BINDING = 1e-6, 1e-7


def snapped(point: Floats, lower: Floats, upper: Floats) -> Floats:
    """Put coordinates that are past a bound, or within rounding of it, exactly on it."""
    return np.where(point < lower + 1e-7, lower, np.where(point > upper - 1e-7, upper, point))


@compiled
def _in_units(
    values: Floats, places: Places, terms: Floats, tied: int, index_slope: float
) -> tuple[Floats, Floats]:
    """Each row's coordinates in the returns' units, and their Jacobian.

    `terms` has, by coordinate, its value if it is not estimated, its unit, and 1 for a logarithm.
    `tied` is the place of the `a` that lam_cross follows, or -1.
    """
    count, size = values.shape
    vectors, jacobians = np.empty((count, len(terms))), np.zeros((count, len(terms), size))
    for row in range(count):
        vector, slope = vectors[row], jacobians[row]
        for i in range(len(terms)):
            vector[i] = terms[i, 0]
        for j in range(size):
            i, value = places[j], values[row, j]
            if terms[i, 2]:
                vector[i] = slope[i, j] = terms[i, 1] * math.exp(value)
            else:
                vector[i], slope[i, j] = terms[i, 1] * value, terms[i, 1]
            if i == tied:
                vector[i + 1] = value * (index_slope + 0.5) - value * value / 2
                slope[i + 1, j] = index_slope + 0.5 - value
    return vectors, jacobians


@compiled
def _prior_distances(values: Floats, priors: Floats) -> Floats:
    """How many deviations each value lies from its prior's mean, and the slope of that.

    `priors` has a mean, a deviation, and 1 if it is on the inverse hyperbolic tangent.
    """
    found = np.empty((2, *values.shape))
    for row in range(len(values)):
        for j in range(len(priors)):
            value, slope = values[row, j], 1.0
            if priors[j, 2]:
                value, slope = math.atanh(value), 1 / (1 - value * value)
            found[0, row, j] = (value - priors[j, 0]) / priors[j, 1]
            found[1, row, j] = slope / priors[j, 1]
    return found


@compiled
def _add_log_prior(values: Floats, priors: Floats, logliks: Floats, slopes: Floats) -> None:
    found = _prior_distances(values, priors)
    for row in range(len(values)):
        for j in range(len(priors)):
            logliks[row] -= found[0, row, j] ** 2 / 2
            slopes[row, j] -= found[0, row, j] * found[1, row, j]


@dataclass(frozen=True)
class SearchSpace:
    """The coordinates of one series under one specification. A point holds the estimated ones.

    `scale` is the series' own daily deviation. The index has no `index_lam`. `fixed` has the
    parameters that are held, in decimal daily units.
    """

    model: Specification
    scale: float
    index_lam: float | None = None
    max_persistence: float = 1.0
    has_jump: bool = False
    fixed: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def kernel(self) -> Kernel:
        return kernel_of(self.model.variance)

    @cached_property
    def coordinates(self) -> dict[str, Parameter]:
        """Every coordinate, estimated or not."""
        own = self.model.variance.coordinates(self.max_persistence)
        return {**own, **self.model.shared_parameters}

    @property
    def absent(self) -> list[str]:
        """The parameters that this series does not have."""
        names = [] if self.has_jump else ["jump"]
        if self.index_lam is None:
            return [*names, "a", "lam_cross"]
        return names if self.model.variance.has_lam_cross else [*names, "lam_cross"]

    @cached_property
    def held(self) -> dict[str, float]:
        """Those of the `fixed` parameters that this series has."""
        return {name: value for name, value in self.fixed.items() if name not in self.absent}

    @cached_property
    def estimated(self) -> dict[str, Parameter]:
        """The coordinates that the search moves."""
        still = {*self.absent, *self.held, *["lam_cross"] * self.model.restricted}
        return {name: own for name, own in self.coordinates.items() if name not in still}

    @cached_property
    def box(self) -> Floats:
        """The lower and the upper bounds of a point."""
        bounds = [(searched(p, p.lower), searched(p, p.upper)) for p in self.estimated.values()]
        return np.ascontiguousarray(np.reshape(bounds, (-1, 2)).T)

    @cached_property
    def _conversion(self) -> tuple[Places, Floats, int, float]:
        names, still = list(self.coordinates), dict(self.held)
        index_slope = float(self.model.variance.variance_slope(1.0, self.index_lam or 0.0))
        is_tied = self.model.restricted and self.index_lam is not None
        if is_tied and "a" in still:
            still["lam_cross"] = affine_lam_cross(still["a"], index_slope)
        terms = [(still.get(n, 0), self.scale**p.unit, p.log) for n, p in self.coordinates.items()]
        places = np.array([names.index(name) for name in self.estimated], np.intp)
        return places, np.array(terms, float), names.index("a") if is_tied else -1, index_slope

    def to_vectors(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's parameter vector, and its Jacobian (parameters by coordinates)."""
        vectors, jacobians = _in_units(points, *self._conversion)
        self.kernel.to_parameters(vectors, jacobians)
        return vectors, jacobians

    def to_vector(self, point: Floats) -> tuple[Floats, Floats]:
        """`to_vectors` for one point."""
        vectors, jacobians = self.to_vectors(np.array([point], float))
        return vectors[0], jacobians[0]

    def to_point(self, values: Mapping[str, float]) -> Floats:
        """The point of parameters by name, moved inside the bounds."""
        own = self.model.variance.with_values(values).to_coordinates()
        known = {**values, **dict(zip(self.coordinates, own, strict=False))}
        point = []
        for name, parameter in self.estimated.items():
            value = known.get(name, math.nan) / self.scale**parameter.unit
            # An earlier fit may have had no earnings, or another law.
            is_known = not math.isnan(value) and (value > 0 or name != "jump")
            point.append(searched(parameter, value if is_known else parameter.start))
        return snapped(np.array(point), *self.box)

    @cached_property
    def _model_priors(self) -> Mapping[str, tuple[float, float]]:
        return self.model.variance.priors(self.model.shock.key, self.index_lam is None)

    @cached_property
    def _priors(self) -> Floats:
        rows = []
        for name, parameter in self.estimated.items():
            bent = self._model_priors.get(f"atanh({name})")
            prior = bent or self._model_priors.get(name) or parameter.prior or (0.0, math.inf)
            rows.append((*prior, bool(bent)))
        return np.array(rows, float).reshape(-1, 3)

    @cached_property
    def _has_priors(self) -> bool:
        return bool(np.isfinite(self._priors[:, 1]).any())

    def starts(self, loading: float) -> list[Floats]:
        """The variance model's starts at this loading, with its own priors at their means."""
        points = []
        for start in self.model.variance.starts:
            given = {"a": loading, **start}
            point = [searched(p, given.get(n, p.start)) for n, p in self.estimated.items()]
            for place, name in enumerate(self.estimated):
                mean, _, is_bent = self._priors[place]
                if is_bent or name in self._model_priors:
                    point[place] = math.tanh(mean) if is_bent else mean
            points.append(np.array(point))
        return points

    def with_prior(self, points: Floats, logliks: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Add the log prior to the log-likelihoods and gradients at these points."""
        if self._has_priors:
            _add_log_prior(points, self._priors, logliks, slopes)
        return logliks, slopes

    def prior_distances(self, point: Floats) -> Floats:
        """By coordinate, the distance from the prior's mean in deviations, and its slope."""
        return _prior_distances(point[None], self._priors)[:, 0]

    def unexpected(self, point: Floats) -> tuple[str, ...]:
        """In which respects a point lies far outside the priors."""
        pairs = zip(self.estimated, self.prior_distances(point)[0], strict=True)
        far = [name for name, distance in pairs if abs(distance) > _FAR_OUTSIDE and name != "jump"]
        subjects = _PRIOR_SUBJECTS if self.model.robust else {}
        return tuple(subjects.get(name, name) for name in far)

    @cached_property
    def equalities(self) -> dict[int, float]:
        """By place in the vector, the values of the held parameters that are no coordinates."""
        places = {name: place for place, name in enumerate(self.model.names)}
        return {places[n]: value for n, value in self.held.items() if n not in self.coordinates}

    def slack(self, vector: Floats) -> dict[str, float]:
        """How far a vector is inside each inequality, under the words that report it as binding."""
        declared = self.model.variance
        if declared.bounds_persistence:
            return {}
        values = dict(zip(self.model.names, vector, strict=True))
        variance: VarianceModel = declared.with_values(values)
        with np.errstate(all="ignore"):
            variance = variance.under(self.model.shock.with_values(values))
            slack = {name: float(room) for name, room in variance.constraints.items()}
        if type(variance).persistence is not VarianceModel.persistence:
            name = CAPPED if self.max_persistence < 1 else "persistence = 1"
            slack[name] = min(self.max_persistence, 1 - LEAST_GAP) - float(variance.persistence)
        return slack

    def constraints(self, point: Floats) -> Floats:
        """The errors of the `equalities`, and then the `slack` of the inequalities."""
        vector = self.to_vector(point)[0]
        errors = [vector[place] - value for place, value in self.equalities.items()]
        return np.array([*errors, *self.slack(vector).values()])

    def constraint_slopes(self, point: Floats) -> Floats:
        """The gradient of each of the `constraints`, one a row."""
        vector, jacobian = self.to_vector(point)
        exact = jacobian[list(self.equalities)]
        if not self.slack(vector):
            return exact
        columns = []
        for step in _STEP * np.eye(len(point)):
            up, down = np.clip([point + step, point - step], *self.box)
            rise = self.constraints(up) - self.constraints(down)
            columns.append(rise[len(exact) :] / (up - down).sum())
        return np.vstack([exact, np.transpose(columns)])

    def binding(self, point: Floats) -> NDArray[np.bool_]:
        """Which of the `constraints` hold a point where it is."""
        return np.array([True] * len(self.equalities) + [*self._tight(point).values()], bool)

    def _tight(self, point: Floats) -> dict[str, bool]:
        if self.model.variance.bounds_persistence:
            return {}
        slack = self.slack(self.to_vector(point)[0])
        return {words: room < _BINDING for words, room in slack.items()}

    def is_interior(self, point: Floats) -> NDArray[np.bool_]:
        """Which coordinates are off their bounds."""
        return (point > self.box[0]) & (point < self.box[1])

    def active_bounds(self, point: Floats) -> dict[str, tuple[str, ...]]:
        """Each active bound's description, with the parameters that it pins."""
        meanings = {**self.model.variance.bound_meanings, **self.model.shock.bound_meanings}
        meanings["jump"] = (("jump at its limit", ("jump",)),) * 2
        if self.model.variance.bounds_persistence and 1 - self.max_persistence > LEAST_GAP:
            meanings["gap"] = (CAPPED, ()), meanings["gap"][1]
        names, active = list(self.estimated), {}
        for place in np.flatnonzero(~self.is_interior(point)):
            name, side = names[place], int(point[place] >= self.box[1, place])
            words, pinned = (
                meanings.get(name) or plain_bound_meanings(self.estimated[name], name)
            )[side]
            active[words] = pinned
        return active | {words: () for words, tight in self._tight(point).items() if tight}
