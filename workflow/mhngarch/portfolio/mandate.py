"""What a portfolio may hold, asset by asset, and whether all of its limits can be met."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.output.notes import counted, listing
from mhngarch.portfolio.weights import LARGEST_WEIGHT, require_known

Bounds = Mapping[str, Sequence[float | None]]
# Limits that miss one another by no more than rounding are met.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Limits:
    """Each asset's lowest and highest weight, and its cost of trading."""

    low: Floats
    high: Floats
    costs: Floats

    @property
    def least(self) -> Floats:
        """The allowed weights that are nearest to zero."""
        return np.clip(0, self.low, self.high)


def _require_cost(name: str, cost: object, hint: str = "") -> None:
    if not (isinstance(cost, Real) and 0 <= float(cost) < 1):
        raise InputError(
            f"`{name}` is a fraction of the value traded (0.0005 is 5 basis points); "
            f"got {cost!r}.{hint}"
        )


def _checked_ends(ticker: str, ends: Any) -> tuple[float | None, float | None]:
    pair = tuple(ends) if isinstance(ends, Sequence | np.ndarray) else ()
    given = [end for end in pair if end is not None]
    if len(pair) != 2 or not all(
        isinstance(end, Real) and (abs(float(end)) <= LARGEST_WEIGHT or math.isinf(end))
        for end in given
    ):
        raise InputError(
            f"`bounds` gives {ends!r} for {ticker}. Write the lowest and the highest weight as "
            "decimals, such as [0.05, 0.2] for 5% to 20%."
        )
    if pair[0] == math.inf or pair[1] == -math.inf or given != sorted(given):
        raise InputError(f"`bounds` gives {ends!r} for {ticker}. Put the lowest weight first.")
    return pair[0], pair[1]


