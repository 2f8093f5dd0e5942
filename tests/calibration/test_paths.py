"""A calibration's paths and expiries."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mhngarch
from mhngarch import InputError, Model, calibrate
from mhngarch.errors import FitWarning
from mhngarch.model.dcc import Correlation
from support import toy_market
from support.option_quotes import EXPIRIES, simulated_chain

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.DataWarning")
MARKET, PATHS, DAYS = toy_market(("C", "B", "A")), 50_000, 20
MATRIX = np.array([[1, 0, 0, 0], [0, 1, -0.3, 0], [0, -0.3, 1, 0.6], [0, 0, 0.6, 1]])
MODEL = Model(MARKET, Correlation(MATRIX, 0.01, 0.9, 8.0, MATRIX))


@pytest.fixture(scope="module")
def quotes():
    tickers = ("IDX", "A", "B")
    return pd.concat(simulated_chain(MARKET, each, expiries=EXPIRIES[:2]) for each in tickers)


@pytest.fixture(scope="module")
def calibration(quotes):
    return calibrate(quotes, MODEL, methods=["returns", "premium"], dividends={"A": {9: 0.1}})


def own_correlation(calibration):
    returns = calibration.simulate(1, PATHS)
    own = (returns[name] - MARKET.stocks[name].a * returns["IDX"] for name in "AB")
    return np.corrcoef(*own)[0, 1]


def test_each_underlying_has_its_own_prices_and_forward(calibration):
    totals = calibration.simulate(DAYS, PATHS).groupby("path").sum()
    assert totals.columns.tolist() == ["IDX", "A", "B"]
    for ticker, total in totals.items():
        exact = calibration.price_options(ticker, [96, 100, 104], DAYS)
        ends = exact["spot"][0] * np.exp(total.to_numpy())
        calls = exact["discount"][0] * np.maximum(ends[:, None] - [96, 100, 104], 0)
        assert (np.abs(calls.mean(axis=0) - exact["call"]) < 3 * stats.sem(calls)).all()
        assert abs(ends.mean() - exact["forward"][0]) < 3 * stats.sem(ends)


def test_the_fits_correlation_is_kept_through_a_file_and_a_carry(calibration, quotes, tmp_path):
    calibration.save(tmp_path / "saved.json")
    for each in (calibration, mhngarch.load(tmp_path / "saved.json"), calibration.carry(quotes)):
        assert own_correlation(each) == pytest.approx(0.58, abs=0.03)


def test_stocks_without_a_correlation_are_warned_of(calibration):
    bare = mhngarch.Calibration(replace(calibration.result, correlation=None, correlated=()))
    with pytest.warns(FitWarning, match="only through the index"):
        assert own_correlation(bare) == pytest.approx(0, abs=0.02)


@pytest.mark.filterwarnings("ignore:.*only 2 expiry dates")
def test_chains_without_prices_are_simulated_only_one_at_a_time(quotes):
    alone = calibrate(quotes[quotes["ticker"] != "IDX"], methods="gaussian")
    assert alone.simulate(3, 2, tickers="B").shape == (6, 1)
    with pytest.raises(InputError, match="nothing says how it moves"):
        alone.simulate(3, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"measure": "real"}, "simulate a fit"),
        ({"method": "power"}, "'returns', 'premium'"),
        ({"tickers": ["A", "C"]}, "no such chain"),
        ({"date": "2020-01-02"}, "no such chain"),
    ],
)
def test_what_the_calibration_lacks_is_refused(calibration, arguments, message):
    with pytest.raises(InputError, match=message):
        calibration.simulate(3, **arguments)


def test_an_expiry_gives_the_prices_of_its_quotes(calibration):
    quoted = calibration.quotes.query("ticker == 'B' and kind == 'call'").iloc[-1]
    priced = calibration.price_options("B", quoted["strike"], expiries=quoted["expiry"]).iloc[0]
    assert (priced["days"], priced["expiry"]) == (quoted["days"], quoted["expiry"])
    assert priced["call"] == pytest.approx(quoted["premium_price"], abs=1e-4)
