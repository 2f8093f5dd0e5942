"""Estimate a chain's forwards, discount factors and dividends, with notes on their sources."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes import early_exercise
from mhngarch.quotes.dividend_steps import step_notes, steps_in
from mhngarch.quotes.forwards import Curve, paired, parity
from mhngarch.sheets.options import setting

DEFAULT_RATE = 0.03
# A chain's rate this far from `rate` is more often a fault of its quotes than the market's.
_FAR_RATE = 0.05
_MOST_STEP_ROUNDS = 6


@dataclass(frozen=True)
class Given:
    """What is known of a chain besides its quotes.

    `spot` and `close` may be NaN, and `rate` is annual. `dividends` is None where the user gave
    none that are to come.
    """

    name: str
    spot: float
    close: float
    rate: float
    days_per_year: float
    dividends: CashDividends | None = None

    @property
    def cash(self) -> CashDividends:
        """The given dividends, or an empty schedule in place of None."""
        return self.dividends or CashDividends(days_per_year=self.days_per_year)


@dataclass(frozen=True)
class ChainCurve:
    """A chain's forwards and discount factors: by expiry in `table`, and for any day in `curve`.

    `american` says that the quotes include a premium for early exercise.
    """

    table: pd.DataFrame
    curve: Curve
    american: bool
    notes: list[Note]


def _forwards(rows: pd.DataFrame, given: Given) -> tuple[pd.DataFrame, list[Note]]:
    """Each expiry's forward from parity. If that covers too few quotes, the spot fills in."""
    table = parity(rows, given.rate / given.days_per_year, given.days_per_year)
    known = table[table["forward"] > 0]
    if 2 * rows["days"].isin(known["days"]).sum() >= len(rows):
        return known, []
    if not (price := given.spot if given.spot > 0 else given.close) > 0:
        if len(known):
            return known, []
        raise InputError(
            f"The chain of {given.name} gives no forward: no strike has a bid for both the call "
            "and the put. Include both, give the underlying's prices, or add a column `forward` "
            f"or `spot`; {setting('quote_columns')} can name one."
        )
    unpaid = "without dividends. Give `dividends` or a column `forward` if there are any."
    message = (
        f"{given.name} has {'few expiries' if len(known) else 'no strike'} with both a call and "
        f"a put, so forwards come from the {'spot' if given.spot > 0 else 'close'}, {price:,.2f}, "
        f"and `rate`, {'less the given dividends.' if given.cash else unpaid}"
    )
    years = table["days"] / given.days_per_year
    assumed = pd.Series(given.cash.forward(price, years, -np.log(table["discount"]) / years))
    table = table.assign(forward=known["forward"].combine_first(assumed))
    return table[table["forward"] > 0], [Note("assumed_forward", rows["ticker"].iloc[0], message)]


def _with_steps(
    rows: pd.DataFrame, table: pd.DataFrame, given: Given
) -> tuple[pd.DataFrame, CashDividends]:
    """Infer cash dividends from the steps in the forwards, and return both once they agree.

    Calls are exercised before a dividend, which hides part of its step until it is allowed for.
    """
    cash = given.cash
    for _ in range(_MOST_STEP_ROUNDS):
        found = steps_in(table, given.days_per_year)
        if found.days == cash.days and np.allclose(found.amounts, cash.amounts, 0.005):
            break
        table, cash = early_exercise.european_forwards(rows, table, given.spot, found), found
    return table, cash


def _rate_notes(rows: pd.DataFrame, table: pd.DataFrame, given: Given) -> list[Note]:
    """Say where the discount factors come from, unless parity gave them at a plausible rate."""
    rates = -np.log(table["discount"]) / table["days"] * given.days_per_year
    ticker, rate, name = rows["ticker"].iloc[0], rates.iloc[-1], given.name
    if table["regressed"].any():
        if abs(rates.median() - given.rate) <= _FAR_RATE:
            return []
        message = (
            f"{name} is discounted at about {rates.median():.1%}, as put-call parity has it, and "
            f"{setting('rate')} is {given.rate:.1%}. If parity is right, set `rate` to it. If not, "
            "the quotes in the money are stale: leave them out."
        )
        return [Note("far_rate", ticker, message)]
    if lender := max(rows.get("lender", [""])):
        message = f"{name} takes its rates, about {rate:.2%}, from {lender}'s chain."
        return [Note("rate", ticker, message)]
    vague = (rows["exercise"] == "european").all() and not paired(rows).empty
    cause = "put-call parity cannot settle it" if vague else "the quotes give none"
    if given.rate != DEFAULT_RATE:
        message = f"{name} is discounted at `rate`, {100 * rate:.3g}%, since {cause}."
        return [Note("rate", ticker, message)] if vague else []
    remedy = (
        "longer expiries" if vague else "a European chain of that day and market, such as SPX's"
    )
    message = (
        f"{name}: a rate of {100 * rate:.3g}% is assumed, since {cause}. Set "
        f"{setting('rate')} to that day's, or add {remedy}."
    )
    return [Note("assumed_rate", ticker, message)]


def chain_curve(rows: pd.DataFrame, given: Given) -> ChainCurve:
    """Estimate the forwards and discount factors of one chain, allowing for early exercise.

    `rows` all have a bid and an ask, and the columns `days` and `mid`.
    """
    (table, notes), ticker, cash = _forwards(rows, given), rows["ticker"].iloc[0], given.cash
    american, inferred = bool((rows["exercise"] == "american").any()), given.dividends is None
    if american and early_exercise.shows_none(rows, table, given.spot, cash):
        message = f"{ticker}'s quotes hold nothing for early exercise, and are taken as European."
        notes.append(Note("american", ticker, message))
        rows, american = rows.assign(exercise="european"), False
        table = _forwards(rows, given)[0]
    if american:
        message = (
            f"{ticker}'s options are taken to be American, and early exercise is taken out of "
            "their quotes. If they are European, say so in a column `exercise`."
        )
        message += " Dividends that show as no step count as a steady yield." * inferred
        notes.append(Note("american", ticker, message))
        table = early_exercise.european_forwards(rows, table, given.spot, cash)
        if inferred:
            table, cash = _with_steps(rows, table, given)
    if american or cash:
        notes += step_notes(table, cash, inferred, given.spot, given.name, ticker)
    points = table.groupby("days")[["forward", "discount"]].mean()
    days, daily_rate = points.index.tolist(), given.rate / given.days_per_year
    forward, discount = points["forward"].tolist(), points["discount"].tolist()
    curve = Curve(given.spot, days, forward, discount, daily_rate)
    if cash:
        curve = replace(curve, dividends=cash, inferred=inferred)
    curve = curve if given.spot > 0 else replace(curve, spot=curve.implied_spot)
    return ChainCurve(table, curve, american, notes + _rate_notes(rows, table, given))
