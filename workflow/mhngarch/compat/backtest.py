"""The backtest's released records and steps, on top of its one record and one trading loop."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.backtesting.factor_models import FitHistory, filter_block, predict_block
from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.joint_models import (
    BELIEFS,
    DRAWING_ORDER,
    JOINT_MODELS,
    Belief,
    Window,
    market_of,
)
from mhngarch.backtesting.predictions import MODELS, mixture_prediction
from mhngarch.backtesting.record import AssetRecord, Track
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.strategies import TRADED
from mhngarch.backtesting.walk import Walk, walk_market
from mhngarch.model.copula_sum import CopulaSum, Law, lower_tail
from mhngarch.model.dcc import Correlation
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market
from mhngarch.model.observed import Returns
from mhngarch.model.persistence_cap import MaxPersistence

MHN_SPECIFICATIONS = {"mhn_nig": "affine", "mhn_gaussian": "gaussian"}
UNIVARIATE = ("arfima_figarch", "gjr_skewt", "ewma")
SHRUNK, SHRUNK_NGARCH = "shrunk_long_only", "shrunk_long_only_ngarch"
STRATEGIES = tuple(TRADED)[: list(TRADED).index(SHRUNK)]
Totals = Callable[[int, int, np.random.Generator], dict[str, Floats]]
_absent = partial(np.empty, 0)

# Each array of `AssetForecasts`: the field of `Track` that it held, and for which models.
_EARLIER_LAYOUT = {
    "predictions": ("predictions", MODELS),
    "converged": ("converged", MODELS),
    "parameters": ("parameters", ("mhn_nig", "mhn_gaussian")),
    "residuals": ("residuals", ("arfima_figarch", "gjr_skewt", "ewma")),
    "ngarch_parameters": ("parameters", ("ngarch",)),
    "gjr_parameters": ("parameters", ("gjr_skewt",)),
    "gjr_variance": ("states", ("gjr_skewt",)),
}


@dataclass(frozen=True)
class AssetForecasts:
    """One asset's record with a field for each model. It serves wherever an `AssetRecord` does."""

    predictions: Floats
    converged: Floats
    parameters: Floats
    factor_variance: Floats
    residuals: np.ndarray
    ngarch_parameters: Floats = field(default_factory=_absent)
    gjr_parameters: Floats = field(default_factory=_absent)
    gjr_variance: Floats = field(default_factory=_absent)
    earnings: np.ndarray = field(default_factory=_absent)

    def __post_init__(self) -> None:
        if not len(self.earnings):
            object.__setattr__(self, "earnings", np.zeros(self.predictions.shape[1], dtype=bool))

    @property
    def _record(self) -> AssetRecord:
        arrays = {"earnings": self.earnings}
        for key, (name, models) in _EARLIER_LAYOUT.items():
            rows = getattr(self, key) if len(models) > 1 else [getattr(self, key)]
            arrays |= {f"{model}.{name}": row for model, row in zip(models, rows, strict=False)}
        return AssetRecord.from_arrays(arrays)

    @property
    def tracks(self) -> dict[str, Track]:
        return self._record.tracks

    @property
    def models(self) -> tuple[str, ...]:
        return MODELS[: len(self.predictions)]

    @property
    def scored(self) -> np.ndarray:
        return self._record.scored

    @property
    def slow_filter(self) -> np.ndarray:
        return self._record.slow_filter


def forecast_asset(
    returns: Returns,
    index_fits: dict[str, FitHistory],
    rate: float,
    refits: list[Refit],
    ewma_decay: float,
    max_persistence: MaxPersistence = "auto",
    days_per_year: float = TRADING_DAYS,
) -> AssetForecasts:
    record = walk_asset(
        returns, index_fits, rate, refits, ewma_decay, max_persistence, days_per_year
    )
    blank = Track.of({}, refits, len(returns))
    tracks = dict.fromkeys(MODELS[:-1], blank) | record.tracks

    def each(name: str, models: Any) -> np.ndarray:
        return np.array([getattr(tracks[model], name) for model in models])

    return AssetForecasts(
        each("predictions", tracks),
        each("converged", tracks),
        each("parameters", MHN_SPECIFICATIONS),
        each("states", MHN_SPECIFICATIONS),
        each("residuals", UNIVARIATE),
        tracks.get("ngarch", blank).parameters,
        tracks["gjr_skewt"].parameters,
        tracks["gjr_skewt"].states,
        record.earnings,
    )


def in_batches(
    mean: Floats, variance: Floats, surprise: Callable[[slice], Law], outcome: Floats
) -> Floats:
    batches = [slice(day, day + 32) for day in range(0, len(mean), 32)]
    return np.vstack(
        [mixture_prediction(mean[b], variance[b], surprise(b), outcome[b]) for b in batches]
    )


