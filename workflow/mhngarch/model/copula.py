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

from mhngarch.arrays import Floats
from mhngarch.model.shocks import Shock

# Normal scores at which a shock's quantiles are computed. Beyond them lies a chance of 1e-9.
_KNOTS = np.linspace(-6, 6, 121)
_TABLE_POINTS = 4097
Margin = Callable[[Floats], Floats]


def student_quantile(probability: Floats, dof: float) -> Floats:
    """Student's t quantiles; with infinite `dof`, the normal's."""
    return special.stdtrit(dof, probability) if math.isfinite(dof) else special.ndtri(probability)


def student_cdf(score: Floats, dof: float) -> Floats:
    """Student's t distribution function; with infinite `dof`, the normal's."""
    return special.stdtr(dof, score) if math.isfinite(dof) else special.ndtr(score)


def student_logpdf(score: Floats, dof: float) -> Floats:
    """Student's t log density; with infinite `dof`, the normal's."""
    if math.isinf(dof):
        return -0.5 * (score * score + math.log(2 * math.pi))
    constant = math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2) - math.log(dof * math.pi) / 2
    return constant - (dof + 1) / 2 * np.log1p(score * score / dof)


def student_score(normal: Floats, dof: float) -> Floats:
    """The Student score with the same probability, through the nearer tail for its precision."""
    return -np.sign(normal) * student_quantile(special.ndtr(-np.abs(normal)), dof)


def radii(dof: float, count: int, rng: np.random.Generator) -> Floats:
    """Random factors, each of which turns a vector of normals into a multivariate Student."""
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
