"""Tell from the numbers whether columns are one security's fields or several securities' closes.

Fields are the open, high, low, close and volume. This decides where the headers are unknown words.
"""

import re
from itertools import permutations

import numpy as np

from mhngarch.sheets.vocabulary import word_key

_TICKER = re.compile(r"[\^.]?(\d{4,6}|[A-Z][A-Z0-9&]{0,4})([./=-][A-Z0-9]{1,3})*")
_MANY_ROWS = 30
ENOUGH_ROWS = 500
# Of one security, and of one whose every header is short enough to be a ticker.
_MOST_FIELDS, _MOST_ABBREVIATED = 40, 16


def is_ticker_like(name: str) -> bool:
    """Whether a name has the form of a ticker, such as KO, BRK-B, ^DJI or 7203.T."""
    return bool(_TICKER.fullmatch(name))


def typical(values: np.ndarray) -> float:
    """The median absolute value, ignoring zeros and missing values; 0 if none is left."""
    # Called for every pair of columns, and np.median costs several times as much.
    sizes = np.sort(np.abs(values[np.isfinite(values) & (values != 0)]))
    return float(sizes[len(sizes) // 2] + sizes[~(len(sizes) // 2)]) / 2 if len(sizes) else 0.0


def _logs(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))


def is_volume(values: np.ndarray) -> bool:
    """Whether a column behaves as a volume does: large daily changes that are soon reversed."""
    values = values[values > 0][-ENOUGH_ROWS:]
    if len(values) < _MANY_ROWS or np.median(values) < 1000:
        return False
    moves = np.diff(np.log(values))
    return bool(np.median(np.abs(moves)) > 0.06 and moves[1:] @ moves[:-1] < -0.15 * moves @ moves)


def _kind(values: np.ndarray) -> str:
    """What a column looks like: "price", "volume", "code" (a constant whole number) or "other"."""
    present = values[~np.isnan(values)]
    if len(present) < 3 or np.mean(present <= 0) > 0.2:
        return "other"
    whole = bool((present == present.round()).all())
    if present.min() == present.max():
        return "code" if whole and present[0] > 1 else "other"
    move = typical(np.diff(_logs(present)))
    if len(present) < _MANY_ROWS:
        return "volume" if move > (0.05 if whole else 0.15) and present.max() > 30 else "price"
    if np.mean(np.diff(present) == 0) > 0.9:
        return "other"
    return "volume" if is_volume(values) else "other" if move > 0.12 else "price"


def _near(base: np.ndarray, logs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The columns of log prices that typically lie within a few daily moves of `base`."""
    reach = 2.5 * typical(np.diff(base))
    gaps = np.abs(np.array([*logs.values()]) - base)
    # A median is within reach only if half of the gaps are, which spares most of the sorting.
    possible = 2 * ((gaps > 0) & (gaps < reach)).sum(axis=1) >= (gaps > 0).sum(axis=1)
    tried = zip(logs.items(), gaps, possible, strict=True)
    return {name: own for (name, own), gap, may in tried if may and typical(gap) < reach}


def _is_tied(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two log prices differ as one security's open and close do.

    Their difference is then about a day's move, and is unrelated from day to day. That between two
    securities persists, or for near copies hardly changes.
    """
    change = typical(np.diff(one - other))
    # A lasting gap grows with the root of the days, so few days tell the two apart less well.
    share = np.clip(4 / np.sqrt(len(one)), 0.4, 0.8)
    return bool(change > max(0.3 * typical(np.diff(one)), share * typical(one - other)))


def _moves_alike(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether two log prices have nearly the same returns, as a close and its adjustment do."""
    return typical(np.diff(one - other)) < 0.3 * typical(np.diff(one))


def _overnight(close: np.ndarray, other: np.ndarray) -> float:
    """How far `other` lies from the previous close, relative to the same day's close.

    The ratio is below 1 if `other` is the open.
    """
    night, day = (np.abs(other[1:] - values) for values in (close[:-1], close[1:]))
    return float(np.nansum(night) / max(np.nansum(day), 1e-12))


def _envelope(prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the columns (days, columns) are the highest, and the lowest, on every day."""
    prices = prices[~np.isnan(prices).any(axis=1)]
    high, low = prices.max(axis=1, keepdims=True), prices.min(axis=1, keepdims=True)
    return (prices == high).all(axis=0), (prices == low).all(axis=0)


def _bars(columns: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[str]]:
    """The log prices of the columns that lie at one price level, and the kind of every column.

    Both are empty if some price neither lies at that level nor moves with it, since that price must
    be another security's.
    """
    recent = {name: values[-ENOUGH_ROWS:] for name, values in columns.items()}
    kinds = {name: _kind(values) for name, values in recent.items()}
    logs = {name: _logs(recent[name]) for name, kind in kinds.items() if kind == "price"}
    near = max((_near(base, logs) for base in logs.values()), key=len, default={})
    others = (own for name, own in logs.items() if name not in near)
    if near and all(any(_moves_alike(own, bar) for bar in near.values()) for own in others):
        return near, list(kinds.values())
    return {}, []


def field_names(columns: dict[str, np.ndarray]) -> list[str]:
    """The columns that behave as one security's fields; none in a table of closes.

    Values are oldest first. Few rows, or headers that look like tickers, take more evidence.
    """
    if not 2 <= len(columns) <= _MOST_FIELDS:
        return []
    like_tickers = all(map(is_ticker_like, columns))
    near, kinds = ({}, []) if like_tickers and len(columns) > _MOST_ABBREVIATED else _bars(columns)
    if near:
        pairs = list(permutations(near.values(), 2))
        evidence = ("code" in kinds) + ("volume" in kinds)
        if any(_is_tied(*pair) for pair in pairs):
            bounded = len(near) > 2 and all(
                map(np.any, _envelope(np.column_stack([*near.values()])))
            )
            evidence += 1 + bounded + any(_overnight(*pair) < 0.75 for pair in pairs)
        short = len(next(iter(columns.values()))) < _MANY_ROWS
        if evidence >= 1 + short + 2 * like_tickers:
            return list(columns)
    names = list(columns)
    for start in range(len(names) - 3):
        if _is_candle(np.column_stack([columns[name] for name in names[start : start + 4]])):
            return names[start : start + 4]
    return []


def _is_candle(bars: np.ndarray) -> bool:
    """Whether four columns (days, 4) are an open, high, low and close, in any order."""
    # Most tables are of closes, whose first and last rows already show as much.
    if all(ends.max() > 2 * ends.min() > 0 for ends in (bars[:1], bars[-1:]) if ends.size):
        return False
    bars = bars[(bars > 0).all(axis=1)]
    if len(bars) < 20 or np.median(bars.max(axis=1) / bars.min(axis=1)) > 1.1:
        return False
    is_high, is_low = _envelope(bars)
    inner = bars[:, ~is_high & ~is_low]
    if inner.shape[1] != 2 or not is_high.any() or not is_low.any():
        return False
    # Unlike two stocks of a similar price, open and close change places every other day.
    return bool(np.mean(np.diff(inner[:, 0] > inner[:, 1])) > 0.3)


def likely_close(columns: dict[str, np.ndarray]) -> str | None:
    """The column that behaves as a close, with the next day's open near it; or None."""
    near, _ = _bars(columns)
    gaps = {(a, b): _overnight(near[a], near[b]) for a, b in permutations(near, 2)}
    best = min(gaps, key=lambda pair: gaps[pair], default=None)
    return best[0] if best and gaps[best] < 1 else None


def evident_close(columns: dict[str, np.ndarray]) -> str | None:
    """The `likely_close` if its header abbreviates "close" (`c`, `Clsprc`), or else None."""
    close = likely_close(columns)
    return close if close and re.fullmatch(r"c|clo?s.*|cl", word_key(close)) else None
