"""The CRRA investor's problem, which splits by factor and is exact for Gaussian shocks.

With g = 1 - gamma and exposure x, from D = E = 0 at the horizon, backwards:

    d = 1 - 2 alpha E
    x = ((lam + 1/2) d - 2 alpha theta E) / (gamma - 2 alpha E)
    D <- D + omega E - log(d) / 2
    E <- g (x (lam + 1/2) - x^2 / 2) + (beta + alpha theta^2) E + (g x - 2 alpha theta E)^2 / (2 d)

The code carries D / g and E / g, which have limits at gamma = 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market


@dataclass(frozen=True)
class Strategy:
    """A strategy's exposures to the factors, shape (days, factors), and what it is worth.

    `gain` is what each factor adds to the log certainty equivalent of final wealth. Where the
    optimum is unbounded, it and the exposures are NaN. A given strategy whose expected utility is
    infinite has a gain of -inf (gamma > 1) or inf. `slope` is the first day's E, the coefficient
    of the variance in the recursion above.
    """

    exposures: Floats
    gain: Floats
    slope: Floats


def require_affine(factors: Sequence[Factor]) -> None:
    """Refuse a model in which the paper's closed forms do not hold."""
    if not all(factor.is_affine for factor in factors):
        others = [f"is {f.family}" for f in factors if not f.recursion.is_affine]
        cause = others[0] if others else "has earnings jumps"
        raise InputError(
            "CRRA weights, their sensitivities and WEL hold only in the paper's affine model, and "
            f'this one {cause}. Fit with `MHNGarch(variance="hn")` and no earnings, or call '
            "`portfolio`, which suits every model."
        )


def solve(
    factors: Sequence[Factor], gamma: float, days: int, given: Floats | None = None
) -> Strategy:
    """The optimal strategy at risk aversion `gamma` over a horizon of `days`.

    With `given` exposures, of shape (factors,) or (days, factors), it values those instead.
    """
    require_affine(factors)
    if not 0 < gamma < math.inf:
        raise InputError(f"Risk aversion gamma must be positive; got {gamma}.")
    if days < 1:
        raise InputError(f"The horizon must be at least one day; got {days}.")
    omega, alpha, theta, premium, persistence, variance = np.array(
        [(f.omega, f.alpha, f.theta, f.premium, f.persistence, f.next_variance) for f in factors]
    ).T
    g = 1 - gamma
    exposures = np.zeros((days, len(factors)))
    if given is not None:
        exposures[:] = given
    level, slope = np.zeros((2, len(factors)))
    with np.errstate(all="ignore"):
        for day in reversed(range(days)):
            first_slope = g * slope
            curvature = 2 * alpha * first_slope
            curvature[curvature >= (min(gamma, 1) if given is None else 1)] = np.nan
            d, hedge = 1 - curvature, 2 * alpha * theta * slope
            if given is None:
                exposures[day] = (premium * d - g * hedge) / (gamma - curvature)
            x = exposures[day]
            level += omega * slope + (alpha * slope if g == 0 else -np.log1p(-curvature) / (2 * g))
            slope = x * (premium - x / 2) + persistence * slope + g * (x - hedge) ** 2 / (2 * d)
    gain = level + slope * variance
    if given is not None:
        gain[np.isnan(gain) & np.isfinite(exposures).all(axis=0)] = math.copysign(math.inf, g)
    return Strategy(exposures, gain, first_slope)


def to_weights(exposures: Floats, loadings: Floats) -> Floats:
    """Asset weights that give these factor exposures, shape (..., assets).

    Stocks carry index risk, so the index's weight is its exposure less what they bring.
    """
    weights = exposures.copy()
    weights[..., 0] -= exposures[..., 1:] @ loadings[1:]
    return weights


def to_exposures(weights: Floats, loadings: Floats) -> Floats:
    """Factor exposures of asset weights, shape (..., assets): the inverse of `to_weights`."""
    exposures = weights.copy()
    exposures[..., 0] = weights @ loadings
    return exposures


def pair_weights(first_day: Floats, loadings: Floats) -> tuple[Floats, Floats]:
    """The index's and the stock's weights, for each stock held alone with the index.

    `first_day` has one day's exposure to each factor, the index's first.
    """
    return first_day[0] - loadings[1:] * first_day[1:], first_day[1:]


def printed_exposures(market: Market, gamma: float, days: int) -> Floats:
    """The first day's exposures by the formula in the paper's appendix, for comparison only.

        x = ((1/2 + lam h) (1 - 2 alpha E) - 2 alpha theta E) / (1 - 2 alpha E - gamma)

    The paper does not print the recursion for E, so the correct one supplies it. At gamma = 1
    the denominator is zero and the result is NaN.
    """
    slope = solve(market.factors, gamma, days).slope
    alpha, theta, lam, variance = np.array(
        [(f.alpha, f.theta, f.lam, f.next_variance) for f in market.factors]
    ).T
    d = 1 - 2 * alpha * slope
    numerator = (0.5 + lam * variance) * d - 2 * alpha * theta * slope
    return numerator / np.where(d == gamma, np.nan, d - gamma)
