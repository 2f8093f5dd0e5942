"""A book's gain when some assets are moved by hand, or as they moved in the past.

The whole move comes at once: no time passes, so no option decays or expires and no dividend is
paid. Implied volatilities follow the variances that the returns would leave, with no random shock.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from mhngarch.arrays import Floats
from mhngarch.book.marked import MarkedBook
from mhngarch.book.moves import Moves, moves_of
from mhngarch.book.options import LOWEST_VOLATILITY
from mhngarch.book.revaluation import Revaluation
from mhngarch.data.tickers import spellings_of
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, listing
from mhngarch.portfolio.weights import require_known

LADDER = (-0.2, -0.15, -0.1, -0.05, -0.02, 0.02, 0.05, 0.1, 0.15, 0.2)
# The book's worst spans are sought among these lengths, and so many of each are listed.
_SPANS, _LISTED = {"day": 1, "week": 5}, 5
_TOTAL_LOSS, _LARGEST_RISE, _BATCH_NUMBERS = 1e-9 - 1, 4, 2_000_000
_LARGEST_VOL_SHOCK = 2
# A stock that outruns the index by this much in a day, in logs, may have split.
_LEAP = 0.4
# The moves of a scenario, where each asset's came from, and the warnings.
_Moved = tuple[Moves, list[str], list[Note]]


@dataclass(frozen=True)
class Scenario:
    """`positions` has each holding's gain, and `moves` each asset's return and its source."""

    positions: pd.DataFrame
    moves: pd.DataFrame
    notes: list[Note]


def _owners(book: MarkedBook, argument: str, name: str) -> tuple[str, np.ndarray]:
    """The model's ticker that a key names, or else "" for a group; and the holdings it covers."""
    table = book.table
    if ticker := book.today.ticker_of(name):
        return ticker, (table["ticker"] == ticker).to_numpy()
    rows = (table["group"].str.casefold() == name.casefold()).to_numpy()
    if not (name and rows.any()):
        groups = [group for group in table["group"].unique() if group]
        require_known(argument, [name], book.today.joint.market.tickers + groups)
    return "", rows


def _by_holding(book: MarkedBook, argument: str, given: Mapping[str, float]) -> Floats:
    """Each holding's number, or NaN. A ticker's takes precedence over a group's."""
    numbers = np.full(len(book.table), np.nan)
    owners = [(*_owners(book, argument, name), number) for name, number in given.items()]
    for _, rows, number in sorted(owners, key=lambda owner: bool(owner[0])):
        numbers[rows] = number
    return numbers


def _volatilities(revaluation: Revaluation, moves: Moves, points: Mapping[str, float]) -> Floats:
    """The lasting options' volatilities: today's plus any `points`, or else the model's."""
    for name, change in points.items():
        if not abs(change) <= _LARGEST_VOL_SHOCK:
            raise InputError(f"`vol_shocks` gives {change:g} for {name}. Write 0.1 for ten points.")
    changes = _by_holding(revaluation.book, "vol_shocks", points)[revaluation.rows, None]
    shifted = np.maximum(revaluation.options.volatility + changes, LOWEST_VOLATILITY)
    return np.where(np.isnan(changes), revaluation.volatilities(moves), shifted)


def scenario(
    book: MarkedBook,
    shocks: Mapping[str, float] | None = None,
    vol_shocks: Mapping[str, float] | None = None,
    start: pd.Timestamp | None = None,
    end: pd.Timestamp | None = None,
    prices: pd.DataFrame | None = None,
) -> Scenario:
    """The book's gain under the checked arguments of `fit.stress`."""
    if start is not None and end is not None and shocks is None:
        moves, sources, notes = _replayed(book, start, end, prices)
    elif start is None and end is None and prices is None and (shocks is not None or vol_shocks):
        moves, sources, notes = _shocked(
            book, {book.joint.market.index_ticker: 0.0} if shocks is None else shocks
        )
    else:
        raise InputError(
            "Give either `shocks`, such as {'SPX': -0.1}, or both `start` and `end`, with any "
            "longer `prices`. `vol_shocks` go with either, or alone."
        )
    revaluation, returns = Revaluation(book, 0), np.expm1(moves.levels[-1, :, 0])
    lasting = _volatilities(revaluation, moves, vol_shocks or {})
    volatilities = np.full(len(book.table), np.nan)
    volatilities[revaluation.rows] = lasting[:, 0]
    columns = ["ticker", "kind", "group", "quantity", "value", "implied_vol"]
    positions = book.table[columns].assign(
        move=np.where(book.asset < 0, 0, returns[book.asset]),
        new_vol=volatilities,
        gain=revaluation.gains_at(moves, lasting)[:, 0] + 0,
    )
    tickers = pd.Index(book.joint.market.tickers, name="ticker")
    return Scenario(positions, pd.DataFrame({"move": returns, "source": sources}, tickers), notes)


