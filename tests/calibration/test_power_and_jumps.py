"""The method `power`, NGARCH from returns, and the earnings jump."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mhngarch
from mhngarch import InputError, Model, calibrate
from mhngarch.calibration.events import largest_step
from mhngarch.calibration.tables import calibration_tables
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG
from mhngarch.report.calibration import calibration_findings
from support import RATE, ROOT
from support.option_quotes import DATE, LISTED, noisy_chain, simulated_chain

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
POWER = Factor(1e-6, 0.009, 0.82, 3.4, 0.0, NIG(0.7, -0.4), 1.8e-4, power=0.72)
NGARCH = Factor(8e-6, 0.06, 0.88, 0.6, 0.05, NIG(1.2, -0.2), 2.5e-4, power=1)
# The move is on 2023-02-01, between the expiries of 18 and 23 days.
JUMPING = replace(NGARCH, jump=0.06, jump_days=(21,))
CALENDAR = pd.DataFrame({"ticker": ["X"], "date": ["2023-01-31"], "timing": ["after close"]})


def market(factor):
    return Market("X", factor, rate=RATE)


def chain_of(factor, date=DATE):
    date = pd.Timestamp(date)
    return simulated_chain(market(factor), "X", date=date, expiries=LISTED[date < LISTED])


def found(calibration):
    return calibration.summary.iloc[-1]


@pytest.fixture(scope="module")
def dated():
    return calibrate(chain_of(JUMPING), methods="power", earnings=CALENDAR)


@pytest.fixture(scope="module")
def blind():
    return calibrate(chain_of(JUMPING), methods="power")


def test_the_power_is_recovered_and_carried():
    calibration = calibrate(chain_of(POWER), methods="power")
    own = found(calibration)
    assert (
        own["rmse"] < 5e-5 and own["converged"] and own["jump"] == 0 and pd.isna(own["jump_date"])
    )
    assert own[["power", "eta", "skew"]].tolist() == pytest.approx([0.72, 0.7, -0.4], rel=0.05)
    later = found(calibration.carry(chain_of(replace(POWER, next_variance=5e-4), "2023-01-04")))
    assert later["power"] == own["power"] and later["rmse"] < 3e-4
    assert later["next_variance"] == pytest.approx(5e-4, rel=0.01)


def test_an_ngarch_premium_scales_the_variance_and_nothing_else():
    pricing = replace(NGARCH, omega=1.3 * NGARCH.omega, next_variance=1.3 * NGARCH.next_variance)
    result = calibrate(chain_of(pricing), Model(market(NGARCH)), methods=["returns", "premium"])
    returns, premium = result.summary.itertuples()
    assert premium.premium == pytest.approx(1.3, rel=1e-3) and premium.rmse < 2e-5
    assert returns.bias < -0.02 and returns.power == 1
    assert returns.theta == premium.theta == pytest.approx(0.65) and premium.alpha == NGARCH.alpha


def test_a_pricing_persistence_of_1_is_a_warning():
    steep = replace(NGARCH, lam=0.45)
    with pytest.warns(mhngarch.FitWarning, match=r"`returns`: beta.*is 1\.006"):
        calibrate(chain_of(NGARCH), Model(market(steep)), methods="returns")


@pytest.mark.parametrize("power", [-0.1, 1.5, np.nan])
def test_a_power_outside_its_range_is_refused(power, dated, tmp_path):
    with pytest.raises(InputError, match="`power` must be from 0"):
        replace(POWER, power=power)
    dated.save(path := tmp_path / "saved.json")
    stored = json.loads(path.read_text())
    stored["chains"][0]["measures"]["power"]["factors"][0]["power"] = 1.5
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match="`power` must be from 0"):
        mhngarch.load(path)


def test_a_calendar_gives_the_implied_move_on_its_day(dated):
    assert found(dated)["jump"] == pytest.approx(0.06, rel=0.005) and found(dated)["rmse"] < 1e-4
    assert found(dated)["jump_date"] == pd.Timestamp("2023-02-01")
    assert "found_jump" not in {*dated.warnings["kind"]}
    before, after = dated.price_options("X", 100, [20, 21])["implied_vol"] ** 2 * [20, 21] / 252
    assert after - before == pytest.approx(0.06**2, rel=0.2)
    assert dated.term_structure.query("jump > 0")["days"].tolist() == [23]
    assert dated.plot(kind="term_structure").axes[0].get_title("left").endswith("jump 6.0%")


def test_every_free_method_takes_the_jump_and_the_report_states_it():
    result = calibrate(simulated_chain(market(JUMPING), "X"), earnings=CALENDAR)
    assert result.summary["jump"].to_numpy() == pytest.approx([0.06] * 3, rel=0.15)
    assert "X 6.0% by 2023-02-01" in " ".join(
        calibration_findings(calibration_tables(result.result))
    )


def test_without_a_calendar_the_step_is_found_and_said(blind):
    assert found(blind)["jump"] == pytest.approx(0.06, rel=0.02)
    (message,) = blind.warnings.query("kind == 'found_jump'")["message"]
    assert "after 2023-01-27 and by 2023-02-03" in message


def test_noise_and_one_dear_expiry_are_no_jump():
    chain = noisy_chain(market(NGARCH), "X", np.random.default_rng(0))
    spiked = chain_of(replace(NGARCH, next_variance=4e-4))
    for quotes in (chain, chain.mask(chain["expiry"] == LISTED[2], spiked)):
        assert found(calibrate(quotes, methods="power"))["jump"] == 0


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.floats(0.1, 10), st.floats(0.5, 0.999), st.integers(1, 4))
def test_a_variance_that_only_reverts_has_no_step(today, persistence, at):
    days = np.array([13, 18, 23, 33, 52, 77, 115])
    daily = 1 + (today - 1) * persistence ** np.arange(115)
    totals = daily.cumsum()[days - 1]
    assert largest_step(days, totals) is None
    step = largest_step(days, totals + 40 * daily.max() * (days >= days[at]))
    assert (step.first, step.last) == (days[at - 1], days[at])


@pytest.mark.parametrize("name", ["dated", "blind"])
def test_carrying_brings_a_jump_nearer_and_drops_it_once_it_is_past(name, request):
    calibration = request.getfixturevalue(name)
    nearer = found(calibration.carry(chain_of(replace(JUMPING, jump_days=(19,)), "2023-01-04")))
    assert nearer[["jump", "jump_date"]].equals(found(calibration)[["jump", "jump_date"]])
    past = found(calibration.carry(chain_of(NGARCH, "2023-02-01")))
    assert past["jump"] == 0 and pd.isna(past["jump_date"])
    assert max(nearer["rmse"], past["rmse"]) < 1e-3


def test_a_jump_survives_saving_in_a_format_that_old_releases_refuse(blind, tmp_path):
    blind.save(path := tmp_path / "saved.json")
    assert json.loads(path.read_text())["format_version"] == 3
    loaded = mhngarch.load(path)
    pd.testing.assert_frame_equal(loaded.summary, blind.summary)
    ours, theirs = (each.result.fits[0].measures["power"] for each in (loaded, blind))
    assert ours.exposures == theirs.exposures and ours.jump_window == theirs.jump_window == 5


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"date": "2023-01-05"}, "rough_jump"),
        ({"date": "2023-09-05"}, "earnings_beyond"),
        ({"timing": ""}, "earnings_timing"),
        ({"ticker": "Y"}, "earnings_missing"),
    ],
)
def test_what_a_calendar_leaves_open_is_said(changes, kind):
    chain = simulated_chain(market(NGARCH), "X").drop(columns="exercise")
    result = calibrate(chain, methods="gaussian", earnings=CALENDAR.assign(**changes))
    assert kind in {*result.warnings["kind"]}


def test_american_prices_give_back_the_american_quotes():
    quotes = pd.read_csv(ROOT / "tests/reference/american_chains.csv")
    quotes = quotes[quotes["ticker"] == "R5.5_Q3_V30"]
    calibration = calibrate(quotes, methods="gaussian", rate=0.055)
    sample = calibration.quotes
    days = dict(zip(sample["expiry"].dt.strftime("%Y-%m-%d"), sample["days"], strict=True))
    priced = calibration.price_options(
        "R5.5_Q3_V30", quotes["strike"], sample["days"], exercise="american"
    )
    puts = quotes.assign(days=quotes["expiry"].map(days)).query("kind == 'put'").merge(priced)
    assert puts["put_early_exercise"].max() > 2
    assert (puts["put"] - puts["price"]).abs().max() < 0.05


def test_a_real_chain_shows_its_earnings_only_before_them(real_data):
    quotes = mhngarch.read_quotes(real_data / "options/stocks_2026.csv.gz", ticker="MSFT")
    before, after = calibrate(quotes[quotes["date"].dt.day < 5], methods="power").summary.iloc
    assert before["rmse"] < 0.0065 and 0.05 < before["jump"] < 0.09 and after["jump"] == 0
