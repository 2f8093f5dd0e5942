"""The random shock e to implied volatilities: a standard normal field over moneyness and life.

Two contracts on one underlying have the correlation

    exp(-((m1 - m2) / 2.2)^2 - 0.2 |log(T1 / T2)|)

where T is the life and m is log(strike / forward) over the implied deviation to expiry. On two
underlyings it is half of that. The field is drawn on a fixed grid, so a contract's shock does not
depend on what else is held.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from mhngarch.arrays import Floats, random_stream
from mhngarch.book.options import Options

_SMILE_WIDTH, _LIFE_DECAY, _BETWEEN_UNDERLYINGS = 2.2, 0.2, 0.5
# The grid. Across moneyness the field is a sum of bell curves; across lives it is interpolated.
_CENTRES = 1.4 * np.arange(-4, 5)
_LOG_LIVES = np.log(np.unique(np.round(np.exp(0.1 * np.arange(97)))))
_FEWEST_DRAWS = 1024
_QUANTILES = ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


def _normals(rng: np.random.Generator, rows: int, draws: int) -> np.ndarray:
    """Standard normals, drawn among 65,536 quantiles in a quarter of the usual time."""
    bits = rng.bit_generator.random_raw(rows * draws // 4 + 1).view(np.uint16)
    return _QUANTILES.take(bits[: rows * draws]).reshape(rows, draws)


def _bell_heights(lives: list[int], seed: int, draws: int) -> dict[int, np.ndarray]:
    """For each life in days, the bell curves' random heights, of shape (centres, draws)."""
    rng, links = np.random.default_rng(seed), np.exp(-_LIFE_DECAY * np.diff(_LOG_LIVES))
    places = np.interp(np.log(lives), _LOG_LIVES[:-1], np.arange(len(links)))
    # From the shortest life up, so that a longer contract leaves the others' draws as they are.
    nodes = [_normals(rng, len(_CENTRES), draws)]
    for link in links[: int(places.max()) + 1].tolist():
        fresh = _normals(rng, len(_CENTRES), draws)
        nodes.append(link * nodes[-1] + (1 - link**2) ** 0.5 * fresh)
    heights = {}
    for life, place in zip(lives, places.tolist(), strict=True):
        below, weight = int(place), place % 1
        deviation = float(1 - 2 * weight * (1 - weight) * (1 - links[below])) ** 0.5
        heights[life] = ((1 - weight) * nodes[below] + weight * nodes[below + 1]) / deviation
    return heights


def _bell_weights(moneyness: Floats) -> np.ndarray:
    """Each contract's loadings on the bell curves, of shape (contracts, centres) and length 1."""
    distance = np.clip(moneyness, _CENTRES[0], _CENTRES[-1])[:, None] - _CENTRES
    weights = np.exp(-2 * (distance / _SMILE_WIDTH) ** 2)
    return (weights / np.linalg.norm(weights, axis=1, keepdims=True)).astype(np.float32)


class VolatilityShocks:
    """Draws e for options with days left. `tickers` name the underlyings, by their number."""

    def __init__(self, options: Options, tickers: list[str]) -> None:
        moneyness, days = options.moneyness[:, 0], options.days[:, 0]
        self.lives = np.unique(days).tolist()
        self.underlyings = []
        for asset, rows in options.by_asset.items():
            expiries = []
            for life in np.unique(days[rows]).tolist():
                own = np.flatnonzero(days[rows] == life)
                # Once for each contract, so that its lots share even the rounding.
                distinct, each = np.unique(moneyness[rows][own], return_inverse=True)
                expiries.append((life, own, _bell_weights(distinct), each))
            self.underlyings.append((tickers[asset], rows.stop - rows.start, expiries))

    def draw(self, seed: int, scenarios: int) -> Iterator[np.ndarray]:
        """Each underlying's shocks in turn, of shape (its options, scenarios)."""
        draws = max(scenarios, _FEWEST_DRAWS)
        heights = _bell_heights(self.lives, seed, draws)
        for ticker, count, expiries in self.underlyings:
            # An underlying's own part is another scenario's shared part, which saves drawing it.
            shift = random_stream(seed, ticker).integers(1, draws)
            shocks = np.empty((count, scenarios), np.float32)
            for life, rows, weights, each in expiries:
                shared = weights @ heights[life]
                own = np.roll(shared, shift, axis=1)
                mixed = _BETWEEN_UNDERLYINGS**0.5 * shared + (1 - _BETWEEN_UNDERLYINGS) ** 0.5 * own
                shocks[rows] = mixed[each, :scenarios]
            yield shocks
