"""Options on paths, against plain loops, a lattice and the recipe's correlations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from mhngarch.book.moves import Moves, moves_of
from mhngarch.book.revaluation import Revaluation
from mhngarch.book.volatility_shocks import VolatilityShocks
from support.book_fits import marked, option, stock, toy_fit


def black(side, spot, strike, days, volatility, paid=0.0):
    forward, deviation = spot * np.exp((0.05 - paid) * days / 252), volatility * (days / 252) ** 0.5
    d1 = np.log(forward / strike) / deviation + deviation / 2
    value = side * (forward * norm.cdf(side * d1) - strike * norm.cdf(side * (d1 - deviation)))
    return np.exp(-0.05 * days / 252) * value


def simulated(held, days, paths):
    returns = held.joint.simulate(days, paths, np.random.default_rng(0))
    return moves_of(held.joint.market, returns)


def along(held, *prices):
    """One path on which A has these total-return prices, and the variances stay."""
    states = np.array([[f.next_variance] for f in held.joint.market.factors])
    levels = np.log(np.array([[[100], [price]] for price in prices]) / 100)
    return Moves(levels, states, np.ones_like(states))


def test_the_variances_on_a_path_are_those_of_an_update():
    fit = toy_fit()
    returns = fit._joint.simulate(3, 1, np.random.default_rng(1))
    later = fit.prices.tail(3).shift(3, freq="B") * 0 + 100 * np.exp(returns[:, 0].cumsum(axis=0))
    fitted = fit.with_premia("fitted")
    expected = [factor.next_variance for factor in fitted.update(later).market.factors]
    assert moves_of(fitted.market, returns).states[:, 0] == pytest.approx(expected, rel=1e-9)


def test_a_european_option_follows_the_recipe_on_every_path():
    held = marked(option("put", 95, 30, -2, exercise="european"), dividend_yields={"A": 0.02})
    market, moves = held.joint.market, simulated(held, 5, 40_000)
    gains = Revaluation(held, 5).gains(moves, np.random.default_rng(1))[0]

    def variance(states, days):
        own = [replace(f, next_variance=h) for f, h in zip(market.factors, states, strict=True)]
        return np.dot([f.expected_states(days).mean() for f in own], market.loadings[::-1] ** 2)

    today = variance([f.next_variance for f in market.factors], 30)
    calm = Revaluation(held, 5).gains(moves)[0]
    spots = 100 * np.exp(moves.levels[-1, 1] - 0.02 * 5 / 252)
    volatilities = np.array([0.3 * (variance(h, 25) / today) ** 0.15 for h in moves.states.T[:50]])
    start = black(-1, 100, 95, 30, 0.3, 0.02)
    exact = -200 * (black(-1, spots[:50], 95, 25, volatilities, 0.02) - start)
    few = Moves(*(values[..., :50] for values in vars(moves).values()))
    assert Revaluation(held, 5).gains(few)[0] == pytest.approx(exact)
    # On many paths the normal distribution function is good to 1.5e-7.
    assert calm[:50] == pytest.approx(exact, abs=200 * 2 * 100 * 1.5e-7)

    options = held.options.later(5)[np.zeros(2000, int)]
    prices = (start - gains[:2000] / 200)[:, None]
    ratio = options.implied_volatility(prices, spots[:2000, None])[:, 0]
    ratio /= Revaluation(held, 5).volatilities(moves)[0, :2000]
    u = 0.05 * np.sqrt(21 / 30 * moves.activity[1, :2000])
    e = np.log(ratio) / u + u / 2
    assert [e.mean(), e.std()] == pytest.approx([0, 1], abs=0.07)
    assert moves.activity.mean(axis=1) == pytest.approx([5, 5], rel=0.05)


def shocks_of(*rows, scenarios):
    held = marked(*rows)
    field = VolatilityShocks(held.options, held.joint.market.tickers)
    return np.vstack(list(field.draw(7, scenarios)))


def test_shocks_have_the_recipes_correlation():
    grid = [(t, k, n) for t in ("IDX", "A", "<B>") for k in (85, 100, 101, 120) for n in (10, 63)]
    ticker, strike, days = map(np.array, zip(*grid, strict=True))
    m = np.log(strike / 100 / np.exp(0.05 * days / 252)) / (0.3 * np.sqrt(days / 252))
    exact = np.exp(-0.2 * np.abs(np.log(days / days[:, None])) - ((m - m[:, None]) / 2.2) ** 2)
    drawn = shocks_of(*(option("put", k, n, ticker=t) for t, k, n in grid), scenarios=100_000)
    assert np.abs(np.cov(drawn) - exact / (2 - (ticker == ticker[:, None]))).max() < 0.015


def test_a_contracts_shock_does_not_depend_on_the_rest_of_the_book_and_ages_smoothly():
    others = option("call", 80, 700), option("put", 95, 3), option(ticker="IDX")
    (alone,) = shocks_of(option("put", 95, 40), scenarios=500)
    assert shocks_of(*others, option("put", 95, 40), scenarios=500)[-1] == pytest.approx(alone)
    assert np.corrcoef(alone, shocks_of(option("put", 95, 39), scenarios=500))[0, 1] > 0.995


@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("dividends", [None, {15: 1.5, 78: 1.5}])
def test_the_table_of_exercise_premiums_is_near_the_exact_ones(horizon, dividends):
    rows = [
        option(kind, k, n) for kind in ("put", "call") for k in (85, 100, 120) for n in (20, 250)
    ]
    held = marked(*rows, dividends=dividends)
    moves, tabled = simulated(held, horizon, 4000), Revaluation(held, horizon)
    spread = tabled.gains(moves, np.random.default_rng(0)).std(axis=1, keepdims=True)
    order = np.argsort(moves.levels[-1, 1])[np.linspace(4, 3995, 25).astype(int)]
    some = Moves(*(values[..., order] for values in vars(moves).values()))
    exact = Revaluation(held, horizon).gains(some, np.random.default_rng(1))
    errors = np.abs(tabled.gains(some, np.random.default_rng(1)) - exact)
    assert (errors < 0.02 * np.maximum(spread, np.abs(exact))).all()


def test_an_american_put_has_the_lattices_value_and_its_volatility_back():
    held = marked(option("put", 115, 250))
    step, values = 250 / 252 / 3000, np.zeros(3002)
    up, growth = np.exp(0.3 * step**0.5), np.exp(0.05 * step)
    chance = (growth - 1 / up) / (up - 1 / up)
    for n in range(3000, -1, -1):
        kept = (chance * values[1:] + (1 - chance) * values[:-1]) / growth
        values = np.maximum(kept, 115 - 100 * up ** np.arange(-n, n + 1, 2))
    price = values[0]
    premium = price - black(-1, 100, 115, 250, 0.3)
    assert premium > 1 and held.table["price"].iloc[0] == pytest.approx(price, abs=0.005)
    priced = marked(option("put", 115, 250, price=price)).table.iloc[0]
    assert priced["implied_vol"] == pytest.approx(0.3, abs=2e-4) and priced["mark"] == "price"
    assert priced["value"] == pytest.approx(100 * price)


def test_greeks_are_black_and_scholes_in_money():
    row = marked(option("call", 105, 63, -3, exercise="european")).table.iloc[0]
    d1 = (np.log(100 / 105) + 0.05 / 4) / 0.15 + 0.075
    exact = [100 * norm.cdf(d1), norm.pdf(d1) / 0.15, norm.pdf(d1) * 0.5]
    assert row[["delta", "gamma", "vega"]].tolist() == pytest.approx(-300 * np.array(exact), 1e-4)


def at_horizon(held, *prices):
    """Each holding's value after A has followed these total-return prices."""
    gains = Revaluation(held, len(prices)).gains(along(held, *prices))[:, 0]
    return (gains + held.table["value"]).tolist()


