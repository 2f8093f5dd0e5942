"""Maximise the baseline's likelihood within arch's constraints, for a series of unit variance."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from mhngarch.arrays import Floats
from mhngarch.baseline.likelihood import LAGS, Likelihood
from mhngarch.baseline.record import MEAN_BOUNDS, NAMES
from mhngarch.errors import FitError
from mhngarch.model.shocks import ETA_RANGE, SKEW_RANGE

AXES = dict(zip(NAMES, np.eye(len(NAMES)), strict=True))
_ALPHA, _D_VOL, _BETA, _ETA = map(NAMES.index, ("alpha", "d_vol", "beta", "eta"))
_BELOW_ONE = 1 - math.sqrt(np.finfo(float).eps)
LOW, HIGH = np.array(
    [
        *MEAN_BOUNDS,
        *((0.0, 10.0), (0.0, 0.5), (0.0, _BELOW_ONE), (0.0, _BELOW_ONE)),  # omega to beta
        *(np.log(ETA_RANGE), SKEW_RANGE),
    ]
).T
# Each constraint is normal @ parameters <= limit. It pins the parameter that it names first.
CONSTRAINTS = {
    f"{name} = 0" if low == 0 else f"{name} at its floor": (-AXES[name], -low)
    for name, low in zip(NAMES[1:], LOW[1:], strict=True)
}
CONSTRAINTS |= {
    f"{name} at its cap": (AXES[name], high) for name, high in zip(NAMES[1:], HIGH[1:], strict=True)
}
CONSTRAINTS["alpha = (1 - d_vol) / 2"] = (AXES["alpha"] + AXES["d_vol"] / 2, 0.5)
CONSTRAINTS["beta = d_vol + alpha"] = (AXES["beta"] - AXES["alpha"] - AXES["d_vol"], 0.0)
_NORMALS, _LIMITS = (np.array(column) for column in zip(*CONSTRAINTS.values(), strict=True))
# The variance has separate maxima at low and high d, and the mean wherever AR and MA roots
# nearly cancel. The two hardly interact, so they are searched in turn.
# A variance start is (alpha, d_vol, beta), and a mean start (ar, ma, d_mean).
_VARIANCE_STARTS = ((0.25, 0.3, 0.45), (0.015, 0.95, 0.95), (0.02, 0.1, 0.02))
_MEAN_STARTS = (
    *((0.9, -0.9, 0.0), (-0.9, 0.9, 0.0)),
    *((0.98, -0.98, 0.0), (-0.98, 0.98, 0.0)),
    (0.9, -0.7, -0.2),
)
# Added to the information matrix, this keeps a first step short where the likelihood is flat.
_RIDGE = 30.0


@dataclass(frozen=True)
class Maximum:
    """A local maximum of the likelihood."""

    parameters: Floats
    loglik: float
    converged: bool


def _feasible(parameters: Floats) -> Floats:
    """Clip the parameters to their bounds, and to FIGARCH's conditions for a positive variance."""
    inside = np.clip(parameters, LOW, HIGH)
    inside[_ALPHA] = min(inside[_ALPHA], (1 - inside[_D_VOL]) / 2)
    inside[_BETA] = min(inside[_BETA], inside[_ALPHA] + inside[_D_VOL])
    return inside


def _search_from(likelihood: Likelihood, start: Floats, free: tuple[str, ...] = NAMES) -> Maximum:
    """Maximise from one start by SLSQP, over the `free` parameters.

    The coordinates are rescaled so that the scores at the start are uncorrelated and of equal size.
    """
    start, axes = _feasible(start), np.array([AXES[name] for name in free])
    scores = axes @ likelihood(start)[1]
    sizes, vectors = np.linalg.eigh(scores @ scores.T)
    basis = axes.T @ vectors / np.sqrt(np.abs(sizes) + _RIDGE)
    slopes, room = -_NORMALS @ basis, _LIMITS - _NORMALS @ start
    slopes, room = slopes[slopes.any(axis=1)], room[slopes.any(axis=1)]

    def loss(steps: Floats) -> tuple[float, Floats]:
        loglik, scores = likelihood(_feasible(start + basis @ np.nan_to_num(steps)))
        return -loglik, -scores.sum(axis=1) @ basis

    result = minimize(
        loss,
        np.zeros(len(free)),
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda s: room + slopes @ s, "jac": lambda _: slopes},
        options={"maxiter": 300, "ftol": 1e-7},
    )
    return Maximum(_feasible(start + basis @ result.x), -float(result.fun), bool(result.success))


def _best(maxima: list[Maximum]) -> Maximum:
    """The highest of the finite maxima, preferring any that converged."""
    maxima = [
        maximum for maximum in maxima if np.isfinite([maximum.loglik, *maximum.parameters]).all()
    ]
    if not maxima:
        raise FitError("no start gave the baseline a finite likelihood")
    return max(maxima, key=lambda maximum: (maximum.converged, maximum.loglik))


def _spread(likelihood: Likelihood, maxima: list[Maximum]) -> Maximum:
    """The best of `maxima` and of the maxima reached from the standard starts."""
    mu, found = likelihood.y.mean(), list(maxima)
    for phi, d, beta in _VARIANCE_STARTS:
        # With this omega the truncated model's long-run variance is near the sample's.
        omega = (1 - phi) * LAGS**-d / math.gamma(1 - d)
        found.append(_search_from(likelihood, np.array([mu, 0, 0, 0, omega, phi, d, beta, 0.3, 0])))
    rest = _best(found).parameters[4:]
    found += [_search_from(likelihood, np.array([mu, *mean, *rest])) for mean in _MEAN_STARTS]
    return _best(found)


@np.errstate(all="ignore")
def maximise(likelihood: Likelihood, warm_start: Floats | None, spread: bool) -> Maximum:
    """Maximise the likelihood from `warm_start`, from the standard starts, or from both.

    The standard starts are skipped only if `spread` is false and the warm start converges. A
    maximum counts as not converged if a constant mean and variance fit better, or if eta is at its
    floor, which puts a spike of density on repeated prices.
    """
    y = likelihood.y
    flat = np.array([y.mean(), 0, 0, 0, 1, 0, 0, 0, 0.3, 0])
    constant = _search_from(likelihood, flat, free=("mu", "omega", "eta", "skew"))
    to_beat = max(-len(y) / 2 * math.log(2 * math.pi * math.e), constant.loglik) - 1e-6

    def is_sound(maximum: Maximum) -> bool:
        above_floor = maximum.parameters[_ETA] > LOW[_ETA] + 1e-5
        return bool(maximum.converged and maximum.loglik >= to_beat and above_floor)

    maxima = [] if warm_start is None else [_search_from(likelihood, warm_start)]
    if maxima and not spread and is_sound(maxima[0]):
        return maxima[0]
    best = _spread(likelihood, maxima)
    if best.loglik < to_beat:
        best = max(
            best, _search_from(likelihood, constant.parameters), key=lambda maximum: maximum.loglik
        )
    return replace(best, converged=is_sound(best))
