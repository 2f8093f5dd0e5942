"""American prices under one factor by backward induction on the log price and h.

It shares nothing with the package's pricers. Exercise is open at each close, today's included.
"""

import numpy as np
from scipy import fft

from support import scipy_nig

REACH, EDGE = 3.0, 2.2


def _two_points(positions, count):
    first = np.clip(np.floor(positions).astype(int), 0, count - 2)
    return first, np.clip(positions - first, 0, 1)


def _day(factor, h, growth, points, added):
    """A day's weights by frequency, from each h to each h. Both grids interpolate linearly."""
    edges = np.sinh(np.linspace(-4.2, 4.2, 202))
    z = (edges[1:] + edges[:-1]) / 2
    chances = scipy_nig(factor.shock).pdf(z) * np.diff(edges)
    chances /= chances.sum()
    z = (z - chances @ z) / np.sqrt(chances @ z**2 - (chances @ z) ** 2)
    kernel = np.zeros((len(h), len(h), points))
    for row, variance in enumerate(h):
        move = np.sqrt(variance + added) * z
        steps = (move + growth - np.log(chances @ np.exp(move))) * points / (2 * REACH)
        news = variance ** (factor.power / 2) * z - factor.theta * np.sqrt(variance)
        following = factor.omega + factor.beta * variance + factor.alpha * news**2
        level, up = _two_points(np.interp(following, h, np.arange(len(h))), len(h))
        shift, further = np.floor(steps).astype(int), steps % 1
        for i, j in np.ndindex(2, 2):
            weights = chances * (up if i else 1 - up) * (further if j else 1 - further)
            np.add.at(kernel[row], (level + i, -(shift + j) % points), weights)
    return np.ascontiguousarray(fft.rfft(kernel).transpose(2, 0, 1))


def lattice_prices(factor, spots, days, rate, dividend_yield, points=3072, levels=60):
    """Shape (European or American, call or put, spots), for a strike of 1 and daily rates."""
    x = np.linspace(-REACH, REACH, points, endpoint=False)
    today = levels // 3
    h = factor.next_variance * np.exp((np.arange(levels) - today) * 7.5 / levels)
    kinds = {day in factor.jump_days for day in range(1, days + 1)}
    growth = rate - dividend_yield
    weights = {kind: _day(factor, h, growth, points, kind * factor.jump**2) for kind in kinds}
    payoff = np.maximum(np.expm1(x)[:, None, None] * [1, -1, 1, -1], 0)
    values, outer = payoff * np.ones((1, levels, 1)), np.abs(x) > EDGE
    for day in range(days, 0, -1):
        waves = weights[day in factor.jump_days] @ fft.rfft(values, axis=0)
        values = np.exp(-rate) * fft.irfft(waves, axis=0)
        values[outer] = payoff[outer]
        values[..., 2:] = np.maximum(values[..., 2:], payoff[..., 2:])
    prices = [np.interp(np.log(spots), x, column) for column in values[:, today].T]
    return np.reshape(prices, (2, 2, -1))
