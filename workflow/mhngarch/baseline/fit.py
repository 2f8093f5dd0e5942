"""Fit and filter the baseline without importing `arch`, which takes longer than a fit.

Returns are scaled to a variance of 1, so that the fit does not depend on their size. Missing days
are dropped. `estimate.checked` compares a fit with `arch`.
"""

import math

import numpy as np
from scipy.linalg import null_space

from mhngarch.arrays import Floats
from mhngarch.baseline.likelihood import Likelihood, Recursions, backcast
from mhngarch.baseline.record import NAMES, BaselineFit
from mhngarch.baseline.search import CONSTRAINTS, maximise
from mhngarch.errors import FitError
from mhngarch.model.collapse import collapse_cause

PERCENT = 100.0
_ETA = NAMES.index("eta")
_ON_BOUND = 1e-5


def unit_scale(returns: Floats) -> float:
    """The factor that gives returns a variance of 1."""
    observed = returns[~np.isnan(returns)]
    if len(observed) < 30 or not observed.std() > 1e-8:
        raise FitError("the returns are too few or do not vary")
    return float(1 / observed.std())


def _units(scale: float) -> Floats:
    return np.array([{"mu": scale, "omega": scale**2}.get(name, 1.0) for name in NAMES])


def to_arch(estimates: dict[str, float], scale: float = PERCENT) -> Floats:
    """Convert `estimates` to the vector that `arch` takes, for returns times `scale`.

    It has the order of `NAMES`, with log eta in place of eta.
    """
    parameters = np.array([estimates[name] for name in NAMES]) * _units(scale)
    parameters[_ETA] = math.log(parameters[_ETA])
    return parameters


def search_baseline(
    returns: Floats,
    warm_start: BaselineFit | None = None,
    spread: bool = True,
    std_errors: bool = True,
) -> BaselineFit:
    """Fit the baseline to decimal daily log returns by maximum likelihood.

    The arguments are those of `estimate.fit_baseline`, which adds a check against `arch`.
    """
    scale = unit_scale(returns)
    likelihood = Likelihood(scale * returns[~np.isnan(returns)])
    start = to_arch(warm_start.estimates, scale) if warm_start else None
    maximum = maximise(likelihood, start, spread)
    active = [
        name
        for name, (normal, limit) in CONSTRAINTS.items()
        if normal @ maximum.parameters > limit - _ON_BOUND
    ]
    values = maximum.parameters / _units(scale)
    values[_ETA] = math.exp(values[_ETA])
    errors = np.full(len(NAMES), np.nan)
    if std_errors:
        errors = _sandwich(likelihood, maximum.parameters, active) / _units(scale)
        errors[_ETA] *= values[_ETA]
        errors[[NAMES.index(name.split()[0]) for name in active]] = np.nan
    estimates = dict(zip(NAMES, values.tolist(), strict=True))
    mean, variance = filter_baseline(estimates, returns)
    z = (returns - mean[:-1]) / np.sqrt(variance[:-1])
    if cause := collapse_cause(returns, z, estimates["eta"]):
        raise FitError(cause)
    return BaselineFit(
        estimates=estimates,
        std_errors=dict(zip(NAMES, errors.tolist(), strict=True)),
        loglik=maximum.loglik + len(likelihood.y) * math.log(scale),
        observations=len(likelihood.y),
        converged=maximum.converged,
        bounds=tuple(active),
        next_mean=float(mean[-1]),
        next_variance=float(variance[-1]),
    )


def filter_baseline(
    estimates: dict[str, float], returns: Floats, fitted_days: int | None = None
) -> tuple[Floats, Floats]:
    """One-day-ahead means and variances for each day, and for the day after the last.

    The pre-sample variance comes from the first `fitted_days` (all by default), as in the fit.
    A day without a return has the forecast for the next day that has one.
    """
    present = ~np.isnan(returns)
    fitted = returns[:fitted_days][present[:fitted_days]]
    parameters, y = to_arch(estimates, 1.0), np.append(returns[present], 0.0)
    recursions = Recursions(y, backcast(fitted))
    residuals, derivatives = recursions.residuals(parameters)
    variance = recursions.variances(parameters, residuals, derivatives)[0]
    position = np.concatenate([[0], present.cumsum()])
    # arch's own limits on the variance use the whole sample, which would look ahead.
    return (y - residuals)[position], np.maximum(variance, 1e-8 * fitted.var())[position]


def _sandwich(likelihood: Likelihood, parameters: Floats, active: list[str]) -> Floats:
    """Robust (sandwich) standard errors, with the `active` constraints held fixed.

    arch's own covariance steps across active constraints, where the likelihood has no maximum.
    """
    normals = np.array([CONSTRAINTS[name][0] for name in active])
    directions = null_space(normals) if active else np.eye(len(NAMES))

    def scores(step: Floats | float) -> Floats:
        return directions.T @ likelihood(parameters + step)[1]

    size = _ON_BOUND / 10
    hessian = [(scores(s) - scores(-s)).sum(axis=1) / (2 * size) for s in size * directions.T]
    try:
        return np.linalg.norm(directions @ np.linalg.solve(hessian, scores(0.0)), axis=1)
    except np.linalg.LinAlgError:
        return np.full(len(parameters), np.nan)
