"""Foreign holdings are valued in their own currency, and converted on each path."""

from functools import cache

import numpy as np
import pytest

import mhngarch
from support.book_fits import book, caught, option, stock, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RATE = 1.1
CASH = {"ticker": "EUR", "kind": "cash", "quantity": 1e6}


@cache
def fit_with(series="EURUSD=X", close=RATE):
    prices = toy_prices().rename(columns={"IDX": "SPX", "<B>": series})
    prices[series] = close * (prices[series] / 100) ** 0.3
    return mhngarch.fit(prices, "SPX", progress=False)


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_converted_stock_has_the_risk_of_its_simulated_price_in_the_base_currency(horizon):
    fit = fit_with()
    risk = fit.risk(
        book=book(stock(currency="EUR")), currency="USD", horizon=horizon, paths=200_000
    )
    totals = fit._joint.totals(horizon, 200_000, np.random.default_rng(1))
    gains = 100 * 100 * RATE * np.expm1(totals[:, 1] + totals[:, 2])
    assert risk.summary["net"] == pytest.approx(100 * 100 * RATE)
    assert risk.summary["VaR"] == pytest.approx(-np.quantile(gains, 0.01), rel=0.025)
    assert 0 < risk.currencies.at["EUR", "VaR"] < risk.summary["VaR"] / 2


def test_foreign_cash_has_the_risk_of_its_exchange_rate():
    fit = fit_with()
    risk = fit.risk(book=book(CASH, stock(1e-6)))
    exact = -1e6 * RATE * np.expm1(-fit.value_at_risk().at["EURUSD=X", "VaR"])
    assert risk.summary["VaR"] == pytest.approx(exact, rel=0.04)
    assert risk.currencies.at["EUR", "VaR"] == pytest.approx(risk.summary["VaR"], rel=1e-6)
    assert risk.currencies.at["EUR", "value"] == pytest.approx(1e6 * RATE)


def test_a_foreign_option_is_valued_at_home_and_then_converted():
    fit, held = fit_with(), book(option(currency="EUR", multiplier=100), CASH)
    moves = {"SPX": -0.1, "A": -0.2, "EURUSD=X": 0.05}
    at_home = fit.stress(held, moves).positions
    abroad = fit.stress(held, moves, currency="USD").positions
    after = (at_home["value"] + at_home["gain"]) * RATE * 1.05
    np.testing.assert_allclose(abroad["gain"], after - at_home["value"] * RATE)


def test_a_missing_or_inverted_rate_names_the_series_that_is_needed():
    yen = CASH | {"ticker": "JPY"}
    with pytest.raises(mhngarch.InputError, match="needs the series JPYUSD"):
        fit_with().risk(book=book(yen, stock()))
    with pytest.raises(mhngarch.InputError, match=r"JPYUSD.*Its JPY=X is the inverse"):
        fit_with("JPY=X", 130).risk(book=book(yen, stock()))
    with pytest.raises(mhngarch.InputError, match=r"JPYUSD closes at 130.*inverted"):
        fit_with("JPYUSD", 130).risk(book=book(yen, stock()))


def test_the_previous_books_gain_includes_the_exchange_rate():
    today, held = fit_with(), book(CASH, stock(currency="EUR"), stock(1, "SPX"))
    before = mhngarch.fit(today.prices.iloc[:-1], "SPX", progress=False)
    first = before.risk(book=held, paths=2000)
    risk = before.update(today.prices).risk(book=held, previous=first, paths=2000)
    prices = today.prices.tail(2)
    worth = (1e6 + 100 * prices["A"]) * prices["EURUSD=X"] + prices["SPX"]
    assert risk.history["gain"].iloc[-1] == pytest.approx(worth.diff().iloc[-1])


def test_a_guess_at_the_stocks_currency_is_said():
    from support.book_fits import toy_fit

    _, said = caught(lambda: toy_fit().risk(book=book(CASH, stock()), paths=2000))
    assert "taken to be in EUR" in said["guessed_currency"]
