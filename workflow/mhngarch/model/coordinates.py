"""Coordinates of order one in which every constraint is a simple bound.

Slot by slot, with s the series' own daily standard deviation and p the persistence:

    0  LEVEL     log(long-run variance / s^2)     5  A          a
    1  GAP       log(1 - p)                       6  LAM_CROSS  lam_cross s
    2  SHARE     the variance model's             7  ETA        log eta
    3  LEVERAGE  the variance model's             8  SKEW       skew
    4  LAM       the variance model's             9  JUMP       log(jump^2 / s^2), with earnings
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled
from mhngarch.model.persistence_cap import CAPPED
from mhngarch.model.shocks import ETA_RANGE, NIG, SKEW_RANGE
from mhngarch.model.specification import Specification
from mhngarch.model.variances.general import (
    ETA,
    GAP,
    JUMP,
    LAM,
    LAM_CROSS,
    LEVEL,
    LEVERAGE,
    SHARE,
    SKEW,
    A,
    BoundMeanings,
    Priors,
)

# Four years hold only 16 earnings days, so slot 9 has a normal prior with this mean and deviation.
JUMP_PRIOR = math.log(10), 0.75
_JUMP_BOUNDS = -3.0, 8.0
LOWER, UPPER = np.array(
    [
        (-7.0, 7.0),
        (math.log(1e-6), math.log(1 - 1e-6)),
        (1e-3, 1.0),
        (-1.0, 1.0),
        (-5.0, 5.0),
        (-math.inf, math.inf),
        (-math.inf, math.inf),
        np.log(ETA_RANGE),
        SKEW_RANGE,
    ]
).T
_BOUND_MEANINGS: BoundMeanings = {
    LEVEL: (("long-run variance at its floor", ()), ("long-run variance at its cap", ())),
    GAP: (("persistence = 1", ()), ("persistence = 0", ("beta", "theta"))),
    LAM: (("lam at its limit", ("lam",)),) * 2,
    ETA: (("eta at its floor", ("eta",)), ("eta at its cap", ("eta",))),
    SKEW: (("skew at its limit", ("skew",)),) * 2,
    JUMP: (("jump at its limit", ("jump",)),) * 2,
}
# What each prior is about, and how many of its deviations put an estimate far outside it.
_PRIOR_SUBJECTS = {
    LEVEL: "long-run variance",
    GAP: "persistence",
    SHARE: "response to news",
    LEVERAGE: "leverage effect",
    ETA: "tails",
    SKEW: "skew",
}
_FAR_OUTSIDE = 4.0
# A variance model's own map is compiled when it is first needed.
_compiled_once = cache(compiled)


def snap_to_bounds(point: Floats, lower: Floats = LOWER, upper: Floats = UPPER) -> Floats:
    """Put coordinates that are past a bound, or within rounding of it, exactly on it."""
    return np.where(point < lower + 1e-7, lower, np.where(point > upper - 1e-7, upper, point))


@compiled
def _shared_parameters(
    values: Floats,
    slots: NDArray[np.intp],
    blank: Floats,
    scale: float,
    index_slope: float,
) -> tuple[Floats, Floats]:
    """Each row's parameter vector and Jacobian, but for the variance model's part.

    What no slot sets stays as in `blank`. The affine restriction holds unless a slot frees it.
    """
    count, size = values.shape
    vectors, jacobians = np.empty((count, len(blank))), np.zeros((count, len(blank), size))
    for row in range(count):
        vector, slope = vectors[row], jacobians[row]
        for i in range(len(blank)):
            vector[i] = blank[i]
        for j in range(size):
            slot, value = slots[j], values[row, j]
            if slot == A:
                vector[A], slope[A, j] = value, 1.0
                vector[LAM_CROSS] = value * (index_slope + 0.5) - value * value / 2
                slope[LAM_CROSS, j] = index_slope + 0.5 - value
            elif slot == LAM_CROSS:
                vector[slot], slope[slot, j], slope[slot, j - 1] = value / scale, 1 / scale, 0.0
            elif slot == ETA:
                vector[slot] = slope[slot, j] = math.exp(value)
            elif slot == SKEW:
                vector[slot], slope[slot, j] = value, 1.0
            elif slot == JUMP:
                vector[slot] = scale * math.exp(value / 2)
                slope[slot, j] = vector[slot] / 2
    return vectors, jacobians


@compiled
def _prior_distances(values: Floats, slots: NDArray[np.intp], prior: Floats) -> Floats:
    """How many deviations each value lies from its prior's mean, and the slope of that."""
    found = np.empty((2, *values.shape))
    for row in range(len(values)):
        for j in range(len(slots)):
            value, slope = values[row, j], 1.0
            if slots[j] == SKEW:
                value, slope = math.atanh(value), 1 / (1 - value * value)
            mean, deviation = prior[slots[j], 0], prior[slots[j], 1]
            found[0, row, j], found[1, row, j] = (value - mean) / deviation, slope / deviation
    return found


