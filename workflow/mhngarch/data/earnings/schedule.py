"""Work out on which trading day each earnings announcement moves its stock's price."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.coverage import late_start_notes, unlisted_report_notes
from mhngarch.data.halts import is_halted
from mhngarch.data.instruments import may_report_earnings
from mhngarch.data.sessions import (
    as_days,
    calendar_end_notes,
    next_sessions,
    recognised_exchange,
    unknown_holiday_notes,
)
from mhngarch.data.tickers import spelling_key, spellings_of
from mhngarch.grouping import grouped
from mhngarch.output.notes import Note, counted, listing

COLUMNS = ["ticker", "date", "timing"]
_DAY = np.timedelta64(1, "D")
# Two reports of one firm are further apart than this, so a nearer date is the same report, moved.
_SAME_REPORT = pd.Timedelta(days=30)
_LONGEST_CLOSURE = 14 * _DAY
# Firms change their habit now and then, so only the nearest announcements tell it.
_HABIT_DATES = 12
_FEWEST_DAYS_APART = 10
_FEWEST_TO_JUDGE = 6
_STATED_VOTE = 3.0
_USUAL_DAYS = 120


def rows_by_ticker(table: pd.DataFrame, tickers: list[str]) -> dict[str, pd.DataFrame]:
    """The calendar's rows for each of `tickers` that has any, under any spelling."""
    keys = grouped(tickers, spelling_key)
    owners = {
        name: matches[0]
        for name in table["ticker"].unique()
        if len(matches := spellings_of(name, keys.get(spelling_key(name), []))) == 1
    }
    ordered = table.sort_values(["date", "timing"], ascending=[True, False])
    groups = ordered.groupby(ordered["ticker"].map(owners))
    return {str(ticker): rows.drop_duplicates("date") for ticker, rows in groups}


def schedule(
    table: pd.DataFrame,
    prices: pd.DataFrame,
    known_until: Any = None,
    exchange: str | None = None,
) -> tuple[dict[str, Announcements], list[Note]]:
    """The sessions that each stock's earnings announcements move, and warnings about them.

    `table` is a calendar's, and `prices` are checked, with the index first. A series alone is taken
    for a stock. A date without a timing follows the firm's habit of reporting before the open or
    after the close. That is inferred from the prices up to the day before the date, or up to
    `known_until` (by default, the last price) if that is later.
    """
    days, stocks = as_days(prices.index), list(prices.columns[1:]) or list(prices.columns)
    rows = rows_by_ticker(table, stocks)
    latest = max((as_days(own["date"])[-1] for own in rows.values()), default=days[0])
    until = latest + _LONGEST_CLOSURE if latest >= days[-1] else days[-1]
    sessions = np.concatenate([days, next_sessions(days, until, exchange)])
    known = len(days) - 1
    if known_until is not None:
        known = int(days.searchsorted(as_days([known_until])[0], "right")) - 1
    index_returns = np.diff(np.log(prices.iloc[:, 0].to_numpy(float)), prepend=np.nan)
    index_returns *= len(prices.columns) > 1

    found, notes = {}, _ticker_notes(table, list(prices.columns), rows)
    for ticker in filter(rows.__contains__, stocks):
        dates, timings = as_days(rows[ticker]["date"]), rows[ticker]["timing"].to_numpy(str)
        closes = prices[ticker].to_numpy(float)
        returns = np.diff(np.log(closes), prepend=np.nan)
        same, following = (sessions.searchsorted(dates, side) for side in ("left", "right"))
        is_after = timings == "after"
        open_ = np.flatnonzero((timings == "") & (same < following))
        if len(open_):
            votes = _votes(timings, same, following, returns, index_returns)
            habits = [
                _habit(at, dates, votes, following, max(known, same[at] - 1))
                for at in open_.tolist()
            ]
            is_after[open_] = np.array(habits) > 0
            notes.append(_habit_note(ticker, habits))
        moves = np.unique(np.where(is_after, following, same))
        moves = moves[(moves > 0) & (moves < len(sessions))]
        notes += _crowded_notes(ticker, moves, sessions)
        notes += _misplaced_notes(ticker, moves, returns - index_returns)
        past, coming = moves[moves < len(days)], moves[moves >= len(days)]
        found[ticker] = Announcements(
            _iso(sessions[past]), _iso(sessions[coming]), tuple((coming - len(days) + 1).tolist())
        )
        notes += late_start_notes(ticker, found[ticker], days[~np.isnan(closes)])
        if not is_halted(closes)[-1]:
            notes += unlisted_report_notes(found, days, [ticker], 1, _days_per_year(days))
    if last := max((day for own in found.values() for day in own.coming), default=None):
        if followed := exchange or recognised_exchange(days):
            notes += calendar_end_notes(followed, days[-1], last)
        else:
            notes += unknown_holiday_notes(days)
    return found, notes


