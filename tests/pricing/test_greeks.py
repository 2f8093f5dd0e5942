"""Vega, theta, rho and American prices, against formulas, repricing and a lattice."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mhngarch import InputError, Model
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.shocks import NIG, Gaussian
from support import INDEX
from support.american_lattice import lattice_prices

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.FitWarning")
NGARCH = Factor(3e-6, 0.11, 0.76, 1.0, 0.0, NIG(2.0, -0.25), 1.2e-4, power=1)
OWN = Factor(8e-6, 0.06, 0.9, 0.15, 0.0, NIG(0.9), 3e-4, 1, jump=0.06, jump_days=(1, 9))
STRIKES = np.array([88.0, 100, 107])


def test_under_a_constant_variance_they_are_black_and_scholes():
    steady = Factor(0.0, 1e-14, 1 - 1e-9, 0.0, -0.5, Gaussian(), 0.3**2 / 252)
    model = Model(Market("X", steady, rate=0.05 / 252))
    ours = model.price_options("X", STRIKES, 63, 100, dividend_yield=0.02)

    def d1(years):
        return (np.log(100 / STRIKES) + (0.03 + 0.3**2 / 2) * years) / (0.3 * np.sqrt(years))

    def legs(side, years):
        paid = STRIKES * np.exp(-0.05 * years) * norm.cdf(side * (d1(years) - 0.3 * years**0.5))
        return side * 100 * np.exp(-0.02 * years) * norm.cdf(side * d1(years)), side * paid

    for side, prefix in ((1, ""), (-1, "put_")):
        asset, cash = legs(side, 0.25)
        expected = {
            "delta": asset / 100,
            "vega": 100 * np.exp(-0.02 / 4) * norm.pdf(d1(0.25)) / 2,
            "theta": np.subtract(*legs(side, 62 / 252)) - (asset - cash),
            "rho": cash / 4,
        }
        expected |= {"bs_vega": expected["vega"]}
        expected |= dict.fromkeys(("bs_delta", "hedge_delta"), expected["delta"])
        for name, values in expected.items():
            assert ours[prefix + name].to_numpy() == pytest.approx(values, rel=2e-4), name


@pytest.mark.parametrize("cash", [None, {12: 3.0}], ids=["yield", "cash"])
@pytest.mark.parametrize("exercise", ["european", "american"])
def test_each_greek_is_what_pricing_again_gives(exercise, cash):
    def priced(spot=100, days=30, rate=0.06, volatility=1.0, jump_days=OWN.jump_days, cash=cash):
        index, own = (
            replace(f, next_variance=f.next_variance * volatility**2) for f in (INDEX, OWN)
        )
        stock = Stock(replace(own, jump_days=jump_days), 1.1)
        model = Model(Market("IDX", index, {"A": stock}, rate / 252))
        terms = {"dividend_yield": 0.05, "exercise": exercise, "dividends": cash}
        return model.price_options("A", STRIKES, days, spot, **terms)

    def prices(**changes):
        return priced(**changes)[["call", "put"]].to_numpy()

    ours, up, down = priced(), prices(spot=100.1), prices(spot=99.9)
    now, today = prices(), np.sqrt(252 * (1.1**2 * INDEX.next_variance + OWN.next_variance))
    expected = {
        "delta": (up - down) / 0.2,
        "gamma": (up - 2 * now + down) / 0.01,
        "vega": (prices(volatility=1.01) - prices(volatility=0.99)) / (0.02 * today),
        "theta": prices(days=29, jump_days=(8,), cash=cash and {11: 3.0}) - now,
        "rho": (prices(rate=0.0605) - prices(rate=0.0595)) / 0.001,
    }
    for name, values in expected.items():
        assert ours[[name, f"put_{name}"]].to_numpy() == pytest.approx(values, rel=1e-3), name


def flat(volatility):
    steady = Factor(0.0, 1e-14, 1 - 1e-9, 0.0, -0.5, Gaussian(), volatility**2 / 252)
    return Model(Market("X", steady, rate=0.06 / 252))


@pytest.mark.parametrize("cash", [None, {12: 3.0}], ids=["none", "cash"])
@pytest.mark.parametrize("exercise", ["european", "american"])
def test_bs_greeks_are_those_of_a_flat_model_at_the_implied_volatility(exercise, cash):
    terms = {"exercise": exercise, "dividends": cash}
    ours = Model(Market("X", NGARCH, rate=0.06 / 252)).price_options("X", STRIKES, 42, 100, **terms)
    assert (ours["bs_delta"] - ours["delta"]).abs().max() > 0.03
    for row in ours.itertuples():
        peer = flat(row.implied_vol).price_options("X", row.strike, 42, 100, **terms).iloc[0]
        deltas, vegas = peer[["delta", "put_delta"]], peer[["vega", "put_vega"]]
        assert [row.bs_delta, row.put_bs_delta] == pytest.approx(deltas.tolist(), abs=1e-4)
        assert [row.bs_vega, row.put_bs_vega] == pytest.approx(vegas.tolist(), abs=2e-3)


def test_the_hedge_delta_is_the_slope_of_tomorrows_value_if_volatility_follows_the_model():
    factor, days = replace(NGARCH, lam=0.08), 42
    ours = Model(Market("X", factor)).price_options("X", 103, days, 100).iloc[0]
    z = factor.shock.sample(np.random.default_rng(0), 400_000)
    h, p = factor.next_variance, factor.persistence
    level, following = factor.omega / (1 - p), factor.recursion(h, z)
    before, after = (
        level + (state - level) * (1 - p**n) / (1 - p) / n
        for state, n in ((h, days), (following, days - 1))
    )
    change = ours["bs_vega"] * ours["implied_vol"] * 0.15 * np.log(after / before)
    slope = np.polyfit(100 * h**0.5 * z, change, 1)[0]
    assert slope < -0.02
    assert ours["hedge_delta"] - ours["bs_delta"] == pytest.approx(slope, rel=0.02)
    assert ours[["bs_vega", "implied_vol", "vol_slope"]].prod() / 100 == pytest.approx(slope, 0.02)
    assert ours["hedge_delta"] - ours["put_hedge_delta"] == pytest.approx(1)


def test_theta_lets_the_spot_fall_by_a_dividend_that_goes_ex_tomorrow():
    today = flat(0.3).price_options("X", STRIKES, 20, 100, dividends={1: 2.0})
    tomorrow = flat(0.3).price_options("X", STRIKES, 19, 98)
    assert today["theta"].tolist() == pytest.approx((tomorrow["call"] - today["call"]).tolist())


def test_on_the_last_day_theta_takes_the_whole_time_value():
    ours = Model(Market("X", NGARCH, rate=1e-4)).price_options("X", STRIKES, [1, 2], 100)[:3]
    assert (ours["call"] + ours["theta"]).tolist() == pytest.approx([12, 0, 0], abs=1e-9)
    assert (ours["put"] + ours["put_theta"]).tolist() == pytest.approx([0, 0, 7], abs=1e-9)


@pytest.mark.parametrize(("rate", "paid", "kind"), [(0.06, 0.0, "put"), (0.01, 0.06, "call")])
def test_american_prices_agree_with_a_lattice_of_the_same_model(rate, paid, kind):
    strikes, model = np.arange(85, 120, 5), Model(Market("X", NGARCH, rate=rate / 252))
    ours = model.price_options("X", strikes, 42, 100, dividend_yield=paid, exercise="american")
    lattice = strikes * lattice_prices(NGARCH, 100 / strikes, 42, rate / 252, paid / 252, 2048, 36)
    european, american = lattice[:, int(kind == "put")]
    assert (american - european).max() > 0.5
    assert ours[f"{kind}_early_exercise"].to_numpy() == pytest.approx(american - european, abs=0.05)
    assert ours[kind].to_numpy() == pytest.approx(american, abs=0.05)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(-0.02, 0.2), st.floats(-0.02, 0.2), st.integers(1, 300), st.floats(2e-5, 2e-3))
def test_american_prices_keep_their_bounds_far_into_the_wings(rate, paid, days, variance):
    model = Model(Market("X", replace(INDEX, next_variance=variance), rate=rate / 252))
    strikes = np.geomspace(10, 1000, 31)
    european, american = (
        model.price_options("X", strikes, days, 100, dividend_yield=paid, exercise=exercise)
        for exercise in ("european", "american")
    )
    assert american.filter(regex="^(?!implied)").notna().all(axis=None)
    for kind, side, delta in (("call", 1, "delta"), ("put", -1, "put_delta")):
        assert (american[kind] >= np.maximum(european[kind], side * (100 - strikes)) - 1e-9).all()
        assert (side * np.diff(american[kind]) <= 1e-6).all()
        assert (side * american[delta]).between(-1e-4, np.exp(0.02 * days / 252) + 1e-3).all()


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match=r"exercise.*american"):
        Model(Market("X", NGARCH)).price_options("X", 100, 5, 100, exercise="bermudan")
