"""One step of the two-step fit: the index's factor, or a stock's given the index's path."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.errors import FitError
from mhngarch.model.collapse import collapse_cause
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.filter import (
    Filtered,
    filter_factor,
    filtered_from,
    require_positive,
    single_days,
    stack_data,
)
from mhngarch.model.inference import Estimate, sandwich
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.observed import Observed, Returns, daily
from mhngarch.model.parameters import FactorFit, factor_of, parameter_values
from mhngarch.model.persistence_cap import MaxPersistence, persistence_cap
from mhngarch.model.search import Maximum, find_maxima, regression_start
from mhngarch.model.specification import Specification

# A likelihood ratio test at 5% could not tell two maxima this close apart.
CLOSE_LOGLIK = 1.92


@dataclass(frozen=True)
class IndexStep:
    """The first step, as the second needs it: the index's fit and its excess log returns."""

    fit: FactorFit
    excess: Returns

    @cached_property
    def path(self) -> Filtered:
        """The index's filtered variances and shocks."""
        return filter_factor(self.fit.factor, self.excess)

    @cached_property
    def step(self) -> Estimate:
        """The index's maximum, whose uncertainty enters each stock's standard errors."""
        return _estimate_of(self.fit, self.excess, None)


def _estimate_of(fit: FactorFit, excess: Returns, index: IndexStep | None) -> Estimate:
    """The maximum at which a fit's search ended."""
    data = stack_data(excess, index.path if index else None)
    index_lam = index.fit.factor.lam if index else None
    settings = index_lam, fit.max_persistence, bool(fit.factor.jump), fit.fixed
    space = SearchSpace(fit.model, regression_start(data)[1], *settings)
    return Estimate(space, space.to_point(fit.estimates), data)


def _covariance(
    estimate: Estimate, excess: Returns, index: IndexStep | None
) -> tuple[Floats, float]:
    # The index's errors reach an NGARCH stock only through its convexity term, and change its own
    # by less than a hundredth. The robust fit saves that work.
    is_alone = index is None or estimate.space.model.variance.one_maximum
    return sandwich(estimate, index.step if index and not is_alone else None, excess)


def parameter_covariance(
    fit: FactorFit, excess: Returns, index: IndexStep | None = None
) -> tuple[list[str], Floats]:
    """The names of a fit's parameters, and their sandwich covariance on the returns that it saw."""
    estimate = _estimate_of(fit, excess, index)
    covariance, _ = _covariance(estimate, excess, index)
    kept = np.array([name not in estimate.space.absent for name in fit.model.names])
    return np.array(fit.model.names)[kept].tolist(), covariance[np.ix_(kept, kept)]


def _filtered(
    space: SearchSpace, point: Floats, data: Floats, likelihood: SeriesLikelihood | None = None
) -> tuple[dict[str, float], Filtered]:
    """The parameters at a point, by name, and their path."""
    # A constraint holds a fixed parameter only to rounding.
    values = dict(zip(space.model.names, space.to_vector(point)[0].tolist(), strict=True))
    values |= space.held
    vector = np.array([*values.values()])
    likelihood = likelihood or SeriesLikelihood(space.model, data, space.kernel)
    return values, filtered_from(likelihood.path(vector, False), space.model, vector, data)


def _last_state(path: Filtered) -> Floats:
    assert path.variables is not None
    return path.variables[:, -1]


def _second_maximum(
    maxima: list[Maximum], space: SearchSpace, data: Floats, index: IndexStep | None
) -> dict[str, Any]:
    """Of the maxima that are nearly as high, the one whose year of volatility differs most."""

    def volatility(maximum: Maximum) -> float:
        values, path = _filtered(space, maximum.point, data)
        own = factor_of(space.model, values, _last_state(path)).forecast(TRADING_DAYS).mean()
        index_variance = index.fit.factor.forecast(TRADING_DAYS).mean() if index else 0.0
        return math.sqrt(own + values["a"] ** 2 * index_variance)

    best, *others = maxima
    close = {
        round(best.loglik - other.loglik, 2): other
        for other in others
        if other.converged and 0.01 < best.loglik - other.loglik < CLOSE_LOGLIK
    }
    if not close:
        return {}
    own = volatility(best)
    ratios = {gap: volatility(other) / own for gap, other in close.items()}
    gap = max(ratios, key=lambda gap: abs(math.log(ratios[gap])))
    return {"second_peak_gap": gap, "second_peak_volatility": ratios[gap]}


