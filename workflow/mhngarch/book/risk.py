"""A book's VaR and ES by full revaluation, split by holding, by underlying and by group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from mhngarch import limits
from mhngarch.arrays import Floats, random_stream
from mhngarch.book.marks import GREEKS, MarkedBook
from mhngarch.book.moves import Moves, simulated_moves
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
class Simulation:
    """The confidence level, the trading days ahead, the number of paths and their seed."""

    level: float
    horizon: int
    paths: int
    seed: int


class Part(NamedTuple):
    """The holdings of one group, or on one underlying, or by default the whole book."""

    group: str = ""
    ticker: str = ""

    def rows(self, table: pd.DataFrame) -> np.ndarray:
        """Which rows of a book's table belong to it."""
        in_group = (table["group"] == self.group) | (not self.group)
        return (in_group & ((table["ticker"] == self.ticker) | (not self.ticker))).to_numpy()


WHOLE = Part()
NO_CURRENCIES = pd.DataFrame(
    index=pd.Index([], name="currency"), columns=["series", "exchange_rate", "value", *_PARTS]
)


@dataclass(frozen=True)
class RiskTables:
    """A book's risk by holding, in all, by underlying, by group and by currency; see `BookRisk`.

    `gains` has the gain on every path of each part that was asked for.
    """

    positions: pd.DataFrame
    summary: pd.Series
    underlyings: pd.DataFrame
    groups: pd.DataFrame
    currencies: pd.DataFrame = field(default_factory=NO_CURRENCIES.copy)
    gains: dict[Part, Floats] = field(default_factory=dict)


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


def batch_size(book: MarkedBook, horizon: int) -> int:
    """The paths valued at once. It changes only in large steps, as the random numbers follow it."""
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


def _batches(
    book: MarkedBook, joint: Joint, run: Simulation, size: int
) -> Iterator[tuple[Floats, Moves]]:
    """The gains (holdings, paths) on each batch of paths, and the moves that gave them."""
    returns_rng = random_stream(run.seed, "risk")
    shocks_rng = random_stream(run.seed, "implied volatility")
    revaluation = Revaluation(book, run.horizon)
    for start in range(0, run.paths, size):
        moves = simulated_moves(joint, run.horizon, min(size, run.paths - start), returns_rng)
        yield revaluation.gains(moves, shocks_rng), moves


def _exchange_gains(book: MarkedBook, gains: Floats, moves: Moves) -> Floats:
    """By foreign currency, the part of the `gains` that would go if its rate stood still."""
    parts = np.empty((len(book.exchange.series), gains.shape[1]))
    for part, code in zip(parts, book.exchange.series, strict=True):
        rows = (book.table["currency"] == code).to_numpy()
        worth = book.table["value"][rows].sum() + gains[rows].sum(axis=0)
        part[:] = -worth * np.expm1(-moves.levels[-1, book.exchange.asset[rows][0]])
    return parts


def _summing(book: MarkedBook, parts: Sequence[Part]) -> csr_array:
    return csr_array(np.array([part.rows(book.table) for part in parts], float))


def path_gains(
    book: MarkedBook, run: Simulation, size: int, parts: Sequence[Part] = (WHOLE,)
) -> dict[Part, Floats]:
    """Each part's gain on every path, in batches of this `size`."""
    summing = _summing(book, parts)
    sums = np.hstack([summing @ gains for gains, _ in _batches(book, book.joint, run, size)])
    return dict(zip(parts, sums, strict=True))


def tail_figures(gains: Floats, level: float) -> dict[str, float]:
    """The VaR and ES of a book's gains at the level, and the ES at Basel's."""
    value_at_risk, shortfall = tail_risk(gains, level)
    basel = tail_risk(gains, BASEL_LEVEL)[1]
    return {"VaR": value_at_risk + 0, "ES": shortfall + 0, "ES_975": basel + 0}


