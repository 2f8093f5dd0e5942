"""Join assets' option prices into a table, and their warnings into another."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

_LEAST_COLUMNS = [
    *("ticker", "method", "spot", "strike", "days"),
    *("call", "put", "implied_vol", "std_error"),
]


def option_tables(assets: Iterable[Mapping[str, np.ndarray]]) -> list[pd.DataFrame]:
    """The tables of prices and of warnings, from each asset's `option_prices.price_grid`."""
    frames: list[pd.DataFrame] = []
    notes = []
    for stored in map(dict, assets):
        ticker = stored.pop("ticker").item()
        notes += [(ticker, message, kind) for kind, message in stored.pop("notes").tolist()]
        by_method: dict[str, dict[str, object]] = {}
        for key, column in stored.items():
            method, name = key.split(".")
            by_method.setdefault(method, {"ticker": ticker, "method": method})[name] = column
        frames += map(pd.DataFrame, by_method.values())
    table = pd.concat(frames or [pd.DataFrame(columns=_LEAST_COLUMNS)], ignore_index=True)
    table["moneyness"] = (table["strike"] / table["spot"]).astype(float).round(10)
    return [table, pd.DataFrame(notes, columns=["ticker", "message", "kind"])]