@dataclass(frozen=True)
class Mandate:
    """An investor's risk aversion, limits and costs: the arguments of `fit.portfolio`.

    Weights are fractions of wealth, and the rest is cash. A limit of None is no limit. For the
    tickers that they name, `bounds` replace `shorts` and `max_weight`, but for an end that is None,
    and `trading_costs` replace `trading_cost`.
    """

    gamma: float = 3
    shorts: bool = False
    max_leverage: float | None = 1
    max_weight: float | None = None
    trading_cost: float = 0.0005
    holding_days: float = 21
    fully_invested: bool = False
    bounds: Bounds = field(default_factory=dict, hash=False)
    trading_costs: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("shorts", "fully_invested"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"`{name}` must be True or False; got {value!r}.")
        for name in ("gamma", "max_leverage", "max_weight", "holding_days"):
            value, is_limit = getattr(self, name), name.startswith("max_")
            if is_limit and (value is None or (isinstance(value, float) and value == math.inf)):
                object.__setattr__(self, name, None)
            elif not (isinstance(value, Real) and 0 < float(value) < math.inf):
                hint = " Give limits by ticker in `bounds`." if name == "max_weight" else ""
                raise InputError(f"`{name}` must be a positive number; got {value!r}.{hint}")
        _require_cost("trading_cost", self.trading_cost, " Costs by ticker go in `trading_costs`.")
        for ticker, cost in self.trading_costs.items():
            _require_cost(f"trading_costs[{ticker!r}]", cost)
        checked = {ticker: _checked_ends(ticker, ends) for ticker, ends in self.bounds.items()}
        object.__setattr__(self, "bounds", checked)

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Mandate":
        """The mandate in a run's settings, where true and false may come as text."""
        settings = {name: config[name] for name in cls.__dataclass_fields__ if name in config}
        for name in settings.keys() & {"shorts", "fully_invested"}:
            settings[name] = str(settings[name]).lower() == "true"
        return cls(**settings)

    def common_limits(self, assets: int) -> Limits:
        """The limits of assets that `bounds` and `trading_costs` do not name."""
        cap = math.inf if self.max_weight is None else float(self.max_weight)
        values = -cap if self.shorts else 0.0, cap, float(self.trading_cost)
        return Limits(*(np.full(assets, value) for value in values))

    def ends(self, ticker: str) -> tuple[float, float]:
        """An asset's lowest and highest weight, if it can be traded."""
        common, (low, high) = self.common_limits(1), self.bounds.get(ticker, (None, None))
        return common.low[0] if low is None else low, common.high[0] if high is None else high

    def limits(
        self, tickers: Sequence[str], eligible: Collection[str], frozen: Mapping[str, float]
    ) -> Limits:
        """Each asset's limits: `frozen` weights stay, and those not `eligible` are zero."""
        require_known("bounds", self.bounds, tickers)
        require_known("trading_costs", self.trading_costs, tickers)
        ends = []
        for ticker in tickers:
            low, high = self.ends(ticker)
            if ticker in frozen:
                low = high = frozen[ticker]
            elif low > high:
                capped = low > 0 or self.shorts
                rule = f"`max_weight` is {self.max_weight}" if capped else "`shorts` is false"
                raise InputError(
                    f"The limits cannot all be met: `bounds` gives {list(self.bounds[ticker])} for "
                    f"{ticker}, but {rule}. Give both ends of its bounds."
                )
            elif ticker not in eligible:
                if not low <= 0 <= high:
                    raise InputError(
                        f"The limits cannot all be met: `bounds` asks for a position in {ticker}, "
                        "which is left out of the portfolio. Remove its bounds."
                    )
                low = high = 0
            ends.append((low, high, self.trading_costs.get(ticker, self.trading_cost)))
        limits = Limits(*np.array(ends, dtype=float).T)
        self._require_feasible(limits, tickers, frozen)
        return limits

    def _causes(
        self, weights: Floats, tickers: Sequence[str], frozen: Collection[str]
    ) -> list[str]:
        """The limits that hold these weights where they are."""
        bounded, stuck, capped = [], [], 0
        for ticker, weight in zip(tickers, weights, strict=True):
            if ticker in frozen:
                stuck.append(f"{ticker} {weight:g}")
            elif weight in self.bounds.get(ticker, ()):
                bounded += [f"{ticker} {weight:g}"] if weight else []
            elif weight:
                capped += 1
        causes = {
            f"`max_weight` of {self.max_weight} on {counted(capped, 'asset')}": capped,
            f"`bounds` ({listing(bounded)})": bounded,
            f"`holdings` that cannot be traded ({listing(stuck)})": stuck,
        }
        return [text for text, applies in causes.items() if applies]

    def _require_feasible(
        self, limits: Limits, tickers: Sequence[str], frozen: Collection[str]
    ) -> None:
        def refuse(fact: str, weights: Floats, *others: str) -> InputError:
            causes = " and ".join([*others, *self._causes(weights, tickers, frozen)])
            return InputError(
                f"The limits cannot all be met: {fact} with {causes or '`bounds`'}. Loosen one."
            )

        if self.fully_invested:
            needs = "`fully_invested` needs weights that sum to 1, but their sum is"
            if (most := limits.high.sum()) < 1 - ROUNDING:
                raise refuse(f"{needs} at most {most:.6g}", limits.high)
            if (least := limits.low.sum()) > 1 + ROUNDING:
                raise refuse(f"{needs} at least {least:.6g}", limits.low)
        gross = self.least_leverage(limits)
        if self.max_leverage is not None and gross > self.max_leverage + ROUNDING:
            fact = f"`max_leverage` is {self.max_leverage:g}, but leverage is at least {gross:.6g}"
            raise refuse(fact, limits.least, *["`fully_invested`"] * bool(self.fully_invested))

    def least_leverage(self, limits: Limits) -> float:
        """The lowest sum of absolute weights that the limits allow."""
        shortfall = abs(1 - limits.least.sum()) if self.fully_invested else 0
        return float(np.abs(limits.least).sum() + shortfall)
