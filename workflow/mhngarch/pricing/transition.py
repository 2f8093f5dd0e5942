"""The transform of one factor's part of the log price, where it has no closed form.

With s = c sqrt(h), f_n(h) = E[exp(u X) over n days, from variance h] obeys f_0 = 1 and

    f_{n+1}(h) = integral of p(z) exp(u (s z - kappa(s))) f_n(h') dz

where h' is the factor's recursion. On an earnings day s is c sqrt(h + jump^2).
With f interpolated on a grid of sqrt(h), and the trapezoid rule in z, one day is a small matrix
for each u, the same on every day but those.
"""

import math
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.model.factor import Factor
from mhngarch.model.shocks import Gaussian, having
from mhngarch.pricing.interpolation import lagrange_matrix

# Higher orders are unstable at the edges of the grid.
_ORDER = 8
# How many waves, and how many entries of the matrices, stay in the processor's cache.
_CACHED_WAVES, _CACHED_ENTRIES = 12_000, 30_000
# With a power, the grid's evenly spaced part is this share of Heston-Nandi's.
_POWER_UNIT = 0.25


def scale_limits(factor: Factor) -> tuple[float, float]:
    """The range in which c sqrt(h) is held, just inside that where kappa is finite."""
    low, high = factor.shock.mgf_range
    return 0.95 * low, 0.95 * high


def has_closed_form(factor: Factor) -> bool:
    """Whether the factor is Heston and Nandi's with Gaussian shocks, and so needs no grid."""
    return factor.is_affine and factor.shock == Gaussian()


@dataclass(frozen=True)
class Grid:
    """The numbers of volatilities and of shocks on which one factor is discretised."""

    volatilities: int
    shocks: int

    @staticmethod
    def of(factor: Factor, fineness: float) -> "Grid":
        """A grid in proportion to `fineness`, and larger for heavier tails."""
        shock = having(factor.shock, "reach", "nodes", "logpdf", "log_mgf", "mgf_range")
        reach = max(shock.reach, 3.0 if factor.recursion.ceiling < math.inf else 2.0)
        return Grid(round(fineness * (30 + 4 * reach)), round(fineness * (6 + 9 * reach)))


def _volatility_range(factor: Factor, horizon: int, largest_shock: float) -> tuple[float, ...]:
    """The grid's lowest and highest sqrt(h), and the distance over which it is evenly spaced."""
    ceiling = factor.recursion.ceiling
    # Under a ceiling it only sets the spacing, and may cost a loop over days.
    expected = factor.expected_states(min(horizon, 42) if ceiling < math.inf else horizon)
    floor = factor.omega / (1 - factor.beta) if factor.beta < 1 else math.inf
    lowest, unit = math.sqrt(min(floor, factor.next_variance)), 0.6 * math.sqrt(expected.min())
    if ceiling < math.inf:
        # Shocks move h in proportion, so it gets far below its mean, and up to the ceiling.
        highest = math.sqrt(max(ceiling, factor.next_variance))
        return min(lowest, highest / 2), highest, _POWER_UNIT * unit
    pile = largest_shock + 3 * math.sqrt(_memory(factor, horizon))
    return lowest, 4 * math.sqrt(expected.max()) + math.sqrt(factor.alpha) * pile, unit