def _at_once(book: MarkedBook, returns: Floats, jumps: Floats | None = None) -> Moves:
    """The moves of log `returns` (days, scenarios, assets) that come with no time passing."""
    market = book.joint.market
    moves, quiet = moves_of(market, returns, jumps), moves_of(market, 0 * returns[:1, :1])
    # A day without any move would lower the variances, and must leave them as they are.
    states = np.array([[factor.next_variance] for factor in market.factors])
    return replace(moves, states=states * moves.states / quiet.states)


def _following(returns: Floats, slopes: np.ndarray) -> Floats:
    """The log returns of assets that follow simple `returns` with these slopes."""
    return np.log1p(np.maximum(returns @ slopes, _TOTAL_LOSS))


def _moved(book: MarkedBook, named: list[str], returns: Floats) -> Moves:
    """Every asset's expected move, given the `named` ones' simple `returns` (scenarios, named)."""
    market = book.joint.market
    wider = book.today.joint.select(dict.fromkeys([*market.tickers, *named]))
    covariance, given = wider.covariance(), [wider.market.tickers.index(t) for t in named]
    slopes = np.linalg.solve(covariance[np.ix_(given, given)], covariance[given])
    return _at_once(book, _following(returns, slopes[:, : len(market.tickers)])[None])


def _by_ticker(book: MarkedBook, shocks: Mapping[str, float]) -> dict[str, float]:
    """The shocks under the model's tickers. That of a group moves every underlying in it."""
    named = [(ticker, shocks[n]) for n in shocks if (ticker := _owners(book, "shocks", n)[0])]
    if not shocks or len(dict(named)) < len(named):
        raise InputError("`shocks` must name at least one asset, and each only once.")
    held = book.table.assign(move=_by_holding(book, "shocks", shocks))[book.asset >= 0]
    moves = held.dropna(subset="move").drop_duplicates(["ticker", "move"]).set_index("ticker")
    if twice := moves.index[moves.index.duplicated()].tolist():
        raise InputError(
            f"`shocks` moves {twice[0]} in two groups by different amounts. Give its own move too."
        )
    if not (given := moves["move"].to_dict() | dict(named)):
        raise InputError("`shocks` names only groups of cash. Name a stock, an index or a rate.")
    require_known("shocks", given, book.today.joint.market.tickers)
    return given


def _shocked(book: MarkedBook, shocks: Mapping[str, float]) -> _Moved:
    """`shocks` are simple returns. The other assets follow by tomorrow's covariance."""
    given = _by_ticker(book, shocks)
    for ticker, move in given.items():
        if not -1 < move <= _LARGEST_RISE:
            raise InputError(
                f"`shocks` gives {move:g} for {ticker}. Write a simple return above -1 and at most "
                f"{_LARGEST_RISE}, where -0.1 is a fall of 10%."
            )
    moves = _moved(book, list(given), np.array([list(given.values())]))
    sources = ["given" if t in given else "covariance" for t in book.joint.market.tickers]
    return moves, sources, []


def ladder(book: MarkedBook) -> pd.DataFrame:
    """The book's gain at each index move of `LADDER`, and what its deltas alone would give."""
    moves = _moved(book, [book.joint.market.index_ticker], np.array(LADDER)[:, None])
    linear = book.deltas @ np.expm1(moves.levels[-1])
    gains = Revaluation(book, 0).gains(moves).sum(axis=0)
    return pd.DataFrame({"index_move": LADDER, "gain": gains, "delta_gain": linear})


@dataclass(frozen=True)
class _History:
    """The book's assets on the model's days. Arrays have the shape (days, assets)."""

    dates: pd.DatetimeIndex
    returns: Floats
    jumps: Floats
    missing: np.ndarray


def _closes(book: MarkedBook, prices: pd.DataFrame) -> pd.DataFrame:
    """Other `prices` under the model's tickers, on the index's days. A lacking series is blank."""
    tickers = book.joint.market.tickers
    found = {t: prices[names[0]] for t in tickers if (names := spellings_of(t, prices.columns))}
    if tickers[0] not in found:
        raise InputError(f"The `prices` to replay lack the model's index, {tickers[0]}. Add it.")
    return pd.DataFrame(found).reindex(columns=tickers).dropna(subset=tickers[0])