def lower_tail_of_sum(
    terms: Any, correlation: float, dof: float, tail: float
) -> tuple[float, float]:
    (first, first_scale), (second, second_scale) = terms
    scales = np.array([[first_scale, second_scale]], dtype=float)
    # The upper half is the lower half of minus the sum, whose mean is zero.
    side, share = (1, tail) if tail <= 0.5 else (-1, 1 - tail)
    law = CopulaSum((first, second), side * scales, np.array([correlation]), dof)
    quantile, below = lower_tail(law, np.zeros(1), share)
    return side * float(quantile[0]), float(below[0]) * share / tail


def mhn_predict(market: Market, returns: Returns, refit: Refit) -> tuple[Floats, Floats]:
    pair = filter_block(market, returns, refit, False, market.is_shrunk)
    return predict_block(pair), pair.variances[pair.estimated :, -1]


def predict(market: Market, returns: Returns, refit: Refit) -> Floats:
    return predict_block(filter_block(market, returns, refit, True, True))


@dataclass(frozen=True, eq=False)
class Carried:
    market: Market
    correlation: Correlation
    premia: Floats
    states: Floats
    variances: Floats
    z: Floats

    @staticmethod
    def of(market: Market, returns: Returns, refit: Refit) -> "Carried":
        own = filter_block(market, returns, refit, True, False)
        assert own.correlation
        return Carried(market, own.correlation, own.premia, own.states[:-1], own.variances, own.z)

    def shrunk(self) -> "Carried":
        return replace(self, market=self.market.with_premia(self.premia))

    def joint(self, day: int, earnings: np.ndarray) -> Joint:
        factors = [
            replace(factor, next_variance=float(h), jump_days=tuple(np.flatnonzero(own) + 1))
            for factor, h, own in zip(
                self.market.factors, self.states[day], earnings.T, strict=True
            )
        ]
        return Joint(self.market.with_factors(factors), self.correlation.after(self.z[:day]))


@dataclass(frozen=True)
class DayAhead:
    covariances: dict[str, Floats]
    draws: dict[str, Floats]
    excess: Floats
    ngarch_excess: Floats = field(default_factory=_absent)
    totals: Totals | None = None


def _totals(beliefs: dict[str, Belief], *arguments: Any) -> dict[str, Floats]:
    return {name: draw(*arguments) for name in DRAWING_ORDER if (draw := beliefs[name].totals)}


def days_ahead(
    market: Market,
    assets: list[Any],
    returns: Returns,
    refit: Refit,
    number: int,
    draws: int,
    rng: np.random.Generator,
    ngarch_market: Market | None = None,
) -> Iterator[DayAhead]:
    markets = {"mhn_nig": market} | ({"ngarch": ngarch_market} if ngarch_market else {})
    normal = rng.standard_normal((len(assets), draws))
    window = Window(assets, markets, returns, refit, number, np.nan, normal, rng, market.rate)
    names = JOINT_MODELS if ngarch_market else JOINT_MODELS[:-1]
    for day in zip(*(BELIEFS[name][0](BELIEFS[name][1], window) for name in names), strict=True):
        beliefs = dict(zip(names, day, strict=True))
        today = DayAhead(
            {name: own.covariance for name, own in beliefs.items()},
            {name: own.draws() for name, own in beliefs.items() if own.draws},
            beliefs["mhn_dcc"].excess,
        )
        if ngarch_market:
            excess = beliefs["ngarch_dcc"].excess
            today = replace(today, ngarch_excess=excess, totals=partial(_totals, beliefs))
        yield today


def refit_market(assets: list[AssetForecasts], model: int, number: int, rate: float) -> Market:
    return market_of((asset.parameters[model, number] for asset in assets), rate)


def strategy_weights(
    assets: dict[str, Any], prices: pd.DataFrame, refits: list[Refit], settings: dict[str, float]
) -> dict[str, Floats]:
    unused = {"seed": 0, "trading_cost": 0.0, "scenarios": 1, "risk_groups": (), "holdings": {}}
    return walk_market(assets, prices, refits, {**settings, **unused}, STRATEGIES, ()).weights


def walk_jointly(
    assets: dict[str, Any], prices: pd.DataFrame, refits: list[Refit], settings: Mapping[str, Any]
) -> Walk:
    unused = {"horizon": 1, "ewma_decay": np.nan, "holdings": {}}
    others = [name for name in TRADED if name not in STRATEGIES]
    return walk_market(assets, prices, refits, {**settings, **unused}, others)


def walk_forward(
    assets: dict[str, Any], prices: pd.DataFrame, refits: list[Refit], settings: Mapping[str, Any]
) -> tuple[dict[str, Floats], pd.DataFrame]:
    walk = walk_jointly(assets, prices, refits, settings)
    return walk.weights, walk.risk