class Transition:
    """One factor's daily step, on a grid of sqrt(h) that suits the next `horizon` days.

    Its arrays have a row for each volatility of the grid, and a last one for today's.
    """

    def __init__(self, factor: Factor, loading: float, horizon: int, grid: Grid) -> None:
        self.shock, self.jump_days = factor.shock, set(factor.jump_days if factor.jump else ())
        self.z, self.spacing = factor.shock.nodes(grid.shocks)
        self.weights = np.exp(factor.shock.logpdf(self.z)) * self.spacing
        lowest, highest, unit = _volatility_range(factor, horizon, np.abs(self.z).max())
        levels, step = np.linspace(
            0, math.asinh((highest - lowest) / unit), grid.volatilities, retstep=True
        )
        volatility = np.append(lowest + unit * np.sinh(levels), math.sqrt(factor.next_variance))
        following = np.sqrt(factor.recursion(volatility[:, None] ** 2, self.z))
        positions = np.arcsinh((following - lowest) / unit) / step
        # Shape (rows, shocks, volatilities).
        self.moves = lagrange_matrix(positions, grid.volatilities, _ORDER)
        low, high = scale_limits(factor)
        self.scales = np.clip(loading * volatility, low, high)
        self.jump_scales = np.clip(loading * np.hypot(volatility, factor.jump), low, high)
        self.capped_today = not low <= loading * math.sqrt(factor.forecast(1)[0]) <= high
        self.capped_next = (
            (loading * following < low) | (loading * following > high)
        ) @ self.weights

    def _matrices(self, w: Floats, scales: Floats) -> tuple[Complexes, Complexes]:
        """One day at u = 1/2 + i w, shape (nodes, rows, volatilities), and f_1 by node and row."""
        rows, _, points = self.moves.shape
        drifts = self.shock.log_mgf(scales)
        matrices = np.empty((len(w), rows, points), dtype=complex)
        blur = np.outer(w, self.spacing / 4) ** 8
        at_once = max(_CACHED_WAVES // blur.size, 1)
        for start in range(0, rows, at_once):
            some = slice(start, start + at_once)
            scale = scales[some, None, None]
            half_return = (scale * self.z - drifts[some, None, None]) / 2
            # One tangent of the half angle costs far less than a cosine and a sine.
            tangent = np.tan(w[:, None] * half_return)
            square = tangent * tangent
            # Waves too short for the shocks' spacing integrate to nothing, so they are faded out.
            size = np.exp(np.maximum(blur * -(scale**8), -60))
            size *= self.weights * np.exp(half_return)
            size /= 1 + square
            by_row = matrices[:, some].swapaxes(0, 1)
            by_row.real = (size * (1 - square)) @ self.moves[some]
            by_row.imag = (size * (2 * tangent)) @ self.moves[some]
        u = 0.5 + 1j * w[:, None]
        first_day = np.exp(self.shock.log_mgf(u * scales) - u * drifts)
        # f_1 is known, so each row's error on a constant can be taken out.
        diagonal = np.arange(points)
        matrices[:, diagonal, diagonal] += (first_day - matrices.sum(axis=2))[:, :-1]
        return matrices, first_day

    def transform(self, days: list[int], w: Floats) -> Complexes:
        """f_n at today's h and u = 1/2 + i w, shape (maturities, nodes), for ascending `days`."""
        matrices, first_day = self._matrices(w, self.scales)
        if any(day <= days[-1] for day in self.jump_days):
            return self._with_jumps(
                days, (matrices, first_day), self._matrices(w, self.jump_scales)
            )
        phi = np.empty((len(days), len(w)), dtype=complex)
        later = np.array(days) > 1
        phi[~later] = first_day[:, -1]
        steps = np.array(days)[later] - 2
        at_once = max(_CACHED_ENTRIES // matrices[0].size, 12)
        for start in range(0, len(w) if later.any() else 0, at_once):
            some = slice(start, start + at_once)
            today, others = matrices[some, -1:], matrices[some, :-1]
            phi[later, some] = _powers(today, others, first_day[some, :-1, None], steps)
        return phi

    def _with_jumps(self, days: list[int], *kinds: tuple[Complexes, Complexes]) -> Complexes:
        """`transform` when earnings days intervene, by stepping forward one day at a time.

        `kinds` are the results of `_matrices` for an ordinary day and for an earnings day.
        """
        phi = {}
        reached = np.ones((len(kinds[0][0]), 1, 1), dtype=complex)
        for day in range(1, days[-1] + 1):
            matrices, last_day = kinds[day in self.jump_days]
            rows = slice(-1, None) if day == 1 else slice(-1)
            if day in days:
                phi[day] = (reached[:, 0] * last_day[:, rows]).sum(axis=1)
            reached = reached @ matrices[:, rows]
        return np.array([phi[day] for day in days])

    def capped_days(self, horizon: int) -> float:
        """The expected number of days on which c sqrt(h) is held at its limit."""
        total = float(self.capped_today)
        if horizon > 1 and self.capped_next.any():
            chances, day = self.capped_next, self.weights @ self.moves
            for _ in range(horizon - 1):
                total += chances[-1]
                chances = day @ chances[:-1]
        return max(total, 0.0)


def _memory(factor: Factor, horizon: int) -> float:
    """The number of days over which shocks pile up in sqrt(h)."""
    return float((min(factor.persistence, 1.0) ** np.arange(horizon)).sum())


def _powers(left: Complexes, matrix: Complexes, right: Complexes, steps: np.ndarray) -> Complexes:
    """left matrix^n right for each n in `steps`, in long strides and short remainders."""
    # A squaring costs about twenty products with a vector.
    while steps[-1] > 40 * right.shape[2]:
        right, matrix = np.concatenate([right, matrix @ right], axis=2), matrix @ matrix
    strides, remainders = np.divmod(steps, right.shape[2])
    lefts = np.zeros((len(left), strides[-1] + 1, left.shape[2]), dtype=complex)
    for stride in range(strides[-1] + 1):
        lefts[:, stride] = left[:, 0]
        # High frequencies die out as maturity grows, and need no further steps.
        if stride % 4 == 3 and np.abs(left).max() < 1e-16:
            break
        left = left @ matrix
    return (lefts @ right)[:, strides, remainders].T