def _history(book: MarkedBook, prices: pd.DataFrame | None = None) -> _History:
    """Without a price a stock moves by beta times the index; its next price makes up the rest."""
    fitted, own = book.today.joint.select(book.joint.market.tickers), book.today.prices
    market, covariance = fitted.market, fitted.covariance()
    logs = np.log(own[market.tickers] if prices is None else _closes(book, prices))
    index_returns = np.expm1(logs.iloc[:, :1].ffill().diff().fillna(0).to_numpy())
    following = _following(index_returns, covariance[:1] / covariance[0, 0]).cumsum(axis=0)
    filled = (logs - following).ffill().bfill().fillna(0).to_numpy() + following
    earnings = pd.DataFrame(book.today.checks.record.earnings, own.index[1:], own.columns)
    announced = earnings[market.tickers].reindex(logs.index[1:], fill_value=False).to_numpy()
    jumps = announced * np.array([factor.jump**2 for factor in market.factors])
    return _History(logs.index, np.diff(filled, axis=0), jumps, logs.isna().to_numpy())


def _stood_in(history: _History, book: MarkedBook, first: int, last: int) -> list[str]:
    """The held tickers that lack a price at either end of a span."""
    held = {*book.asset, *book.exchange.asset}
    lacking = np.flatnonzero(history.missing[[first, last]].any(axis=0))
    return [book.joint.market.tickers[asset] for asset in lacking if asset in held]


def _replayed(
    book: MarkedBook, start: pd.Timestamp, end: pd.Timestamp, prices: pd.DataFrame | None
) -> _Moved:
    """The returns from the close of `start` to that of `end`, or of the sessions before them."""
    history, market = _history(book, prices), book.joint.market
    dates = history.dates
    first, last = dates.searchsorted([start, end], "right") - 1
    if first < 0 or end > dates[-1]:
        raise InputError(
            f"The prices run from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}. Choose "
            "`start` and `end` between those, or give a longer history as `prices`."
        )
    if last <= first:
        raise InputError(
            f"No session closes after {start:%Y-%m-%d} and by {end:%Y-%m-%d}. The returns run from "
            "the close of `start`, so to replay one day give the day before as `start`."
        )
    days = slice(first, last)
    moves = _at_once(book, history.returns[days, None], history.jumps[days, None])
    lacking = _stood_in(history, book, first, last)
    message = (
        f"{listing(lacking, 40)} had no price on {dates[first]:%Y-%m-%d} or on "
        f"{dates[last]:%Y-%m-%d}. On the days without prices, today's beta times the return of "
        f"{market.index_ticker} stands in, which leaves out a stock's own risk."
    )
    sources = ["beta" if ticker in lacking else "prices" for ticker in market.tickers]
    notes = [Note("stand_in", "", message)] if lacking else []
    # The model's own prices were checked when it was fitted.
    leaps = np.abs(history.returns[days] - history.returns[days, :1]) > _LEAP
    for day, asset in np.argwhere(leaps & (prices is not None)):
        ticker, move = market.tickers[asset], np.expm1(history.returns[first + day, asset])
        message = (
            f"{ticker} moves by {move:+.0%} on {dates[first + day + 1]:%Y-%m-%d} in the replayed "
            "prices. Check that they are adjusted for splits."
        )
        notes.append(Note("replayed_leap", ticker, message))
    return moves, sources, notes


def worst_spans(book: MarkedBook) -> pd.DataFrame:
    """The days, and the weeks that do not overlap, whose returns would cost today's book most."""
    history, market, rows = _history(book), book.joint.market, []
    for span, days in _SPANS.items():
        returns, jumps = (
            sliding_window_view(values, days, axis=0).transpose(2, 0, 1)
            for values in (history.returns, history.jumps)
        )
        count, revaluation = returns.shape[1], Revaluation(book, 0)
        # Each batch spans the whole history, as the first sets the range of the premiums' table.
        batches = 1 + count * (len(book.table) + days * len(market.tickers)) // _BATCH_NUMBERS
        gains = np.empty(count)
        for some in (slice(start, None, batches) for start in range(min(batches, count))):
            moves = _at_once(book, returns[:, some], jumps[:, some])
            gains[some] = revaluation.gains(moves).sum(axis=0)
        for _ in range(min(_LISTED, count // (2 * days))):
            first = int(gains.argmin())
            index_move = np.expm1(returns[:, first, 0].sum())
            lacking = ", ".join(_stood_in(history, book, first, first + days))
            ends = history.dates[[first, first + days]]
            rows.append((span, *ends, index_move, gains[first], lacking))
            gains[max(first - days + 1, 0) : first + days] = np.inf
    return pd.DataFrame(rows, columns=["span", "start", "end", "index_move", "gain", "no_prices"])
