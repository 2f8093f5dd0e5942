"""The previous report's book at today's prices: what it gained, and why the VaR changed.

The model of that evening is today's, filtered up to then, so a report stores no model.
"""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.common_paths import (
    CONTRACT,
    common_gains,
    marked_again,
    matched,
    smoothed_var,
)
from mhngarch.book.marks import MarkedBook
from mhngarch.book.moves import Moves, moves_of
from mhngarch.book.nights import Night, Record
from mhngarch.book.revaluation import Revaluation
from mhngarch.book.risk import WHOLE, Simulation
from mhngarch.book.today import Today
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.portfolio.risk import tail_risk
from mhngarch.positions.record import OPTION_KINDS

CAUSES = ("trades", "prices and time", "volatilities", "correlation")
# What stands in for an option's mark, by its name in the table of gains.
STAND_INS = {
    "carried": "the previous implied volatility, moved as the model's variance moved",
    "model": "the model's volatility",
    "expiry": "the intrinsic value at the close of the expiry",
}
_TERMS = ["ticker", "kind", "group", "quantity"]
_MARKET_MARKS = ("price", "implied_vol")
# A close that the model has since restated by more than this, in logs, is taken for a split's.
_SPLIT = 0.1
# Of the VaR. Marking a stored book again reproduces its figure to well within this.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Yesterday:
    """`gains` has a row for each holding of the previous book, and `change` one for each cause."""

    days: int
    gains: pd.DataFrame
    change: pd.Series
    notes: list[Note]


NO_YESTERDAY = Yesterday(
    0,
    pd.DataFrame(columns=["name", *_TERMS, "previous_value", "gain", "mark"]).set_index("name"),
    pd.Series(name="VaR", dtype=float).rename_axis("cause"),
    [],
)


def covered_notes(previous: Record, book: MarkedBook) -> list[Note]:
    """Refuse a record that this book cannot follow, and warn if it already has this book's day."""
    last, date = previous.nights[-1], book.today.date
    if last.date > date:
        raise InputError(
            f"The previous report is of {last.date:%Y-%m-%d}, after the model's last close, "
            f"{date:%Y-%m-%d}. Update the model, or name an earlier report."
        )
    if last.currency and book.currency and last.currency != book.currency:
        raise InputError(
            f"The previous report is in {last.currency}, and this one in {book.currency}. Give "
            f"`currency` as {last.currency}, or start a new history without `previous`."
        )
    message = (
        f"The previous report already covers {date:%Y-%m-%d}, the model's last close, so this one "
        "replaces that night in the history. If a later day was meant, update the model. To run a "
        "night again under --strict, name the report of the night before it."
    )
    return [Note("no_new_day", "", message)] if last.date == date else []


def _evening_of(today: Today, date: pd.Timestamp) -> Today:
    """The market as it stood at an earlier close."""
    if date not in today.prices.index:
        raise InputError(
            f"The previous report is of {date:%Y-%m-%d}, a day for which the model has no prices. "
            "Update the model with that day, or leave `previous` out."
        )
    day, factors = today.prices.index.get_loc(date), today.joint.market.factors
    record = today.checks.record.with_correlation(today.joint.correlation)
    ahead = np.arange(1, 1 + max(max(factor.jump_days, default=0) for factor in factors))
    coming = np.column_stack([np.isin(ahead, factor.jump_days) for factor in factors])
    checks = copy(today.checks)
    checks.prices = today.prices.iloc[: day + 1]
    joint = record.on_eve_of(day, np.vstack([record.earnings[day:], coming]))
    return replace(today, joint=joint, checks=checks)


