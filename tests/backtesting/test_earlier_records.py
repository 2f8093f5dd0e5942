"""Forecasts in the layout of earlier releases, and the steps that those releases offered."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.backtesting.factor_models import refit_index
from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.record import AssetRecord
from mhngarch.backtesting.schedule import Schedule
from mhngarch.backtesting.walk import walk_market
from mhngarch.compat import backtest as released
from mhngarch.model.observed import Observed
from support import RATE, simulated_prices, toy_market

PRICES, REFITS = (
    simulated_prices(toy_market(), 320, seed=2),
    Schedule("rolling", 260, 99).refits(320),
)
SETTINGS = {"rate": RATE, "gamma": 3, "horizon": 21, "ewma_decay": 0.94}
SETTINGS |= {"seed": 1, "trading_cost": 0.001, "scenarios": 500}


@pytest.fixture(scope="module")
def layouts():
    returns = Observed.of(PRICES.to_numpy())
    index_fits = refit_index(returns[:, 0], RATE, REFITS)
    return [
        {
            t: walk(returns[:, [0, 1][:n]], index_fits, RATE, REFITS, 0.94)
            for n, t in enumerate(PRICES, 1)
        }
        for walk in (walk_asset, released.forecast_asset)
    ]


def test_both_stored_layouts_and_the_released_steps_give_one_walk(layouts):
    records, earlier = layouts
    stored = {t: AssetRecord.from_arrays(own.to_arrays()) for t, own in records.items()}
    walk = walk_market(stored, PRICES, REFITS, SETTINGS)
    joint = released.walk_jointly(earlier, PRICES, REFITS, SETTINGS)
    weights = released.strategy_weights(earlier, PRICES, REFITS, SETTINGS) | joint.weights
    assert list(weights) == list(walk.weights)
    np.testing.assert_allclose(list(weights.values()), list(walk.weights.values()))
    pd.testing.assert_frame_equal(joint.ten_day_risk, walk.ten_day_risk)

    assets, returns = list(earlier.values()), Observed.of(PRICES.to_numpy())
    market, rng = released.refit_market(assets, 0, 0, RATE), np.random.default_rng(0)
    first = next(released.days_ahead(market, assets, returns, REFITS[0], 0, 10, rng))
    predictions, states = released.mhn_predict(market, returns, REFITS[0])
    assert first.covariances["mhn_nig"][1, 1] == pytest.approx(predictions[0, 1])
    np.testing.assert_allclose(predictions, assets[1].predictions[0, 260:])
    np.testing.assert_allclose(states, assets[1].factor_variance[0, 260:])


def test_forecasts_stored_without_ngarch_trade_the_other_strategies(layouts):
    def second_release(own):
        names = ("predictions", "converged", "parameters", "factor_variance", "residuals")
        return released.AssetForecasts(**{name: getattr(own, name)[:5] for name in names})

    walk = walk_market(
        {t: second_release(own) for t, own in layouts[1].items()}, PRICES, REFITS, SETTINGS
    )
    assert len(walk.weights) == 18 and walk.risk["model"].nunique() == 4
