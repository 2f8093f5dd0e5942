"""Take the early exercise premium out of American quotes, to leave European prices.

A quote's premium for early exercise depends on its volatility and on the dividends: those in
cash, and a steady yield for whatever else the forward shows. The forward in turn comes from parity,
which holds only without the premiums. So the two are solved together.
"""

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.pricing import black_scholes
from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends
from mhngarch.quotes.forwards import EXPIRY, paired

_PAIRS, _FEWEST_FOR_A_LINE, _ROUNDS = 4, 6, 40
# `is_call` for a row of calls above a row of puts.
_SIDES = np.array([[1.0], [0.0]])
# A quote that keeps less of the European option's vega says little about the volatility.
_LEAST_VEGA = 0.25
# With cash dividends each round costs more, and the lattice is no more exact than this.
_LATTICE_TOLERANCE = 5e-6


def _premium(
    is_call: Floats,
    spot: float,
    strike: Floats,
    days: Floats,
    forward: Floats,
    discount: Floats,
    time_value: Floats,
    cash: CashDividends,
) -> Floats:
    """The early exercise premium at the volatility that `time_value` implies; 0 if it implies none.

    `time_value` is the European option's, undiscounted and as a share of the forward.
    """
    years = days / cash.days_per_year
    rate = -np.log(discount) / years
    paid = cash.steady_yield(spot, forward, years, rate)
    vol = black_scholes.implied_deviation(strike / forward, time_value) / np.sqrt(years)
    return np.nan_to_num(exercise_premium(is_call, spot, strike, years, rate, paid, vol, cash))


def shows_none(
    quotes: pd.DataFrame,
    forwards: pd.DataFrame,
    given_spot: float,
    dividends: CashDividends = NO_DIVIDENDS,
) -> bool:
    """Whether quotes that are said to be American hold no premium for early exercise.

    Such premiums bend put-call parity across strikes. They are absent if the longest expiry's
    parity line is far straighter as quoted than after taking them out.
    """
    pairs = paired(quotes).merge(forwards)
    pairs = pairs[pairs.groupby(EXPIRY)["strike"].transform("size") >= _FEWEST_FOR_A_LINE]
    if pairs.empty:
        return False
    pairs = pairs[pairs["days"] == pairs["days"].max()]
    days, forward, discount = _terms(pairs)
    strike, call, put = (pairs[name].to_numpy() for name in ("strike", "call", "put"))
    value = np.where(strike >= forward, call, put) / discount / forward
    spot = quoted_spot(forwards, given_spot, dividends)
    premium = _premium(_SIDES, spot, strike, days, forward, discount, value, dividends)
    gaps = np.column_stack([call - put, call - premium[0] - put + premium[1]])
    line = np.vander(strike / spot, 2)
    quoted, corrected = (gaps - line @ np.linalg.lstsq(line, gaps)[0]).std(axis=0)
    return bool(4 * quoted < corrected)


def _terms(forwards: pd.DataFrame) -> list[Floats]:
    """The columns days, forward and discount, as arrays."""
    return [forwards[name].to_numpy() for name in ("days", "forward", "discount")]


def quoted_spot(
    forwards: pd.DataFrame, given: float, dividends: CashDividends = NO_DIVIDENDS
) -> float:
    """The spot that the forwards start from, which is of the same moment as the quotes.

    Where the expiries are too close together to tell it, it is the `given` one if that is known.
    """
    days, forward, discount = _terms(forwards)
    years = days / dividends.days_per_year
    forward = forward + dividends.present_value(years, -np.log(discount) / years) / discount
    first, last = days.argmin(), days.argmax()
    span = days[last] - days[first]
    if span < (max(63, days[first]) if given > 0 else days[first] / 2):
        return given if given > 0 else float(forward[first] * discount[first])
    return float(forward[first] * (forward[first] / forward[last]) ** (days[first] / span))


def european_forwards(
    quotes: pd.DataFrame,
    forwards: pd.DataFrame,
    given_spot: float,
    dividends: CashDividends = NO_DIVIDENDS,
) -> pd.DataFrame:
    """Correct `forwards` for early exercise, by parity between European values near the spot."""
    days, forward, discount = _terms(forwards)
    pairs = paired(quotes).merge(forwards[EXPIRY].assign(row=range(len(forwards))))
    away = np.abs(np.log(pairs["strike"] / quoted_spot(forwards, given_spot, dividends)))
    pairs = pairs.loc[away.sort_values(kind="stable").index].groupby("row").head(_PAIRS)
    if pairs.empty:
        return forwards
    row, strike = pairs["row"].to_numpy(), pairs["strike"].to_numpy()
    mids, premium = pairs[["call", "put"]].to_numpy().T, np.zeros((2, len(pairs)))
    for _ in range(_ROUNDS):
        spot = quoted_spot(forwards.assign(forward=forward), given_spot, dividends)
        level, factor = forward[row], discount[row]
        call, put = (mids - premium) / factor
        # The volatility comes from the side with the smaller premium.
        value = np.where(
            level >= spot, call - np.maximum(level - strike, 0), put - np.maximum(strike - level, 0)
        )
        premium = _premium(_SIDES, spot, strike, days[row], level, factor, value / level, dividends)
        call, put = (mids - premium) / factor
        implied = pd.Series(strike + call - put).groupby(row).median()
        earlier, forward = forward, implied.reindex(range(len(days))).to_numpy()
        forward = np.where(forward > 0, forward, earlier)
        if np.abs(forward / earlier - 1).max() < (_LATTICE_TOLERANCE if dividends else 1e-7):
            break
    return forwards.assign(forward=forward)


def premiums(quotes: pd.DataFrame, spot: float, dividends: CashDividends = NO_DIVIDENDS) -> Floats:
    """What early exercise adds to each mid price, for options out of the money at the forward.

    NaN where the price is all but the payoff of exercising at once. The root is not left to SciPy,
    whose `find_root` takes twice as long on a real chain and does not give the slope.
    """
    days, forward, discount = _terms(quotes)
    strike, mid = quotes["strike"].to_numpy(), quotes["mid"].to_numpy()
    is_call = (quotes["kind"] == "call").to_numpy()
    european, excess = mid.copy(), np.zeros(len(mid))
    step, slope, left = np.zeros(len(mid)), np.ones(len(mid)), np.arange(len(mid))
    tolerance = _LATTICE_TOLERANCE if dividends else 1e-7
    # The secant method on the European value. Its slope is the share of the vega that is kept.
    for _ in range(_ROUNDS):
        level, factor = forward[left], discount[left]
        value = european[left] / level / factor
        premium = _premium(
            is_call[left], spot, strike[left], days[left], level, factor, value, dividends
        )
        found = european[left] + premium - mid[left]
        moved = step[left] != 0
        slope[left[moved]] = (found - excess[left])[moved] / step[left[moved]]
        excess[left] = found
        left = left[(np.abs(found) > tolerance * mid[left]) & (slope[left] >= _LEAST_VEGA)]
        if not len(left):
            break
        step[left] = np.maximum(-excess[left] / slope[left], -european[left] / 2)
        european[left] += step[left]
    at_once = mid <= np.where(is_call, spot - strike, strike - spot)
    return np.where((slope >= _LEAST_VEGA) & ~at_once, mid - european, np.nan)
