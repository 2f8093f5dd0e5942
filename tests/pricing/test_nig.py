import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from mhngarch.compat.price_paths import nig_values, simulate_terminal
from mhngarch.errors import FitWarning, InputError
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.pricing import nig
from mhngarch.pricing.surface import METHODS, Simulation, option_surface, pricing_exposures
from support import factors, reference, reference_market, scipy_nig, toy_market, with_shock
from support.nig_simulation import simulated_values

MARKET = toy_market()
STRIKES = np.array([90, 100, 110])


def test_the_discounted_price_is_a_martingale():
    exposures = pricing_exposures(with_shock(MARKET, NIG(0.4, -0.5)), "A", "nig")
    for draws in simulate_terminal(exposures, [1, 21, 126], 20_000, np.random.default_rng(0))[:2]:
        pairs = (draws[:, :20_000] + draws[:, 20_000:]) / 2
        assert (np.abs(pairs.mean(axis=1) - 1) < 3.5 * stats.sem(pairs, axis=1)).all()


def test_the_reference_calls():
    market = reference_market()
    for ticker, rows in reference("nig_calls").groupby("ticker"):
        surface = option_surface(market, ticker, 100, rows["strike"], rows["days"], "nig")
        # 1e-7 of spot, the reference's own accuracy.
        assert surface["call"] == pytest.approx(rows["call"].to_numpy(), abs=1e-5)


def test_prices_tend_to_the_closed_form_as_eta_grows():
    exact = option_surface(MARKET, "A", 100, STRIKES, [5, 63])
    gaps = []
    for eta in (0.3, 3, 1e6):
        surface = option_surface(with_shock(MARKET, NIG(eta)), "A", 100, STRIKES, [5, 63], "nig")
        gaps.append(abs(surface["call"][1] - exact["call"][1]))
    assert gaps == sorted(gaps, reverse=True)
    for name in ("call", "put", "delta", "gamma"):
        assert surface[name] == pytest.approx(exact[name], abs=1e-5)


def test_a_gaussian_factor_joins_an_nig_one():
    mixed = replace(MARKET, index=replace(MARKET.index, shock=Gaussian()))
    limit = replace(MARKET, index=replace(MARKET.index, shock=NIG(1e7)))
    first, second = (option_surface(m, "A", 100, STRIKES, [2, 63], "nig") for m in (mixed, limit))
    assert first["call"] == pytest.approx(second["call"], abs=1e-5)


def test_one_day_matches_direct_integration():
    z = np.linspace(-40, 40, 4001)
    growth, mass = [], []
    for factor, loading in MARKET.exposures("A"):
        weight = scipy_nig(factor.shock).pdf(z) * (z[1] - z[0])
        gross = np.exp(loading * np.sqrt(factor.next_variance) * z)
        growth.append(gross / (weight @ gross))
        mass.append(weight)
    prices = 100 * np.outer(*growth)
    strikes = np.array([94, 100, 103])
    calls = [mass[0] @ np.maximum(prices - k * np.exp(-MARKET.rate), 0) @ mass[1] for k in strikes]
    assert option_surface(MARKET, "A", 100, strikes, [1], "nig")["call"] == pytest.approx(
        calls, abs=1e-6
    )


def test_prices_match_a_plain_simulation():
    rng, paths, log_price = np.random.default_rng(1), 300_000, 0
    for f, c in MARKET.exposures("A"):
        h = np.full(paths, f.next_variance)
        for _ in range(21):
            z = scipy_nig(f.shock).rvs(paths, random_state=rng)
            log_price += c * np.sqrt(h) * z - f.shock.log_mgf(c * np.sqrt(h))
            h = f.omega + f.beta * h + f.alpha * (z - (f.theta + f.lam + 0.5) * np.sqrt(h)) ** 2
    puts = np.maximum(STRIKES[:, None] * np.exp(-MARKET.rate * 21) - 100 * np.exp(log_price), 0)
    surface = option_surface(MARKET, "A", 100, STRIKES, [21], "nig")
    error = stats.sem(puts, axis=1)
    assert (np.abs(puts.mean(axis=1) - surface["put"]) < 3.5 * error).all()


@pytest.mark.parametrize(
    "factor",
    [
        Factor(0, 3e-6, 0.8, 240, -0.5, NIG(0.08, -0.5), 1e-4),
        Factor(0, 3e-5, 0, 100, -0.5, NIG(0.5, 0.3), 1e-4),
    ],
)
def test_prices_match_a_controlled_simulation_where_omega_is_zero(factor):
    arguments = [(factor, 1.0)], [5, 63], np.array([0.95, 1, 1.03]), 1e-4
    exact = nig_values(*arguments, np.random.default_rng(0), 4e-4, 10_000)
    drawn = simulated_values(*arguments, np.random.default_rng(0), 0, 150_000)
    assert (np.abs(exact.time_value - drawn.time_value) < 3.5 * drawn.std_error).all()


@st.composite
def fitted_range(draw):
    factor = draw(factors())
    shock = NIG(10 ** draw(st.floats(-1.7, 2.7)), factor.shock.skew)
    return replace(factor, shock=shock, **draw(st.sampled_from([{}, {"omega": 0}, {"beta": 0}])))


