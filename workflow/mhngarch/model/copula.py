"""Join shocks of any law by a Student copula. Infinite degrees of freedom give the Gaussian.

A draw is a vector of correlated normals times one common radius. Each of these scores is then
carried to the shock with the same probability.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from mhngarch.arrays import Floats
from mhngarch.model.shocks import Shock

# Normal scores at which a shock's quantiles are computed. Beyond them lies a chance of 1e-9.
_KNOTS = np.linspace(-6, 6, 121)
_TABLE_POINTS = 4097
Margin = Callable[[Floats], Floats]


def student_quantile(probability: Floats, dof: float) -> Floats:
    return special.stdtrit(dof, probability) if math.isfinite(dof) else special.ndtri(probability)


def student_cdf(score: Floats, dof: float) -> Floats:
    return special.stdtr(dof, score) if math.isfinite(dof) else special.ndtr(score)


def student_score(normal: Floats, dof: float) -> Floats:
    """The Student score with the same probability, through the nearer tail for its precision."""
    return -np.sign(normal) * student_quantile(special.ndtr(-np.abs(normal)), dof)


def radii(dof: float, count: int, rng: np.random.Generator) -> Floats:
    return np.sqrt(dof / rng.chisquare(dof, count)) if math.isfinite(dof) else np.ones(count)


@lru_cache(maxsize=2048)
def shock_margin(shock: Shock) -> CubicSpline:
    """The shock as a function of the normal score with the same probability."""
    return CubicSpline(_KNOTS, shock.ppf(special.ndtr(_KNOTS)))


class ShockTable:
    """Each series' shock at evenly spaced scores, so that a look-up needs no search."""

    def __init__(self, margins: Sequence[Margin], dof: float) -> None:
        self.reach = float(student_score(np.array(5.2), dof))
        scores = np.linspace(-self.reach, self.reach, _TABLE_POINTS)
        normal = -np.sign(scores) * special.ndtri(student_cdf(-np.abs(scores), dof))
        self.values = np.concatenate([margin(normal) for margin in margins])
        self.slopes = np.diff(self.values, append=0)
        self.middles = (_TABLE_POINTS * np.arange(len(margins)) + _TABLE_POINTS // 2)[:, None]

    def __call__(self, scores: Floats) -> Floats:
        """Shocks for scores of shape (series, draws)."""
        position = np.clip(scores, -self.reach, self.reach)
        position *= (_TABLE_POINTS // 2 - 1e-6) / self.reach
        position += self.middles
        knot = position.astype(np.intp)
        position -= knot
        position *= self.slopes.take(knot)
        position += self.values.take(knot)
        return position


def lower_tail_of_sum(
    terms: Sequence[tuple[Shock, float]], correlation: float, dof: float, tail: float
) -> tuple[float, float]:
    """The `tail` quantile of the sum of two scaled shocks, and the sum's mean below it.

    Given the smaller term, the larger one's score is Student with one more degree of freedom, so
    the distribution function is one smooth integral.
    """
    (small, small_scale), (large, large_scale) = sorted(terms, key=lambda term: abs(term[1]))
    normal = np.linspace(_KNOTS[0], _KNOTS[-1], 241)
    weights, given = special.softmax(-0.5 * normal**2), student_score(normal, dof)
    known = small_scale * shock_margin(small)(normal)
    spread = np.sqrt((1 - correlation**2) * (1 + (given**2 - 1) / (dof + 1)))
    fine = np.linspace(_KNOTS[0], _KNOTS[-1], 4801)
    shocks, scores = shock_margin(large)(fine), student_score(fine, dof)

    def cdf(x: Floats | float) -> Floats:
        needed = (np.asarray(x)[..., None] - known) / large_scale
        score = np.interp(needed, shocks, scores, -np.inf, np.inf)
        gap = math.copysign(1, large_scale) * (score - correlation * given) / spread
        return student_cdf(gap, dof + 1) @ weights

    reach = np.abs(known).max() + abs(large_scale) * np.abs(shocks).max()
    quantile = brentq(lambda x: cdf(x) - tail, -reach, reach, xtol=1e-12 * reach)
    # The mean excess is the integral of the distribution function, taken in the log of the depth.
    log_depth = np.linspace(math.log(1e-7 * abs(large_scale)), math.log(2 * reach), 121)
    depth = np.exp(log_depth)
    return quantile, quantile - float(np.trapezoid(cdf(quantile - depth) * depth, log_depth)) / tail
