"""No result is outside what is possible: the bounds of spreads, butterflies and conversions."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from mhngarch.book.arbitrage import _excess
from mhngarch.book.moves import simulated_moves
from mhngarch.book.revaluation import Revaluation
from mhngarch.book.stress import ladder, scenario, worst_spans
from support.book_fits import marked, option, stock

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
seeded = settings(max_examples=25, deadline=None, derandomize=True)
kinds, styles = st.sampled_from(["call", "put"]), st.sampled_from(["american", "european"])
lives, horizons = st.sampled_from([0, 1, 2, 5, 11, 60, 300]), st.sampled_from([1, 3, 10, 30])
middles, widths = st.integers(80, 120), st.sampled_from([0.1, 1, 5, 15])
# The volatility at the middle strike, and its logarithm's slope and curvature in the log strike.
smiles = st.tuples(st.floats(0.1, 0.9), st.floats(-3, 1), st.floats(-3, 5))
payouts = st.sampled_from([{}, {"dividends": {2: 1.5}}, {"dividend_yields": {"A": 0.08}}])
PENNY = 0.005


def legs(kind, quantities, middle, width, days, smile, style):
    level, slope, curvature = smile
    rows = []
    for number, quantity in enumerate(quantities):
        strike = middle + (number - 1) * width
        x = np.log(strike / middle)
        volatility = level * np.exp(slope * x + curvature * x * x)
        rows.append(option(kind, strike, days, quantity, implied_vol=volatility, exercise=style))
    return rows


def simulated_gains(held, horizon):
    rng = np.random.default_rng(0)
    moves = simulated_moves(held.joint, horizon, 2000, rng)
    return Revaluation(held, horizon).gains(moves, rng).sum(axis=0)


def stressed_gains(held):
    crashes = [scenario(held, {"A": move}).positions["gain"].sum() for move in (-0.6, 0.01, 1)]
    return np.hstack([crashes, ladder(held)["gain"], worst_spans(held)["gain"]])


def assert_loses_at_most_its_cost(held, horizon):
    cost = max(held.table["value"].sum(), 0)
    assert simulated_gains(held, horizon).min() >= -cost - PENNY
    assert stressed_gains(held).min() >= -cost - PENNY


@seeded
@given(kinds, middles, widths, lives, smiles, styles, horizons, payouts)
def test_a_long_butterfly_loses_at_most_its_cost(
    kind, middle, width, days, smile, style, horizon, payout
):
    rows = legs(kind, [1, -2, 1], middle, width, days, smile, style)
    assert_loses_at_most_its_cost(marked(*rows, **payout), horizon)


@seeded
@given(kinds, middles, widths, lives, smiles, styles, horizons, payouts)
def test_a_long_spread_loses_at_most_its_cost_and_gains_at_most_its_width(
    kind, middle, width, days, smile, style, horizon, payout
):
    rows = legs(kind, [1, -1] if kind == "call" else [-1, 1], middle, width, days, smile, style)
    held = marked(*rows, **payout)
    assert_loses_at_most_its_cost(held, horizon)
    cost = held.table["value"].sum()
    assert stressed_gains(held).max() <= max(100 * width - cost, 0) + PENNY


@seeded
@given(middles, widths, lives, smiles, horizons)
def test_an_iron_butterfly_is_bounded_as_a_butterfly(middle, width, days, smile, horizon):
    terms = middle, width, days, smile, "european"
    rows = legs("put", [1, -1], *terms) + legs("call", [0, -1, 1], *terms)[1:]
    held = marked(*rows)
    most = max(100 * width + held.table["value"].sum(), 0)
    assume(marked(*legs("put", [1, -2, 1], *terms)).table["value"].sum() >= 0)
    assert simulated_gains(held, horizon).min() >= -most - PENNY


@seeded
@given(kinds, middles, lives, st.sampled_from([1, 5, 60]), st.floats(0.1, 0.9), horizons)
def test_a_long_calendar_spread_of_stock_options_loses_at_most_its_cost(
    kind, strike, days, more, volatility, horizon
):
    near = option(kind, strike, days, -1, implied_vol=volatility)
    far = option(kind, strike, days + more, implied_vol=volatility)
    assert_loses_at_most_its_cost(marked(near, far), horizon)


@seeded
@given(middles, lives, st.floats(0.1, 0.9), styles, horizons, st.sampled_from([-1, 1]))
def test_a_conversion_has_no_risk_but_the_interest_that_early_exercise_earns(
    strike, days, volatility, style, horizon, side
):
    terms = {"implied_vol": volatility, "exercise": style}
    rows = [option(k, strike, days, side * n, **terms) for k, n in (("call", -1), ("put", 1))]
    held = marked(*rows, stock(100 * side))
    interest = 100 * strike * -np.expm1(-0.05 * days / 252) * (style == "american")
    assert np.ptp(simulated_gains(held, horizon)) <= interest + PENNY
    assert np.abs(stressed_gains(held)).max() <= interest + PENNY
    assert days or held.table["delta"].sum() == pytest.approx(0)


@seeded
@given(middles, lives, st.floats(0.1, 0.9), st.floats(0.8, 1.2), horizons)
def test_a_conversion_whose_marks_break_parity_risks_only_that_gap(
    strike, days, volatility, ratio, horizon
):
    call = option("call", strike, days, -1, implied_vol=volatility, exercise="european")
    put = option("put", strike, days, implied_vol=volatility * ratio, exercise="european")
    held = marked(call, put, stock(100))
    gap = abs(held.table["value"].sum() - 100 * strike * np.exp(-0.05 * days / 252))
    assert np.ptp(simulated_gains(held, horizon)) <= gap + PENNY


def test_marks_that_are_not_free_of_arbitrage_gain_nothing_without_a_move():
    rng = np.random.default_rng(0)
    grid = [(kind, k, n) for kind in ("call", "put") for k in (90, 99, 100, 101) for n in (20, 21)]
    held = marked(*(option(*terms, implied_vol=rng.uniform(0.2, 0.4)) for terms in grid))
    assert scenario(held, {"A": 0}).positions["gain"].abs().max() < 1e-9


def test_a_ceiling_is_the_cheapest_mix_of_puts_and_cash_that_pays_as_much():
    rng = np.random.default_rng(0)
    strikes, days = np.sort(rng.integers(1, 9, 10)).astype(float), rng.integers(1, 4, 10)
    values = rng.uniform(0, 3, (10, 10)) + strikes**2 / 10
    payoffs = np.maximum(strikes - np.append(-1e4, np.arange(10.0))[:, None], 0)
    excess = _excess(strikes[:, None], days[:, None], [np.arange(len(days))], values.T.copy())
    for own, ceilings in zip(values, values - excess.T, strict=True):
        for put, ceiling in enumerate(ceilings):
            usable = days >= days[put]
            pays = np.column_stack([payoffs[:, usable], np.ones(len(payoffs))])
            whole = [np.append(np.ones(usable.sum()), 0)]
            mix = linprog(np.append(own[usable], 1), -pays, -payoffs[:, put], whole, [1])
            assert ceiling == pytest.approx(mix.fun)
