"""Cash dividends that show as steps down between the forwards of neighbouring expiries.

Discounted to today, a forward is the spot less the dividends up to its expiry. A wrong rate or a
fee for borrowing makes that fall steadily, and a dividend makes it fall between two expiries only.
"""

import numpy as np
import pandas as pd

from mhngarch.output.notes import Note
from mhngarch.pricing.dividends import CashDividends

# As shares of the spot: the smallest step, and the gap to a given spot that a delay could make.
_SMALLEST, _STALE_SPOT = 0.002, 0.005
# In years: a wider gap between expiries may hold two dividends, and a narrower one dates its step.
_WIDEST, _NARROW = 0.3, 0.025
_STEEPEST = 0.1


def _falls(forwards: pd.DataFrame, cash: CashDividends) -> pd.DataFrame:
    """Measure how far the discounted forward falls between each two neighbouring expiries.

    Each row is a gap, from the day `after` to the day `by`. `excess` is the fall beyond `cash` and
    the usual drift, and `noise` is the size that chance could give it.
    """
    points = forwards.groupby("days")[["forward", "discount"]].mean()
    days, year = points.index.to_numpy(), cash.days_per_year
    rate = -np.log(points["discount"].to_numpy()) * year / days
    whole = points.prod(axis=1).to_numpy() + cash.present_value(days / year, rate)
    gap, fall = np.diff(days), -np.diff(whole)
    short = (gap <= _WIDEST * year) & (days[:-1] < year)
    slopes = (fall / gap)[short | (short.sum() < 2)]
    # A lone gap has no other to show the drift, so all that could be a yield counts as one.
    others = slopes if len(slopes) > 1 else [*slopes, _STEEPEST * whole[0] / year]
    drift = np.quantile(others, 0.5, method="lower")
    for _ in range(3):
        excess = np.where(short, fall - drift * gap, 0.0)
        # Dividends only lower the forward, so its rises show the noise. One rise may be the
        # mark of a given dividend that the market does not expect.
        rise = np.sort(np.append(-excess[short], [0.0, 0.0]))[-2 if cash else -1]
        noise = np.maximum(max(_SMALLEST * whole[0], 2 * rise), abs(drift) * gap)
        if (steady := short & (np.abs(excess) <= noise)).any() and short.sum() > 1:
            drift = fall[steady].sum() / gap[steady].sum()
    table = {"after": days[:-1], "by": days[1:], "excess": excess, "noise": noise}
    return pd.DataFrame(table).assign(discount=points["discount"].to_numpy()[1:], drift=drift)


def steps_in(forwards: pd.DataFrame, days_per_year: float) -> CashDividends:
    """Infer a cash dividend half way between any two expiries where the forward falls clearly."""
    gaps = _falls(forwards, CashDividends(days_per_year=days_per_year))
    steps = gaps[gaps["excess"] > gaps["noise"]]
    days, amounts = (steps["after"] + steps["by"] + 1) // 2, steps["excess"] / steps["discount"]
    return CashDividends(tuple(days), tuple(amounts), days_per_year)


def step_notes(
    forwards: pd.DataFrame, cash: CashDividends, inferred: bool, spot: float, name: str, ticker: str
) -> list[Note]:
    """Say which steps are taken for dividends, and which ones the dividends do not explain."""
    dates = forwards.groupby("days")["expiry"].first().dt.strftime("%Y-%m-%d")
    gaps, remedy, notes = _falls(forwards, cash), "Give `dividends` (--dividends)", []
    for after, by, excess, noise in gaps[["after", "by", "excess", "noise"]].to_numpy():
        between, paid = f"between {dates[after]} and {dates[by]}", cash.paid_within(by)
        paid -= cash.paid_within(after)
        if inferred and paid:
            dated = by - after <= _NARROW * cash.days_per_year
            message = (
                f"{name}: the forward steps down by {paid:.3g} {between}, which is taken as a cash "
                "dividend half way."
            )
            message += f" The quotes cannot date it more closely. {remedy}." * (not dated)
            notes.append(Note("dividends" if dated else "dividend_step", ticker, message))
        elif not inferred and abs(excess) > max(noise, paid / 4):
            message = (
                f"{name}: the forward steps down by {paid + excess:.3g} {between}, and the given "
                f"dividends by {paid:.3g}. Check their ex-dates and amounts."
            )
            notes.append(Note("dividend_step", ticker, message))
    first = forwards.loc[forwards["days"].idxmin()]
    drift = gaps["drift"].iloc[0] if len(gaps) else 0.0
    fall = spot - first["forward"] * first["discount"] - drift * first["days"]
    if inferred and fall > _STALE_SPOT * spot:
        message = (
            f"{name}: the first forward is {fall:.3g} below what the spot gives. The quotes cannot "
            f"tell a dividend before {dates.iloc[0]} from a spot of another moment, so early "
            f"exercise allows for none. {remedy} if there is one."
        )
        notes.append(Note("dividend_step", ticker, message))
    return notes
