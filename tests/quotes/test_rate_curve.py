"""One smooth discount curve a chain, or `rate` with a word where parity cannot settle it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mhngarch import calibrate, read_quotes
from mhngarch.quotes.rate_curve import smooth_rates
from mhngarch.quotes.sample import Conventions, standard_sample
from support import ROOT
from support.option_quotes import black_quotes, calendar_vols

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WIDE = pd.read_csv(ROOT / "tests/quotes/awkward/chain_wide_itm_rate.csv")
CBOE = ("2022-02-04", "2022-02-18", "2023-02-07", "2023-08-18", "2023-09-01")


def sample_of(quotes, rate=0.03):
    return standard_sample(read_quotes(quotes), Conventions(rate))


def rates(sample):
    return -np.log(sample.curve.discount) / sample.curve.days * sample.days_per_year


def said(sample):
    return {note.kind: note.message for note in sample.notes}


def tight(quotes, tilt=0.0, half_spread=0.03):
    """`tilt` of the payoff is taken off each price, as when quotes in the money lag."""
    payoff = np.maximum(np.where(quotes["kind"] == "call", 1, -1) * (100 - quotes["strike"]), 0)
    mid = (quotes["bid"] + quotes["ask"]) / 2 - tilt * payoff
    return quotes.assign(bid=mid - half_spread, ask=mid + half_spread)


def test_low_bids_in_the_money_move_neither_the_rate_nor_the_volatility():
    sample = sample_of(WIDE, 0.05)
    assert rates(sample) == pytest.approx(0.05, abs=0.0005)
    assert list(sample.quotes["market_vol"]) == pytest.approx([0.2] * len(sample.quotes), abs=5e-4)


@pytest.mark.parametrize(("rate", "kind"), [(0.05, "rate"), (0.03, "assumed_rate")])
def test_where_all_spreads_are_wide_the_given_rate_serves_and_that_is_said(rate, kind):
    sample = sample_of(WIDE[WIDE["expiry"] > "2024-05"], rate)
    assert rates(sample) == pytest.approx(rate)
    assert "parity cannot settle it" in said(sample)[kind]


def test_short_expiries_take_the_rate_that_the_long_ones_show():
    weeks = pd.date_range("2024-04-05", periods=6, freq="7D").strftime("%Y-%m-%d")
    tilts = dict(zip(weeks, [0.004, -0.003, 0.005, -0.002, 0.0, 0.003], strict=True))
    quotes = black_quotes("SPX", rate=0.05, expiries=[*weeks, "2024-09-20", "2025-03-21"])
    sample = sample_of(tight(quotes, quotes["expiry"].map(tilts).fillna(0)))
    assert rates(sample) == pytest.approx(0.05, abs=0.003) and not sample.notes


def test_a_sloping_curve_is_followed():
    true = {"2024-06-21": 0.02, "2024-09-20": 0.025, "2025-03-21": 0.033, "2026-03-20": 0.04}
    parts = [black_quotes("SPX", rate=rate, expiries=[day]) for day, rate in true.items()]
    sample = sample_of(tight(pd.concat(parts), half_spread=0.005))
    assert rates(sample) == pytest.approx(list(true.values()), abs=0.0015)
    assert np.abs(calendar_vols(sample.quotes) - 0.25).max() < 0.0005


def test_a_rate_that_parity_settles_far_from_the_given_one_is_used_with_a_warning():
    quotes = tight(black_quotes("SPX", rate=0.13))
    doubted, confirmed = sample_of(quotes, 0.055), sample_of(quotes, 0.13)
    assert rates(doubted) == pytest.approx(0.13, abs=0.003)
    assert "is 5.5%" in said(doubted)["far_rate"] and not confirmed.notes


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.floats(-0.01, 0.2), st.integers(0, 9), st.floats(-0.3, 0.3), st.floats(0.001, 0.01))
def test_one_wild_expiry_among_ten_hardly_moves_the_curve(rate, which, miss, error):
    quoted = np.full(10, rate)
    quoted[which] += miss
    curve = smooth_rates(np.linspace(0.1, 2, 10), quoted, np.full(10, error), 0.03)
    assert np.abs(curve - rate).max() < 2 * error + 0.002


@pytest.mark.parametrize("date", CBOE)
def test_a_real_chains_rates_are_within_a_point_and_a_half(real_data, date):
    sample = sample_of(real_data / f"options/SPX_{date}_cboe.csv.gz")
    print(f"{date}: {rates(sample).min():.2%} to {rates(sample).max():.2%}")
    assert np.ptp(rates(sample)) < 0.015 and not sample.notes


def test_real_calls_deep_in_the_money_rise_with_maturity_and_are_above_their_bid(real_data):
    quotes = read_quotes(real_data / "options/SPX_2023-08-18_cboe.csv.gz")
    calibration = calibrate(quotes, methods="gaussian")
    assert calibration.price_options("SPX", 3800, [15, 17, 19, 20])["call"].is_monotonic_increasing
    quote = (
        quotes[quotes["expiry"] == "2023-09-12"].query("kind == 'call' and strike == 3000").iloc[0]
    )
    call = calibration.price_options("SPX", 3000, expiries="2023-09-12")["call"].item()
    assert quote["bid"] <= call <= quote["ask"]