def test_an_option_that_expires_on_the_way_is_settled_on_its_own_day():
    rows = option("call", 100, 2), option("put", 100, 3), option("put", 104, 0)
    assert at_horizon(marked(*rows), 90, 107, 80) == pytest.approx([700, 2000, 400])


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ([option("put", 110, 2, -1)], [-300 - 2700]),
        ([option("put", 105, 2, -1)], [0]),
        ([option("call", 100, 2, -1), stock(100)], [-700 + 2700, 8000]),
        ([option("call", 100, 2, 3), stock(-100)], [2100 - 2700, -8000]),
        ([option("put", 104, 0, -1)], [-400 - 2000]),
        ([option("call", 100, 2), option("call", 110, 2, -1)], [700, 0]),
    ],
    ids=["assigned", "lapsed", "called away", "one of three hedges", "today", "a spread"],
)
def test_delivered_shares_stay_if_they_are_forced_on_the_book_or_hedge_it(rows, values):
    assert at_horizon(marked(*rows), 90, 107, 80) == pytest.approx(values)


def test_a_dividend_on_the_way_goes_to_the_shareholder_and_to_a_call_that_is_exercised():
    covered = marked(option("call", 60, 5, -1), stock(100), dividends={2: 3.0})
    assert at_horizon(covered, 101, 102, 110) == pytest.approx([-5000, 11_000])
    rows = option("call", 60, 5), option("call", 60, 5, exercise="european"), option("call", 104)
    american, european, kept = at_horizon(marked(*rows, dividends={2: 3.0}), 101, 102, 110)
    assert european == pytest.approx(100 * black(1, 107, 60, 2, 0.3))
    assert american == pytest.approx(european + 100 * (42 - black(1, 99, 60, 3, 0.3)))
    assert kept == pytest.approx(100 * black(1, 107, 104, 37, 0.3), rel=0.02)
