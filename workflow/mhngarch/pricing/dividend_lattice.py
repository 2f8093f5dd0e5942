"""The premium for early exercise with escrowed cash dividends, on a trinomial lattice.

The spot less its dividends follows Black and Scholes's model, and exercise pays on the whole spot.
The American and the European option are rolled back on the same nodes, so that most of the
lattice's error cancels in their difference. The nodes are fixed to the strike and the result is
interpolated at the spot, which keeps it smooth enough for a gamma by differences.

A dividend drops at the end of its ex-date, as in QuantLib, and exercise is open until then.
"""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.pricing import black_scholes
from mhngarch.pricing.dividends import SAME_TIME, CashDividends

_STEPS, _DEVIATIONS, _AT_ONCE = 200, 4.6, 250
# In standard deviations over the option's life. This spacing matches the normal's kurtosis.
_SPACING = np.sqrt(3 / _STEPS)
_REACH = int(_DEVIATIONS / _SPACING)
_NEAR = np.arange(-2, 4)


def _clock(ex_dates: Floats, count: int) -> Floats:
    """`count` steps from 0 to 1 that meet every ex-date, none longer than 1 / `_STEPS`."""
    knots = np.unique([0.0, *ex_dates[ex_dates < 1 - SAME_TIME], 1.0])
    steps = np.ceil(np.diff(knots) * _STEPS - 1e-6).astype(int)
    steps[0] += count - steps.sum()
    return np.interp(np.arange(count + 1), np.append(0, steps.cumsum()), knots)


def _at_spot(values: Floats, offset: Floats) -> Floats:
    """The polynomial through the six nodes around the spot, which is `offset` above the centre."""
    powers = np.linalg.solve(np.vander(_NEAR), values[_REACH + _NEAR])
    return (np.vander(offset, len(_NEAR)).T * powers).sum(axis=0)


def _premium(terms: list[Floats], dividends: CashDividends) -> Floats:
    """Arrays have the shape (steps or nodes, options). Money is in units of the strike."""
    side, spot, strike, years, rate, growth, deviation = terms
    lives, which = np.unique(years, return_inverse=True)
    count = _STEPS + int(np.sum(dividends.years <= lives[-1] + SAME_TIME))
    time = np.array([_clock(dividends.years / life, count) for life in lives])[which].T
    step = np.diff(time, axis=0)

    # The dividends in escrow just after each time, and just before it.
    cash = dividends.discounted(years, growth) / strike[:, None]
    ahead, grown = dividends.years - (time * years)[..., None], np.exp(growth * years * time)
    escrow = [grown * (cash * (ahead > edge)).sum(axis=-1) for edge in (SAME_TIME, -SAME_TIME)]
    # A call is exercised just before a dividend, and a put just after.
    bonus = side * (np.where(side > 0, escrow[1], escrow[0]) - 1)

    drift = growth * years - deviation**2 / 2
    position = (np.log(spot / strike - cash.sum(axis=-1)) + drift) / (deviation * _SPACING)
    centre = np.floor(position)
    nodes = np.exp((centre + np.arange(-_REACH, _REACH + 1)[:, None]) * deviation * _SPACING)
    discount, shift = np.exp(-rate * years * time), np.exp(drift * (time - 1))
    # Values are kept in today's money, so a step back is a plain average.
    slope, level = side * shift * discount, bonus * discount

    def last_step(raised_by: Floats) -> Floats:
        """Black's formula smooths the payoff's kink."""
        forward = nodes * np.exp(deviation**2 * step[-1] / 2)
        ratio = np.maximum(1 - raised_by, 1e-12) / forward
        value = black_scholes.time_value(ratio, deviation * np.sqrt(step[-1]))
        return discount[-1] * (forward * value + np.maximum(side * (forward + raised_by - 1), 0))

    values = np.array([last_step((side > 0) * escrow[1][-1]), last_step(np.zeros(len(side)))])
    chance = step * _STEPS / 6
    for at in range(count - 1, -1, -1):
        np.maximum(values[0], nodes * slope[at] + level[at], out=values[0])
        if at:
            rises = values[:, 1:] - values[:, :-1]
            values[:, 1:-1] += chance[at - 1] * (rises[:, 1:] - rises[:, :-1])
    return strike * _at_spot(values[0] - values[1], position - centre)


def dividend_premium(
    is_call: Floats,
    spot: Floats,
    strike: Floats,
    years: Floats,
    rate: Floats,
    dividend_yield: Floats,
    volatility: Floats,
    dividends: CashDividends,
) -> Floats:
    """`american.exercise_premium` for flat arrays of options whose life holds an ex-date."""
    side, deviation = np.where(is_call, 1.0, -1.0), np.maximum(volatility * np.sqrt(years), 1e-8)
    # A spot that has fallen below its own dividends keeps a trace of risk, and no logarithm fails.
    spot = np.maximum(spot, dividends.present_value(years, rate, dividend_yield) + 1e-9 * strike)
    terms = (side, spot, strike, years, rate, rate - dividend_yield, deviation)
    premium = np.empty(len(side))
    for start in range(0, len(side), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        premium[some] = _premium([term[some] for term in terms], dividends)
    forward = dividends.forward(spot, years, rate, dividend_yield)
    european = np.exp(-rate * years) * black_scholes.forward_value(side, forward, strike, deviation)
    return np.maximum(premium, np.maximum(side * (spot - strike) - european, 0))
