"""Keep the values of the options on one underlying free of arbitrage among themselves.

Each option keeps its own implied volatility as the price moves, and a skewed smile can then give a
butterfly or a spread a negative value. So no option may be worth more than the cheapest mix of the
others that pays at least as much: their lower convex hull in the strike, later expiries included.
Where today's marks already exceed that ceiling, they may go on exceeding it by as much.
"""

from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.book.options import Options
from mhngarch.model.jit import compiled


@compiled(inline=True)
def _hull(strikes: Floats, values: Floats, members: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The members at the corners of the lower convex hull, where its slope is from 0 to 1."""
    first, end = 0, 0
    for new in members:
        if end and strikes[new] == strikes[corners[end - 1]]:
            if values[new] >= values[corners[end - 1]]:
                continue
            end -= 1
        while end > 1:
            a, b = corners[end - 2], corners[end - 1]
            rise = (values[b] - values[a]) * (strikes[new] - strikes[a])
            if rise < (values[new] - values[a]) * (strikes[b] - strikes[a]):
                break
            end -= 1
        corners[end] = new
        end += 1
    while end - first > 1 and values[corners[first + 1]] <= values[corners[first]]:
        first += 1
    while end - first > 1:
        a, b = corners[end - 2], corners[end - 1]
        if values[b] - values[a] < strikes[b] - strikes[a]:
            break
        end -= 1
    return corners[first:end]


@compiled
def _ceilings(strikes: Floats, days: np.ndarray, values: Floats) -> Floats:
    """The most that puts can be worth, given `values` (scenarios, puts) at ascending strikes."""
    ceilings, space = np.empty_like(values), np.empty(len(strikes), np.int64)
    for life in np.unique(days):
        members, wanted = np.flatnonzero(days >= life), np.flatnonzero(days == life)
        for scenario in range(len(values)):
            own = values[scenario]
            corners, place = _hull(strikes, own, members, space), 0
            for put in wanted:
                while place + 1 < len(corners) and strikes[corners[place + 1]] <= strikes[put]:
                    place += 1
                left, slope = corners[place], 1.0
                if place + 1 < len(corners):
                    right = corners[place + 1]
                    slope = (own[right] - own[left]) / (strikes[right] - strikes[left])
                ceilings[scenario, put] = own[left] + slope * max(strikes[put] - strikes[left], 0)
    return ceilings


def _excess(strikes: Floats, days: np.ndarray, chains: list[np.ndarray], values: Floats) -> Floats:
    """How far each value (options, scenarios) is above the ceiling that its chain sets."""
    excess = np.zeros_like(values)
    for rows in chains:
        rows = rows[np.argsort(strikes[rows, 0], kind="stable")]
        own = np.ascontiguousarray(values[rows].T)
        excess[rows] = (own - _ceilings(strikes[rows, 0], days[rows, 0], own)).T
    return excess


def _chains(*columns: np.ndarray) -> list[np.ndarray]:
    """The sets of two or more rows that agree in all the columns."""
    _, each, counts = np.unique(np.hstack(columns), axis=0, return_inverse=True, return_counts=True)
    return [np.flatnonzero(each == chain) for chain in np.flatnonzero(counts > 1)]


class _Chains:
    """One underlying's options on one day, in the sets whose values bound one another."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.by_forward = _chains(options.escrowed)
        # A later expiry is sure to be worth more at the same strike only with early exercise.
        expiry = np.where(options.american, 0, options.days)
        self.by_kind = _chains(options.side, expiry)

    def european_excess(self, spots: Floats, european: Floats) -> Floats:
        """Calls and puts bound one another, as puts by parity and in units of the forward."""
        own = self.options
        unit = own.discount * own.growth
        puts = european - (own.side > 0) * own.discount * (own.forward(spots) - own.strike)
        return unit * _excess(own.strike / own.growth, own.days, self.by_forward, puts / unit)

    def whole_excess(self, values: Floats) -> Floats:
        """With early exercise parity fails. A call is then like a put at the opposite strike."""
        own = self.options
        strikes = -own.side * own.strike * np.where(own.american, 1, own.discount)
        return _excess(strikes, own.days, self.by_kind, values)


@dataclass(frozen=True)
class ArbitrageBounds:
    """The bounds on one underlying's options at a horizon, with the excess of today's marks."""

    chains: _Chains
    european_slack: Floats
    whole_slack: Floats

    @classmethod
    def of(cls, options: Options, prices: Floats, elapsed: int) -> "ArbitrageBounds":
        """For `options` that are worth `prices` a share today, and outlast `elapsed` days."""
        today, european = _Chains(options), options.european(options.spot, options.volatility)
        slack = today.european_excess(options.spot, european), today.whole_excess(prices)
        return cls(_Chains(options.later(elapsed)), *slack)

    def values(self, spots: Floats, european: Floats, premium: Floats) -> Floats:
        """Values a share, from Black's and the premium for early exercise (options, scenarios)."""
        chains, options = self.chains, self.chains.options
        values = european + premium
        if chains.by_forward:
            values -= np.maximum(chains.european_excess(spots, european) - self.european_slack, 0)
        np.maximum(values, options.american * options.intrinsic(spots), out=values)
        if chains.by_kind:
            values -= np.maximum(chains.whole_excess(values) - self.whole_slack, 0)
        return values
