"""Expiries and cash dividends in `price_options`."""

import numpy as np
import pandas as pd
import pytest

from mhngarch import InputError, MHNGarch
from mhngarch.data.dividends import read_dividends
from mhngarch.data.exchange import is_session
from mhngarch.errors import DataWarning
from mhngarch.run.cash_dividends import cash_by_ticker
from mhngarch.stored.panel import Panel
from support import simulated_prices, toy_market
from support.book_fits import book, caught, option, stock

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.FitWarning")
TODAY = pd.Timestamp("2024-03-22")


def fitted(dates, **settings):
    prices = simulated_prices(toy_market(()), 400, 0).set_axis(dates[-401:])
    return MHNGarch(prices, "IDX", **settings).fit()


def sessions(exchange):
    days = pd.date_range("2022-01-10", TODAY)
    return days[is_session(exchange, days[0], days.to_numpy().astype("datetime64[D]"))]


@pytest.fixture(scope="module")
def fit():
    return fitted(sessions("XNYS"))


def test_expiries_give_the_prices_of_their_trading_days(fit):
    # Good Friday is no session, and Saturday's contract ends on Friday.
    expiries = ["2024-04-20", pd.Timestamp("2024-04-01 16:00", tz="US/Eastern"), "2024-04-19"]
    dated = fit.price_options("IDX", [90, 110], expiries=expiries)
    assert dated["days"].tolist() == [5, 5, 19, 19, 19, 19]
    assert dated["expiry"].dt.day.tolist() == [1, 1, 19, 19, 20, 20]
    counted = fit.price_options("IDX", [90, 110], [5, 19])
    pd.testing.assert_frame_equal(dated.drop(columns="expiry")[:4], counted)


def test_days_are_counted_on_the_fits_own_calendar():
    london = fitted(sessions("XLON"))
    always = fitted(pd.date_range("2022-01-10", TODAY), days_per_year=365)
    days = [
        each.price_options("IDX", 100, expiries="2024-04-02")["days"][0]
        for each in (london, always)
    ]
    assert days == [5, 11]


def test_unknown_holidays_are_warned_of_wherever_days_are_counted():
    held = book(stock(ticker="IDX"), option(ticker="IDX", expiry="2024-04-19"))
    dividends = read_dividends(
        pd.DataFrame({"ticker": ["IDX"], "ex_date": "2024-04-10", "amount": 0.5})
    )

    def warned(dates):
        own = fitted(dates)
        panel = Panel(own.prices.index.to_numpy(), ["IDX"], own.prices.to_numpy())
        said = [
            caught(lambda: own.price_options("IDX", 100, expiries="2024-04-02"))[1],
            caught(lambda: own.risk(book=held, paths=2000))[1],
            [note.kind for note in cash_by_ticker(dividends, panel, 252, 21)[1]],
            caught(lambda: own.risk(book=held[:1], paths=2000))[1],
        ]
        return ["wrong_calendar" in kinds for kinds in said]

    weekdays = pd.bdate_range("2022-01-10", TODAY)
    assert warned(weekdays.delete(slice(7, None, 31))) == [True, True, True, False]
    assert not any(warned(sessions("XNYS")))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either `days`"),
        ({"days": 5, "expiries": "2024-04-19"}, "either `days`"),
        ({"days": "2024-04-19"}, "as `expiries=`"),
        ({"days": pd.to_datetime(["2024-04-19"]).to_numpy()}, "as `expiries=`"),
        ({"expiries": ["2024-04-19", "2024-03-22"]}, "2024-03-22 leaves no trading day"),
        ({"expiries": "2024-03-24"}, "2024-03-24 leaves no trading day"),
        ({"expiries": 21}, "must be a date"),
        ({"expiries": []}, "must be a date"),
        ({"expiries": "2204-04-19"}, "40 years ahead"),
        ({"days": 21, "dividends": {5: -1.0}}, "negative"),
        ({"days": 21, "dividends": {5: 1e4}}, "not below its spot"),
        ({"days": 21, "dividends": 0.5}, "date"),
    ],
)
def test_bad_terms_are_refused(fit, arguments, message):
    with pytest.raises(InputError, match=message):
        fit.price_options("IDX", 100, **arguments)


def test_a_yield_that_looks_like_a_percentage_is_warned_of(fit, recwarn):
    for paid, warned in ((0.0044, 0), (0.44, 2)):
        fit.price_options("IDX", 100, 5, dividend_yield=paid)
        fit.simulate(2, measure="pricing", dividend_yield=paid)
        assert [getattr(each.message, "kind", "") for each in recwarn].count("percent") == warned


def test_a_model_without_prices_has_no_dates(fit):
    with pytest.raises(InputError, match="no dates"):
        fit.without_prices().price_options("IDX", 100, spot=100, expiries="2024-04-19")


def test_a_dividend_counts_from_its_ex_date_as_a_lower_spot(fit):
    cash = {"2024-04-01": 2.0}
    ours = fit.price_options("IDX", [95, 105], [4, 5, 21], 100, dividends=cash)
    before = fit.price_options("IDX", [95, 105], 4, 100)
    after = fit.price_options("IDX", [95, 105], [5, 21], 100 - 2 * np.exp(-0.03 * 5 / 252))
    columns = ["call", "put", "delta", "put_delta", "gamma", "vega", "bs_delta", "bs_vega"]
    assert ours[columns].to_numpy() == pytest.approx(pd.concat([before, after])[columns], abs=1e-6)


def test_dividends_that_are_all_past_are_warned_of(fit):
    with pytest.warns(DataWarning, match="None is to come"):
        ours = fit.price_options("IDX", 100, 21, 100, dividends={"2024-03-22": 2.0})
    pd.testing.assert_frame_equal(ours, fit.price_options("IDX", 100, 21, 100))
