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
def _pushed(hull: Floats, size: int, strike: float, value: float) -> int:
    """Add a point at the right of a lower convex hull (corners, 2), and return its new size."""
    if size and strike == hull[size - 1, 0]:
        value, size = min(value, hull[size - 1, 1]), size - 1
    while size > 1:
        left, low = hull[size - 2, 0], hull[size - 2, 1]
        if (hull[size - 1, 1] - low) * (strike - left) < (value - low) * (hull[size - 1, 0] - left):
            break
        size -= 1
    hull[size, 0], hull[size, 1] = strike, value
    return size + 1


@compiled
def _ceilings(strikes: Floats, ends: np.ndarray, values: Floats, ceilings: Floats) -> None:
    """Fill in the most that puts can be worth, given `values` (puts, scenarios).

    They come by expiry, the last first, and then by strike; each expiry's rows stop at its `ends`.
    Of the later expiries only their hull's corners matter, where its slope is from 0 to 1.
    """
    later, hull = np.empty((len(strikes), 2)), np.empty((len(strikes), 2))
    for scenario in range(values.shape[1]):
        start, count = 0, 0
        for end in ends:
            size, old = 0, 0
            for put in range(start, end):
                while old < count and later[old, 0] < strikes[put]:
                    size, old = _pushed(hull, size, later[old, 0], later[old, 1]), old + 1
                size = _pushed(hull, size, strikes[put], values[put, scenario])
            for rest in range(old, count):
                size = _pushed(hull, size, later[rest, 0], later[rest, 1])
            count = 0
            for corner in range(size):
                strike, value = hull[corner, 0], hull[corner, 1]
                if count and value <= later[0, 1]:
                    count = 0
                elif count and value - later[count - 1, 1] >= strike - later[count - 1, 0]:
                    break
                later[count, 0], later[count, 1], count = strike, value, count + 1
            place = 0
            for put in range(start, end):
                while place + 1 < count and later[place + 1, 0] <= strikes[put]:
                    place += 1
                left, low, slope = later[place, 0], later[place, 1], 1.0
                if place + 1 < count:
                    slope = (later[place + 1, 1] - low) / (later[place + 1, 0] - left)
                ceilings[put, scenario] = low + slope * max(strikes[put] - left, 0)
            start = end


def _excess(strikes: Floats, days: np.ndarray, chains: list[np.ndarray], values: Floats) -> Floats:
    """How far each value (options, scenarios) is above the ceiling that its chain sets."""
    excess = np.zeros_like(values)
    for rows in chains:
        rows = rows[np.lexsort((strikes[rows, 0], -days[rows, 0]))]
        ends = np.append(np.flatnonzero(np.diff(days[rows, 0])) + 1, len(rows))
        own, ceilings = values[rows], np.empty((len(rows), values.shape[1]))
        _ceilings(strikes[rows, 0], ends, own, ceilings)
        excess[rows] = own - ceilings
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
