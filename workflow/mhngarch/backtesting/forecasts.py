"""Walk every model forward on one asset.

A model here is a function of the returns as they were known at a refit, the index's first and the
asset's last, and of that refit. It gives a `Block`, or None if its fit failed.
"""

from collections.abc import Callable, Mapping

from mhngarch.arrays import TRADING_DAYS, Rate, by_day
from mhngarch.backtesting import gaps, rivals
from mhngarch.backtesting.factor_models import (
    AS_IN_PAPER,
    FitHistory,
    filter_block,
    predict_block,
    refit_factor,
    told,
)
from mhngarch.backtesting.predictions import MODELS
from mhngarch.backtesting.record import AssetRecord, Block, Track
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.observed import Returns, daily
from mhngarch.model.parameters import market_from_fits
from mhngarch.model.persistence_cap import MaxPersistence

Model = Callable[[Returns, Refit], Block | None]


def walk_model(model: Model, returns: Returns, refits: list[Refit]) -> Track:
    """Run one model at each refit whose window has enough of the asset's returns."""
    blocks = {}
    for number, refit in enumerate(refits):
        known = gaps.as_known(returns, refit)
        if gaps.has_enough(known[refit.fitted, -1]) and (block := model(known, refit)):
            blocks[number] = block
    return Track.of(blocks, refits, len(returns))


def factor_model(
    name: str,
    index_fits: FitHistory,
    returns: Returns,
    rate: Rate,
    refits: list[Refit],
    max_persistence: MaxPersistence,
    days_per_year: float,
    fixed: Mapping[str, float] = {},
) -> Model:
    """The model of `index_fits`, for the index or for a stock that is refitted here beside it."""
    histories, excess = {"index": index_fits}, told(name, returns) - rate
    if daily(returns).shape[1] > 1 and (first := next(filter(None, index_fits), None)):
        index = index_fits, excess[:, 0]
        own = refit_factor(excess[:, 1], first.model, refits, index, max_persistence, fixed)
        histories["stock"] = own

    def block(known: Returns, refit: Refit) -> Block | None:
        fits = {key: fit for key, own in histories.items() if (fit := own[refits.index(refit)])}
        if len(fits) < len(histories):
            return None
        latest = float(by_day(rate, len(returns))[refit.split])
        market, (*_, fit) = market_from_fits(fits, latest, days_per_year), fits.values()
        as_in_fit = name not in AS_IN_PAPER
        pair = filter_block(market, known, refit, correlated=as_in_fit, shrunk=as_in_fit, rate=rate)
        z, states = pair.z[: pair.estimated, -1], pair.states[pair.estimated : -1, -1]
        return Block(predict_block(pair), z, fit.converged, fit.vector, states)

    return block


def walk_asset(
    returns: Returns,
    index_fits: Mapping[str, FitHistory],
    rate: Rate,
    refits: list[Refit],
    ewma_decay: float,
    max_persistence: MaxPersistence = "auto",
    days_per_year: float = TRADING_DAYS,
) -> AssetRecord:
    """The rivals' forecasts, and those of our models that `index_fits` names. `rate` is daily.

    `returns` has the index's column and, for a stock, the stock's after it.
    """
    models = {
        name: factor_model(name, history, returns, rate, refits, max_persistence, days_per_year)
        for name, history in index_fits.items()
    }
    models |= {
        "arfima_figarch": rivals.ArfimaFigarch().block,
        "gjr_skewt": rivals.GjrSkewT().block,
        "ewma": rivals.Ewma(ewma_decay).block,
    }
    tracks = {name: walk_model(models[name], returns, refits) for name in MODELS if name in models}
    return AssetRecord(tracks, gaps.earnings(returns)[:, -1])
