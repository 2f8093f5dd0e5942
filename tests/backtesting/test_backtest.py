import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

import mhngarch
from mhngarch.backtesting import factor_models, rivals, statistics
from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.performance import MEASURES, measure, performance_table
from mhngarch.backtesting.predictions import FIELDS, scaled_prediction
from mhngarch.backtesting.schedule import Schedule
from mhngarch.backtesting.scores import forecast_tables
from mhngarch.portfolio.trading import trade
from support import RATE, simulated_prices, simulated_returns, toy_market

MARKET = toy_market()


def fields(prediction):
    return dict(zip(FIELDS, prediction.T, strict=True))


@pytest.fixture(scope="module")
def tables():
    """Of 8,000 forecasts on the model's own data."""
    prices = simulated_prices(MARKET, 12_000, seed=9)
    returns, refits = (
        np.log(prices).diff().iloc[1:],
        Schedule("expanding", 4000, 4000).refits(12_000),
    )
    index_fits = factor_models.refit_index(returns["IDX"].to_numpy(), RATE, refits)
    assets = {
        ticker: walk_asset(returns.to_numpy()[:, :count], index_fits, RATE, refits, 0.94)
        for count, ticker in enumerate(returns, start=1)
    }
    settings = {"bootstrap_draws": 100, "bootstrap_block": 20, "seed": 2025}
    return forecast_tables(assets, returns, refits, settings)


def test_on_its_own_data_the_model_is_calibrated_and_wins(tables):
    summary = tables["summary"].set_index("model")
    assert summary["log_score"].idxmax() == "mhn_nig"
    assert summary["qlike"].idxmin() in ("mhn_nig", "mhn_gaussian")
    assert (summary["log_score_dm"].drop("mhn_nig") > 2).all()
    assert (
        summary.loc["mhn_nig", "log_score_mcs_p"] == 1
        and summary.loc["ewma", "log_score_mcs_p"] < 0.1
    )
    own = tables["coverage"].query("model == 'mhn_nig'")
    assert (own[["kupiec_p", "christoffersen_p", "es_p"]] > 0.01).all().all()
    assert own["es_ratio"].to_numpy() == pytest.approx(1, abs=0.1)


def test_a_wrong_variance_is_rejected(tables):
    rows = tables["forecasts"].query("model == 'mhn_nig' and ticker != 'IDX'").iloc[-4000:]
    right, outcome = fields(rows[list(FIELDS)].to_numpy()), rows["log_return"].to_numpy()
    assert stats.ks_1samp(right["pit"], stats.uniform.cdf).pvalue > 0.01
    for factor in (0.6, 1.6):
        variance = factor * right["variance"]
        wrong = fields(scaled_prediction(right["mean"], variance, MARKET.index.shock, outcome))
        tests = statistics.coverage_tests(-outcome > wrong["var_95"], 0.05)
        assert max(tests["kupiec_p"], tests["christoffersen_p"]) < 0.001
        assert statistics.shortfall_test(wrong["pit"], 0.05) < 0.001
        assert (statistics.shortfall_statistic(wrong["pit"], 0.05) > 0) == (factor < 1)
        gap = statistics.qlike(outcome, variance) - statistics.qlike(outcome, right["variance"])
        assert statistics.diebold_mariano(gap)[0] > 3


def test_the_tests_have_about_their_size():
    rng = np.random.default_rng(0)
    pits = rng.uniform(size=(600, 2000))
    p_values = pd.DataFrame(
        statistics.coverage_tests(u < 0.05, 0.05) | {"es": statistics.shortfall_test(u, 0.05)}
        for u in pits
    )
    assert (p_values < 0.05).mean().to_numpy() == pytest.approx(0.05, abs=0.03)


def test_clustered_breaches_fail_only_the_independence_test():
    tests = statistics.coverage_tests(np.arange(1000) % 100 < 5, 0.05)
    assert tests["kupiec_p"] == pytest.approx(1) and tests["independence_p"] < 1e-10


