"""Coordinates of order one in which every constraint is a simple bound.

Slot by slot, with s the series' own daily standard deviation and p the persistence:

    0  log(long-run variance / s^2)     5  a
    1  log(1 - p)                       6  lam_cross s
    2  sqrt(alpha / (omega + alpha))    7  log eta
    3  theta sqrt(alpha / p)            8  skew
    4  lam s                            9  log(jump^2 / s^2), only with earnings dates

Slot 2 at 1 is omega = 0, and slot 3 at -1 or 1 is beta = 0. For NGARCH three slots differ:

    2  sqrt(alpha (1 + theta^2) / p), which at 1 is beta = 0
    3  arctan(theta) / 1.5
    4  lam
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled
from mhngarch.model.parameters import NGARCH_GAUSSIAN, power_of
from mhngarch.model.persistence_cap import CAPPED
from mhngarch.model.shocks import ETA_RANGE, SKEW_RANGE

LEVEL, GAP, SHARE, LEVERAGE, LAM, A, LAM_CROSS, ETA, SKEW, JUMP = range(10)
_WIDEST_ANGLE = 1.5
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
# For each slot's lower and upper bound: what it means, and the parameters that it pins.
_BOUND_MEANINGS = {
    LEVEL: (("long-run variance at its floor", ()), ("long-run variance at its cap", ())),
    GAP: (("persistence = 1", ()), ("persistence = 0", ("beta", "theta"))),
    SHARE: (("alpha = 0", ("alpha", "theta")), ("omega = 0", ("omega",))),
    LEVERAGE: (("beta = 0", ("beta",)),) * 2,
    LAM: (("lam at its limit", ("lam",)),) * 2,
    ETA: (("eta at its floor", ("eta",)), ("eta at its cap", ("eta",))),
    SKEW: (("skew at its limit", ("skew",)),) * 2,
    JUMP: (("jump at its limit", ("jump",)),) * 2,
}
_NGARCH_MEANINGS = {
    SHARE: (("alpha = 0", ("alpha", "theta")), ("beta = 0", ("beta",))),
    LEVERAGE: (("theta at its limit", ("theta",)),) * 2,
}


def snap_to_bounds(point: Floats, lower: Floats = LOWER, upper: Floats = UPPER) -> Floats:
    """Put coordinates that are past a bound, or within rounding of it, exactly on it."""
    return np.where(point < lower + 1e-7, lower, np.where(point > upper - 1e-7, upper, point))


@compiled
def _heston_nandi(point: Floats, scale: float, vector: Floats, jacobian: Floats) -> None:
    gap, root_share, leverage = math.exp(point[GAP]), point[SHARE], point[LEVERAGE]
    persistence = 1 - gap
    intercept = scale * scale * math.exp(point[LEVEL]) * gap
    alpha = intercept * root_share**2
    omega = intercept - alpha
    theta_per_leverage = math.sqrt(persistence / alpha)
    theta = leverage * theta_per_leverage
    vector[0], vector[1] = omega, alpha
    vector[2], vector[3] = persistence * (1 - leverage**2), theta
    jacobian[0, LEVEL] = jacobian[0, GAP] = omega
    jacobian[1, LEVEL] = jacobian[1, GAP] = alpha
    jacobian[1, SHARE] = 2 * intercept * root_share
    jacobian[0, SHARE] = -jacobian[1, SHARE]
    jacobian[2, GAP] = -gap * (1 - leverage**2)
    jacobian[2, LEVERAGE] = -2 * persistence * leverage
    jacobian[3, LEVEL], jacobian[3, GAP] = -theta / 2, -theta / (2 * persistence)
    jacobian[3, SHARE], jacobian[3, LEVERAGE] = -theta / root_share, theta_per_leverage
    vector[4], jacobian[4, LAM] = point[LAM] / scale, 1 / scale


@compiled
def _ngarch(point: Floats, scale: float, vector: Floats, jacobian: Floats) -> None:
    gap, root_share = math.exp(point[GAP]), point[SHARE]
    persistence, theta = 1 - gap, math.tan(_WIDEST_ANGLE * point[LEVERAGE])
    alpha = persistence * root_share**2 / (1 + theta * theta)
    vector[0] = jacobian[0, LEVEL] = jacobian[0, GAP] = scale**2 * math.exp(point[LEVEL]) * gap
    vector[1], vector[2], vector[3] = alpha, persistence * (1 - root_share**2), theta
    jacobian[1, GAP], jacobian[1, SHARE] = -gap * alpha / persistence, 2 * alpha / root_share
    jacobian[1, LEVERAGE] = -2 * _WIDEST_ANGLE * alpha * theta
    jacobian[2, GAP], jacobian[2, SHARE] = -gap * (1 - root_share**2), -2 * persistence * root_share
    jacobian[3, LEVERAGE] = _WIDEST_ANGLE * (1 + theta * theta)
    vector[4], jacobian[4, LAM], vector[10] = point[LAM], 1.0, 1.0


@compiled
def _to_vector(
    point: Floats, scale: float, index_lam: float, restricted: bool, heavy: bool, power: float
) -> tuple[Floats, Floats]:
    vector, jacobian, a = np.zeros(11), np.zeros((11, 10)), point[A]
    if power:
        _ngarch(point, scale, vector, jacobian)
    else:
        _heston_nandi(point, scale, vector, jacobian)
    vector[5], jacobian[5, A] = a, 1.0
    if restricted:
        vector[6], jacobian[6, A] = a * (index_lam + 0.5) - a * a / 2, index_lam + 0.5 - a
    else:
        vector[6], jacobian[6, LAM_CROSS] = point[LAM_CROSS] / scale, 1 / scale
    if heavy:
        vector[7] = jacobian[7, ETA] = math.exp(point[ETA])
        vector[8], jacobian[8, SKEW] = point[SKEW], 1.0
    else:
        vector[7] = vector[8] = math.nan
    vector[9] = scale * math.exp(point[JUMP] / 2)
    jacobian[9, JUMP] = vector[9] / 2
    return vector, jacobian


@compiled
def _to_vectors(
    values: Floats,
    slots: NDArray[np.intp],
    length: int,
    settings: tuple[float, float, bool, bool, float],
) -> tuple[Floats, Floats]:
    count, size = values.shape
    vectors, jacobians = np.empty((count, length)), np.empty((count, length, size))
    point = np.zeros(10)
    point[JUMP] = -math.inf
    for row in range(count):
        for j in range(size):
            point[slots[j]] = values[row, j]
        vector, jacobian = _to_vector(point, *settings)
        for i in range(length):
            vectors[row, i] = vector[i]
            for j in range(size):
                jacobians[row, i, j] = jacobian[i, slots[j]]
    return vectors, jacobians


@dataclass(frozen=True)
class Coordinates:
    """The coordinates of one series under one specification. The index has no `index_lam`."""

    specification: str
    scale: float
    index_lam: float | None = None
    max_persistence: float = 1.0
    has_jump: bool = False

    @cached_property
    def power(self) -> float:
        return power_of(self.specification)

    @cached_property
    def lower(self) -> Floats:
        """`LOWER`, with the cap on persistence."""
        lower = np.append(LOWER, _JUMP_BOUNDS[: self.has_jump])
        lower[GAP] = math.log(max(1 - self.max_persistence, 1e-6))
        return lower

    @cached_property
    def upper(self) -> Floats:
        return np.append(UPPER, _JUMP_BOUNDS[1 : 1 + self.has_jump])

    @cached_property
    def estimated(self) -> NDArray[np.intp]:
        """The slots that this specification estimates."""
        slots = [LEVEL, GAP, SHARE, LEVERAGE, LAM]
        if self.index_lam is not None:
            slots += [A, LAM_CROSS] if self.specification == "free" else [A]
        if self.specification not in ("gaussian", NGARCH_GAUSSIAN):
            slots += [ETA, SKEW]
        return np.array(slots + [JUMP] * self.has_jump)

    @cached_property
    def _settings(self) -> tuple[float, float, bool, bool, float]:
        # At power 1 the index's premium comes with its surprise, and lam_cross is -a^2 / 2.
        index_lam = -0.5 if self.power else float(self.index_lam or 0)
        restricted, heavy = self.specification != "free", bool(ETA in self.estimated)
        return float(self.scale), index_lam, restricted, heavy, self.power

    def _convert(self, values: Floats, slots: NDArray[np.intp]) -> tuple[Floats, Floats]:
        return _to_vectors(values, slots, 11 if self.power or self.has_jump else 9, self._settings)

    def to_vector(self, point: Floats) -> tuple[Floats, Floats]:
        """The parameter vector and its Jacobian (parameters by slots)."""
        vectors, jacobians = self._convert(np.array([point], dtype=float), np.arange(len(point)))
        return vectors[0], jacobians[0]

    def to_vectors(self, values: Floats) -> tuple[Floats, Floats]:
        """`to_vector` of each row. Rows and Jacobians hold only the estimated slots."""
        return self._convert(values, self.estimated)

    def with_prior(self, values: Floats, logliks: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Add the jump's log prior to the heights and gradients at rows of estimated slots."""
        if self.has_jump:
            distance = (values[:, -1] - JUMP_PRIOR[0]) / JUMP_PRIOR[1]
            logliks -= distance**2 / 2
            slopes[:, -1] -= distance / JUMP_PRIOR[1]
        return logliks, slopes

    def from_vector(self, vector: Floats) -> Floats:
        omega, alpha, beta, theta, lam, a, lam_cross, eta, skew, *beyond = vector
        persistence = max(beta + alpha * (theta**2 + self.power), 1e-6)
        intercept = omega + alpha * (1 - self.power)
        if self.power:
            shape = (
                math.sqrt(alpha * (1 + theta**2) / persistence),
                math.atan(theta) / _WIDEST_ANGLE,
            )
        else:
            shape = math.sqrt(alpha / intercept), theta * math.sqrt(alpha / persistence)
        point = [
            math.log(intercept / (1 - persistence) / self.scale**2),
            math.log(1 - persistence),
            *shape,
            lam if self.power else lam * self.scale,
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
        slots = np.setdiff1d(self.estimated, self.interior(point))
        meanings = _BOUND_MEANINGS | (_NGARCH_MEANINGS if self.power else {})
        if self.lower[GAP] > LOWER[GAP]:
            meanings = meanings | {GAP: ((CAPPED, ()), meanings[GAP][1])}
        return dict(meanings[slot][int(point[slot] >= self.upper[slot])] for slot in slots)
