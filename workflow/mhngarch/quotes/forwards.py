"""Forwards and discount factors from put-call parity: call - put = discount (forward - strike)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends
from mhngarch.quotes.rate_curve import smooth_rates

EXPIRY = ["expiry", "settlement"]
_FEWEST_FOR_A_SLOPE, _FEWEST_PAIRS, _MOST_PAIRS, _NEAR = 4, 8, 200, 0.1
# Over fewer days, the growth of a forward or a discount factor is mostly noise.
_SHORTEST_TO_EXTRAPOLATE = 63


def _parity_line(pairs: Floats, european: bool) -> tuple[float, float, float, float]:
    """Estimate the discount factor as the Theil-Sen slope of parity, which resists stale quotes.

    Returns it with the prices' scatter around the line, the factor that turns that into the slope's
    standard error, and the most that the spreads could tilt the line. All are NaN without a line.
    """
    strike, gap, half_spread = pairs
    if len(strike) < (_FEWEST_FOR_A_SLOPE if european else _FEWEST_PAIRS):
        return (np.nan,) * 4
    i, j = np.triu_indices(len(strike), 1)
    slopes = (gap[i] - gap[j]) / (strike[j] - strike[i])
    # Early exercise bends the line, so one that is exactly straight is European too.
    if not european and np.ptp(slopes) > 1e-4:
        return (np.nan,) * 4
    spans = np.abs(strike[j] - strike[i])
    discount = float(np.median(slopes[spans >= np.median(spans)]))
    level, away = gap + discount * strike, np.abs(strike - strike.mean())
    scatter = np.abs(level - np.median(level)).mean() * 1.25 * len(strike) / (len(strike) - 2)
    return discount, scatter, (away @ away) ** -0.5, away @ half_spread / (away @ away)


def paired(quotes: pd.DataFrame) -> pd.DataFrame:
    """Pair each call with the put of its strike and expiry. `call` and `put` are their mid prices.

    `half_spread` is how far their difference could be off within the two spreads.
    """
    keys = [quotes["strike"], quotes["settlement"] == "open", quotes["expiry"]]
    arrays = [key.to_numpy() for key in keys]
    order = np.lexsort([(quotes["kind"] == "put").to_numpy(), *arrays])
    same = np.all([key[order[1:]] == key[order[:-1]] for key in arrays], axis=0)
    call, put, mid = order[:-1][same], order[1:][same], quotes["mid"].to_numpy()
    pairs = {name: quotes[name].array[call] for name in (*EXPIRY, "days", "strike")}
    half = (quotes["ask"].to_numpy() - mid) if "ask" in quotes else np.zeros(len(mid))
    prices = {"call": mid[call], "put": mid[put], "half_spread": half[call] + half[put]}
    return pd.DataFrame(pairs | prices)


def parity_slope(quotes: pd.DataFrame) -> float:
    """How fast call less put falls with the strike, which should be near 1. NaN if unknown."""
    steps = paired(quotes).groupby(EXPIRY)[["strike", "call", "put"]].diff(3).dropna()
    slopes = (steps["put"] - steps["call"]) / steps["strike"]
    return float(slopes.median()) if len(slopes) >= _FEWEST_PAIRS else np.nan


def _nearest_pairs(quotes: pd.DataFrame, rate: float) -> Iterator[tuple[Any, Floats, int]]:
    """Each expiry's keys, its pairs from the money outward, and how many of them are near it.

    The pairs are three rows: the strike, call less put, and the half spread.
    """
    pairs = paired(quotes)
    values = np.array([pairs["strike"], pairs["call"] - pairs["put"], pairs["half_spread"]])
    for keys, rows in pairs.groupby([*EXPIRY, "days"]).indices.items():
        strike, gap, _ = own = values[:, rows]
        distance = np.abs(strike / np.median(strike + gap * np.exp(rate * keys[-1])) - 1)
        near = max(int(np.sum(distance <= _NEAR)), _FEWEST_PAIRS)
        yield keys, own[:, distance.argsort()[:_MOST_PAIRS]], near


def _by_expiry(quotes: pd.DataFrame, values: dict[Any, Any], names: list[str]) -> pd.DataFrame:
    """A table with a row for each expiry, and its `values` in the columns `names`; or NaN."""
    table = quotes[[*EXPIRY, "days"]].drop_duplicates().sort_values(EXPIRY, ignore_index=True)
    missing = [np.nan] * len(names)
    found = [values.get(keys, missing) for keys in table.itertuples(index=False, name=None)]
    return table.join(pd.DataFrame(found, columns=names, dtype=float))


def regressed_discounts(quotes: pd.DataFrame, rate: float) -> pd.DataFrame:
    """Each expiry's own `discount` from parity's slope, and its `standard_error`; or NaN.

    The daily `rate` is a first guess.
    """
    european, found = bool((quotes["exercise"] == "european").all()), {}
    for keys, pairs, near in _nearest_pairs(quotes, rate):
        line, days = _parity_line(pairs[:, :near], european), keys[-1]
        if abs(line[0] - np.exp(-rate * days)) < 0.01 + 0.001 * days and line[0] > 0:
            found[keys] = line
    table = _by_expiry(quotes, found, ["discount", "scatter", "leverage", "tilt"])
    # A few pairs may be in line by chance, so none is trusted more than the chain's usual ones.
    noise = table["scatter"].clip(lower=table["scatter"].median()) * table["leverage"]
    # Wide spreads lean one way at every strike, so their error does not average out.
    error = np.hypot(noise, table["tilt"] / 3) + 1e-12
    return table[[*EXPIRY, "days", "discount"]].assign(standard_error=error)


def curve_discounts(quotes: pd.DataFrame, rate: float, days_per_year: float) -> pd.DataFrame:
    """Each expiry's `discount` on one smooth curve, or NaN if parity cannot settle the rate."""
    table = regressed_discounts(quotes, rate)
    years, own = table["days"].to_numpy() / days_per_year, table["discount"].to_numpy()
    errors = table.pop("standard_error").to_numpy() / own / years
    rates = smooth_rates(years, -np.log(own) / years, errors, rate * days_per_year)
    return table.assign(discount=np.exp(-rates * years))


