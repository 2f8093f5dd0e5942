"""Options on paths, against plain loops, a lattice and the recipe's correlations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from mhngarch.book import volatility_shocks as shocks
from mhngarch.book.marks import mark_book
from mhngarch.book.moves import Moves, moves_of
from mhngarch.book.revaluation import Revaluation
from mhngarch.book.today import Today
from mhngarch.data.dividends import read_dividends
from mhngarch.positions.read import read_holdings
from support.book_fits import book, option, stock, toy_fit


def marked(*rows, dividends=None, **terms):
    fit, cash = toy_fit(), dividends and read_dividends(dividends)
    today = Today(fit._joint, fit._checks, dividends=cash, **terms)
    return mark_book(today, read_holdings(book(*rows)))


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


@pytest.mark.parametrize("terms", [32, 5])
def test_shocks_have_the_recipes_correlation(monkeypatch, terms):
    monkeypatch.setattr(shocks, "SHARED_TERMS", terms)
    grid = [(t, k, n) for t in ("IDX", "A") for k in (85, 100, 101, 120) for n in (10, 63)]
    options = marked(*(option("put", k, n, ticker=t) for t, k, n in grid)).options
    asset, strike, days = options.asset[:, 0], options.strike[:, 0], options.days[:, 0]
    m = np.log(strike / 100 / np.exp(0.05 * days / 252)) / (0.3 * np.sqrt(days / 252))
    exact = np.exp(-0.2 * (np.abs(np.log(days / days[:, None])) + np.abs(m - m[:, None])))
    same, rng = asset == asset[:, None], np.random.default_rng(0)
    loadings = shocks.volatility_shocks(options).values()
    shared = rng.standard_normal((min(terms, len(grid)), 100_000))
    error = np.cov(np.vstack([own.draw(shared, rng) for own in loadings])) - exact / (2 - same)
    assert np.abs(error[same]).max() < 0.015
    assert np.abs(error).max() < (0.015 if terms > len(grid) else 0.25)


def test_many_contracts_on_one_underlying_keep_a_unit_variance(monkeypatch):
    monkeypatch.setattr(shocks, "OWN_TERMS", 4)
    options = marked(*(option("put", k, n) for k in range(70, 130) for n in (10, 63))).options
    (own,) = shocks.volatility_shocks(options).values()
    total = (own.shared**2).sum(axis=1) + (own.own**2).sum(axis=1) + own.independent**2
    assert own.independent.any() and total == pytest.approx(1)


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


def test_an_option_that_expires_on_the_way_is_settled_on_its_own_day():
    held = marked(option("call", 100, 2), option("put", 100, 3), option("put", 104, 0), stock(1))
    gains = Revaluation(held, 3).gains(along(held, 90, 107, 80))[:, 0]
    assert gains + held.table["value"].to_numpy() == pytest.approx([700, 2000, 400, 80])


def test_a_dividend_on_the_way_goes_to_the_shareholder_and_to_a_call_that_is_exercised():
    rows = [option("call", 60, 5), option("call", 60, 5, exercise="european"), stock(1)]
    held = marked(*rows, option("call", 104, 40), dividends={2: 3.0})
    values = Revaluation(held, 3).gains(along(held, 101, 102, 110))[:, 0] + held.table["value"]
    assert values.iloc[:3].tolist() == pytest.approx([4200, 100 * black(1, 107, 60, 2, 0.3), 110])
    assert values.iloc[3] == pytest.approx(100 * black(1, 107, 104, 37, 0.3), rel=0.02)
