"""Paths under the pricing measure, against exact prices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mhngarch import InputError, Model
from mhngarch.model.dcc import Correlation
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.shocks import NIG
from mhngarch.model.variances.robust_ngarch import NewsBound
from support import INDEX, STOCK

RATE, PATHS, DAYS = 0.08, 60_000, 16
NGARCH = Factor(3e-6, 0.1, 0.77, 0.85, 0.1, NIG(2.0, -0.25), 2e-4, power=1)
OWN = Factor(8e-6, 0.06, 0.9, 0.15, 0.03, NIG(0.9), 3e-4, power=1)
JUMP = {"jump": 0.06, "jump_days": (1, 7)}
# The own shocks are strongly correlated with the index's too, which prices must not feel.
MATRIX = np.array([[1, 0.4, -0.3], [0.4, 1, 0.5], [-0.3, 0.5, 1]])
DCC = Correlation(MATRIX, 0.02, 0.9, 5.0, MATRIX)
STRIKES = np.array([96.0, 100, 104])


def bounded(factor):
    return replace(factor, news_bound=NewsBound.fitted(15.0, factor.theta, factor.shock))


def model(index, first, second, dcc=DCC):
    stocks = {"A": Stock(first, 1.2), "B": Stock(second, 0.7)}
    return Model(Market("IDX", index, stocks, RATE / 252), dcc)


def prices_on(returns, days=DAYS):
    """From a spot of 100, shape (paths, days, assets)."""
    return 100 * np.exp(returns.to_numpy().reshape(-1, days, returns.shape[1]).cumsum(axis=1))


def assert_within_three_errors(draws, exact):
    assert (np.abs(draws.mean(axis=0) - exact) < 3 * stats.sem(draws)).all()


CASES = {
    "paper": (model(INDEX, STOCK, STOCK, None), {}),
    "paper, nig": (model(INDEX, STOCK, STOCK), {"method": "nig"}),
    "paper, as printed": (model(INDEX, STOCK, STOCK), {"method": "as_printed"}),
    "paper, earnings for one": (model(INDEX, replace(STOCK, **JUMP), STOCK), {}),
    "ngarch": (model(NGARCH, OWN, OWN), {"dividend_yield": 0.1}),
    "robust, earnings": (model(*map(bounded, (NGARCH, replace(OWN, **JUMP), OWN))), {}),
    "dividends": (model(NGARCH, OWN, OWN), {"dividends": {"A": {3: 2.0, 12: 2.5}, "B": {5: 1}}}),
}


@pytest.mark.filterwarnings("ignore:IDX is not among")
@pytest.mark.parametrize(("known", "terms"), CASES.values(), ids=CASES)
def test_each_asset_has_the_prices_of_price_options_and_todays_spot(known, terms):
    spots = {"spot": dict.fromkeys("AB", 100)} if "dividends" in terms else {}
    prices = prices_on(known.simulate(DAYS, PATHS, measure="pricing", **terms, **spots))
    for column, ticker in enumerate(known.tickers):
        for day in (6, DAYS):
            discount, ends = np.exp(-RATE * day / 252), prices[:, day - 1, column]
            exact = known.price_options(ticker, STRIKES, day, 100, **terms)
            outside = np.maximum([-1, 1, 1] * (ends[:, None] - STRIKES), 0)
            assert_within_three_errors(
                discount * outside,
                exact[["call", "put"]].min(axis=1).where(STRIKES != 100, exact["call"]),
            )
            cash = terms.get("dividends", {}).get(ticker, {})
            paid = sum(
                amount * np.exp(-RATE * on / 252) for on, amount in cash.items() if on <= day
            )
            grown = np.exp(terms.get("dividend_yield", 0) * day / 252)
            assert_within_three_errors(discount * grown * ends + paid, 100)


def test_own_shocks_keep_their_correlation_and_are_independent_of_the_index():
    known = model(NGARCH, OWN, OWN)
    real, priced = (known.simulate(1, PATHS, measure=each) for each in ("real", "pricing"))
    real, own = (r[["A", "B"]] - np.outer(r["IDX"], [1.2, 0.7]) for r in (real, priced))
    assert own.corr().iloc[0, 1] == pytest.approx(real.corr().iloc[0, 1], abs=0.02)
    assert own.corr().iloc[0, 1] > 0.45
    for transform in (np.positive, np.abs):
        assert transform(own).corrwith(transform(priced["IDX"])).abs().max() < 0.015


def test_assets_with_different_methods_still_share_the_index():
    known = model(INDEX, replace(STOCK, jump=0.06, jump_days=(7,)), STOCK, None)
    drawn = known.simulate(1, PATHS, measure="pricing")
    assert drawn.corr().to_numpy() == pytest.approx(known.correlation().to_numpy(), abs=0.02)


def test_the_seed_and_the_tickers_choose_the_paths():
    known = model(NGARCH, OWN, OWN)
    first, again, other = (known.simulate(3, 4, seed, measure="pricing") for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)
    for measure in ("real", "pricing"):
        assert known.simulate(3, 4, measure=measure, tickers="B").columns.tolist() == ["IDX", "B"]
        assert known.simulate(3, 4, measure=measure, tickers=[]).shape == (12, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"measure": "risk-neutral"}, "'real', 'pricing'"),
        ({"measure": "real", "dividend_yield": 0.02}, "Add measure='pricing'"),
        ({"method": "gaussian"}, "method='nig'"),
        ({"dividend_yield": {"C": 0.02}}, "names C"),
        ({"dividend_yield": 2}, "annual and decimal"),
        ({"dividends": {3: 1.0}, "spot": {"A": 9, "B": 9}}, "whose they are"),
        ({"dividends": {"A": {3: 1.0}}}, "give `spot`"),
    ],
)
def test_what_cannot_be_simulated_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        model(NGARCH, OWN, OWN).simulate(5, **{"measure": "pricing"} | arguments)