def _simulate(
    book: MarkedBook, joint: Joint, run: Simulation, summing: csr_array
) -> tuple[Floats, Floats, Floats]:
    """Sums of holdings' gains on every path; and on the worst, each holding's and currency's."""
    kept, held = worst_count(min(run.level, BASEL_LEVEL), run.paths), len(book.table)
    sums, worst = [], np.empty((0, held + len(book.exchange.series)))
    for gains, moves in _batches(book, joint, run, batch_size(book, run.horizon)):
        sums.append(summing @ gains)
        totals = np.append(worst[:, :held].sum(axis=1), gains.sum(axis=0))
        chosen = np.sort(np.argsort(totals, kind="stable")[:kept])
        earlier = chosen < len(worst)
        new = chosen[~earlier] - len(worst)
        added = np.vstack([gains[:, new], _exchange_gains(book, gains, moves)[:, new]])
        worst = np.vstack([worst[chosen[earlier]], added.T])
    worst = worst[np.argsort(worst[:, :held].sum(axis=1))]
    return np.hstack(sums), worst[:, :held], worst[:, held:]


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


def _by_currency(
    book: MarkedBook, total: Floats, worst: Floats, by_rate: Floats, level: float
) -> pd.DataFrame:
    """Each exchange rate's part of the risk. The prices' part is the rest."""
    if not (series := book.exchange.series):
        return NO_CURRENCIES.copy()
    rest = worst.sum(axis=1) - by_rate.sum(axis=1)
    risks = _parts(total, np.column_stack([by_rate, rest]), level)[: len(series)]
    table = pd.DataFrame(risks, pd.Index(series, name="currency"), list(_PARTS))
    return table.assign(
        series=series.values(),
        exchange_rate=book.today.spots(list(series.values())),
        value=book.table.groupby("currency")["value"].sum(),
    )[NO_CURRENCIES.columns]


def exposures(table: pd.DataFrame) -> dict[str, float]:
    """The values and greeks of some holdings. Net includes cash, and gross does not."""
    is_cash = table["kind"] == "cash"
    securities = table["value"][~is_cash]
    return {
        "net": table["value"].sum(),
        "gross": securities.abs().sum(),
        **{name: table[name].sum() for name in GREEKS},
        "long": securities.clip(lower=0).sum(),
        "short": securities.clip(upper=0).sum(),
        "cash": table["value"][is_cash].sum(),
    }


def book_figures(book: MarkedBook, nav: float = math.nan) -> dict[str, float]:
    """The whole book's `exposures`, and its beta under tomorrow's covariance.

    `index_delta` is the amount of the index with the same exposure to it. `beta` is that over the
    `nav`, or without one over the net value, if that is positive.
    """
    figures, covariance = exposures(book.table), book.joint.covariance()
    index_delta = float(book.deltas @ covariance[0] / covariance[0, 0])
    capital = figures["net"] if math.isnan(nav) else nav
    figures |= {"index_delta": index_delta} | ({} if math.isnan(nav) else {"nav": nav})
    return figures | ({"beta": index_delta / capital} if capital > 0 else {})


def risk_tables(
    book: MarkedBook,
    run: Simulation,
    joint: Joint | None = None,
    nav: float = math.nan,
    parts: Sequence[Part] = (WHOLE,),
) -> RiskTables:
    """Simulate the book's risk. Losses are positive, and in money.

    `joint`, if given, is the book's own model, made to report its progress.
    """
    level, table = run.level, book.table
    require_feasible(book, level, run.horizon, run.paths)
    summing = vstack([_summing(book, parts), _members(book, "group")[1]], "csr")
    sums, worst, by_rate = _simulate(book, joint or book.joint, run, summing)
    by_part, by_group = np.vsplit(sums, [len(parts)])
    total = by_group.sum(axis=0)
    risks = _parts(total, worst, level)
    positions = pd.concat([table, pd.DataFrame(risks[:-1], table.index, list(_PARTS))], axis=1)
    summary = {"level": level, "horizon": run.horizon, "paths": run.paths} | book_figures(book, nav)
    summary |= {n: risk for n, risk in zip(_PARTS, risks[-1], strict=True) if "share" not in n}
    grouped = _summed(book, "group", total, worst, level)
    alone = [tail_risk(own, level) for own in by_group]
    grouped[["VaR_alone", "ES_alone"]] = np.reshape(alone, (-1, 2)) + 0
    return RiskTables(
        positions,
        pd.Series(summary, dtype=float, name="book"),
        _summed(book, "ticker", total, worst, level),
        grouped,
        _by_currency(book, total, worst, by_rate, level),
        dict(zip(parts, by_part, strict=True)),
    )
