"""American chains of a flat volatility, priced by QuantLib's finite differences."""

import re

import numpy as np
import pandas as pd
import pytest

from mhngarch import calibrate, read_quotes
from mhngarch.quotes.rates import with_lent_rates
from mhngarch.quotes.sample import Conventions, standard_sample
from support import ROOT
from support.option_quotes import black_quotes, calendar_vols

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CHAINS = pd.read_csv(ROOT / "tests/reference/american_chains.csv")
PLAIN = CHAINS[CHAINS["ticker"] == "R5.5_Q0_V20"]


def errors(quotes):
    """The largest errors of the volatility and of the forward."""
    rate, dividends, vol = np.array(re.findall(r"[\d.]+", quotes["ticker"].iloc[0]), float) / 100
    years = (quotes["expiry"] - quotes["date"]).dt.days / 365
    forward = quotes["forward"] / (100 * np.exp((rate - dividends) * years))
    return np.abs(calendar_vols(quotes) - vol).max(), np.abs(forward - 1).max()


@pytest.mark.parametrize("spot", [np.nan, 100.0])
@pytest.mark.parametrize("ticker", CHAINS["ticker"].unique())
def test_the_volatility_and_the_forward_are_recovered(ticker, spot):
    chain = read_quotes(CHAINS[CHAINS["ticker"] == ticker].assign(spot=spot))
    sample = standard_sample(chain, Conventions(float(ticker[1:].split("_")[0]) / 100))
    vol, forward = errors(sample.quotes)
    print(f"{ticker}: {100 * vol:.3f} points, {forward:.4%} of the forward")
    assert vol < 0.001 and forward < 0.0005
    assert sample.quotes["days"].nunique() == 4 and len(sample.quotes) > 45
    quoted = sample.quotes.merge(chain, on=["expiry", "strike", "kind"])
    np.testing.assert_allclose(quoted["bid_x"] + quoted["early_exercise"], quoted["bid_y"])


def test_quotes_that_are_called_european_keep_their_premium():
    chain = read_quotes(PLAIN.assign(exercise="european"))
    quotes = standard_sample(chain, Conventions(0.055)).quotes
    assert not quotes["early_exercise"].any() and errors(quotes)[0] > 0.005


@pytest.mark.parametrize("decimals", [2, 12])
def test_european_quotes_are_recognised_under_a_stocks_name(decimals):
    sample = standard_sample(read_quotes(black_quotes().round(decimals)), Conventions())
    assert not sample.quotes["early_exercise"].any()
    assert "taken as European" in sample.notes[0].message


def test_the_rate_comes_from_a_european_chain_of_the_same_day_or_is_named():
    stock = PLAIN.assign(bid=PLAIN["price"], ask=PLAIN["price"])
    index = black_quotes("SPX", rate=0.055, expiries=PLAIN["expiry"].unique()[1:3])
    lent = calibrate(pd.concat([stock, index]), methods="gaussian")
    vol, forward = errors(lent.quotes.query("ticker != 'SPX'"))
    assert vol < 0.001 and forward < 0.0005
    assert lent.warnings.set_index("kind").at["rate", "message"].endswith("from SPX's chain.")

    both = with_lent_rates(read_quotes(pd.concat([stock, index.assign(date="2024-03-13")])))
    note = standard_sample(both.query("ticker != 'SPX'"), Conventions()).notes[-1]
    assert note.severity == "caution" and re.search("rate of 3% is assumed.*--rate", note.message)
