"""One step of the two-step fit: the index's factor, or a stock's given the index's path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.errors import FitError
from mhngarch.model.collapse import collapse_cause
from mhngarch.model.coordinates import Coordinates
from mhngarch.model.filter import Filtered, filter_vector, single_days, stack_data
from mhngarch.model.inference import Step, standard_errors
from mhngarch.model.observed import Observed, Returns, daily
from mhngarch.model.parameters import NAMES, FactorFit, by_name, to_factor
from mhngarch.model.persistence_cap import MaxPersistence, persistence_cap
from mhngarch.model.search import Peak, find_peaks, regression_start
from mhngarch.model.specification import Specification

# A likelihood ratio test at 5% could not tell two peaks this close apart.
CLOSE_LOGLIK = 1.92


@dataclass(frozen=True)
class IndexStep:
    """The first step, as the second needs it: the index's fit and its excess log returns."""

    fit: FactorFit
    excess: Returns

    @cached_property
    def path(self) -> Filtered:
        """The index's filtered variances and shocks."""
        return filter_vector(self.fit.vector, stack_data(self.excess))

    @cached_property
    def step(self) -> Step:
        """The index's maximum, whose uncertainty enters each stock's standard errors."""
        scale = regression_start(stack_data(self.excess))[1]
        cap, has_jump = self.fit.max_persistence, bool(self.fit.factor.jump)
        coordinates = Coordinates(self.fit.model, scale, None, cap, has_jump)
        return Step(coordinates, coordinates.from_vector(self.fit.vector), self.excess)


def _second_peak(
    peaks: list[Peak], coordinates: Coordinates, data: Floats, index: IndexStep | None
) -> dict[str, float]:
    """Of the peaks that are nearly as high, the one whose year of volatility differs most."""

    def volatility(peak: Peak) -> float:
        vector, _ = coordinates.to_vector(peak.point)
        factor = to_factor(vector, filter_vector(vector, data, False).variance[-1])
        index_variance = index.fit.factor.forecast(TRADING_DAYS).mean() if index else 0.0
        return math.sqrt(
            factor.forecast(TRADING_DAYS).mean() + vector[NAMES.index("a")] ** 2 * index_variance
        )

    best, *others = peaks
    close = {
        round(best.loglik - peak.loglik, 2): peak
        for peak in others
        if peak.converged and 0.01 < best.loglik - peak.loglik < CLOSE_LOGLIK
    }
    if not close:
        return {}
    own = volatility(best)
    ratios = {gap: volatility(peak) / own for gap, peak in close.items()}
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
) -> FactorFit:
    """Fit excess log returns (NaN where missing): the index's, or with `index` a stock's.

    The search runs from earlier fits in `starts` and, if `spread`, from the variance model's.
    `max_persistence` is 1 here, the plain maximum; the API and the workflow pass "auto".
    There is a jump if `excess` marks earnings days or if `jump_days` are to come.
    Raises FitError if the fit collapses onto a mass of equal returns.
    """
    data = stack_data(excess, index.path if index else None)
    loading, scale = regression_start(data)
    observations = int(np.count_nonzero(single_days(data)))
    cap = persistence_cap(max_persistence, observations)
    has_jump = bool(jump_days or (isinstance(excess, Observed) and excess.earnings.any()))
    index_lam = index.fit.factor.lam if index else None
    coordinates = Coordinates(specification, scale, index_lam, cap, has_jump)
    points = [coordinates.from_vector(start.vector) for start in starts]
    if spread:
        points += coordinates.starts(loading)
    peaks = find_peaks(coordinates, data, points)
    peak = peaks[0]

    vector, _ = coordinates.to_vector(peak.point)
    path = filter_vector(vector, data, scored=std_errors)
    estimates = by_name(vector)
    surprise = data[:, 2] if index else None
    if cause := collapse_cause(daily(excess), path.z, estimates["eta"], estimates["a"], surprise):
        raise FitError(cause)
    errors, curvature = dict.fromkeys(estimates, math.nan), math.nan
    if std_errors:
        # The index's errors reach an NGARCH stock only through its convexity term, and change its
        # own by less than a hundredth. The robust fit saves that work.
        first = [index.step] if index and not coordinates.model.variance.one_peak else []
        steps = [*first, Step(coordinates, peak.point, excess)]
        errors, curvature = standard_errors(steps, (data, path))
    return FactorFit(
        specification=coordinates.model.name,
        factor=replace(to_factor(vector, path.variance[-1]), jump_days=tuple(jump_days)),
        a=math.nan if index is None else estimates["a"],
        lam_cross=math.nan if "lam_cross" in coordinates.fixed else estimates["lam_cross"],
        loglik=path.loglik,
        observations=observations,
        free_parameters=len(coordinates.estimated),
        converged=peak.converged,
        bounds=tuple(coordinates.active_bounds(peak.point)),
        std_errors=errors,
        curvature=curvature,
        max_persistence=cap,
        unexpected=coordinates.unexpected(peak.point),
        **_second_peak(peaks, coordinates, data, index),
    )
