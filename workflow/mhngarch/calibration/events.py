"""When a chain's jumps fall: from an earnings calendar, or from a step between two expiries."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.calibration.record import ChainFit
from mhngarch.data.earnings.schedule import move_dates, rows_by_ticker
from mhngarch.data.exchange import trading_days
from mhngarch.data.sessions import next_sessions
from mhngarch.output.notes import Note
from mhngarch.quotes.sample import Sample, chain_name

# A step holds the variance of at least this many ordinary days. A central bank's meeting or a
# report on jobs adds one or two.
FEWEST_DAYS = 3.0
# Its interval's variance a day is at least this many times that of either neighbour.
_LEAST_RATIO = 1.5
_QUARTER = pd.Timedelta(days=100)


@dataclass(frozen=True)
class Step:
    """An extra `variance` that the market expects between the expiries `first` and `last`.

    Those are in trading days. `ordinary_day` is the implied variance of a day around them.
    """

    first: int
    last: int
    variance: float
    ordinary_day: float


def at_the_money(quotes: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Volatility `columns` at the forward, linear between strikes, for each maturity in days."""
    strikes, days = (quotes["strike"] / quotes["forward"]).to_numpy(), quotes["days"].to_numpy()
    order, values = np.lexsort((strikes, days)), quotes[columns].to_numpy(float)
    maturities, starts = np.unique(days[order], return_index=True)
    rows = [
        [np.interp(1.0, strikes[own], column) for column in values[own].T]
        for own in np.split(order, starts[1:])
    ]
    return pd.DataFrame(rows, pd.Index(maturities, name="days"), columns)


def largest_step(days: np.ndarray, totals: Floats) -> Step | None:
    """The likeliest place for a jump, given the total variance at the money up to each of `days`.

    Before the first expiry a jump looks like a high variance today, so none is sought there.
    """
    spans, gains = np.diff(days, prepend=0), np.diff(totals, prepend=0.0)
    rates, steps = gains / spans, []
    for at in range(1, len(days)):
        usual = float(np.median(np.delete(rates, at)))
        ordinary = max(rates[at - 1], rates[at + 1 : at + 2].max(initial=0), usual)
        excess = gains[at] - ordinary * spans[at]
        # A stale expiry makes a spike, which the interval on its other side takes back.
        around = slice(at - 1, at + 2)
        lasts = gains[around].sum() - usual * spans[around].sum() > excess / 2
        if lasts and rates[at] > _LEAST_RATIO * ordinary and excess > FEWEST_DAYS * ordinary:
            steps.append(Step(int(days[at - 1]), int(days[at]), float(excess), float(ordinary)))
    return max(steps, key=lambda step: step.variance, default=None)


def _total_variances(sample: Sample) -> tuple[np.ndarray, Floats]:
    vols = at_the_money(sample.quotes, ["market_vol"])["market_vol"]
    days = vols.index.to_numpy()
    return days, vols.to_numpy() ** 2 * days / sample.days_per_year


def step_in(sample: Sample) -> Step | None:
    """The likeliest jump in a chain's at-the-money term structure, if any stands out."""
    return largest_step(*_total_variances(sample))


def _early_jump_notes(sample: Sample) -> list[Note]:
    """Warn if a stock's first expiry holds so much variance that earnings may fall before it."""
    days, totals = _total_variances(sample)
    if len(days) < 3:
        return []
    ordinary = (totals[2] - totals[0]) / (days[2] - days[0])
    if totals[0] <= ordinary * max(days[0] + FEWEST_DAYS, _LEAST_RATIO * days[0]):
        return []
    message = (
        f"{sample.name}: the first {days[0]} days hold far more variance than the next ones. If "
        "earnings fall in them, give `earnings`: without the date, shorter maturities are wrong."
    )
    return [Note("event_in_chain", sample.ticker, message)]


def session_after(exchange: str, date: pd.Timestamp, days: int) -> pd.Timestamp:
    """The date that is so many trading days later."""
    until = date + pd.Timedelta(days=2 * days + 20)
    return pd.Timestamp(next_sessions([date], until, exchange)[days - 1])


def _dated(rows: pd.DataFrame, sample: Sample, exchange: str) -> tuple[tuple[int, ...], list[Note]]:
    """The trading days to the announcements in a calendar's `rows`, and warnings about them."""
    dates, notes = move_dates(rows, sample.ticker, sample.date, exchange), []
    days = tuple(trading_days(exchange, sample.date, list(dates)).tolist()) if dates else ()
    if sample.quotes["expiry"].max() - (last := rows["date"].max()) > _QUARTER:
        message = (
            f"{sample.name}: the earnings calendar ends on {last:%Y-%m-%d}, over a quarter before "
            "the last expiry. Add the later dates, even roughly."
        )
        notes.append(Note("earnings_run_out", sample.ticker, message))
    if days and (rows["timing"] == "").all():
        message = (
            f"{sample.name}: the calendar gives no timing, so the move is taken to come on "
            f"{dates[0]}. Add the timing if the firm reports after the close."
        )
        notes.append(Note("earnings_timing", sample.ticker, message))
    if days and days[0] <= sample.quotes["days"].min():
        message = (
            f"{sample.name}: every usable expiry holds the earnings of {dates[0]}, so the implied "
            "move is hard to tell from a high variance today. Take it as rough."
        )
        notes.append(Note("rough_jump", sample.ticker, message))
    if days and days[0] > sample.quotes["days"].max():
        message = (
            f"{sample.name}: no usable expiry holds the earnings of {dates[0]}, so there is no "
            "implied move, and prices beyond that day lack it."
        )
        notes.append(Note("earnings_beyond", sample.ticker, message))
    return days, notes


def coming_days(
    earnings: pd.DataFrame | None, sample: Sample, exchange: str, is_index: bool
) -> tuple[tuple[int, ...], list[Note]]:
    """The trading days until each coming announcement, and warnings of missing or vague dates."""
    rows = None if earnings is None else rows_by_ticker(earnings, [sample.ticker])
    days, notes = _dated(rows[sample.ticker], sample, exchange) if rows else ((), [])
    if days or is_index:
        return days, notes
    if rows == {}:
        message = f"The earnings calendar has no dates for {sample.ticker}. Add them."
        notes.append(Note("earnings_missing", sample.ticker, message))
    return days, notes + _early_jump_notes(sample)


def jump_notes(fit: ChainFit, exchange: str) -> list[Note]:
    """A warning if the richest method has a jump that was inferred from the quotes alone."""
    method, measure = list(fit.measures.items())[-1]
    if not measure.jump_window:
        return []
    own = measure.exposures[-1][0]
    before, by = (
        session_after(exchange, fit.date, own.jump_days[0] - back)
        for back in (measure.jump_window, 0)
    )
    message = (
        f"{chain_name(fit.ticker, fit.date)}: the variance steps up after {before:%Y-%m-%d} and by "
        f"{by:%Y-%m-%d}, as it does for earnings. `{method}` has a jump of {own.jump:.1%} on the "
        "later day. Give `earnings` to set the day."
    )
    return [Note("found_jump", fit.ticker, message)]
