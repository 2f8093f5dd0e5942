"""Books that are easily misvalued, against their right values on the sample."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mhngarch
from support.book_fits import book, caught, day, marked, option, stock, toy_fit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BOOKS = Path(__file__).with_name("books")


@cache
def sample_fit(earnings=None):
    return mhngarch.fit(mhngarch.sample_prices(), "SP500", ["KO"], earnings=earnings)


def risk_of(name, **terms):
    return caught(lambda: sample_fit().risk(book=BOOKS / f"{name}.csv", **terms))


def serious(risk):
    return [note.message for note in risk._book.notes if note.severity == "serious"]


@pytest.mark.parametrize("horizon", [1, 10])
def test_a_butterfly_on_the_index_loses_less_than_it_cost(horizon):
    risk, said = risk_of("butterfly", horizon=horizon)
    assert 0 < risk.summary["VaR"] < risk.summary["net"] == pytest.approx(63, abs=0.5)
    assert not said


def test_a_conversion_has_no_risk_after_its_options_expire():
    summary = risk_of("conversion", horizon=10)[0].summary
    # On every path the strike is received, which is a little more than the book's value today.
    assert summary[["VaR", "ES"]].tolist() == pytest.approx([summary["net"] - 6250] * 2)
    assert abs(summary["VaR"]) < 2


def test_an_assignment_within_the_horizon_leaves_the_risk_of_the_shares_with_a_notice():
    risk, said = risk_of("assigned_within_horizon", horizon=10)
    shares = sample_fit().risk(book=book(stock(1000, "KO")), horizon=10)
    assert risk.summary["VaR"] == pytest.approx(shares.summary["VaR"], rel=0.01)
    assert "KO 2022-12-30 68 put" in said["delivery"]
    assert "delivery" not in risk_of("assigned_within_horizon")[1]


def test_an_index_option_is_settled_in_cash():
    put = book(option("put", 4500, 0, -1, "SPX", expiry="2022-12-30", implied_vol=0.2))
    two, ten = (sample_fit().risk(book=put, horizon=n).summary["VaR"] for n in (2, 10))
    assert ten == pytest.approx(two, rel=0.06)


def test_a_short_straddle_over_earnings_is_riskier_the_more_the_market_fears_them():
    fit = sample_fit(BOOKS / "straddle_calendar.csv")
    straddle, found = pd.read_csv(BOOKS / "straddle_over_earnings.csv"), []
    for volatility in (0.5, 1.6, 2.5):
        held = straddle.assign(implied_vol=volatility)
        risk, said = caught(lambda held=held: fit.risk(book=held))
        found.append(risk.summary["VaR"])
        # Nearly all the variance is the report's, so the loss is like that of a normal move.
        normal = 6250 * volatility * np.sqrt(2 / 252) * (2.576 - 0.8)
        assert 0.9 * normal < found[-1] < 1.6 * normal and "imply" in said["implied_jump"]
    assert found == sorted(found)
    calm = caught(lambda: fit.risk(book=straddle.assign(implied_vol=0.15), paths=2000))[1]
    assert "implied_jump" not in calm


def test_a_placeholder_for_a_volatility_gives_way_to_the_models():
    risk, said = risk_of("implied_vol_placeholder")
    assert risk.summary["VaR"] == pytest.approx(905, rel=0.04) and "60 put" in said["model_mark"]


def test_a_stale_price_is_serious_only_if_it_matters_to_the_book():
    (message,) = serious(risk_of("stale_option_price")[0])
    assert "62.5 put at 4.2%" in message
    stale = pd.read_csv(BOOKS / "stale_option_price.csv").assign(quantity=-1)
    large = pd.concat([stale, book(stock(10_000, "KO"))])
    assert not caught(lambda: sample_fit().risk(book=large, paths=2000))[1]


def test_another_stock_price_is_serious_only_if_it_changes_the_var():
    (message,) = serious(risk_of("stock_price_4_percent_off")[0])
    change = float(message.split("by about ")[1].split(".")[0])
    assert "prices KO at 65.6" in message and change == pytest.approx(512 - 1065, rel=0.2)
    covered = book(stock(1000, price=104), option("call", 120, quantity=-1))
    assert list(caught(lambda: toy_fit().risk(book=covered, paths=2000))[1]) == ["other_price"]


def test_a_brokers_volatility_is_over_calendar_days():
    # From a Monday to the next there are seven days, and five sessions.
    call = option("call", 100, 5, exercise="european")
    held = marked(call, vol_time="calendar")
    assert held.table["implied_vol"].iloc[0] ** 2 * 5 / 252 == pytest.approx(0.09 * 7 / 365)
    assert day(5) - day(0) == pd.Timedelta(days=7) and not held.notes
    with pytest.raises(mhngarch.InputError, match='"calendar", as brokers'):
        marked(call, vol_time="broker")


def test_the_clock_is_asked_for_only_where_it_matters():
    def kinds(row, **terms):
        return [note.kind for note in marked(row, **terms).notes]

    assert kinds(option(days=2)) == ["vol_time"]
    assert not kinds(option(days=2), vol_time="trading")
    assert not kinds(option(days=2, price=1.1)) and not kinds(option(days=60))


@pytest.mark.parametrize("spelling", ["%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%Y%m%d", "%B %d, %Y"])
def test_a_record_of_vars_is_read_by_its_dates_however_they_are_written(spelling):
    record = pd.read_csv(BOOKS / "var_record_newest_first.csv", index_col=0, parse_dates=True)
    written = record.set_axis(record.index.strftime(spelling))
    for days in (record, written):
        summary = mhngarch.backtest_var(days["gain"], days["var"]).summary
        assert summary[["recent_breaches", "recent_traffic_light"]].tolist() == [11, "red"]


def test_dates_of_a_record_that_cannot_be_ordered_are_refused():
    gains = pd.Series([-2, 1, -2], ["03/01/2022", "01/02/2022", "02/03/2022"])
    with pytest.raises(mhngarch.InputError, match="date_order"):
        mhngarch.backtest_var(gains, [1] * 3)
    breaches = mhngarch.backtest_var(gains, [1] * 3, date_order="mdy").breaches
    assert breaches.index.tolist() == ["02/03/2022", "03/01/2022"]
    with pytest.raises(mhngarch.InputError, match="'Total' is not one"):
        mhngarch.backtest_var(gains.rename({"02/03/2022": "Total"}), [1] * 3)


DIVIDENDS = BOOKS.parents[1] / "data" / "dividends"


def test_a_special_dividend_lowers_the_strike_and_so_leaves_the_price():
    special, said = risk_of("call", dividends=DIVIDENDS / "dividends_special.csv", paths=2000)
    assert special.summary["net"] == risk_of("call", paths=2000)[0].summary["net"]
    assert "strikes are lowered" in said["special_dividend"]


def test_dividends_in_several_currencies_are_refused():
    with pytest.raises(mhngarch.InputError, match="dividends are in GBP, GBX"):
        risk_of("call", dividends=DIVIDENDS / "dividends_mixed_currency.csv")


def test_a_blank_in_a_daily_table_is_no_dividend():
    table = mhngarch.read_dividends(DIVIDENDS / "dividends_blank_days.csv")
    assert table[["date", "amount"]].to_numpy().tolist() == [[pd.Timestamp("2023-03-16"), 0.5]]


def test_euro_cash_is_not_added_to_dollars():
    with pytest.raises(mhngarch.InputError, match="needs the series EURUSD"):
        risk_of("foreign_cash")
