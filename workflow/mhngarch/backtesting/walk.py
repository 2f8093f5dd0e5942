"""The one trading loop. Each evening every strategy trades, and portfolios' risk is forecast."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats, by_day, random_stream
from mhngarch.backtesting.factor_models import SPECIFICATIONS
from mhngarch.backtesting.gaps import as_known
from mhngarch.backtesting.joint_models import (
    BELIEFS,
    DRAWING_ORDER,
    JOINT_MODELS,
    Window,
    as_in_fit,
    market_of,
)
from mhngarch.backtesting.own_mandate import OwnMandate
from mhngarch.backtesting.own_model import OwnModel
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.risk import ONLY, PERIOD, Portfolios, RiskRecord
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.strategies import TRADED, Choice, Rules, strategies_of
from mhngarch.model.observed import Observed, daily
from mhngarch.output.labels import YOUR_HOLDINGS, YOUR_MANDATE
from mhngarch.portfolio.optimiser import Mandate
from mhngarch.portfolio.trading import Trading

SCENARIOS = 10_000
_FEWEST_PATHS, _DRAWS_A_PATH = 500, 5


@dataclass(frozen=True)
class Walk:
    """Weights (days, assets) by strategy, and the tables of one-day and ten-day risk forecasts.

    `unmet` counts the days on which the user's own limits could not be met.
    """

    weights: dict[str, Floats]
    risk: pd.DataFrame
    ten_day_risk: pd.DataFrame
    unmet: int = 0


def fitted_blocks(
    assets: Mapping[str, AssetRecord], refits: list[Refit]
) -> Iterator[tuple[int, Refit, np.ndarray, list[AssetRecord]]]:
    """Each refit that has the index, with the columns and records of what every model fitted."""
    records = list(assets.values())
    converged = np.array([[track.converged for track in own.tracks.values()] for own in records])
    for number, refit in enumerate(refits):
        if 0 in (fitted := np.flatnonzero(np.isfinite(converged[..., number]).all(axis=1))):
            yield number, refit, fitted, [records[i] for i in fitted]


def _windows(
    assets: Mapping[str, AssetRecord],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
    guest: OwnModel | None,
) -> Iterator[tuple[np.ndarray, Window]]:
    """The columns of the fitted assets, and what is known of them, at each of `fitted_blocks`."""
    earnings = np.column_stack([asset.earnings for asset in assets.values()])
    observed, rate = Observed.of(prices.to_numpy(), earnings), settings["rate"]
    year, draws = settings.get("days_per_year", TRADING_DAYS), settings.get("scenarios", SCENARIOS)
    models = dict.fromkeys(SPECIFICATIONS) | ({guest.name: guest.specification} if guest else {})
    for number, refit, fitted, chosen in fitted_blocks(assets, refits):
        latest = float(by_day(rate, len(observed))[refit.split])
        markets = {
            name: market_of(
                [own.tracks[name].parameters[number] for own in chosen], latest, year, model
            )
            for name, model in models.items()
            if name in chosen[0].tracks
        }
        known = as_known(observed[:, fitted], refit)
        rng = random_stream(settings["seed"], "risk", str(number))
        normal, decay = rng.standard_normal((len(fitted), draws)), settings["ewma_decay"]
        yield fitted, Window(chosen, markets, known, refit, number, decay, normal, rng, rate)


def walk_market(
    assets: Mapping[str, AssetRecord],
    prices: pd.DataFrame,
    refits: list[Refit],
    settings: Mapping[str, Any],
    strategies: Collection[str] = TRADED,
    tested: Collection[str] = JOINT_MODELS,
    guest: OwnModel | None = None,
) -> Walk:
    """Trade the `strategies`, and record the risk forecasts of the `tested` models.

    `settings` has the config's keys, but its `rate` is daily. All strategies pick from the same
    assets: those with a price that every model could fit. While the index itself has no fit, they
    sell what they can. The user's own mandate and holdings, if any, come last. A user's model, the
    `guest`, trades and is tested after ours, so that it changes none of their draws.
    """
    prices, rate, seed = prices[list(assets)], settings["rate"], settings["seed"]
    trading, start = Trading.of(prices, rate), refits[0].split
    mandate = Mandate(settings["gamma"], trading_cost=settings["trading_cost"])
    forecasters, traded = dict(BELIEFS), {name: TRADED[name] for name in strategies}
    added = [f"{guest.name}_dcc"] if guest else []
    if guest:
        forecasters[added[0]] = as_in_fit, guest.name
        traded |= strategies_of(added[0])
    drawn = [*(model for model in DRAWING_ORDER if model in tested), *added]
    usable = [m for m, (_, base) in forecasters.items() if base in assets[prices.columns[0]].tracks]
    weights = {s: np.zeros(trading.simple.shape) for s in traded if traded[s].model in usable}
    needed = [m for m in usable if m in drawn or any(traded[s].model == m for s in weights)]
    yours = OwnMandate.of(settings, list(assets), among=set(tested) & set(usable))
    mandated = np.zeros(trading.simple.shape)
    groups, holdings = settings.get("risk_groups", ()), settings.get("holdings", {})
    portfolios = Portfolios(list(assets), groups, seed, holdings)
    books = np.zeros((len(portfolios.names), *trading.simple.shape))
    one_day = RiskRecord(portfolios.names, prices, start, 1, rate, [*JOINT_MODELS, *added])
    names = [*portfolios.names, *(ONLY + ticker for ticker in assets)]
    ten_days = RiskRecord(names, prices, start, PERIOD, rate, one_day.models)
    paths = max(settings.get("scenarios", SCENARIOS) // _DRAWS_A_PATH, _FEWEST_PATHS)

    def sell_out(days: range) -> None:
        for day, own in product(days, (*weights.values(), mandated, *books)):
            trading.keep_halted(own, day)

    for fitted, window in _windows(assets, prices, refits, settings, guest):
        refit, rules = window.refit, Rules(window, mandate, int(settings["horizon"]))
        sell_out(range(start, refit.split))
        start = refit.stop
        members = portfolios.members(daily(window.returns)[refit.fitted], fitted)
        models = {name: forecasters[name][0](forecasters[name][1], window) for name in needed}
        for day in range(refit.split, refit.stop):
            beliefs = {name: next(model) for name, model in models.items()}
            free = trading.tradable[day, fitted]
            for name, own in weights.items():
                strategy, held = traded[name], trading.holdings(own, day)
                if free.any():
                    room = 1 - held[~trading.tradable[day]].sum()
                    choice = Choice(beliefs[strategy.model], free, held[fitted], room)
                    own[day, fitted[free]] = strategy.rule(rules, choice)
                trading.keep_halted(own, day, strategy.make_room)
            if yours:
                held, tradable = trading.holdings(mandated, day), trading.tradable[day]
                mandated[day] = yours.weights(beliefs[yours.model], fitted, held, tradable)
                trading.keep_halted(mandated, day, make_room=False)

            held = portfolios.rebalance(books, day, members, fitted, trading)
            risky = {m: beliefs[m] for m in drawn if m in beliefs}
            draws = {name: own.draws() for name, own in risky.items() if own.draws}
            one_day.add(day, held, fitted, draws, {m: own.covariance for m, own in risky.items()})
            if day in ten_days.starts:
                rng = random_stream(seed, "periods", str(day))
                sums = {m: own.totals(PERIOD, paths, rng) for m, own in risky.items() if own.totals}
                held = np.vstack([held, np.diag(ten_days.is_awaited(day))])
                ten_days.add(day, held, fitted, sums)
    sell_out(range(start, refits[-1].stop))
    if yours:
        weights[YOUR_MANDATE] = mandated
    if portfolios.book.any():
        weights[YOUR_HOLDINGS] = books[-1]
    return Walk(weights, one_day.table(), ten_days.table(), yours.unmet if yours else 0)