def _restated(night: Night, then: Today) -> tuple[pd.DataFrame, list[Note]]:
    """The night's holdings under the model's tickers, in the shares of after any split since."""
    table, notes = night.holdings.copy(), []
    for name in table["ticker"][table["kind"] != "cash"].unique():
        rows, ticker = (table["ticker"] == name) & (table["kind"] != "cash"), then.ticker_of(name)
        if ticker is None or ticker in then.unusable:
            table = table[~rows]
            message = f"The previous book held {name}, which the model cannot value."
            notes.append(Note("previous_unvalued", name, f"{message} Its gain is left out."))
            continue
        table.loc[rows, "ticker"] = ticker
        ratio = night.closes.get(name, np.nan) / then.spots([ticker])[0]
        if abs(np.log(ratio)) > _SPLIT:
            table.loc[rows, "quantity"] *= ratio
            table.loc[rows, "strike"] = (table["strike"] / ratio).round(2)
            message = (
                f"The previous report priced {ticker} at {ratio:.4g} times the model's close of "
                "that day. That is taken for a split, and its quantities and strikes are restated."
            )
            notes.append(Note("previous_split", ticker, message))
    return table, notes


def _moves_since(old: MarkedBook, today: Today) -> Moves:
    """The returns that came after the old book's day, as one scenario."""
    market, first = old.joint.market, len(old.today.prices) - 1
    returns = np.diff(np.log(today.prices[market.tickers].ffill().to_numpy()[first:]), axis=0)
    jumps = np.column_stack([factor.jump_variances(len(returns)) for factor in market.factors])
    return moves_of(market, returns[:, None], jumps)


def _still_held(table: pd.DataFrame, today: Today) -> pd.DataFrame:
    """The holdings that have not expired, followed by the shares that the others delivered."""
    expired = table["expiry"] < today.date
    ended, closes = table[expired & (table["delivery"] == "shares")], today.prices.ffill()
    last = [closes[t].asof(day) for t, day in zip(ended["ticker"], ended["expiry"], strict=True)]
    side = np.where(ended["kind"] == "call", 1, -1)
    shares = ended[["ticker", "group", "currency"]].assign(
        kind="stock", quantity=side * ended["quantity"] * ended["multiplier"], multiplier=1.0
    )
    shares = shares.assign(exercise="", settlement="", delivery="")
    return pd.concat([table[~expired], shares[side * (last - ended["strike"]) > 0]])


def _carried_volatilities(old: MarkedBook, revaluation: Revaluation, moves: Moves) -> Floats:
    volatilities = old.table["implied_vol"].to_numpy(float, copy=True)
    volatilities[revaluation.rows] = revaluation.volatilities(moves)[:, 0]
    return volatilities


def _gains(
    old: MarkedBook, held: pd.DataFrame, book: MarkedBook, modelled: Floats, carried: Floats
) -> pd.DataFrame:
    """Each holding's gain. `held` is the old book as stored, and `modelled` the gains by the model.

    An option takes today's mark, unless that is only the model's and the previous was the market's.
    """
    table, today = old.table, book.today
    marks = matched(table, book.table, "mark").to_numpy(object)
    usable = np.isin(marks, _MARKET_MARKS) | (marks == held["mark"].to_numpy(object))
    volatilities = np.where(usable, matched(table, book.table, "implied_vol"), carried)
    is_option = table["kind"].isin(OPTION_KINDS).to_numpy()
    marks = np.where(is_option, np.where(usable, marks, "carried"), table["mark"])
    marks = np.where(table["expiry"] <= today.date, "expiry", marks)
    # A stock's earlier value is at the model's close, which dividends may since have adjusted.
    before, gains = np.where(is_option, held["value"], table["value"]), modelled.copy()
    if (live := ~(table["expiry"] < today.date).to_numpy()).any():
        now = marked_again(today, table.assign(implied_vol=volatilities)[live], book.currency)
        gains[live] = now.table["value"].to_numpy() - before[live]
    return table[_TERMS].assign(previous_value=before, gain=gains + 0, mark=marks)