@settings(max_examples=5)
@given(fitted_range())
@example(Factor(0, 1e-7, 0, 3150, 0, NIG(500), 2e-4))
@example(Factor(1e-5, 2e-6, 0.7, 100, 0, NIG(0.02, -0.2), 1e-4))
def test_no_arbitrage_from_one_day_to_three_years(factor):
    strikes, days = np.linspace(50, 200, 31), np.array([1, 5, 63, 756])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        columns = option_surface(Market("X", factor, rate=1e-4), "X", 100, strikes, days, "nig")
    surface = {name: column.reshape(4, 31) for name, column in columns.items()}
    call, put, error = surface["call"], surface["put"], surface["std_error"].max()
    assert (error > 1e-4) == any("finest grid" in str(warning.message) for warning in caught)
    bond = strikes * np.exp(-1e-4 * days[:, None])
    np.testing.assert_allclose(call - put, 100 - bond, atol=1e-9)
    assert (call >= np.maximum(100 - bond, 0) - 1e-9).all() and (call <= 100).all()
    assert (np.diff(call) <= error).all() and (np.diff(put) >= -error).all()
    assert (np.diff(call, 2) >= -error).all() and (np.diff(call, axis=0) >= -error).all()


@pytest.mark.parametrize("ticker", ["DJI", "MMM"])
def test_the_reported_error_covers_the_gap_to_a_finer_grid(ticker, monkeypatch):
    arguments = reference_market(), ticker, 100, np.linspace(80, 120, 21), [5, 21, 252], "nig"
    usual = option_surface(*arguments)
    monkeypatch.setattr(nig, "_FINENESS", (2.0, 2.5))
    assert (np.abs(usual["call"] - option_surface(*arguments)["call"]) <= usual["std_error"]).all()
    assert 0 < usual["std_error"].max() < 1e-4


@pytest.mark.parametrize("ticker", ["DJI", "MMM", "V", "AAPL"])
def test_smiles_are_smooth_and_have_a_volatility_wherever_there_is_value(ticker):
    strikes = np.linspace(80, 120, 21)
    surface = option_surface(reference_market(), ticker, 100, strikes, [5, 10, 21, 252], "nig")
    valued = np.minimum(surface["call"], surface["put"]) > 1e-5
    assert np.isfinite(surface["implied_vol"][valued]).all()
    # Noise would flip the sign of the curvature from one strike to the next.
    for smile in np.where(valued, surface["implied_vol"], np.nan).reshape(4, 21):
        bends = np.sign(np.diff(smile[np.isfinite(smile)], 2))
        assert np.count_nonzero(np.diff(bends)) <= 2


def test_a_volatility_that_the_price_cannot_pin_down_is_masked():
    surface = option_surface(MARKET, "A", 100, [100, 300], [5], "nig")
    assert np.isfinite(surface["implied_vol"][0]) and np.isnan(surface["implied_vol"][1])


def test_the_seed_has_no_effect():
    first, second = (
        option_surface(MARKET, "A", 100, STRIKES, [21], "nig", Simulation(seed)) for seed in (1, 2)
    )
    assert first["call"].tolist() == second["call"].tolist()


@pytest.mark.parametrize("method", METHODS)
def test_a_dividend_yield_lowers_the_spot_and_greeks_match_differences(method):
    market = replace(MARKET, days_per_year=365)
    low, mid, high = (
        option_surface(market, "A", spot, STRIKES, [73], method, dividend_yield=0.05)
        for spot in (99.95, 100, 100.05)
    )
    without = option_surface(market, "A", 100 * np.exp(-0.01), STRIKES, [73], method)
    for name in ("call", "put", "implied_vol"):
        assert mid[name] == pytest.approx(without[name], abs=1e-6)
    assert mid["delta"] == pytest.approx((high["call"] - low["call"]) / 0.1, abs=1e-5)
    curvature = (high["call"] - 2 * mid["call"] + low["call"]) / 0.05**2
    assert mid["gamma"] == pytest.approx(curvature, abs=1e-5)


@pytest.mark.parametrize("dividend_yield", [3, float("nan"), "2%"])
def test_a_yield_that_is_no_decimal_is_refused(dividend_yield):
    with pytest.raises(InputError, match="annual and decimal"):
        option_surface(MARKET, "A", 100, [100], [5], dividend_yield=dividend_yield)


def test_tails_too_heavy_for_a_mean_are_capped_with_a_warning(monkeypatch):
    monkeypatch.setattr(nig, "_FINENESS", (1.0, 1.4))
    factor = Factor(1e-3, 1e-3, 0.5, 0.0, 0.0, NIG(0.03))
    with pytest.warns(FitWarning) as caught:
        surface = option_surface(Market("X", factor), "X", 100, [100], [10], "nig")
    assert {warning.message.kind for warning in caught} == {"capped_volatility", "price_accuracy"}
    exposures = [(factor.risk_neutral(), 1.0)]
    *_, share = simulate_terminal(exposures, [10], 50_000, np.random.default_rng(0))
    assert nig_values(exposures, [10], np.ones(1), 0).capped_share == pytest.approx(share, rel=0.3)
    assert 0 < surface["call"][0] < 100