def test_diebold_mariano_uses_newey_west_errors():
    gap = np.convolve(np.random.default_rng(1).normal(0.05, 1, 102), np.ones(3), "valid")
    centred = gap - gap.mean()
    long_run = centred @ centred + 2 * sum(
        (1 - k / 5) * centred[k:] @ centred[:-k] for k in range(1, 5)
    )
    assert statistics.diebold_mariano(gap)[0] == pytest.approx(gap.sum() / np.sqrt(long_run))


def test_gjr_and_ewma_forecasts_match_arch_and_a_loop():
    returns = simulated_returns(MARKET, 700, seed=11)[:, 0]
    gjr = fields(rivals.GjrSkewT()(returns, 600, True)[0])
    peer = arch_model(100 * returns, p=1, o=1, q=1, dist="skewt").fit(last_obs=600, disp="off")
    expected = peer.forecast(start=599).variance.to_numpy()[:-1, 0] / 1e4
    np.testing.assert_allclose(gjr["variance"], expected, rtol=1e-6)
    np.testing.assert_array_equal(gjr["pit"] < 0.05, -returns[600:] > gjr["var_95"])
    variance = np.mean(returns[:600] ** 2)
    for value in returns[:-1]:
        variance = 0.94 * variance + 0.06 * value**2
    ewma = fields(rivals.Ewma(0.94)(returns, 600, True)[0])
    assert ewma["es_99"][-1] == pytest.approx(
        np.sqrt(variance) * stats.norm.pdf(stats.norm.ppf(0.01)) / 0.01
    )


def test_trading_costs_drift_and_ruin_by_hand():
    weights = np.array([[0.5, 0.5], [0.5, 0.5], [4.0, 0.0], [1.0, 0.0]])
    simple = np.array([[0.2, 0.0], [0.0, 0.0], [-0.3, 0.0], [0.5, 0.0]])
    daily = trade(weights, simple, 0.0, 0.01)
    assert daily["turnover"].tolist() == pytest.approx([1, 0.1 / 1.1, 4])
    assert daily["net_return"].tolist() == pytest.approx([1.1 * 0.99 - 1, -0.001 / 1.1, -1])


def test_performance_measures_by_hand():
    net = np.array([-0.1, 0.05, -0.1, 0.3])
    found = dict(
        zip(
            MEASURES,
            measure(np.column_stack([net, np.ones(4), np.full(4, 2)]), RATE, 2),
            strict=True,
        )
    )
    assert found["max_drawdown"] == pytest.approx(1 - 0.9 * 1.05 * 0.9)
    assert found["annual_return"] == pytest.approx(np.prod(1 + net) ** 63 - 1)
    assert found["certainty_equivalent"] == pytest.approx(stats.hmean(1 + net) ** 252 - 1)
    assert found["sharpe"] == pytest.approx(
        (net.mean() - np.expm1(RATE)) / net.std(ddof=1) * 252**0.5
    )
    assert (found["turnover"], found["leverage"]) == (252, 2)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("days", [64, 199])
def test_a_strategy_that_stays_in_cash_has_no_sharpe_ratio(days):
    daily = trade(np.zeros((days, 1)), np.full((days, 1), 0.01), RATE, 0.001)
    wealth = daily.assign(strategy="cash", wealth=(1 + daily["net_return"]).cumprod())
    row = performance_table(wealth, RATE, 3, draws=20, block=5, seed=0).iloc[0]
    assert row[["sharpe", "sharpe_low", "sharpe_high"]].isna().all()
    assert row["annual_return"] == pytest.approx(np.expm1(252 * RATE))
    assert row["note"] == "held only cash"


def test_the_schedule_covers_every_day_once_and_refuses_a_short_sample():
    refits = Schedule("rolling").refits(700)
    assert [(r.first, r.split, r.stop) for r in refits[-2:]] == [(126, 626, 689), (189, 689, 700)]
    with pytest.raises(mhngarch.InputError, match="backtest_start_days"):
        Schedule().refits(520)
