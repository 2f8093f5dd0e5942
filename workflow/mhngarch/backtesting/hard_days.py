"""How the forecasts fare on the days that an average hides: crises and earnings."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.backtesting.predictions import TAILS, by_field
from mhngarch.backtesting.record import AssetRecord
from mhngarch.output.labels import ALL_STOCKS

CRISIS_DAYS, CRISIS_VOLATILITY = 10, 0.4
_COLUMNS = (
    *("ticker", "model", "dates", "days"),
    *(f"{name}_{level}" for level in TAILS for name in ("breaches", "breach_rate")),
    *("volatility_ratio", "log_score"),
)


def crisis_dates(index_returns: pd.Series, days_per_year: float = TRADING_DAYS) -> pd.Index:
    """The days before which the index's last ten returns had a root mean square over 40% a year."""
    squares = (index_returns.dropna() ** 2).rolling(CRISIS_DAYS).mean()
    known = squares.reindex(index_returns.index).ffill().shift()
    return index_returns.index[known * days_per_year > CRISIS_VOLATILITY**2]


def _rows(
    models: tuple[str, ...], predictions: Floats, outcome: Floats, dates: int
) -> Iterator[dict[str, object]]:
    for model, own in zip(models, predictions, strict=True):
        field = by_field(own)
        row: dict[str, object] = {"model": model, "dates": dates, "days": len(outcome)}
        for level in TAILS:
            breach = -outcome > field[f"var_{level}"]
            row |= {f"breaches_{level}": breach.sum(), f"breach_rate_{level}": breach.mean()}
        ratio = np.sqrt(np.mean(outcome**2 / field["variance"]))
        yield row | {"volatility_ratio": ratio, "log_score": field["log_score"].mean()}


def hard_day_table(
    assets: dict[str, AssetRecord], returns: pd.DataFrame, marked: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """Each model on each asset's `marked` days, the stocks first together; empty without any.

    `dates` counts days of the calendar, and `days` those of assets.
    """
    days = {ticker: marked[ticker] & forecasts.scored for ticker, forecasts in assets.items()}
    groups = {ALL_STOCKS: list(assets)[1:]} | {ticker: [ticker] for ticker in assets}
    rows = []
    for name, tickers in groups.items():
        if dates := int(np.any([days[ticker] for ticker in tickers], axis=0).sum()):
            predictions = np.hstack([assets[t].predictions[:, days[t]] for t in tickers])
            outcome = np.concatenate([returns[t].to_numpy()[days[t]] for t in tickers])
            models = tuple(assets[tickers[0]].tracks)
            rows += [{"ticker": name} | row for row in _rows(models, predictions, outcome, dates)]
    return pd.DataFrame(rows, columns=_COLUMNS)