def _days_per_year(days: np.ndarray) -> float:
    return 365.25 * len(days) / ((days[-1] - days[0]) / _DAY + 1)


def merged(
    old: pd.DataFrame | None, new: pd.DataFrame | None, replace: bool = False
) -> pd.DataFrame:
    """Both calendars in one. A new date replaces an old one of that stock within 30 days of it.

    With `replace`, a stock's new dates replace all its old ones from their first to their last.
    """
    if old is None or new is None or old.empty or new.empty:
        filled = [table for table in (old, new) if table is not None and len(table)]
        return filled[0] if filled else pd.DataFrame(columns=COLUMNS)
    names = {spelling_key(name): name for name in old["ticker"].unique()}
    known = set(old["ticker"])
    new = new.assign(
        ticker=[n if n in known else names.get(spelling_key(n), n) for n in new["ticker"]]
    )
    pairs = old.reset_index(drop=True).reset_index().merge(new, on="ticker", suffixes=("", "_new"))
    distance = (pairs["date"] - pairs["date_new"]).abs().groupby(pairs["index"]).min()
    new_dates = pairs.assign(later=pairs["date_new"] > pairs["date"]).groupby("index")["later"]
    outdated = (distance <= _SAME_REPORT) | (replace & (new_dates.nunique() == 2))
    moved = distance.index[(distance > pd.Timedelta(0)) & outdated]
    both = pd.concat([old[~np.isin(np.arange(len(old)), moved)], new])[COLUMNS]
    # Of two rows for one day the new one counts, unless only the old one has a timing.
    both = both.sort_values("timing", key=lambda timing: timing != "", kind="stable")
    both = both.drop_duplicates(["ticker", "date"], keep="last")
    return both.sort_values(["ticker", "date"], ignore_index=True)