def fit_factor(
    excess: Returns,
    specification: Specification | str = "affine",
    index: IndexStep | None = None,
    *,
    starts: Sequence[FactorFit] = (),
    spread: bool = True,
    std_errors: bool = True,
    max_persistence: MaxPersistence = 1.0,
    jump_days: Sequence[int] = (),
    fixed: Mapping[str, float] = {},
    keep_path: Callable[[Filtered], None] | None = None,
) -> FactorFit:
    """Fit excess log returns (NaN where missing): the index's, or with `index` a stock's.

    The search runs from earlier fits in `starts` and, if `spread`, from the variance model's.
    `max_persistence` is 1 here, the plain maximum; the API and the workflow pass "auto".
    There is a jump if `excess` marks earnings days or if `jump_days` are to come. Those of the
    `fixed` parameters that the series has are held. `keep_path` is handed the estimates' path.
    Raises FitError if the fit collapses onto a mass of equal returns.
    """
    data = stack_data(excess, index.path if index else None)
    loading, scale = regression_start(data)
    observations = int(np.count_nonzero(single_days(data)))
    cap = persistence_cap(max_persistence, observations)
    has_jump = bool(jump_days or (isinstance(excess, Observed) and excess.earnings.any()))
    index_lam = index.fit.factor.lam if index else None
    model = Specification.of(specification)
    model.require_fixed(fixed)
    space = SearchSpace(model, scale, index_lam, cap, has_jump, fixed)
    points = [space.to_point(start.estimates) for start in starts]
    points += space.starts(loading) if spread else []
    likelihood = SeriesLikelihood(model, data, space.kernel)
    maxima = find_maxima(space, likelihood, points)
    best = maxima[0]
    if not math.isfinite(best.loglik):
        require_positive(model, _filtered(space, np.clip(points[0], *space.box), data)[1], excess)
        held = " with the `fixed` values and within the constraints" * bool(space.held)
        raise FitError(f"no start gave a finite likelihood{held}")

    values, path = _filtered(space, best.point, data, likelihood)
    factor = factor_of(model, values, _last_state(path))
    surprise, eta = data[:, 2] if index else None, factor.shock.tails[0]
    if cause := collapse_cause(daily(excess), path.z, eta, values["a"], surprise):
        raise FitError(cause)
    if keep_path:
        keep_path(path)
    errors, curvature = dict.fromkeys(parameter_values(factor), math.nan), math.nan
    if std_errors:
        covariance, curvature = _covariance(
            Estimate(space, best.point, data, likelihood), excess, index
        )
        pairs = zip(model.names, np.sqrt(np.diag(covariance)).tolist(), strict=True)
        errors |= {name: error for name, error in pairs if name in errors}
    return FactorFit(
        specification=model.name,
        factor=replace(factor, jump_days=tuple(jump_days)),
        a=math.nan if index is None else values["a"],
        lam_cross=math.nan if "lam_cross" in space.absent else values["lam_cross"],
        loglik=path.loglik,
        observations=observations,
        free_parameters=len(space.estimated) - len(space.equalities),
        converged=best.converged,
        bounds=tuple(space.active_bounds(best.point)),
        std_errors=errors,
        curvature=curvature,
        max_persistence=cap,
        unexpected=space.unexpected(best.point),
        held=tuple(space.held.items()),
        **_second_maximum(maxima, space, data, index),
    )
