"""Whatever takes prices takes the files that hold them."""

import numpy as np
import pandas as pd
import pytest

import mhngarch

PRICES = mhngarch.sample_prices()[["SP500", "KO"]].iloc[:330]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def files(tmp_path):
    for ticker in PRICES:
        PRICES[[ticker]].to_csv(tmp_path / f"{ticker}.csv")
    return [tmp_path / f"{ticker}.csv" for ticker in PRICES]


def test_fit_and_update_take_a_file_a_list_or_a_folder(files, tmp_path):
    expected = mhngarch.fit(PRICES, "SP500").loglikelihood
    for source in (files, tuple(map(str, files)), tmp_path):
        np.testing.assert_allclose(mhngarch.fit(source, "SP500").loglikelihood, expected)
    alone = mhngarch.MHNGarch(str(files[0]), end="2020-02-03").fit()
    assert alone.tickers == ["SP500"] and len(alone.update(files[0]).prices) == len(PRICES)


def test_backtest_takes_a_file(files):
    options = {"start_days": 260, "refit_days": 70, "bootstrap_draws": 20, "scenarios": 500}
    ours, expected = (mhngarch.backtest(p, **options).summary for p in (files[0], PRICES["SP500"]))
    pd.testing.assert_frame_equal(ours, expected)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(mhngarch.InputError, match=r"nowhere\.csv"):
        mhngarch.fit(tmp_path / "nowhere.csv", "SP500")


def test_a_held_stock_with_a_short_history_is_said_to_have_one(tmp_path):
    prices = PRICES.assign(NEW=mhngarch.sample_prices()["PEP"].iloc[229:330])
    mhngarch.fit(prices.iloc[:-1], "SP500").update(prices).save(tmp_path / "fit.json")
    fit = mhngarch.load(tmp_path / "fit.json")
    with pytest.raises(mhngarch.InputError, match=r"NEW \(its history is too short.* 250 daily"):
        fit.risk(book=pd.DataFrame({"ticker": ["KO", "NEW"], "quantity": 10}))
