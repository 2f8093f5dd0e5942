"""The values of options on many scenarios at once: `Options.value`, compiled.

The premium for early exercise is interpolated: linearly between spots, which crowd where the
scenarios do, and quadratically in the volatility.
"""

import math

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.book.options import LEAST_FORWARD, Options
from mhngarch.model.jit import compiled

_SPOTS = 17
# With fewer scenarios than this, the exact values take less time than the table.
TABLE_SIZE = 3 * _SPOTS


@compiled(inline=True)
def _normal_cdf(x: float) -> float:
    """Abramowitz and Stegun's 26.2.19, good to 1.5e-7. It is arithmetic alone, so it vectorises."""
    y = min(abs(x), 20.0)
    base = 0.0032776263 + y * (0.0000380036 + y * (0.0000488906 + y * 0.000005383))
    base = 1 + y * (0.049867347 + y * (0.0211410061 + y * base))
    return 0.5 + math.copysign(0.5 - 0.5 / base**16, x)


@compiled
def _values(
    spots: Floats,
    logs: Floats,
    volatilities: Floats,
    terms: Floats,
    nodes: Floats,
    premiums: Floats,
) -> tuple[Floats, Floats]:
    """`premiums` has a quadratic in the standardised volatility for each option and node."""
    paths, european, early = len(spots), np.empty_like(volatilities), np.zeros_like(volatilities)
    below, weight = np.zeros(paths, np.uint32), np.zeros(paths)
    for inner in nodes[1:-1]:
        for path in range(paths):
            below[path] += spots[path] > inner
    for path in range(paths):
        first, second = nodes[below[path]], nodes[below[path] + np.uint32(1)]
        weight[path] = min(max((spots[path] - first) / (second - first), 0.0), 1.0)
    for option in range(len(terms)):
        side, strike, paid, growth, discount, root_years, middle, step = terms[option]
        own, volatility, premium = european[option], volatilities[option], premiums[option]
        for path in range(paths if premium.any() else 0):
            x, low = min(max((volatility[path] - middle) * (1 / step), -2.0), 2.0), below[path]
            high = low + np.uint32(1)
            first = premium[low, 0] + x * (premium[low, 1] + x * premium[low, 2])
            second = premium[high, 0] + x * (premium[high, 1] + x * premium[high, 2])
            early[option, path] = max(first + weight[path] * (second - first), 0.0)
        rest = np.maximum(spots - paid, LEAST_FORWARD * strike) if paid else spots
        log_rest, shift = np.log(rest) if paid else logs, math.log(growth / strike)
        for path in range(paths):
            deviation = side * volatility[path] * root_years
            d1 = (log_rest[path] + shift) / deviation + deviation / 2
            gain = rest[path] * growth * _normal_cdf(d1) - strike * _normal_cdf(d1 - deviation)
            own[path] = side * discount * gain
    return european, early


def _spot_nodes(spots: Floats) -> Floats:
    logs = np.log(spots)
    middle, spread = logs.mean(), 2 * logs.std() + 1e-6
    ends = np.arcsinh(1.3 * (np.array([logs.min(), logs.max()]) - middle) / spread + [-0.1, 0.1])
    return np.exp(middle + spread * np.sinh(np.linspace(ends[0], ends[1], _SPOTS)))


class PathValues:
    """Values options in scenarios like those that it is made with.

    `spots` are by underlying, and volatilities and values have the shape (options, scenarios).
    """

    def __init__(self, options: Options, spots: dict[int, Floats], volatilities: Floats) -> None:
        middle = volatilities.mean(axis=1, keepdims=True).astype(float)
        step = np.clip(2 * volatilities.std(axis=1, keepdims=True), middle / 1000, 0.7 * middle)
        self.rows, self.nodes = options.by_asset, {a: _spot_nodes(own) for a, own in spots.items()}
        nodes = np.reshape([self.nodes[asset] for asset in options.asset[:, 0]], (-1, _SPOTS))
        grid = np.tile(nodes, 3), middle + step * np.repeat([-1, 0, 1], _SPOTS)
        low, level, high = np.hsplit(options.exercise_premium(*grid), 3)
        self.premiums = np.stack([level, (high - low) / 2, (high + low) / 2 - level], axis=-1)
        contract = options.side, options.strike, options.escrowed, options.growth, options.discount
        self.terms = np.hstack([*contract, np.sqrt(options.years), middle, step])

    def __call__(self, asset: int, spots: Floats, volatilities: Floats) -> tuple[Floats, Floats]:
        """Black's values of the options on one underlying, and what early exercise adds."""
        rows, logs = self.rows[asset], np.log(spots)
        tables = self.terms[rows], self.nodes[asset], self.premiums[rows]
        return _values(spots, logs, volatilities, *tables)