def calendar_of(
    announcements: Mapping[str, Announcements], others: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Turn `announcements` back into a calendar's table, adding `others`' rows for other tickers.

    Each date is the day of the move, so the timings that prices have told are kept. An option
    chain alone could not tell them.
    """
    rows = [(t, day, "before") for t, own in announcements.items() for day in own.past + own.coming]
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"date": "datetime64[s]"})
    if others is None:
        return table
    known = rows_by_ticker(others, list(announcements)).values()
    rest = others[~others["ticker"].isin([name for own in known for name in own["ticker"]])]
    return pd.concat([table, rest[COLUMNS]], ignore_index=True)


def move_dates(table: pd.DataFrame, ticker: str, after: Any, exchange: str) -> tuple[str, ...]:
    """The ISO dates of the sessions, later than `after`, that a stock's announcements move.

    This needs no prices. A date without a timing takes the nearest stated one. Failing that it
    moves its own session, or the next if it is `after` itself: a jump that has passed is fitted as
    zero.
    """
    rows, today = rows_by_ticker(table, [ticker]).get(ticker), as_days([after])[0]
    if rows is None:
        return ()
    dates, timings = as_days(rows["date"]), rows["timing"].to_numpy(str)
    stated = np.flatnonzero(timings != "")
    if len(stated):
        nearest = stated[np.abs(dates[:, None] - dates[stated]).argmin(axis=1)]
        is_after = timings[nearest] == "after"
    else:
        is_after = dates == today
    earliest = dates + is_after * _DAY
    earliest = earliest[earliest > today]
    if not len(earliest):
        return ()
    sessions = next_sessions([today], earliest.max() + _LONGEST_CLOSURE, exchange)
    return _iso(sessions[np.unique(sessions.searchsorted(earliest))])


def _iso(days: np.ndarray) -> tuple[str, ...]:
    return tuple(map(str, days))


def _votes(
    timings: np.ndarray, same: np.ndarray, following: np.ndarray, stock: Floats, index: Floats
) -> Floats:
    """Each date's evidence on the timing: positive for after the close, negative for before.

    A stated timing gets the full vote. Otherwise the stock's move, net of the index, on the date's
    own session (row `same`) is compared with that on the next (row `following`).
    """
    votes = np.select([timings == "after", timings == "before"], [_STATED_VOTE, -_STATED_VOTE], 0.0)
    for at in np.flatnonzero((timings == "") & (same < following) & (following < len(stock))):
        days = slice(max(same[at] - _USUAL_DAYS, 0), following[at] + 1)
        own, market = stock[days], index[days]
        seen = ~np.isnan(own + market)
        if seen.sum() < 5 or not seen[-2:].all():
            continue
        own, market = own[seen], market[seen]
        squares = (own - market * (own @ market) / (market @ market + 1e-300)) ** 2
        usual = 4 * np.median(squares) + 1e-12
        votes[at] = np.log((squares[-1] + usual) / (squares[-2] + usual))
    return votes.clip(-_STATED_VOTE, _STATED_VOTE)


def _habit(at: int, dates: np.ndarray, votes: Floats, following: np.ndarray, cutoff: int) -> float:
    """The sum of the nearest votes up to row `cutoff`: above zero for "after the close"."""
    usable = np.flatnonzero((following <= cutoff) & (votes != 0))
    nearest = usable[np.argsort(np.abs(dates[usable] - dates[at]), kind="stable")[:_HABIT_DATES]]
    return float(votes[nearest].sum())


def _habit_note(ticker: str, habits: list[float]) -> Note:
    """Say which timing was inferred for a stock's dates that state none."""
    lead = f"{ticker} has {counted(len(habits), 'earnings date')} without a timing."
    if not habits[-1]:
        message = (
            f"{lead} No past move tells its habit, so it is taken to report before the open. "
            "Give the timing in the calendar."
        )
        return Note("earnings_timing", ticker, message)
    latest = habits[-1] > 0
    message = f"{lead} Going by its past announcements, it reports "
    message += "after the close" if latest else "before the open"
    if others := sum((habit > 0) != latest for habit in habits):
        message += f", though {others} of the earlier dates are read the other way"
    return Note("earnings_habit", ticker, f"{message}.")


def _crowded_notes(ticker: str, moves: np.ndarray, sessions: np.ndarray) -> list[Note]:
    """Warn of earnings days so close together that they may be one report."""
    close = np.flatnonzero(np.diff(moves) < _FEWEST_DAYS_APART)
    if not len(close):
        return []
    pairs = listing([f"{sessions[moves[at]]} and {sessions[moves[at + 1]]}" for at in close], 3)
    message = (
        f"{ticker} has earnings days close together ({pairs}). Each counts as an announcement; "
        "if one date was moved or is listed twice, remove the other."
    )
    return [Note("earnings_crowded", ticker, message)]


def _misplaced_notes(ticker: str, moves: np.ndarray, own_returns: Floats) -> list[Note]:
    """Warn where the stock moves much more on the day before or after its earnings days."""
    inside = moves[moves < len(own_returns) - 1]
    sizes = np.abs(own_returns[inside[:, None] + [-1, 0, 1]])
    sizes = sizes[~np.isnan(sizes).any(axis=1)]
    if len(sizes) < _FEWEST_TO_JUDGE:
        return []
    before, on, after = np.median(sizes, axis=0)
    if max(before, after) <= 3 * max(on, np.nanmedian(np.abs(own_returns))):
        return []
    message = (
        f"{ticker} typically moves {max(before, after):.1%} against the index on the session "
        f"{'before' if before > after else 'after'} its earnings days, and {on:.1%} on them. "
        "Check the calendar's dates and timings."
    )
    return [Note("earnings_misplaced", ticker, message)]


def _ticker_notes(
    table: pd.DataFrame, columns: list[str], rows: dict[str, pd.DataFrame]
) -> list[Note]:
    """Warn of calendar tickers that match no stock, and of stocks without dates."""
    keys = {spelling_key(ticker) for ticker in rows}
    unknown = [name for name in table["ticker"].unique() if spelling_key(name) not in keys]
    notes = []
    if unknown:
        message = (
            f"The earnings calendar has dates for {listing(unknown, 30)}, which "
            f"{'is' if len(unknown) == 1 else 'are'} not among the stocks. They are not used."
        )
        notes.append(Note("earnings_unknown", "", message))
    for ticker in columns[1:]:
        if ticker not in rows and may_report_earnings(ticker):
            message = f"{ticker} has no earnings dates, so its announcements are not foreseen."
            notes.append(Note("earnings_missing", ticker, message))
    return notes
