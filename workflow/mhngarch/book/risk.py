"""A book's VaR and ES by full revaluation, split by holding, by underlying and by group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from mhngarch import limits
from mhngarch.arrays import Floats, random_stream
from mhngarch.book.marks import GREEKS, MarkedBook
from mhngarch.book.moves import moves_of
from mhngarch.book.revaluation import Revaluation
from mhngarch.model.joint import Joint
from mhngarch.portfolio.book import (
    MEASURES,
    parts_from_worst,
    require_tail,
    shares_of,
    worst_count,
)
from mhngarch.portfolio.risk import tail_risk

# Basel's level for the ES, which is always given beside the VaR and ES at the chosen level.
BASEL_LEVEL = 0.975
# Holdings x paths: some minutes on one core.
MOST_VALUATIONS = 2_000_000_000
# Paths come in batches, whose arrays together hold at most about this many numbers.
_LARGEST_BATCH, _BATCH_NUMBERS = 8192, 60_000_000
_PARTS = (*MEASURES, "VaR_share", "ES_share", "ES_975", "ES_975_error")
_SUMS = ("value", *GREEKS)


@dataclass(frozen=True)
class RiskTables:
    """A book's risk by holding, in all, by underlying and by group; see `BookRisk`."""

    positions: pd.DataFrame
    summary: pd.Series
    underlyings: pd.DataFrame
    groups: pd.DataFrame


def require_feasible(book: MarkedBook, level: float, horizon: int, paths: int) -> None:
    """Refuse too few paths for the level, and more than could finish or fit in memory."""
    require_tail(max(level, BASEL_LEVEL), paths)
    holdings = max(len(book.table), 1)
    limits.require_totals(horizon, paths, len(book.joint.market.tickers))
    limits.require_at_most(
        "paths", paths, MOST_VALUATIONS // holdings, f"for {holdings:,} holdings"
    )
    worst = worst_count(min(level, BASEL_LEVEL), paths)
    numbers = 6 * holdings * worst + paths * book.table["group"].nunique()
    limits.require_memory(f"{paths:,} paths of {holdings:,} holdings", numbers, "Lower `paths`.")


def _batch_size(book: MarkedBook, horizon: int) -> int:
    """It changes only in large steps, since the random numbers follow it."""
    assets, size = len(book.joint.market.tickers), _LARGEST_BATCH
    crowded = np.bincount(book.options.asset[:, 0], minlength=1).max()
    while (
        size > 64
        and size * (2 * len(book.table) + 8 * crowded + (2 * horizon + 8) * assets) > _BATCH_NUMBERS
    ):
        size //= 2
    return size


def _members(book: MarkedBook, by: str) -> tuple[pd.Index, csr_array]:
    """The distinct values of a column, and the matrix that sums the holdings of each."""
    codes, names = pd.factorize(book.table[by])
    places = codes, np.arange(len(codes))
    return names, csr_array((np.ones(len(codes)), places), (len(names), len(codes)))


def _simulate(
    book: MarkedBook,
    joint: Joint,
    horizon: int,
    paths: int,
    kept: int,
    seed: int,
) -> tuple[Floats, Floats]:
    """Each group's gain on every path, and each holding's on the `kept` worst, the worst first."""
    returns_rng, shocks_rng = random_stream(seed, "risk"), random_stream(seed, "implied volatility")
    market, revaluation, size = joint.market, Revaluation(book, horizon), _batch_size(book, horizon)
    jumps = np.column_stack([factor.jump_variances(horizon) for factor in market.factors])
    members = _members(book, "group")[1]
    by_group, worst = np.zeros((members.shape[0], paths)), np.empty((0, len(book.table)))
    for start in range(0, paths, size):
        returns = joint.simulate(horizon, min(size, paths - start), returns_rng)
        gains = revaluation.gains(moves_of(market, returns, jumps), shocks_rng)
        by_group[:, start : start + size] = sums = members @ gains
        totals = np.append(worst.sum(axis=1), sums.sum(axis=0))
        chosen = np.sort(np.argsort(totals, kind="stable")[:kept])
        earlier = chosen < len(worst)
        worst = np.vstack([worst[chosen[earlier]], gains[:, chosen[~earlier] - len(worst)].T])
    return by_group, worst[np.argsort(worst.sum(axis=1))]


def _parts(total: Floats, worst: Floats, level: float) -> Floats:
    """`_PARTS` for each column of `worst`, and in a last row for the whole book."""
    chosen, basel = (parts_from_worst(total, worst, each) for each in (level, BASEL_LEVEL))
    return np.hstack([chosen, np.vstack([shares_of(chosen), [1, 1]]), basel[:, 2:]])


def _summed(book: MarkedBook, by: str, total: Floats, worst: Floats, level: float) -> pd.DataFrame:
    names, members = _members(book, by)
    sums = members @ np.hstack([book.table[list(_SUMS)].to_numpy(float), worst.T])
    values, gains = np.hsplit(sums, [len(_SUMS)])
    rows = np.hstack([values, _parts(total, gains.T, level)[:-1]])
    return pd.DataFrame(rows, pd.Index(names, name=by), [*_SUMS, *_PARTS])


def risk_tables(
    book: MarkedBook, level: float, horizon: int, paths: int, seed: int, joint: Joint | None = None
) -> RiskTables:
    """Simulate the book's risk. Losses are positive, and in money.

    `joint`, if given, is the book's own model, made to report its progress.
    """
    require_feasible(book, level, horizon, paths)
    kept = worst_count(min(level, BASEL_LEVEL), paths)
    by_group, worst = _simulate(book, joint or book.joint, horizon, paths, kept, seed)
    total, table = by_group.sum(axis=0), book.table
    parts = _parts(total, worst, level)
    positions = pd.concat([table, pd.DataFrame(parts[:-1], table.index, list(_PARTS))], axis=1)
    summary = {"level": level, "horizon": horizon, "paths": paths}
    securities = table["value"][table["kind"] != "cash"]
    summary |= {"net": table["value"].sum(), "gross": securities.abs().sum()}
    summary |= {name: table[name].sum() for name in GREEKS}
    summary |= {n: part for n, part in zip(_PARTS, parts[-1], strict=True) if "share" not in n}
    grouped = _summed(book, "group", total, worst, level)
    alone = [tail_risk(own, level) for own in by_group]
    grouped[["VaR_alone", "ES_alone"]] = np.reshape(alone, (-1, 2)) + 0
    return RiskTables(
        positions,
        pd.Series(summary, dtype=float, name="book"),
        _summed(book, "ticker", total, worst, level),
        grouped,
    )
