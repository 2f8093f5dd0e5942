"""Escrowed cash dividends: the forward, and early exercise against QuantLib and an integral."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.dividends import CashDividends
from support import ROOT


def black(side, forward, strike, years, rate, vol):
    """The price and the vega."""
    width, discount = vol * np.sqrt(years), np.exp(-rate * years)
    d1 = np.log(forward / strike) / width + width / 2
    price = side * (forward * norm.cdf(side * d1) - strike * norm.cdf(side * (d1 - width)))
    return discount * price, discount * forward * norm.pdf(d1) * np.sqrt(years)


def test_the_forward_loses_each_dividend_up_to_expiry_with_its_interest():
    cash = CashDividends((84, 21), (2.0, 1.0))
    forwards = cash.forward(100, np.array([20, 21, 126]) / 252, 0.05)
    grown = np.exp(0.05 * np.array([20, 21, 126, 105, 42]) / 252)
    expected = [100 * grown[0], 100 * grown[1] - 1, 100 * grown[2] - grown[3] - 2 * grown[4]]
    assert forwards == pytest.approx(expected)
    assert cash.later(21) == CashDividends((63,), (2.0,))
    assert (cash.paid_within(20), cash.paid_within(21), bool(cash.later(84))) == (0, 1, False)


def test_the_steady_yield_inverts_the_forward():
    years = np.array([5, 21, 500]) / 252
    for cash in (CashDividends(), CashDividends((21, 84), (9.0, 12.0))):
        forward = cash.forward(100, years, 0.08, -0.03)
        assert cash.steady_yield(100, forward, years, 0.08) == pytest.approx([-0.03] * 3)


def test_american_prices_are_within_a_tenth_of_a_point_of_finite_differences():
    table = pd.read_csv(ROOT / "tests/reference/american_dividends.csv")
    assert len(table) > 500
    for (amount, first, gap), t in table.groupby(["amount", "first", "gap"]):
        days, years = range(first, 366, gap), t.days / 365
        cash = CashDividends(days, [amount] * len(days), 365)
        forward = cash.forward(t.spot, years, t.rate)
        price, vega = black(2 * t.is_call - 1, forward, t.strike, years, t.rate, t.volatility)
        price += exercise_premium(t.is_call, t.spot, t.strike, years, t.rate, 0, t.volatility, cash)
        assert np.abs((price - t.price) / vega).max() < 0.001


@pytest.mark.parametrize("day", [1, 10, 58, 63])
def test_a_call_with_one_dividend_is_the_better_of_exercising_and_holding_on_the_ex_date(day):
    cash, strike, z = CashDividends((day,), (3.0,)), np.array([[85.0], [100], [110]]), 4001
    z, ex, left = np.linspace(-7, 7, z), day / 252, max(63 - day, 1e-9) / 252
    spot = cash.forward(100, ex, 0.04) * np.exp(0.25 * ex**0.5 * z - 0.25**2 * ex / 2)
    held, _ = black(1, spot * np.exp(0.04 * left), strike, left, 0.04, 0.25)
    gain = np.maximum(spot + 3 - strike - held, 0) @ norm.pdf(z) * (z[1] - z[0])
    ours = exercise_premium(True, 100, strike[:, 0], 0.25, 0.04, 0, 0.25, cash)
    assert ours == pytest.approx(gain * np.exp(-0.04 * ex), abs=0.006)


def test_a_dividend_after_expiry_changes_nothing_and_a_tiny_one_little():
    terms = ([[True], [False]], 100, [85, 100, 115], 0.5, 0.05, 0.03, 0.25)
    steady = exercise_premium(*terms)
    assert (exercise_premium(*terms, CashDividends((127,), (5.0,))) == steady).all()
    tiny = exercise_premium(*terms, CashDividends((60,), (1e-9,)))
    assert tiny == pytest.approx(steady, abs=0.005)


def test_the_premium_is_smooth_enough_for_a_gamma():
    spots, cash = np.arange(90, 104, 0.25), CashDividends((40,), (2.0,))
    premium = exercise_premium(True, spots, 100, 0.25, 0.05, 0, 0.25, cash)
    gamma = np.diff(premium, 2) / 0.25**2
    assert np.abs(np.diff(gamma, 2)).max() < 0.02 * np.abs(gamma).max()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.booleans(),
    st.integers(1, 700),
    st.dictionaries(st.integers(1, 300), st.floats(0.01, 10), min_size=1, max_size=5),
    st.floats(-0.01, 0.2),
    st.floats(0.001, 1.5),
)
def test_the_price_is_above_the_payoff_and_the_premium_below_the_carry(call, days, paid, r, vol):
    cash, years = CashDividends(tuple(paid), tuple(paid.values())), days / 252
    strike, side = np.geomspace(10, 1000, 11), 1 if call else -1
    premium = exercise_premium(call, 100, strike, years, r, 0, vol, cash)
    european, _ = black(side, cash.forward(100, years, r), strike, years, r, vol)
    assert (european + premium >= side * (100 - strike) - 1e-8).all()
    carry = strike * np.expm1(abs(r) * years) + call * cash.present_value(years, r)
    assert ((premium >= 0) & (premium <= carry + 0.01 + max(-r, 0) * 100 * years)).all()
