"""American chains with cash dividends: given, or read from the steps in the forwards."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from mhngarch import calibrate, load_calibration, read_quotes
from mhngarch.cli.main import main
from mhngarch.data.dividends import read_dividends
from mhngarch.errors import InputError
from mhngarch.pricing import black_scholes
from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.sample import Conventions, standard_sample
from support import ROOT
from support.option_quotes import black_quotes, calendar_vols

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TODAY = pd.Timestamp("2024-03-14")
QUANTLIB = pd.read_csv(ROOT / "tests/reference/american_dividends.csv")
WEEKLY, MONTHLY = (14, 22, 29, 36, 43, 64, 99), (8, 36, 64, 99, 127, 155, 190)


def as_chain(t):
    expiry, kind = TODAY + pd.to_timedelta(t.days, "D"), np.where(t.is_call, "call", "put")
    columns = {"expiry": expiry, "strike": t.strike, "kind": kind, "bid": t.price, "ask": t.price}
    return pd.DataFrame({"ticker": "ACME", "date": TODAY, "spot": t.spot} | columns)


def by_date(paid):
    return {TODAY + pd.Timedelta(days=day): amount for day, amount in paid}


@cache
def flat_chain(paid, expiries=WEEKLY):
    """At a volatility of 25% and a rate of 5%, with (calendar days ahead, amount) in `paid`."""
    grid = pd.MultiIndex.from_product([expiries, np.arange(80, 121, 2.5), [True, False]])
    t = grid.to_frame(index=False, name=["days", "strike", "is_call"])
    cash, years = CashDividends(*zip(*paid, strict=True), 365), t.days.to_numpy() / 365
    forward = cash.forward(100, years, 0.05)
    value = forward * black_scholes.time_value(t.strike / forward, 0.25 * np.sqrt(years))
    price = np.exp(-0.05 * years) * (
        value + np.maximum((2 * t.is_call - 1) * (forward - t.strike), 0)
    )
    price += exercise_premium(t.is_call, 100, t.strike, years, 0.05, 0, 0.25, cash)
    return as_chain(t.assign(price=price, spot=100.0))


def read(chain, dividends=None, vol=0.25):
    """The sample, its largest error in volatility points, and its warnings that need action."""
    given = None if dividends is None else read_dividends(dividends)
    sample = standard_sample(read_quotes(chain), Conventions(0.05), dividends=given)
    said = " ".join(note.message for note in sample.notes if note.severity != "routine")
    return sample, 100 * np.abs(calendar_vols(sample.quotes) - vol).max(), said


@pytest.mark.parametrize("has_spot", [True, False])
@pytest.mark.parametrize(
    "terms", sorted({*QUANTLIB[["amount", "first", "gap"]].itertuples(False, None)})
)
def test_given_the_dividends_quantlibs_flat_volatility_is_read_back(terms, has_spot):
    amount, first, gap = terms
    t = QUANTLIB.query("amount == @amount and first == @first")
    chain = as_chain(t) if has_spot else as_chain(t).drop(columns="spot")
    paid = by_date((day, amount) for day in range(first, 366, gap))
    sample, error, said = read(chain, paid, t.volatility.iloc[0])
    print(f"{terms}: {error:.3f} points")
    assert error < 0.15 and len(sample.quotes) > 40 and not said


@pytest.mark.parametrize("amount", [0.75, 4.0])
def test_a_step_between_weekly_expiries_is_used(amount):
    sample, error, said = read(flat_chain(((33, amount),)))
    print(f"{amount}: {error:.3f} points")
    assert sample.curve.inferred and sample.curve.dividends.days == (23,)
    assert sample.curve.dividends.amounts == pytest.approx([amount], rel=0.03)
    assert error < 0.15 and not said


def test_steps_between_monthly_expiries_are_used_with_a_warning_that_they_are_not_dated():
    chain = flat_chain(((54, 1.0), (145, 1.0)), MONTHLY)
    sample, error, said = read(chain)
    steady = standard_sample(read_quotes(chain), Conventions(0.05), dividends=CashDividends())
    steady_error = 100 * np.abs(calendar_vols(steady.quotes) - 0.25).max()
    print(f"monthly: {error:.3f} points, and {steady_error:.3f} with a steady yield")
    assert len(sample.curve.dividends.days) == 2 and error < steady_error
    assert "between 2024-04-19 and 2024-05-17" in said and "cannot date it" in said


def test_beyond_the_last_expiry_the_steps_go_on_as_a_yield():
    curve = read(flat_chain(((54, 1.0), (145, 1.0)), MONTHLY))[0].curve
    true = CashDividends((54, 145, 236, 327), [1.0] * 4, 365).forward(100, 1.0, 0.05)
    assert curve.at([252])[0] == pytest.approx([true], abs=0.6)


def test_two_expiries_are_enough_to_show_a_large_step():
    assert read(flat_chain(((33, 4.0),), (29, 36)))[0].curve.dividends.days == (23,)


def test_a_dividend_before_the_first_expiry_is_warned_of():
    assert "cannot tell a dividend before 2024-03-28" in read(flat_chain(((6, 1.5),)))[2]
    assert "cannot tell a dividend before 2024-04-19" in read(flat_chain(((6, 1.5),), (36,)))[2]


def test_a_steady_yield_or_a_wrong_rate_is_no_step():
    chains = pd.read_csv(ROOT / "tests/reference/american_chains.csv")
    for _, chain in chains.groupby("ticker"):
        sample, _, said = read(chain.assign(spot=100.0))
        assert not sample.curve.dividends and "dividend" not in said


@pytest.mark.parametrize("wrong", [(19, 1.5), (33, 0.15), (33, 4.0)])
def test_dividends_that_the_forwards_contradict_are_warned_of(wrong):
    assert "Check their ex-dates and amounts" in read(flat_chain(((33, 1.5),)), by_date([wrong]))[2]


def test_with_only_past_dividends_the_step_is_used():
    sample, _, said = read(flat_chain(((33, 0.75),)), by_date([(-58, 0.75)]))
    assert sample.curve.inferred and "in the past" in said


def test_without_parity_the_forward_is_the_spots_less_the_dividends():
    puts = flat_chain(((33, 4.0),)).query("kind == 'put'")
    assert read(puts, by_date([(33, 4.0)]))[1] < 0.15


@pytest.fixture(scope="module")
def calibration():
    paid = {"ACME": by_date([(33, 4.0)])}
    return calibrate(flat_chain(((33, 4.0),)), methods="gaussian", rate=0.05, dividends=paid)


def test_a_calibration_prices_the_american_quotes_that_it_was_given(calibration):
    quoted = flat_chain(((33, 4.0),)).query("90 <= strike <= 105")
    quoted = quoted[quoted["expiry"] == "2024-04-19"]
    ours = calibration.price_options(
        "ACME", quoted["strike"], expiries="2024-04-19", exercise="american"
    )
    for kind, own in quoted.groupby("kind"):
        assert list(ours[kind]) == pytest.approx(list(own["bid"]), abs=0.05)
    assert ours["call_early_exercise"].max() > 2 and set(ours["days"]) == {25}


def test_its_forward_falls_on_the_ex_date_and_by_the_same_cash_at_any_spot(calibration):
    for spot in (100, 50):
        forward = calibration.price_options("ACME", 100, [21, 22], spot)["forward"]
        expected = spot * np.exp(0.05 * np.array([32, 33]) / 365) - [0, 4]
        assert list(forward) == pytest.approx(list(expected), abs=0.03)
    later = calibration.price_options("ACME", 100, [22, 23, 24], dividends={24: 4.0})["forward"]
    assert list(later.diff()[1:].round()) == [0, -4]
    with pytest.raises(InputError, match="not above"):
        calibration.price_options("ACME", 100, 30, spot=3)


def test_saved_dividends_take_format_4_and_come_back(calibration, tmp_path):
    calibration.save(path := tmp_path / "saved.json")
    assert json.loads(path.read_text())["format_version"] == 4
    assert load_calibration(path).result.fits[0].curve == calibration.result.fits[0].curve
    calibrate(black_quotes("SPX"), methods="gaussian").save(path)
    stored = json.loads(path.read_text())
    assert stored["format_version"] == 1 and "dividends" not in stored["chains"][0]["curve"]


def test_carry_keeps_the_dividends_that_are_still_to_come(calibration):
    week = pd.Timedelta(days=7)
    chain = flat_chain(((26, 4.0),))
    later = chain.assign(date=TODAY + week, expiry=chain["expiry"] + week)
    curve = calibration.carry(later).result.fits[0].curve
    assert (curve.dividends, curve.inferred) == (CashDividends((17,), (4.0,)), False)
    revised = calibration.carry(later, dividends={17: 3.9}).result.fits[0].curve
    assert revised.dividends.amounts == (3.9,)


def test_carry_warns_of_an_error_above_two_points():
    flat = calibrate(black_quotes("SPX"), methods="nig")
    vols = {"2024-04-19": 0.15, "2024-06-21": 0.35, "2024-09-20": 0.2}
    later = pd.concat(black_quotes("SPX", vol=vol, expiries=[day]) for day, vol in vols.items())
    carried = flat.carry(later)
    assert carried.summary["rmse"].item() > 0.02
    assert "poor_calibration" in set(carried.warnings["kind"]) - set(flat.warnings["kind"])


def test_bad_dividends_are_refused():
    chain = flat_chain(((33, 4.0),))
    with pytest.raises(InputError, match="not below its spot"):
        calibrate(chain.drop(columns="spot"), methods="gaussian", dividends={22: 400})
    with pytest.raises(InputError, match="which of ACME, BOLT"):
        calibrate(pd.concat([chain, chain.assign(ticker="BOLT")]), dividends={22: 4})


def test_the_command_takes_a_file_of_dividends(tmp_path):
    flat_chain(((33, 4.0),)).to_csv(chain := tmp_path / "chain.csv", index=False)
    (paid := tmp_path / "paid.csv").write_text("Symbol,Ex-Date,Amount\nACME,04/16/2024,$4.00\n")
    flags = ["--methods", "gaussian", "--rate", "0.05", "--out", str(tmp_path / "out")]
    assert main(["calibrate", str(chain), "--dividends", str(paid), *flags]) == 0
    curve = load_calibration(tmp_path / "out/fits/calibration.json").result.fits[0].curve
    assert (curve.dividends, curve.inferred) == (CashDividends((22,), (4.0,)), False)