def _forward(pairs: Floats, discount: float) -> float:
    """The median forward of the pairs whose spreads are about as tight as the tightest three."""
    strike, gap, half_spread = pairs
    tight = half_spread <= 2 * np.sort(half_spread)[:3].max() + 1e-12
    return float(np.median((strike + gap / discount)[tight]))


def parity(quotes: pd.DataFrame, rate: float, days_per_year: float = TRADING_DAYS) -> pd.DataFrame:
    """Each expiry's forward and discount, from two-sided `quotes`; `rate` is daily.

    The forward is NaN without a strike that has both a call and a put. `regressed` says that the
    discounts are the chain's own, and not another chain's or those of `rate`.
    """
    table = curve_discounts(quotes, rate, days_per_year)
    table["regressed"] = table["discount"].notna()
    given = quotes.reindex(columns=[*EXPIRY, "forward", "lent_discount"]).groupby(EXPIRY).median()
    table["discount"] = table["discount"].fillna(given["lent_discount"].reset_index(drop=True))
    table["discount"] = table["discount"].fillna(np.exp(-rate * table["days"]))
    discounts = table.set_index([*EXPIRY, "days"])["discount"].to_dict()
    # An American option is worth more than parity says when it is deep in the money.
    used = 20 if (quotes["exercise"] == "european").all() else 4
    found = {
        keys: [_forward(pairs[:, :used], discounts[keys])]
        for keys, pairs, _ in _nearest_pairs(quotes, rate)
    }
    forward = _by_expiry(quotes, found, ["forward"])["forward"]
    return table.assign(forward=forward.fillna(given["forward"].reset_index(drop=True)))


@dataclass(frozen=True)
class Curve:
    """A chain's term structure: forwards and discount factors at ascending `days`.

    `rate` is daily. The forwards are net of the cash `dividends`, which were given or `inferred`
    from their steps.
    """

    spot: float
    days: list[int]
    forward: list[float]
    discount: list[float]
    rate: float
    dividends: CashDividends = NO_DIVIDENDS
    inferred: bool = False

    def _growth(self, values: list[float], usual: float) -> float:
        """The daily log growth of `values` across the expiries, or `usual` over a short span."""
        span = self.days[-1] - self.days[0]
        return (
            math.log(values[-1] / values[0]) / span if span >= _SHORTEST_TO_EXTRAPOLATE else usual
        )

    def _between(self, days: ArrayLike, today: float, later: list[float], usual: float) -> Floats:
        """Interpolate log-linearly between expiries, and extrapolate at the average growth."""
        beyond = np.maximum(np.array(days) - self.days[-1], 0)
        logs = np.interp(np.array(days), [0, *self.days], np.log([today, *later]))
        return np.exp(logs + self._growth(later, usual) * beyond)

    def _discounts(self, days: ArrayLike) -> Floats:
        return self._between(days, 1.0, self.discount, -self.rate)

    def _paid(self, days: list[int]) -> Floats:
        """The cash dividends up to each of `days`, with their interest until then."""
        values = self.dividends.amounts * self._discounts(self.dividends.days)
        held = np.searchsorted(self.dividends.days, days, "right")
        return np.append(0, values.cumsum())[held] / self._discounts(days)

    @property
    def _without_steps(self) -> list[float]:
        """What the forwards would be without the cash dividends."""
        return (self.forward + self._paid(self.days)).tolist()

    @property
    def implied_spot(self) -> float:
        """The spot that the forwards imply: the first of them, taken back to today."""
        whole = self._without_steps
        return whole[0] * math.exp(-self._growth(whole, self.rate) * self.days[0])

    def at(self, days: list[int], spot: float | None = None) -> tuple[Floats, Floats]:
        """Forwards and discount factors at any days. The forwards step down on each ex-date.

        Another `spot` moves them in proportion, but for the cash dividends.
        """
        whole = self._between(days, self.implied_spot, self._without_steps, self.rate)
        if self.inferred:
            # No step shows beyond the last expiry, so later dividends count as a steady yield.
            net, gross = (self._growth(f, self.rate) for f in (self.forward, self._without_steps))
            whole *= np.exp((net - gross) * np.maximum(np.array(days) - self.days[-1], 0))
        return whole * (spot or self.spot) / self.spot - self._paid(days), self._discounts(days)
