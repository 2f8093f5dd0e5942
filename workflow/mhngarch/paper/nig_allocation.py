"""The CRRA investor's problem under the fitted shocks, which have no closed form.

The problem still splits by factor. With g = 1 - gamma, w is the log certainty equivalent of the
days that are left. From w = 0 at the horizon it steps back on a grid of variances h:

    w(h) <- x (lam + 1/2 - x / 2) h + log E[exp(g (x sqrt(h) z + w(h')))] / g

Newton's method finds the best exposure x. Any given x in its place values that rule.

Under an NIG, a constant x has no expected utility once h is large enough, so the answer needs
ends. The grid stops at 60 times the highest expected variance, beyond which w goes on at the slope
that it has on calm days. The shocks stop where their density has fallen by about e^-24.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.factor import Factor
from mhngarch.model.shocks import Gaussian
from mhngarch.paper import crra

UNBOUNDED = "the optimal problem is unbounded, as with heavy tails it is at any gamma below 1"
_STENCIL = 6
_NEWTON_STEPS, _NEWTON_TOLERANCE = 50, 1e-4


@dataclass(frozen=True)
class Grid:
    """How many volatilities and shocks, and how far the variances `reach` above the expected."""

    volatilities: int = 20
    shocks: int = 25
    reach: float = 60.0


@dataclass(frozen=True)
class Optimum:
    """The best rule under the fitted shocks. All is NaN for a factor whose problem is unbounded.

    `policy` has the exposures by day, factor and each of the factor's `volatilities`. `exposures`
    (days, factors) reads it along the expected variances. `gain` is what each factor adds to the
    log certainty equivalent, and `losses` (rules, factors) how much less each given rule adds.
    """

    volatilities: Floats
    policy: Floats
    exposures: Floats
    gain: Floats
    losses: Floats


def _interpolation(volatilities: Floats, variances: Floats) -> Floats:
    """The matrix that takes values on a grid of `volatilities` to values at these `variances`.

    It is a polynomial through the nearest few, so it is exact for Gaussian shocks, whose value is
    linear in h.
    """
    inside = np.clip(np.sqrt(variances), volatilities[0], volatilities[-1])
    first = np.clip(
        volatilities.searchsorted(inside) - _STENCIL // 2, 0, len(volatilities) - _STENCIL
    )
    matrix, rows = np.zeros((len(inside), len(volatilities))), np.arange(len(inside))
    nearest = volatilities[first + np.arange(_STENCIL)[:, None]]
    for k in range(_STENCIL):
        others = np.delete(nearest, k, axis=0)
        matrix[rows, first + k] = ((inside - others) / (nearest[k] - others)).prod(axis=0)
    beyond = (variances - inside**2) / (volatilities[1] ** 2 - volatilities[0] ** 2)
    matrix[:, :2] += beyond[:, None] * [-1, 1]
    return matrix


def _discretised(factor: Factor, days: int, grid: Grid) -> tuple[Floats, Floats, Floats, Floats]:
    """A factor's volatilities, its shocks, their probabilities, and the step from day to day."""
    expected = factor.forecast(days)
    ends = np.sqrt([expected.min() / grid.reach, expected.max() * grid.reach])
    volatilities = np.geomspace(ends[0], ends[1], grid.volatilities)
    z, spacing = factor.shock.nodes(grid.shocks)
    probability = spacing * np.exp(factor.shock.logpdf(z))
    probability /= probability.sum()
    # The tails are cut off, so restore a mean of 0 and a variance of 1.
    z = z - probability @ z
    z /= np.sqrt(probability @ z**2)
    news = (z - factor.theta * volatilities[:, None]) ** 2
    following = factor.omega + factor.beta * volatilities[:, None] ** 2 + factor.alpha * news
    return volatilities, z, probability, _interpolation(volatilities, following.ravel())


