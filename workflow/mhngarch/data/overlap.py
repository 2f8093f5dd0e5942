"""Reconcile stored prices with a later delivery of the same days."""

from fractions import Fraction

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.split_signs import moves
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing

_SAME, _SAME_SCALE, _COARSEST_ROUNDING = 1e-6, 1e-5, 2e-3
_SMALLEST_SPLIT = 1.2
_USUAL_DAYS = 250
# The odds that a new scale needs against a correction. Without `replace` the alternative is only
# a refusal, and with it the user has said that stored prices may be wrong.
_ODDS, _ODDS_IF_REPLACING = 0.75, 3.0


def reconciled(
    stored: pd.DataFrame, new: pd.DataFrame, replace: bool
) -> tuple[pd.DataFrame, list[Note]]:
    """The stored prices, rescaled and with gaps filled to agree with the new ones, and notes.

    A vendor rescales its history after a split or a dividend. Any other difference is refused,
    unless the new prices are to `replace` the stored ones.
    """
    again, columns, notes, contradicted = new.reindex(stored.index), {}, [], {}
    for ticker in stored:
        old, given = stored[ticker].to_numpy(), again[ticker].to_numpy()
        tick = _tick(new[ticker].dropna().to_numpy())
        differs = _differs(old, given, tick)
        if differs.any() and (scale := _scale(old, given, tick, replace)):
            # Stored days after a split that came unadjusted are on the new scale already.
            last = np.flatnonzero(~np.isnan(old + given))[-1]
            unscaled = old[last + 1 :]
            # A repeat must stay an exact repeat, or a halt would seem to end.
            matching = _within_rounding(old * scale, given, tick)
            exact = dict(zip(old[matching], given[matching], strict=True))
            old = np.array([exact.get(price, price * scale) for price in old])
            if not matching[last]:
                old[last + 1 :] = unscaled
            differs = ~matching & ~np.isnan(old + given)
            message = (
                f"The new prices of {ticker} are {scale:.6g} times the stored ones, as after an "
                "adjustment for a split or dividend. Its history is rescaled; no return changes."
            )
            notes.append(Note("rescaled", ticker, message))
        if differs.any():
            contradicted[ticker] = stored.index[differs]
        # Days before a listing are ignored, as those before the fit's first are.
        gaps = np.isnan(old) & np.logical_or.accumulate(~np.isnan(old))
        columns[ticker] = np.where(gaps | (replace & ~np.isnan(old + given)), given, old)
    if contradicted and not replace:
        raise _contradiction(stored, again, contradicted)
    notes += [_replaced_note(ticker, days) for ticker, days in contradicted.items()]
    return pd.DataFrame(columns, stored.index), notes


def _on_grid(prices: Floats, tick: float) -> np.ndarray:
    """Whether each price is a whole multiple of `tick`."""
    return np.abs(prices - np.round(prices / tick) * tick) <= 1e-7 * prices


def _tick(prices: Floats) -> float:
    """The step to which the prices are rounded, such as 0.01; 0 if they are not."""
    return next((tick for tick in (1, 0.1, 0.01, 1e-3, 1e-4) if _on_grid(prices, tick).all()), 0)


def _within_rounding(expected: Floats, given: Floats, tick: float) -> np.ndarray:
    """Whether each `given` price equals the expected one, up to rounding to `tick`."""
    room = np.clip(1.5 * tick, _SAME_SCALE * given, _COARSEST_ROUNDING * given)
    return np.abs(given - expected) <= room


def _differs(old: Floats, given: Floats, tick: float) -> np.ndarray:
    """The days on which the prices disagree. Rescaled ones may differ by the vendor's rounding."""
    differs = np.abs(given / old - 1) > _SAME
    if tick:
        differs &= _on_grid(old, tick) | ~_within_rounding(old, given, tick)
    return differs


def _scale(old: Floats, given: Floats, tick: float, replace: bool) -> float | None:
    """The factor by which the vendor has rescaled its history, or None if it has not.

    It must hold on all the common days, or with `replace` on the first of them.
    """
    common = ~np.isnan(old + given)
    history, old, given = old[: common.argmax() + 1], old[common], given[common]
    if replace:
        leading = np.logical_and.accumulate(_within_rounding(old * given[0] / old[0], given, tick))
        old, given = old[leading], given[leading]
    scale = float(np.median(given / old))
    if _within_rounding(old, given, tick).all():
        return None
    if not _within_rounding(old * scale, given, tick).all():
        return None
    if _rescaling_odds(history, scale, len(old)) < (_ODDS_IF_REPLACING if replace else _ODDS):
        return None
    if len(set(old)) > 1:
        return scale
    # One price cannot tell a new scale from a correction, unless it is a split's exact ratio.
    larger = max(scale, 1 / scale)
    ratio = float(Fraction(larger).limit_denominator(4))
    exact = _within_rounding(old * (ratio if scale > 1 else 1 / ratio), given, tick).all()
    return scale if exact and ratio > _SMALLEST_SPLIT else None


def _rescaling_odds(history: Floats, scale: float, days: int) -> float:
    """The odds that the factor `scale` is a rescaled history, and not a correction.

    It holds on `days` common days, and `history` ends with the first of them. If those prices were
    stored wrongly, the stored move into them is a jump that the new price removes. If the history
    was rescaled, the new price would make a jump. Each move is judged as a draw from Student's t
    with 4 degrees of freedom.
    """
    returns = moves(history)
    if not len(sizes := np.abs(returns[np.abs(returns) > 0][-_USUAL_DAYS:])):
        return np.inf
    usual, stored_move = 1.5 * np.median(sizes), returns[-1]
    kept, corrected = (4 + (move / usual) ** 2 for move in stored_move + np.log([1, scale]))
    return float(days * corrected / kept)


def _contradiction(
    stored: pd.DataFrame, again: pd.DataFrame, days: dict[str, pd.DatetimeIndex]
) -> InputError:
    ticker = max(days, key=lambda name: days[name][-1])
    day = days[ticker][-1]
    return InputError(
        f"The new prices contradict the stored ones for {listing(list(days))}: {ticker} closed at "
        f"{stored.loc[day, ticker]:.10g} on {day:%Y-%m-%d}, and now at "
        f"{again.loc[day, ticker]:.10g}. If the new ones are right, as when a close follows an "
        "intraday price, use replace=True (--replace). If the vendor has rescaled its history, "
        "give more of the stored days."
    )


def _replaced_note(ticker: str, days: pd.DatetimeIndex) -> Note:
    shown = listing(list(days.strftime("%Y-%m-%d")), 3)
    message = f"{ticker} has its stored price replaced on {counted(len(days), 'day')} ({shown})."
    return Note("replaced", ticker, message)
