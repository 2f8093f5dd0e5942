"""Announcements land on the sessions whose returns hold them."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.calendar_file import read_earnings
from mhngarch.data.earnings.schedule import merged, move_dates, schedule
from mhngarch.data.price_table import PriceTable
from mhngarch.data.sessions import next_sessions
from mhngarch.data.universe import select_universe
from support import simulated_prices, toy_market


def calendar(*rows):
    return read_earnings(pd.DataFrame(rows, columns=["ticker", "date", "timing"])).table


def kinds(notes):
    return {(note.kind, note.ticker) for note in notes}


@pytest.fixture(scope="module")
def prices():
    """To Friday 2023-09-08. A jumps on the day after every 63rd, and B on that day."""
    prices = simulated_prices(toy_market(("A", "B")), 699, 0)
    for turn, row in enumerate(range(30, 700, 63)):
        prices.iloc[row + 1 :, 1] *= np.exp(0.08 * (-1) ** turn)
        prices.iloc[row:, 2] *= np.exp(0.08 * (-1) ** turn)
    return prices


def iso(days):
    return tuple(days.strftime("%Y-%m-%d"))


def test_after_the_close_is_the_next_session(prices):
    table = calendar(
        *[("a", day, "after") for day in ("2020-06-01", "2023-03-03", "2023-09-08")],
        *[("A", day, "before") for day in ("2023-06-03", "2023-12-05")],
        ("ZZZ", "2023-01-05", ""),
    )
    found, notes = schedule(table, prices)
    assert found == {
        "A": Announcements(("2023-03-06", "2023-06-05"), ("2023-09-11", "2023-12-05"), (1, 62))
    }
    expected = {("earnings_unknown", ""), ("earnings_missing", "B"), ("earnings_late_start", "A")}
    assert kinds(notes) == expected
    assert "for ZZZ, which" in notes[0].message


def test_a_habit_is_told_from_the_past_alone(prices):
    days = prices.index[30::63]
    table = calendar(*[(ticker, day, "") for ticker in "AB" for day in days])
    found, notes = schedule(table, prices)
    assert found["A"].past == iso(prices.index[31::63]) and found["B"].past == iso(days)
    assert "after the close" in notes[0].message and "before the open" in notes[1].message

    blind, _ = schedule(table, prices, known_until=prices.index[0])
    assert blind["A"].past == (*iso(days[:1]), *found["A"].past[1:])
    for stop in (30, 31, 93, 94, 95, 400):
        early = schedule(table, prices[:stop], known_until=prices.index[0])[0]["A"]
        decided = early.past + early.coming[: 1 in early.days_ahead]
        assert decided == tuple(day for day in blind["A"].past if day <= iso(prices.index)[stop])


def test_a_calendar_that_is_stale_crowded_or_a_day_off_is_warned_of(prices):
    rows = [(ticker, day, "before") for ticker in "AB" for day in prices.index[30::63]]
    assert kinds(schedule(calendar(*rows), prices)[1]) == {("earnings_misplaced", "A")}
    notes = schedule(calendar(*rows[11:-1], ("B", prices.index[32], "bmo")), prices)[1]
    assert kinds(notes) >= {("earnings_run_out", "B"), ("earnings_crowded", "B")}


def test_a_moved_date_replaces_the_old_one():
    old = calendar(
        ("BRK.B", "2024-02-26", "bmo"), ("BRK.B", "2024-05-06", ""), ("KO", "2024-05-01", "")
    )
    new = calendar(("BRK-B", "2024-02-26", ""), ("BRK-B", "2024-05-13", "amc"))
    expected = calendar(
        ("BRK.B", "2024-02-26", "bmo"), ("BRK.B", "2024-05-13", "amc"), ("KO", "2024-05-01", "")
    )
    pd.testing.assert_frame_equal(merged(old, new), expected)
    assert merged(None, new) is new and merged(old, None) is old


def test_coming_sessions_skip_the_holidays_of_the_prices_exchange():
    def sessions(exchange):
        return next_sessions(["2023-04-01"], "2024-04-30", exchange)

    assert str(next_sessions(sessions("XETR"), "2024-05-02")[0]) == "2024-05-02"
    assert len(next_sessions(sessions("XNYS"), "2024-05-31")) == 22
    assert len(next_sessions(pd.date_range(end="2024-04-30", periods=99), "2024-05-31")) == 31
    table = calendar(
        ("A", "2024-07-03", "after"), ("A", "2024-10-03", ""), ("A", "2024-04-03", "amc")
    )
    assert move_dates(table, "A", "2024-07-03", "XNYS") == ("2024-07-05", "2024-10-04")
    assert move_dates(table, "B", "2024-07-03", "XNYS") == ()


@pytest.mark.parametrize(
    ("factor", "timing", "warned"),
    [(2 / 3, "after", False), (0.5, "", False), (2 / 3, "before", True), (0.1, "after", True)],
)
def test_an_earnings_move_is_no_split(prices, factor, timing, warned):
    fallen = prices.copy()
    fallen.iloc[301:, 1] *= factor * fallen.iloc[300, 1] / fallen.iloc[301, 1]
    table = calendar(("A", prices.index[300], timing))
    notes = select_universe(PriceTable(fallen, {}), "IDX", earnings=table).notes
    assert (("split", "A") in kinds(notes)) == warned


def test_the_dows_calendar(real_data):
    prices = pd.read_csv(real_data / "dow30_close.csv", index_col=0, parse_dates=True)
    listed = pd.read_csv(real_data / "dow30_earnings.csv").query("move_date > '2019-03-20'")
    right = set(zip(listed["ticker"], listed["move_date"], strict=True))
    table = read_earnings(real_data / "dow30_earnings.csv").table
    for timed, misses in ((table, 0), (table.assign(timing=""), 2)):
        found, notes = schedule(timed, prices)
        ours = {(ticker, day) for ticker, own in found.items() for day in own.past + own.coming}
        assert len(right - ours) <= misses and len(ours) == len(right)
        assert {note.kind for note in notes} <= {"earnings_run_out", "earnings_habit"}