def _certainty_equivalent(outcomes: Floats, probability: Floats, g: float) -> tuple[Floats, Floats]:
    """The log certainty equivalent of log gains along the last axis, and each one's influence."""
    if g == 0:
        return np.einsum("...z,...z", outcomes, probability), probability
    scaled = g * outcomes
    largest = scaled.max(axis=-1, keepdims=True)
    utility = probability * np.exp(scaled - largest)
    total = utility.sum(axis=-1, keepdims=True)
    return (np.log(total) + largest)[..., 0] / g, utility / total


@dataclass(frozen=True)
class _Day:
    """One day's choice. Axes are factors, volatilities and, for the last two arrays, shocks."""

    g: float
    premium: Floats
    volatility: Floats
    surprise: Floats
    probability: Floats

    def value(self, x: Floats, later: Floats) -> tuple[Floats, Floats]:
        """What the exposures `x` are worth before days worth `later`, and the shocks' influence."""
        outcomes = x[..., None] * self.surprise + later
        risky, influence = _certainty_equivalent(outcomes, self.probability, self.g)
        return x * (self.premium - x / 2) * self.volatility**2 + risky, influence

    def best(self, x: Floats, later: Floats) -> tuple[Floats, Floats]:
        """The best exposures, searched from `x`, and what they are worth."""
        variance = self.volatility**2
        for attempt in range(1, _NEWTON_STEPS + 1):
            value, influence = self.value(x, later)
            weighted = influence * self.surprise
            mean = weighted.sum(axis=-1)
            spread = np.einsum("...z,...z", weighted, self.surprise) - mean**2
            slope = (self.premium - x) * variance + mean
            # Shrinking steps cannot cycle where one extreme shock decides the utility.
            longest = 1 / (attempt * self.volatility * max(-self.g, 1))
            step = np.clip(slope / (variance - self.g * spread), -longest, longest)
            x = x + step
            if not (np.abs(step) * self.volatility > _NEWTON_TOLERANCE).any():
                break
        return x, value + slope * step / 2


def solve(
    factors: Sequence[Factor],
    gamma: float,
    days: int,
    rules: Sequence[Floats] = (),
    grid: Grid = Grid(),
) -> Optimum:
    """The optimum at risk aversion `gamma` over `days`, and what each of `rules` loses against it.

    A rule is exposures of shape (factors,) or (days, factors).
    """
    is_bounded = ~np.isnan(crra.solve(factors, gamma, days).gain)
    is_bounded &= [gamma >= 1 or isinstance(factor.shock, Gaussian) for factor in factors]
    parts = zip(*(_discretised(factor, days, grid) for factor in factors), strict=True)
    volatility, z, probability, transition = map(np.array, parts)
    premium = np.where(is_bounded, [factor.premium for factor in factors], np.nan)[:, None]
    surprise = volatility[..., None] * z[:, None]
    today = _Day(1 - gamma, premium, volatility, surprise, probability[:, None])

    given = [np.broadcast_to(rule, (days, len(factors))) for rule in rules]
    values = np.zeros((len(factors), 1 + len(rules), grid.volatilities))
    policy = np.zeros((days + 1, *volatility.shape))
    transition = np.ascontiguousarray(transition.swapaxes(1, 2))
    for day in reversed(range(days)):
        later = (values @ transition).swapaxes(0, 1).reshape(-1, *surprise.shape)
        policy[day], values[:, 0] = today.best(policy[day + 1], later[0])
        for number, rule in enumerate(given, start=1):
            values[:, number], _ = today.value(rule[day, :, None], later[number])

    exposures, gains = np.empty((days, len(factors))), np.empty(values.shape[:2])
    for i, factor in enumerate(factors):
        expected = _interpolation(volatility[i], factor.forecast(days))
        exposures[:, i] = (expected * policy[:days, i]).sum(axis=1)
        gains[i] = values[i] @ expected[0]
    return Optimum(volatility, policy[:days], exposures, gains[:, 0], gains[:, 0] - gains[:, 1:].T)
