"""What each method may change in a factor, in coordinates of order one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.factor import Factor
from mhngarch.model.shocks import ETA_RANGE, NIG, Gaussian
from mhngarch.model.specification import variance_of_power

# Limits on the logarithm of a variance over the market's.
_LOG_VARIANCE = (-9.0, 4.0)
_SKEW_ANGLE = math.atanh(0.95)


@dataclass(frozen=True)
class Family:
    """The factors that a method may choose from.

    `factor` turns a point within `bounds`, shape (coordinates, 2), into a factor under the pricing
    measure. The search begins at each of `starts`. With `sketched`, it takes its first minimum and
    all its slopes on a very coarse grid.
    """

    factor: Callable[[Floats], Factor]
    bounds: Floats
    starts: list[Floats]
    sketched: bool = False


def with_premium(factor: Factor, k: float) -> Factor:
    """The risk-neutral `factor` under a variance premium that multiplies today's h by `k`."""
    changed: dict[str, Any] = factor.recursion.with_variance_premium(k)
    return replace(factor, next_variance=k * factor.next_variance, **changed)


def premium_family(factor: Factor) -> Family:
    """Only k, the variance premium, is free; the coordinate is its logarithm."""
    return Family(
        lambda point: with_premium(factor, math.exp(point[0])),
        np.array([[-3.0, 3.0]]),
        [np.zeros(1)],
    )


def state_family(factor: Factor, variance: float) -> Family:
    """Only today's variance is free. `variance` is the chain's typical implied one, a day."""
    return Family(
        lambda point: replace(factor, next_variance=variance * math.exp(point[0])),
        np.array([_LOG_VARIANCE]),
        [np.zeros(1)],
    )


def _free_factor(point: Floats, variance: float) -> Factor:
    """A Heston-Nandi factor: five coordinates for the variance, and two more for NIG tails."""
    log_intercept, alpha_share, log_reversion, leverage, log_today, *tails = map(float, point)
    intercept, persistence = variance * math.exp(log_intercept), -math.expm1(log_reversion)
    alpha = alpha_share * intercept
    return Factor(
        omega=intercept - alpha,
        alpha=alpha,
        beta=persistence * (1 - leverage**2),
        theta=leverage * math.sqrt(persistence / alpha),
        lam=-0.5,
        shock=NIG(math.exp(tails[0]), math.tanh(tails[1])) if tails else Gaussian(),
        next_variance=variance * math.exp(log_today),
    )


_DYNAMICS = [(-12.0, 2.0), (1e-3, 1.0), np.log([1e-4, 0.95]), (-1.0, 1.0), _LOG_VARIANCE]
_TAILS = [np.log(ETA_RANGE), (-_SKEW_ANGLE, _SKEW_ANGLE)]


def gaussian_family(variance: float) -> Family:
    """Heston-Nandi factors with Gaussian shocks. One start reverts slowly, and one fast."""
    starts = [np.array([math.log(r), 0.8, math.log(r), 0.4, 0.0]) for r in (0.02, 0.2)]
    return Family(lambda point: _free_factor(point, variance), np.array(_DYNAMICS), starts)


def nig_family(variance: float, gaussian_point: Floats) -> Family:
    """Heston-Nandi factors with NIG shocks. One start is the best Gaussian fit."""
    bounds = np.array([*_DYNAMICS, *_TAILS])
    # Few or short expiries can mislead the Gaussian fit, hence the slow, heavy-tailed start.
    starts = [np.append(gaussian_point, [-1.2, -0.2]), np.array([-4, 0.9, -4, 0.5, 0, -2.3, -0.2])]
    return Family(lambda point: _free_factor(point, variance), bounds, starts)


def _power_factor(point: Floats, variance: float) -> Factor:
    root, log_news, log_reversion, leverage, log_today, log_eta, angle, power = map(float, point)
    # A shock's effect at the market's variance, and the part of h that lasts, ignore the power.
    alpha, lasting = math.exp(log_news) * variance ** (1 - power), -math.expm1(log_reversion)
    return Factor(
        # Near 0, prices move as the square root of omega, so that is the coordinate.
        omega=root * root / 100 * variance,
        alpha=alpha,
        beta=lasting * (1 - leverage**2),
        theta=leverage * math.sqrt(lasting / alpha),
        lam=variance_of_power(power).neutral_lam,
        shock=NIG(math.exp(log_eta), math.tanh(angle)),
        next_variance=variance * math.exp(log_today),
        power=power,
    )


def power_family(variance: float) -> Family:
    """Factors with NIG shocks and a free power. `variance`, the chain's, scales the one start."""
    bounds = np.array([(0.0, math.sqrt(300)), (-12.0, 2.0), *_DYNAMICS[2:], *_TAILS, (0.0, 1.0)])
    start = np.array([1.05, -3.5, -2.9, 0.4, 0.0, -0.7, -0.3, 0.7])
    return Family(lambda point: _power_factor(point, variance), bounds, [start], sketched=True)


def with_jump(family: Family, days: tuple[int, ...], variance: float) -> Family:
    """Add an earnings jump on `days`. Its coordinate is its variance over 10 x `variance`."""

    def factor(point: Floats) -> Factor:
        jump = math.sqrt(10 * variance * point[-1])
        return replace(family.factor(point[:-1]), jump=jump, jump_days=days if jump else ())

    bounds = np.vstack([family.bounds, (0.0, 30.0)])
    return Family(factor, bounds, [np.append(start, 0.7) for start in family.starts], sketched=True)
