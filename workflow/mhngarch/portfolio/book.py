"""The VaR and ES of a given book, each position's part in them, and their simulation errors.

The parts are Euler's, and add up to the whole. A position's ES is its mean loss on the paths beyond
the book's VaR. Its VaR is its expected loss when the book loses just that much, from a line through
the nearest paths.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import InputError
from mhngarch.model.joint import Joint
from mhngarch.output.labels import CASH
from mhngarch.output.notes import Note
from mhngarch.portfolio.risk import cash_return, position_returns, tail_risk

FEWEST_IN_TAIL, PATHS = 20, 50_000
MEASURES = ("VaR", "VaR_error", "ES", "ES_error")
POSITION_COLUMNS = ("position", *MEASURES, "VaR_share", "ES_share")
SUMMARY_FIELDS = ("level", "horizon", "paths", "net", "gross", *MEASURES)


def thin_tail_notes(level: float, paths: int) -> list[Note]:
    """A warning if too few simulated paths lie beyond the VaR to estimate it."""
    needed = math.ceil(FEWEST_IN_TAIL / (1 - level) - 1e-6)
    message = (
        f"Under {FEWEST_IN_TAIL} of {paths:,} paths lie beyond a VaR at the level {level:.9g}, too "
        f"few to estimate it. Give at least {needed:,} `paths`, or a lower level."
    )
    return [Note("few_paths", "", message)] if paths < needed else []


def require_tail(level: float, paths: int) -> None:
    """Refuse too few paths to estimate a VaR at this confidence level."""
    for note in thin_tail_notes(level, paths):
        raise InputError(note.message)


def worst_count(level: float, paths: int) -> int:
    """How many of the worst paths the parts rest on: those beyond the VaR, and half more."""
    return math.ceil(1.5 * (1 - level) * paths)


def tail_parts(gains: Floats, level: float) -> Floats:
    """`MEASURES` for each column of gains (paths, positions), and in a last row for their sum."""
    total = gains.sum(axis=1)
    return parts_from_worst(
        total, gains[np.argsort(total)[: worst_count(level, len(total))]], level
    )


def parts_from_worst(total: Floats, worst: Floats, level: float) -> Floats:
    """`tail_parts` from the book's gain on every path, and the positions' on the worst paths alone.

    `worst` has at least `worst_count` rows, the worst path first.
    """
    paths, tail = len(total), 1 - level
    value_at_risk, _ = tail_risk(total, level)
    # The share of paths beyond the true VaR has this deviation, which the quantiles carry over.
    deviation = math.sqrt(tail * level / paths)
    around = np.clip([tail - 2 * deviation, tail + 2 * deviation], 0, 1)
    error, count = np.ptp(np.quantile(total, around)) / 4, tail * paths
    kept = worst_count(level, paths)
    losses = -np.column_stack([worst[:kept], np.sort(total)[:kept]])

    near = losses[int(count / 2) :]
    line = np.column_stack([np.ones(len(near)), near[:, -1] - value_at_risk])
    estimator = np.linalg.pinv(line)
    at_var, slopes = fitted = estimator @ near
    at_var[-1] = value_at_risk
    scatter = estimator[0] ** 2 @ (near - line @ fitted) ** 2

    beyond = np.clip(count - np.arange(len(losses)), 0, 1) / count
    shortfall = beyond @ losses
    spread = beyond @ (losses - at_var) ** 2 - tail * (shortfall - at_var) ** 2
    errors = np.sqrt([scatter + (slopes * error) ** 2, np.maximum(spread, 0) / count])
    return np.column_stack([at_var, errors[0], shortfall, errors[1]]) + 0


def shares_of(parts: Floats) -> Floats:
    """Each position's share of the VaR and of the ES, from `tail_parts`; NaN without risk."""
    whole = parts[-1, ::2]
    return parts[:-1, ::2] / np.where(whole, whole, np.nan) + 0


def book_risk(
    joint: Joint,
    amounts: Mapping[str, float],
    level: float = 0.99,
    horizon: int = 1,
    paths: int = PATHS,
    seed: int = 0,
    in_money: bool = False,
) -> tuple[pd.DataFrame, pd.Series]:
    """A row for each position, and the summary. Losses are in the units of the `amounts`.

    Unless they are `in_money` they are fractions of wealth, and the rest earns interest as cash.
    """
    gains = position_returns(joint, amounts, horizon, paths, random_stream(seed, "risk"))
    sizes = np.array(list(amounts.values()))
    parts, rows = tail_parts(gains, level), dict(amounts)
    if not in_money and abs(cash := 1 - sizes.sum()) > 1e-12:
        interest = cash_return(joint.market, amounts, horizon) * np.array([1, 0, 1, 0])
        parts, label = np.vstack([parts[:-1], 0 - interest, parts[-1] - interest]), CASH
        while label in rows:
            label = f"({label})"
        rows[label] = cash
    table = np.column_stack([list(rows.values()), parts[:-1], shares_of(parts)])
    summary = [level, horizon, paths, sizes.sum(), np.abs(sizes).sum(), *parts[-1]]
    return (
        pd.DataFrame(table, pd.Index(list(rows), name="ticker"), list(POSITION_COLUMNS)),
        pd.Series(summary, list(SUMMARY_FIELDS), float, "book"),
    )


def book_tables(
    joint: Joint, holdings: Mapping[str, float], level: float, seed: int
) -> list[pd.DataFrame]:
    """book.csv and book_summary.csv, which have no rows without a holding."""
    if not any(holdings.values()):
        return [pd.DataFrame(columns=c) for c in (["ticker", *POSITION_COLUMNS], SUMMARY_FIELDS)]
    require_tail(level, PATHS)
    positions, summary = book_risk(joint, holdings, level, seed=seed)
    return [positions.reset_index(), summary.to_frame().T]


def untradable_notes(amounts: Mapping[str, float], reasons: Mapping[str, str]) -> list[Note]:
    """A warning for each holding that cannot be traded, for one of the `reasons` by ticker."""
    text = "{} stays in the book at the model's risk, which may be far from its true risk: {}."
    return [Note("frozen", t, text.format(t, why)) for t, why in reasons.items() if amounts.get(t)]
