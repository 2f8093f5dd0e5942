"""Calendars as vendors give them: no report is lost, invented or put on the wrong day."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mhngarch import InputError
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.calendar_file import read_earnings
from mhngarch.data.earnings.coverage import unlisted_report_notes
from mhngarch.data.earnings.schedule import merged, move_dates, schedule
from mhngarch.data.exchange import session_at, trading_days
from mhngarch.data.extend import extended_prices
from mhngarch.data.instruments import may_report_earnings
from mhngarch.data.sessions import next_sessions
from support import simulated_prices, toy_market

SLIPS = Path(__file__).parents[1] / "slips"


def rows(calendar):
    return [(t, f"{d:%Y-%m-%d}", timing) for t, d, timing in calendar.table.to_numpy()]


def yahoo(*moments, coming=1):
    index = pd.DatetimeIndex(moments, tz="America/New_York", name="Earnings Date")
    return pd.DataFrame({"Reported EPS": [1.5] * (len(index) - coming) + [None] * coming}, index)


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "earnings.csv").write_text(text)
        return read_earnings(tmp_path / "earnings.csv")

    return from_text


def test_ibes_files_give_the_firms_own_dates():
    right = rows(read_earnings(SLIPS / "earnings_right.csv"))
    detail = pd.read_csv(SLIPS / "earnings_ibes_detail.csv", dtype=str)
    files = [SLIPS / f"earnings_ibes_{name}.csv" for name in ("detail", "oftic")]
    for source in (*files, detail.drop(columns="ANNDATS"), detail.assign(ANNTIMS="09:00:00")):
        calendar = read_earnings(source)
        assert rows(calendar) == right and not any(note.warning for note in calendar.notes)
    with pytest.raises(InputError, match="ANNDATS_ACT"):
        read_earnings(detail.drop(columns=["ANNDATS_ACT", "ANNTIMS_ACT"]))


def test_midnights_in_utc_are_plain_dates():
    right = rows(read_earnings(SLIPS / "earnings_right.csv"))
    calendar = read_earnings(SLIPS / "earnings_utc_midnight.csv")
    assert rows(calendar) == [(ticker, day, "") for ticker, day, _ in right[-5:]]
    frame = pd.read_csv(SLIPS / "earnings_utc_midnight.csv", index_col=0)
    in_india = frame.set_axis(pd.to_datetime(frame.index, utc=True).tz_convert("Asia/Kolkata"))
    assert rows(read_earnings(in_india)) == rows(calendar)
    evenings = yahoo("2024-01-25 19:00", "2024-04-25 19:00")
    assert {row[2] for row in rows(read_earnings({"A": evenings}))} == {"after"}


@pytest.mark.parametrize("header", ["Event", "Type", "Event Type", "Remark"])
@pytest.mark.parametrize("report", ["Q3 Results", "Earnings", "Interim report", "Q3 2022"])
def test_other_events_are_no_earnings(read, header, report):
    calendar = read(
        f"ticker,{header},date,timing\nA,{report},2022-10-27,Bef-mkt\n"
        "A,Ex-Dividend,2022-11-04,BMO\nA,Annual General Meeting,2022-11-09,\n"
    )
    assert rows(calendar) == [("A", "2022-10-27", "before")]
    assert not any(note.warning for note in calendar.notes)


def test_an_unknown_event_is_named_and_a_type_of_something_else_is_not_an_event(read):
    calendar = read("ticker,event,date\nA,Earnings,2022-10-27\nA,Product launch,2022-11-04\n")
    assert len(calendar.table) == 1 and "Product launch" in calendar.notes[0].message
    assert calendar.notes[0].warning
    for first, second in (("Common stock", "ADR"), ("Confirmed", "Estimated"), ("BMO", "AMC")):
        assert (
            len(read(f"ticker,type,date\nA,{first},2022-10-27\nB,{second},2022-11-04").table) == 2
        )
    firms = "A,Dividend Corp,2022-10-27\nB,Interim Inc,2022-10-28\nC,Cogs,2022-11-01\n"
    for header in ("name", "Company Name"):
        assert len(read(f"ticker,{header},date\n{firms}").table) == 3
    with pytest.raises(InputError, match="no earnings dates"):
        read("ticker,Type,date,timing\nA,Ex-Dividend,2022-11-04,BMO\n")


@pytest.mark.parametrize(
    ("header", "days"),
    [
        ("Earnings Date,Next Earnings Date", ["2024-01-25", "2024-04-25"]),
        ("Last Earnings Date,Next Earnings Date", ["2024-01-25", "2024-04-25"]),
        ("Date,Next Earnings Date", ["2024-04-25"]),
        ("Ex-Dividend Date,Next Earnings", ["2024-04-25"]),
        ("datadate,rdq", ["2024-04-25"]),
        ("period,filed", ["2024-04-25"]),
    ],
)
def test_which_columns_hold_announcements(read, header, days):
    assert [row[1] for row in rows(read(f"ticker,{header}\nA,2024-01-25,2024-04-25\n"))] == days


@pytest.mark.parametrize(
    "text",
    [
        "symbol,period\nA,2023-12-30\n",
        "tic,datadate\nA,2023-12-31\n",
        "symbol,fiscalDateEnding\nA,2024-01-27\n",
        "ticker,date\nA,2023-12-31\nA,2024-03-31\n",
    ],
)
def test_the_ends_of_fiscal_periods_are_refused(read, text):
    with pytest.raises(InputError, match="fiscal periods"):
        read(text)


def test_day_numbers_and_a_sum_of_dates(read):
    serial = read("ticker,Last Earnings Date,Next Earnings Date\nA,45316,2024-04-25\n")
    summed = read("ticker,date\nA,20240125\nA,20240425\nTotal,485342880\n")
    assert rows(serial) == rows(summed) == [("A", "2024-01-25", ""), ("A", "2024-04-25", "")]


def test_a_zone_may_stand_in_a_column_or_a_header(read):
    zones = {"UTC": "before", "America/Los_Angeles": "after", "PT": "after", "": "before"}
    for zone, timing in (zones | {"UTC-8": "after"}).items():
        for text in (
            f"ticker,date,time,timezone\nA,2024-01-25,13:30,{zone}\n",
            f"ticker,date,tz\nA,2024-01-25 13:30,{zone}\n",
            f"ticker,date,time ({zone})\nA,2024-01-25,13:30\n",
        ):
            assert rows(read(text)) == [("A", "2024-01-25", timing)]
    assert rows(read("ticker,date,tz\nA,2024-01-25 17:30,UTC\n"))[0][2] == "before"
    assert rows(read("ticker,date,tz\n1.SS,2024-01-25 18:30,CST\n"))[0][1:] == (
        "2024-01-25",
        "after",
    )
    with pytest.raises(InputError, match="line 2: the time zone 'Mars'"):
        read("ticker,date,tz\nA,2024-01-25 13:30,Mars\n")


@pytest.mark.parametrize(("hour", "timing"), [("16:00", "after"), ("06:00", "before")])
@pytest.mark.parametrize("estimate", ["2025-01-28 15:00", "2025-04-29 16:00"])
def test_yahoos_estimated_date_takes_the_firms_habit(hour, timing, estimate):
    past = [f"2024-{month}-23 {hour}" for month in ("01", "04", "07", "10")]
    frame = yahoo(*past, estimate)
    for source in (frame, frame[[]].assign(x=1)):
        calendar = read_earnings({"A": source})
        assert rows(calendar)[-1] == ("A", estimate[:10], timing) and not calendar.notes
    # Alone, as in an update, it is left to the stored dates and prices.
    assert rows(read_earnings({"A": yahoo(estimate)})) == [("A", estimate[:10], "")]


@pytest.mark.parametrize(
    ("ticker", "written", "day", "timing"),
    [
        ("A", "2024-11-29 13:30", "2024-11-29", "after"),
        ("A", "2024-11-27 13:30", "2024-11-27", "before"),
        ("BP.L", "2024-12-24 13:15", "2024-12-24", "after"),
        ("AIR.NZ", "2024-02-21 14:00-05:00", "2024-02-22", "before"),
        ("BBCA.JK", "2024-04-22 06:00-04:00", "2024-04-22", "after"),
        ("PTT.BK", "2024-05-14 07:00-04:00", "2024-05-14", "after"),
        ("1155.KL", "2024-05-24 06:00-04:00", "2024-05-24", "after"),
        ("NPN.JO", "2024-06-24 12:00-04:00", "2024-06-24", "after"),
        ("LUMI.TA", "2024-05-21 12:00-04:00", "2024-05-21", "after"),
        ("THYAO.IS", "2024-05-22 12:00-04:00", "2024-05-22", "after"),
        ("EDP.LS", "2024-05-09 12:00-04:00", "2024-05-09", "after"),
        ("TCS.NS", "2024-01-11 04:00-05:00", "2024-01-11", ""),
        ("A.XYZ", "2024-05-09 12:00-04:00", "2024-05-09", ""),
    ],
)
def test_each_market_closes_at_its_own_time(ticker, written, day, timing):
    assert rows(read_earnings({ticker: [written]})) == [(ticker, day, timing)]


@pytest.mark.parametrize("exchange", ["XBOM", "XSHG", "XSES"])
def test_beyond_a_calendars_end_its_weekdays_count(exchange):
    from exchange_calendars import get_calendar

    year = get_calendar(exchange).bound_max().year + 1
    days = pd.DatetimeIndex(next_sessions([f"{year - 2}-06-01"], f"{year}-02-15", exchange))
    beyond = pd.bdate_range(f"{year}-01-01", f"{year}-02-15")
    assert list(days[days.year == year]) == list(beyond)
    assert trading_days(exchange, beyond[0], beyond[[0, 7]]).tolist() == [0, 7]
    assert session_at(exchange, beyond[3] + pd.Timedelta(hours=3)) == beyond[2]

    prices = simulated_prices(toy_market(), len(days) - 1, 0).set_axis(days)
    table = read_earnings(pd.DataFrame({"ticker": "A", "date": days[-1::-63], "when": "BMO"})).table
    for stop in (-5, -50):
        found, notes = schedule(table, prices[:stop])
        assert found["A"].days_ahead == (-stop,)
        assert [note.kind for note in notes] == ["calendar_ends"]
    assert move_dates(table, "A", beyond[0], exchange) == (f"{days[-1]:%Y-%m-%d}",)
    # A missing weekday may be a holiday there.
    with_holiday = prices.drop(days[-3])
    longer, notes = extended_prices(prices[:-5], with_holiday)
    assert longer.index.equals(with_holiday.index) and notes[0].kind == "calendar_ends"


DAYS = pd.bdate_range("2020-01-01", periods=700)


def first_warned_horizon(*sessions):
    """For reports on these trading days, counted from today."""
    past = tuple(f"{DAYS[day - 1]:%Y-%m-%d}" for day in sessions if day <= 0)
    own = {"A": Announcements(past, (), tuple(day for day in sessions if day > 0))}
    return next(h for h in range(1, 500) if unlisted_report_notes(own, DAYS, ["A"], h))


def test_a_report_that_the_calendar_lacks_is_expected_from_the_firms_own_rhythm():
    quarterly = np.arange(-8, 0) * 63
    assert first_warned_horizon(*quarterly) == 1
    assert first_warned_horizon(*quarterly + 53) == 47
    assert first_warned_horizon(*quarterly, 1) == 58
    assert first_warned_horizon(*quarterly, 64) == 1  # Tomorrow's is missing.
    assert first_warned_horizon(*np.arange(-4, 1) * 126, 126) == 239
    assert first_warned_horizon(30) == 72 and first_warned_horizon(120) == 1
    assert not unlisted_report_notes({}, DAYS, ["A"], 252)


def test_only_firms_are_expected_to_have_dates_from_their_first_price_on():
    others = ["Gold", "GLD", "GC=F", "EURUSD=X", "EUR/USD", "JPY", "XAU Curncy", "BTC-USD", "SPY"]
    assert not any(map(may_report_earnings, others))
    assert all(map(may_report_earnings, ["GOLD", "KO", "BRK-B", "SAP.DE", "Gold Fields", "T"]))
    prices = simulated_prices(toy_market(("A", "B", "Gold", "EUR")), 699, 0)
    days = prices.index[-10::-63]
    for listed, late in ((days, []), (days[:6], [("earnings_late_start", "A")])):
        notes = schedule(pd.DataFrame({"ticker": "A", "date": listed, "timing": "after"}), prices)[
            1
        ]
        assert [(n.kind, n.ticker) for n in notes] == [("earnings_missing", "B"), *late]


def test_a_wrong_date_can_be_taken_back():
    right = read_earnings({"A": ["2024-01-25", "2024-04-25"], "B": ["2024-03-11"]}).table
    wrong = merged(right, read_earnings({"A": ["2024-03-11"]}).table)
    assert len(merged(wrong, right)) == 4
    pd.testing.assert_frame_equal(merged(wrong, right[:2], replace=True), right)


def test_the_dows_reports_are_expected_when_they_are_withheld(real_data):
    days = pd.read_csv(real_data / "dow30_close.csv", index_col=0, parse_dates=True).index
    listed = pd.read_csv(real_data / "dow30_earnings.csv", parse_dates=["move_date"])
    listed = listed[listed["move_date"].isin(days[1:])]
    warned = []
    for ticker, own in listed.groupby("ticker")["move_date"]:
        moves = tuple(own.sort_values().dt.strftime("%Y-%m-%d").unique())
        for count, day in enumerate(moves[1:], 1):
            until_eve = days[days < day]
            withheld = {ticker: Announcements(moves[:count])}
            given = {ticker: Announcements(moves[:count], (day,), (1,))}
            warned.append(bool(unlisted_report_notes(withheld, until_eve, [ticker], 1)))
            assert not unlisted_report_notes(given, until_eve, [ticker], 1)
    assert (sum(warned), len(warned)) == (698, 701)