def _stand_in_notes(gains: pd.DataFrame) -> list[Note]:
    return [
        Note("gain_stand_in", "", f"In the previous book's gain, {what} stands in for {names}.")
        for mark, what in STAND_INS.items()
        if (names := listing(gains.index[gains["mark"] == mark].unique().tolist()))
    ]


def _is_untraded(first: pd.DataFrame, second: pd.DataFrame, currency: str) -> bool:
    """Whether two tables hold as much of everything, but for cash in the base `currency`."""
    both = pd.concat([first, second.assign(quantity=-second["quantity"])])
    both = both[(both["kind"] != "cash") | ~both["currency"].isin(["", currency])]
    units = both.assign(units=both["quantity"] * both["multiplier"])
    return not units.groupby(CONTRACT, dropna=False)["units"].sum().round(9).any()


def _steps(old: MarkedBook, book: MarkedBook, carried: Floats) -> list[MarkedBook]:
    """The old book on its own day, and then with each cause but the trades changed in turn.

    The last step is left out if it is today's book itself.
    """
    today, earlier = book.today, old.today.joint
    volatilities = matched(old.table, book.table, "implied_vol").to_numpy()
    remarked = old.table.assign(implied_vol=np.where(np.isnan(volatilities), carried, volatilities))
    held, remarked = _still_held(old.table, today), _still_held(remarked, today)
    steps = [(earlier, held), (replace(today.joint, correlation=earlier.correlation), remarked)]
    if not _is_untraded(remarked, book.table, book.currency):
        steps.append((today.joint, remarked))
    tickers = book.joint.market.tickers
    return [old] + [
        marked_again(replace(today, joint=joint), table, book.currency, tickers)
        for joint, table in steps
    ]


def _change(
    steps: list[MarkedBook], book: MarkedBook, gains: Floats, run: Simulation, reported: float
) -> pd.Series:
    """The parts of the change from the `reported` VaR to today's, which add up to it.

    The part "other" is what common paths and today's model do not reproduce of the two reports.
    """
    last, *others = (own[WHOLE] for own in common_gains(book, {WHOLE: gains}, steps, run))
    chain = [*others, last, last][: len(CAUSES) + 1]
    parts = np.roll(np.diff([smoothed_var(own, run.level) for own in chain]), 1)
    first, final, today = (tail_risk(own, run.level)[0] for own in (chain[0], last, gains))
    whole = final - first if np.isnan(reported) else today - reported
    other = whole - (final - first)
    other = other if abs(other) > _ROUNDING * abs(today) else 0
    # The reports give plain quantiles. What smoothing leaves over is shared by the parts' sizes.
    if parts.any():
        parts += (whole - other - parts.sum()) * np.abs(parts) / np.abs(parts).sum()
    change = dict(zip(CAUSES, parts + 0, strict=True)) | ({"other": other} if other else {})
    return pd.Series(change, name="VaR").rename_axis("cause")


def since(night: Night, book: MarkedBook, gains: Floats, run: Simulation) -> Yesterday:
    """Compare today's book, whose `gains` are on every path, with an earlier night's."""
    then = _evening_of(book.today, night.date)
    held, notes = _restated(night, then)
    old = marked_again(then, held, book.currency, book.joint.market.tickers)
    days, moves = len(book.today.prices) - len(then.prices), _moves_since(old, book.today)
    revaluation = Revaluation(old, days)
    carried = _carried_volatilities(old, revaluation, moves)
    by_holding = _gains(old, held, book, revaluation.gains(moves)[:, 0], carried)
    notes += _stand_in_notes(by_holding)
    if days > 1:
        message = (
            f"The previous report is of {night.date:%Y-%m-%d}, {days} sessions ago. The gain since "
            "then is not judged against its one-day VaR."
        )
        notes.append(Note("previous_gap", "", message))
    reported = night.risk("VaR", run.level, run.horizon)
    change = _change(_steps(old, book, carried), book, gains, run, reported)
    return Yesterday(days, by_holding, change, notes)
