"""What becomes of options that expire, or are exercised for a dividend, before the horizon.

An option pays its intrinsic value on its own day. One that delivers shares leaves them in the book,
as far as a short option forces them on it or they hedge the underlying's other holdings. The rest,
which a long option or a spread would leave, are closed at that day's price, as their holder can.
"""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.book.moves import Moves
from mhngarch.book.options import LEAST_FORWARD, Options


def _with_dividends(options: Options, moves: Moves, day: int) -> Floats:
    """What one share of the underlying has become at a day's close; on day 0, after all moves."""
    return options.spot[0, 0] * np.exp(moves.levels[day - 1, options.asset[0, 0]])


def spots_on(options: Options, moves: Moves, day: int) -> Floats:
    """The price of one underlying at a day's close. On day 0 the whole move comes at once."""
    asset = int(options.asset[0, 0])
    paid = options.dividends[asset].paid_within(day) if asset in options.dividends else 0.0
    shortfall = options.dividend_yield[0, 0] * day / options.days_per_year
    spots = _with_dividends(options, moves, day) * np.exp(-shortfall) - paid
    return np.maximum(spots, LEAST_FORWARD * options.spot[0, 0])


def room_for_shares(
    options: Options, units: Floats, alive: np.ndarray, held: float
) -> tuple[Floats, Floats]:
    """The fewest and the most delivered shares that stay in a book with `held` shares.

    `options` are on one underlying, and `alive` marks those that have not ended.
    """

    def net_short(side: int, which: np.ndarray) -> Floats:
        return np.maximum(-(units * (options.side == side) * which).sum(axis=0), 0)

    fewest = -max(held, 0) - net_short(1, ~alive) - net_short(-1, alive)
    most = max(-held, 0) + net_short(-1, ~alive) + net_short(1, alive)
    return fewest, most


def kept_shares(
    options: Options, units: Floats, alive: np.ndarray, held: float, delivered: Floats
) -> Floats:
    """Each option's `delivered` shares, cut in proportion so that their sum fits the room."""
    fewest, most = room_for_shares(options, units, alive, held)
    net = delivered.sum(axis=0)
    fraction = np.broadcast_to(fewest < most, net.shape).astype(float)
    np.divide(np.clip(net, fewest, most), net, out=fraction, where=net != 0)
    return delivered * fraction


def shares_at_expiry(options: Options, units: Floats, spots: Floats) -> Floats:
    """The shares that each option delivers if it expires at these spots."""
    # At the strike it is the put, so that of a call and its put just one is exercised.
    exercised = (spots > options.strike) == (options.side > 0)
    return units * options.side * options.delivers * exercised


def _early_exercise(
    options: Options, units: Floats, alive: np.ndarray, spots: Floats, dividend: float
) -> tuple[np.ndarray, Floats]:
    """The calls that are exercised just before a dividend, and the cash that each call brings.

    A call is exercised if it would be worth less after the dividend. Where no short call is
    assigned, a long one is bought back at once, which keeps any spread whole.
    """
    now = options.intrinsic(spots + dividend)
    after = np.maximum(options.european(spots, options.volatility), options.intrinsic(spots))
    calls = alive & options.american & (options.side > 0)
    due = calls & (now > after)
    for life in np.unique(options.days):
        same = options.days[:, 0] == life
        highest = (due[same] * options.strike[same]).max(axis=0)
        due[same] = calls[same] & (options.strike[same] <= highest)
    exercised = due & (due & (units < 0)).any(axis=0)
    return exercised, units * np.where(exercised, now, due * np.maximum(now - after, 0))


def event_days(options: Options, elapsed: int) -> list[int]:
    """The days, up to `elapsed`, on which one underlying's options expire or it goes ex."""
    ex_days = [day for cash in options.dividends.values() for day in cash.days]
    return sorted({day for day in (*options.days[:, 0].tolist(), *ex_days) if day <= elapsed})


def settled(
    options: Options, units: Floats, held: float, moves: Moves, elapsed: int
) -> tuple[Floats, np.ndarray]:
    """The money that each option on one underlying brings on the way, and whether it is still held.

    Both have the shape (options, scenarios). The money includes the gain on delivered shares.
    `units` is a column of the shares under option, and `held` are the shares in the book.
    """
    shape = len(options), moves.levels.shape[-1]
    money, shares, alive = np.zeros(shape), np.zeros(shape), np.ones(shape, bool)
    cash = options.dividends.get(int(options.asset[0, 0]))
    dividends = dict(zip(cash.days, cash.amounts, strict=True)) if cash else {}
    at_horizon = _with_dividends(options, moves, elapsed)
    for day in event_days(options, elapsed):
        spots = spots_on(options, moves, day) if day else options.spot[0]
        delivered = shares.copy()
        if day in dividends:
            exercised, paid = _early_exercise(
                options.later(day), units, alive, spots, dividends[day]
            )
            money += paid
            delivered += exercised * options.delivers * units
            alive &= ~exercised
        expiring = alive & (options.days == day)
        money += expiring * units * options.intrinsic(spots)
        delivered += expiring * shares_at_expiry(options, units, spots)
        alive &= ~expiring
        kept = kept_shares(options, units, alive, held, delivered)
        then = _with_dividends(options, moves, day) if day else spots
        money += (kept - shares) * (at_horizon - then)
        shares = kept
    return money, alive
