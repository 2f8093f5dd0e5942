"""The exact law of an asset's return on one day: the index's shock plus its own.

The two shocks are joined by a Student copula. Given one of them, the other's score is Student with
one more degree of freedom, so the distribution function and the density are each one integral. It
is taken over the smaller term, which makes it smooth.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.interpolate import CubicSpline
from scipy.optimize.elementwise import find_root

from mhngarch.arrays import Floats
from mhngarch.model.copula import shock_margin, student_cdf, student_logpdf, student_score
from mhngarch.model.laws import ScaledLaw, scaled_law
from mhngarch.model.market import Market
from mhngarch.model.shocks import NormalMixture, Shock

_NODES, _FINE = np.linspace(-6, 6, 241), np.linspace(-6, 6, 4801)
_WEIGHTS = special.softmax(-0.5 * _NODES**2)
_GAPS = np.sinh(np.linspace(-8, 8, 4001))
_DEPTHS, _DEPTH_WEIGHTS = special.roots_laguerre(12)


@lru_cache(maxsize=16)
def _tables(dof: float) -> tuple[Floats, Floats, CubicSpline]:
    """The Student scores at both sets of normal ones, and the cdf of one score given the other."""
    conditional = CubicSpline(_GAPS, student_cdf(_GAPS, dof + 1))
    return student_score(_NODES, dof), student_score(_FINE, dof), conditional


@dataclass(frozen=True, eq=False)
class CopulaSum:
    """The sum of two scaled shocks, with one law for each day.

    `scales` has shape (days, 2). `correlation`, arguments and results have shape (days,).
    """

    shocks: tuple[Shock, Shock]
    scales: Floats
    correlation: Floats
    dof: float

    @cached_property
    def _larger(self) -> tuple[np.ndarray, Floats]:
        """Which term is the larger on each day, and its scale."""
        which = 1 - np.abs(self.scales).argmin(axis=1)
        return which, np.choose(which, self.scales.T)

    @cached_property
    def _given(self) -> tuple[Floats, Floats, Floats]:
        """At each node: the smaller term, and the centre and spread of the larger one's score."""
        score, rho = _tables(self.dof)[0], self.correlation[:, None]
        spread = np.sqrt((1 - rho**2) * (1 + (score**2 - 1) / (self.dof + 1)))
        terms = self.scales[..., None] * [shock_margin(shock)(_NODES) for shock in self.shocks]
        return terms[np.arange(len(terms)), 1 - self._larger[0]], rho * score, spread

    @cached_property
    def _quantiles(self) -> Floats:
        return np.array([shock_margin(shock)(_FINE) for shock in self.shocks])

    def _needed(self, x: Floats, days: np.ndarray | slice) -> tuple[Floats, Floats, Floats]:
        """The larger term's shock that makes the sum x, its score, and that score standardised."""
        smaller, centre, spread, which, scale = (own[days] for own in self._given + self._larger)
        shock, score = (x[:, None] - smaller) / scale[:, None], np.empty_like(smaller)
        for term, quantiles in enumerate(self._quantiles):
            score[which == term] = np.interp(shock[which == term], quantiles, _tables(self.dof)[1])
        return shock, score, (score - centre) / spread

    def cdf(self, x: Floats, days: np.ndarray | slice = slice(None)) -> Floats:
        """The probability of a sum of at most x, on each of the chosen `days`."""
        (shock, _, gap), (which, scale) = self._needed(x, days), self._larger
        below = _tables(self.dof)[2](gap.clip(_GAPS[0], _GAPS[-1]))
        below[shock < self._quantiles[which[days], :1]] = 0
        below[shock > self._quantiles[which[days], -1:]] = 1
        return np.where(scale[days, None] < 0, 1 - below, below) @ _WEIGHTS

    def logpdf(self, x: Floats) -> Floats:
        """The log density of each day's sum at x."""
        (shock, score, gap), (which, scale) = self._needed(x, slice(None)), self._larger
        terms = student_logpdf(gap, self.dof + 1) - student_logpdf(score, self.dof)
        for term, law in enumerate(self.shocks):
            terms[which == term] += law.logpdf(shock[which == term])
        terms -= np.log(self._given[2] * np.abs(scale[:, None]))
        return special.logsumexp(terms, b=_WEIGHTS, axis=1)

    def ppf(self, probability: ArrayLike) -> Floats:
        """Quantiles, for probabilities up to one half."""
        tail, size = np.asarray(probability, dtype=float), np.abs(self.scales).sum(axis=1)

        def miss(x: Floats, days: np.ndarray) -> Floats:
            return np.log(np.maximum(self.cdf(x * size[days], days), 1e-300) / tail[days])

        # Chebyshev's bounds, for a deviation of at most `size`.
        bracket, days = (-(tail**-0.5), np.ones(len(tail))), np.arange(len(tail))
        return size * find_root(miss, bracket, args=(days,), tolerances={"fatol": 1e-10}).x

    def partial_mean(self, x: Floats) -> Floats:
        """E[X; X <= x], in the lower tail, where the cdf falls about exponentially."""
        tail = self.cdf(x)
        # Its rate of decay is read some way out, since near the centre it says little of the tail.
        further = x - tail / np.exp(self.logpdf(x))
        reach = self.cdf(further) / np.exp(self.logpdf(further))
        deeper = np.array([self.cdf(x - reach * depth) for depth in _DEPTHS])
        return x * tail - reach * (_DEPTH_WEIGHTS * np.exp(_DEPTHS) @ deeper)


Law = NormalMixture | ScaledLaw | CopulaSum


def surprise_law(pair: Market, variances: Floats, with_index: Floats, dof: float | None) -> Law:
    """The law of a log return less its mean, on each of some days: the stock's, or a lone index's.

    `variances` are the factors' and `with_index` their shocks' correlation with the index's, both
    of shape (days, factors). `dof` is the copula's, or None for independent shocks.
    """
    if not pair.stocks:
        return scaled_law(pair.index.shock, np.sqrt(variances[:, 0]))
    if dof is None and all(hasattr(factor.shock, "mixture") for factor in pair.factors):
        return pair.surprise(pair.tickers[-1], variances)
    scales, (index, own) = np.sqrt(variances) * [pair.loadings[1], 1.0], pair.factors
    return CopulaSum((index.shock, own.shock), scales, with_index[:, 1], dof or np.inf)


def lower_tail(law: Law, mean: Floats, tail: float) -> tuple[Floats, Floats]:
    """Each day's `tail` quantile of `mean` plus a draw from `law`, and the mean below it."""
    quantile = law.ppf(np.full(len(mean), tail))
    return mean + quantile, mean + law.partial_mean(quantile) / tail