@compiled
def _add_log_prior(
    values: Floats, slots: NDArray[np.intp], prior: Floats, heights: Floats, slopes: Floats
) -> None:
    found = _prior_distances(values, slots, prior)
    for row in range(len(values)):
        for j in range(len(slots)):
            heights[row] -= found[0, row, j] ** 2 / 2
            slopes[row, j] -= found[0, row, j] * found[1, row, j]


@dataclass(frozen=True)
class Coordinates:
    """The coordinates of one series under one specification. The index has no `index_lam`."""

    specification: Specification | str
    scale: float
    index_lam: float | None = None
    max_persistence: float = 1.0
    has_jump: bool = False

    @cached_property
    def model(self) -> Specification:
        return Specification.of(self.specification)

    @property
    def power(self) -> float:
        return self.model.variance.fixed_power

    @cached_property
    def _box(self) -> Floats:
        box = np.column_stack([(LOWER, UPPER), *[_JUMP_BOUNDS] * self.has_jump])
        box[:, [SHARE, LEVERAGE]] = np.transpose(self.model.variance.shape_bounds)
        box[0, GAP] = math.log(max(1 - self.max_persistence, 1e-6))
        return box

    @property
    def lower(self) -> Floats:
        """Each slot's lower bound."""
        return self._box[0]

    @property
    def upper(self) -> Floats:
        """Each slot's upper bound."""
        return self._box[1]

    @cached_property
    def estimated(self) -> NDArray[np.intp]:
        """The slots that this specification estimates."""
        slots = [LEVEL, GAP, SHARE, LEVERAGE, LAM]
        if self.index_lam is not None:
            slots += [A] if self.model.restricted else [A, LAM_CROSS]
        slots += [ETA, SKEW] if self.model.shock is NIG else []
        return np.array(slots + [JUMP] * self.has_jump)

    @property
    def fixed(self) -> list[str]:
        """The entries of the parameter vector that are no estimates, and so have no error."""
        names = ["power", "news_bound", *["jump"] * (not self.has_jump)]
        if self.index_lam is None:
            return [*names, "a", "lam_cross"]
        return names if self.model.variance.has_lam_cross else [*names, "lam_cross"]

    @cached_property
    def _priors(self) -> Priors:
        variance = self.model.variance
        own = variance.index_priors if self.index_lam is None else variance.own_priors
        return {**own, JUMP: JUMP_PRIOR} if self.has_jump else own

    @cached_property
    def _prior_table(self) -> Floats:
        return np.array([self._priors.get(slot, (0.0, math.inf)) for slot in range(JUMP + 1)])

    def starts(self, loading: float) -> list[Floats]:
        """The variance model's starts at this loading, with each prior's slot at its mean."""
        points = np.zeros((len(self.model.variance.starts), len(self.lower)))
        points[:, :LAM], points[:, A] = self.model.variance.starts, loading
        for slot, (mean, _) in self._priors.items():
            points[:, slot] = math.tanh(mean) if slot == SKEW else mean
        return list(points)

    @cached_property
    def _settings(self) -> tuple[Floats, float, float]:
        variance = self.model.variance
        beyond = [] if variance.is_affine and not self.has_jump else [0.0, variance.fixed_power]
        beyond += [variance.news_bound] if variance.news_bound else []
        blank = np.array([*[0.0] * ETA, math.nan, math.nan, *beyond])
        return blank, float(self.scale), float(variance.variance_slope(1.0, self.index_lam or 0.0))

    def to_vectors(self, values: Floats) -> tuple[Floats, Floats]:
        """Parameter vectors and Jacobians of rows that hold only the estimated slots."""
        vectors, jacobians = _shared_parameters(values, self.estimated, *self._settings)
        fill = _compiled_once(self.model.variance.to_parameters)
        fill(values, float(self.scale), vectors, jacobians)
        return vectors, jacobians

    def to_vector(self, point: Floats) -> tuple[Floats, Floats]:
        """The parameter vector and its Jacobian (parameters by slots)."""
        vectors, jacobians = self.to_vectors(np.asarray(point, dtype=float)[self.estimated][None])
        jacobian = np.zeros((len(vectors[0]), len(point)))
        jacobian[:, self.estimated] = jacobians[0]
        return vectors[0], jacobian

    def with_prior(self, values: Floats, logliks: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Add the log prior to the heights and gradients at rows of estimated slots."""
        if self._priors:
            _add_log_prior(values, self.estimated, self._prior_table, logliks, slopes)
        return logliks, slopes

    def prior_distances(self, point: Floats) -> Floats:
        """By slot, the point's distance from the prior's mean in deviations, and its slope."""
        return _prior_distances(point[None], np.arange(len(point)), self._prior_table)[:, 0]

    def unexpected(self, point: Floats) -> tuple[str, ...]:
        """In which respects a point lies far outside the priors."""
        far = np.abs(self.prior_distances(point)[0]) > _FAR_OUTSIDE
        return tuple(about for slot, about in _PRIOR_SUBJECTS.items() if far[slot])

    def from_vector(self, vector: Floats) -> Floats:
        """The point of a parameter vector, moved inside the bounds: the inverse of `to_vector`."""
        omega, alpha, beta, theta, lam, a, lam_cross, eta, skew, *beyond = vector
        variance = self.model.variance(omega, alpha, beta, theta, self.power)
        persistence = max(variance.persistence, 1e-6)
        point = [
            math.log(variance.intercept / (1 - persistence) / self.scale**2),
            math.log(1 - persistence),
            *variance.to_slots(persistence, lam, self.scale),
            a,
            lam_cross * self.scale,
            math.log(eta),
            skew,
        ]
        if self.has_jump:
            point.append(2 * math.log(beyond[0] / self.scale) if any(beyond[:1]) else JUMP_PRIOR[0])
        return snap_to_bounds(np.nan_to_num(point), self.lower, self.upper)

    def interior(self, point: Floats) -> NDArray[np.intp]:
        """The estimated slots that are off their bounds."""
        return self.estimated[((point > self.lower) & (point < self.upper))[self.estimated]]

    def active_bounds(self, point: Floats) -> dict[str, tuple[str, ...]]:
        """Each active bound's description, with the parameters that it pins."""
        slots = sorted({*self.estimated.tolist()} - {*self.interior(point).tolist()})
        meanings = {**_BOUND_MEANINGS, **self.model.variance.bound_meanings}
        if self.lower[GAP] > LOWER[GAP]:
            meanings[GAP] = (CAPPED, ()), meanings[GAP][1]
        return dict(meanings[slot][int(point[slot] >= self.upper[slot])] for slot in slots)
