"""What can be traded each evening, what becomes of a position that cannot, and what both earn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate, by_day
from mhngarch.data.halts import idle_days

# One unchanged close is common in a stock that trades. A second is taken for a halt.
_ORDINARY_REPEATS = 1


def tradable_days(prices: pd.DataFrame) -> np.ndarray:
    """For each day's return and asset: whether both it and the index traded at the close before."""
    closes = prices.to_numpy()[:-1]
    traded = ~np.isnan(closes) & (idle_days(closes) <= _ORDINARY_REPEATS)
    return np.asarray(traded & traded[:, :1])


def simple_returns(prices: pd.DataFrame) -> pd.DataFrame:
    """A position is valued at its last price through a gap, and earns the whole move after it."""
    return prices.ffill().pct_change().fillna(0).iloc[1:]


@dataclass(frozen=True, eq=False)
class Trading:
    """What could be traded each evening, and the `simple` returns that followed.

    Arrays and weights have shape (days, assets), and `rate` is daily.

    `void` marks the evening on which a halt shows, if it began with an unchanged close. The trade
    at that close could not have been made, and is undone.
    """

    simple: Floats
    tradable: np.ndarray
    void: np.ndarray
    rate: Rate

    @staticmethod
    def of(prices: pd.DataFrame, rate: Rate) -> "Trading":
        """From closes that still show their halts, and the daily rate."""
        tradable, idle = tradable_days(prices), idle_days(prices.to_numpy()[:-1])
        void = np.zeros_like(tradable)
        void[1:] = tradable[:-1] & (idle[1:] > _ORDINARY_REPEATS)
        return Trading(simple_returns(prices).to_numpy(), tradable, void, rate)

    def holdings(self, weights: Floats, day: int) -> Floats:
        """The weights held before trading for `day`: the day before's, drifted with its returns."""
        before, simple = weights[day - 1], self.simple[day - 1]
        cash = np.expm1(by_day(self.rate, len(self.simple))[day - 1])
        growth = 1 + cash + before @ (simple - cash)
        if self.void[day].any():
            before = np.where(self.void[day], self.holdings(weights, day - 1), before)
        with np.errstate(divide="ignore", invalid="ignore"):
            held = before * (1 + simple) / growth
        return np.where(np.isfinite(held), held, 0.0)

    def keep_halted(self, weights: Floats, day: int, make_room: bool = True) -> None:
        """Put what cannot be sold back into the day's weights, in place.

        To `make_room`, the chosen weights become shares of the wealth that is left.
        """
        if self.tradable[day].all():
            return
        stuck = self.holdings(weights, day) * ~self.tradable[day]
        weights[day] = weights[day] * (max(1 - stuck.sum(), 0) if make_room else 1) + stuck


def trade(weights: Floats, simple: Floats, rate: Rate, cost: float | Floats) -> pd.DataFrame:
    """Daily net return, turnover and gross leverage, starting from cash, up to any ruin.

    Turnover is the distance from yesterday's weights, as prices moved them, to today's. `cost` is
    a share of each trade, for all assets or for each.
    """
    cash = np.expm1(by_day(rate, len(simple)))
    gross = 1 + cash + (weights * (simple - cash[:, None])).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        drifted = weights * (1 + simple) / gross[:, None]
    traded = np.abs(weights - np.vstack([np.zeros(weights.shape[1]), drifted[:-1]]))
    turnover = traded.sum(axis=1)
    growth = np.maximum(gross, 0) * np.maximum(1 - (cost * traded).sum(axis=1), 0)
    table = pd.DataFrame(
        {"net_return": growth - 1, "turnover": turnover, "leverage": np.abs(weights).sum(axis=1)}
    )
    ruin = np.flatnonzero(growth == 0)
    return table.iloc[: ruin[0] + 1] if len(ruin) else table


def wealth_table(
    weights: dict[str, Floats],
    prices: pd.DataFrame,
    first_day: int,
    rate: Rate,
    cost: float | Floats,
) -> pd.DataFrame:
    """Each strategy's daily results from `first_day` on, with its wealth from a start at 1."""
    simple = simple_returns(prices).iloc[first_day:]
    rate, frames = by_day(rate, len(prices) - 1)[first_day:], []
    for strategy, values in weights.items():
        daily = trade(values[first_day:], simple.to_numpy(), rate, cost)
        keys = pd.DataFrame({"date": simple.index[: len(daily)], "strategy": strategy})
        frames.append(
            keys.join(daily).assign(wealth=(1 + daily["net_return"]).cumprod(skipna=False))
        )
    return pd.concat(frames, ignore_index=True)
