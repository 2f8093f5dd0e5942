"""Find the underlying's own rough forwards in a chain that may hold stale or pre-split quotes.

Each strike with a call and a put implies a forward by parity, and an expiry's forwards cluster at
one or more levels. Contracts from before a split give another level than the rest, and so do stale
ones. Of all ways to take at most one level an expiry, the underlying's is the one with the most
expiries that rates and dividends can connect.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mhngarch.arrays import Floats

_ALIKE, _APART, _MOST_LEVELS = 0.015, 0.04, 4
# In logarithms: noise, the largest dividend, a year's unexplained drift, and a 3-for-2 split.
_NOISE, _DIVIDEND, _DRIFT, _SPLIT = 0.02, 0.12, 0.15, 0.38


@dataclass(frozen=True)
class Level:
    """A candidate for one expiry's forward: its `log`, and how many call-put `pairs` imply it.

    `expiry` is the expiry's rank in the chain, and `years` the time until it.
    """

    expiry: int
    years: float
    log: float
    pairs: int

    def is_near(self, price: float) -> bool:
        """Whether this could be the forward of an underlying that is at `price` today."""
        return bool(abs(self.log - np.log(price)) < min(0.1 + _DRIFT * self.years, _SPLIT))


def levels_of(expiry: int, years: float, implied: Floats, gap: Floats) -> list[Level]:
    """The forwards around which one expiry's `implied` forwards cluster. `gap` is call less put."""
    found: list[Level] = []
    order = implied.argsort()[np.sum(implied <= 0) :]
    log, away = np.log(implied[order]), np.abs(gap / implied)[order]
    # Far from the money, an unknown rate and early exercise move the level.
    slack = _APART + 0.1 * years * (1 + away)
    while len(log) and len(found) < _MOST_LEVELS:
        crowd = log.searchsorted(log + _ALIKE) - log.searchsorted(log - _ALIKE)
        peak = log[np.argmax(crowd / (1 + away))]
        own = np.abs(log - peak) < np.minimum(slack, _SPLIT / 2)
        near = own & (np.abs(log - peak) < _ALIKE + 0.05 * years)
        centre = np.median(log[near][away[near].argsort()[:4]])
        found.append(Level(expiry, years, float(centre), int(own.sum())))
        log, away, slack = log[~own], away[~own], slack[~own]
    return found


def _best_path(levels: list[Level], price: float, rise: float, fall: float) -> list[Level]:
    """The best-supported sequence of levels, one an expiry, that a forward could follow.

    `rise` and `fall` are the fastest yearly changes that it may make.
    """
    paths: list[tuple[float, list[Level]]] = []
    for level in levels:
        best: tuple[float, list[Level]] = 0.0, []
        for score, path in paths:
            step, span = level.log - path[-1].log, level.years - path[-1].years
            possible = -_DIVIDEND - fall * span < step < _NOISE + rise * span and abs(step) < _SPLIT
            if possible and path[-1].expiry != level.expiry and score - abs(step) > best[0]:
                best = score - abs(step), path
        worth = 1 + 0.01 * np.log(level.pairs) + 100 * level.is_near(price)
        # The first expiry is the likeliest to have been listed since a split.
        worth += 0.5 * (level.expiry == levels[0].expiry)
        paths.append((best[0] + worth, [*best[1], level]))
    return max(paths, key=lambda scored: scored[0], default=(0, []))[1]


def forward_path(levels: list[Level], price: float) -> list[Level]:
    """Choose the underlying's own forward at each expiry from `levels`, which ascend by expiry.

    Levels near its `price` are preferred. The first pass admits any market's rates and cost of
    borrowing, and the second only those that the first found.
    """
    path = _best_path(levels, price, 0.6, 1.2)
    slopes = [(b.log - a.log) / (b.years - a.years) for a, b in pairwise(path) if b.years > a.years]
    if len(slopes) < 2:
        return path
    rise, fall = (np.quantile(sign * np.array(slopes), 0.5, method="lower") for sign in (1, -1))
    return _best_path(levels, price, _DRIFT + max(rise, 0), _DRIFT + 2 * max(fall, 0))
