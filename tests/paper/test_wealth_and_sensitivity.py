from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mhngarch.errors import InputError
from mhngarch.paper import merton, sensitivity
from mhngarch.paper.allocation import pair_allocation
from mhngarch.paper.wealth import compound, in_sample_wealth, pair_wealth, wealth_fan
from mhngarch.paper.wel import wel_table
from mhngarch.portfolio.moments import sample_moments
from support import (
    RATE,
    paper_returns,
    reference_market,
    simulated_prices,
    simulated_returns,
    toy_market,
)

MARKET = toy_market(("A", "B"))
PRICES = simulated_prices(MARKET, 300, seed=7)
RETURNS = np.log(PRICES).diff().iloc[1:]


def test_wealth_matches_share_by_share_accounting():
    table, weights = in_sample_wealth(MARKET, RETURNS, 3)
    daily = weights.pivot(index="date", columns="ticker", values="weight")[MARKET.tickers]
    wealth = 1.0
    for day, pi in enumerate(daily.to_numpy()):
        shares = wealth * pi / PRICES.iloc[day]
        wealth = shares @ PRICES.iloc[day + 1] + wealth * (1 - pi.sum()) * np.exp(RATE)
    assert table[table["strategy"] == "optimal"]["wealth"].iloc[-1] == pytest.approx(wealth)


def test_ruin_is_final():
    assert compound(np.array([0.5, -1.5, -3.0, 1.0]), 0).tolist() == [1.5, 0, 0, 0]


def test_a_stock_is_not_held_before_it_is_listed():
    late = RETURNS.copy()
    late.iloc[:100, 2] = np.nan
    table, weights = in_sample_wealth(MARKET, late, 3)
    held = weights[weights["ticker"] == "B"]["weight"].to_numpy()
    assert not held[:100].any() and held[100:].all() and np.isfinite(table["wealth"]).all()


def test_the_reference_fits_have_a_gross_leverage_of_22(real_data):
    table, _ = in_sample_wealth(reference_market(), paper_returns(real_data), 3)
    optimal = table[table["strategy"] == "optimal"]
    assert round(optimal["gross_leverage"].mean()) == 22


def test_the_fans_median_grows_at_the_expected_log_rate():
    fan = wealth_fan(MARKET, RETURNS.to_numpy(), 3, 60, 20_000, np.random.default_rng(0))
    last = fan[fan["strategy"] == "merton_model"].iloc[-1]
    premium = merton.model_exposures(MARKET)
    growth = 60 * RATE + MARKET.forecast(60).sum(axis=0) @ (premium**2 * (1 / 3 - 1 / 18))
    # Negative skew lifts the median a little above the mean.
    assert np.log(last["q50"]) == pytest.approx(growth, abs=0.015)
    assert last["q05"] < last["q25"] < last["q50"] < last["q75"] < last["q95"]


def test_sample_moments_are_numpys_without_gaps_and_valid_with_them():
    values = RETURNS.to_numpy().copy()
    mean, covariance = sample_moments(values)
    np.testing.assert_allclose(mean, values.mean(axis=0))
    np.testing.assert_allclose(covariance, np.cov(values.T))
    values[:150, 1] = values[150:, 2] = np.nan
    assert np.linalg.eigvalsh(sample_moments(values)[1])[0] > 0


def test_more_assets_than_days_give_no_merton_weights():
    assert np.isnan(merton.sample_weights(np.random.default_rng(0).normal(size=(5, 8)), 0)).all()


def test_rescaling_gives_the_asked_correlation_and_keeps_persistence():
    stock = sensitivity.with_correlation(MARKET.stocks["A"], MARKET.index.long_run_variance, 0.3)
    market = replace(MARKET, stocks={"A": stock})
    assert sensitivity.long_run_correlation(market) == pytest.approx([0.3])
    assert stock.factor.persistence == pytest.approx(MARKET.stocks["A"].factor.persistence)


def test_central_differences_by_hand():
    table = sensitivity.central_differences(MARKET, {"a": 0.5, "gamma": 1, "rho": 0.5}, 3, 252)
    slopes = table.set_index(["parameter", "ticker"])
    weights = pair_allocation(MARKET, [2, 3, 4], 252).set_index(["ticker", "gamma"])["stock_weight"]
    assert slopes.loc[("a", "A"), "index_slope"] == pytest.approx(-weights["A", 3])
    assert slopes.loc[("a", "A"), "stock_slope"] == 0
    assert slopes.loc[("gamma", "B"), "stock_slope"] == pytest.approx(
        (weights["B", 4] - weights["B", 2]) / 2
    )
    assert slopes.loc[("rho", "A"), "high"] == 0.99
    rmss = sensitivity.root_mean_square(table).set_index("parameter")
    assert rmss.loc["a", "index_rmss"] == pytest.approx(np.sqrt((weights[:, 3] ** 2).mean()))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"power": 1, "theta": 0.5}, "is NGARCH"), ({"jump": 0.05}, "earnings jumps")],
)
def test_the_closed_forms_refuse_a_model_that_is_not_affine(change, cause):
    affine = toy_market()
    market = affine.with_factors([affine.index, replace(affine.factors[1], **change)])
    returns = simulated_returns(affine, 50, seed=0)
    for call in (
        lambda: pair_allocation(market, [3], 5),
        lambda: wel_table(market, returns, [3], 5),
        lambda: wealth_fan(market, returns, 3, 5, 10, np.random.default_rng(0)),
        lambda: sensitivity.sensitivity_curves(market, {"rho": [0.5]}, 3, 5),
        lambda: sensitivity.central_differences(market, {"a": 0.1}, 3, 5),
    ):
        with pytest.raises(InputError, match=f'{cause}.*variance="hn".*`portfolio`'):
            call()


def test_the_closed_forms_use_shrunk_premia_as_the_simulation_does():
    market = toy_market()
    same = market.with_factors(replace(factor, lam=0.5) for factor in market.factors)
    found, expected = (
        wel_table(m, None, [3], 20, paths=200) for m in (market.with_premia(np.ones(2)), same)
    )
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("stocks", [(), ("A", "B")])
def test_a_pairs_wealth_is_that_of_a_market_with_no_other_stock(stocks):
    market = toy_market(stocks)
    returns = np.log(simulated_prices(market, 120, 1)).diff().iloc[1:]
    returns.iloc[:20, 2:] = np.nan
    pairs, columns = pair_wealth(market, returns, 3), ["wealth", "index_weight", "stock_weight"]
    assert pairs["ticker"].unique().tolist() == list(stocks or ["IDX"])
    for ticker, rows in pairs.groupby("ticker"):
        alone, _ = in_sample_wealth(market.select([ticker]), returns, 3)
        np.testing.assert_allclose(
            rows[columns], alone.query("strategy != 'merton_model'")[columns]
        )
