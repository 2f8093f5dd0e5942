"""One asset's option prices on a run's grid, with the warnings that pricing raised."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from mhngarch.errors import FitWarning, InputError
from mhngarch.model.market import Market
from mhngarch.output.notes import Note, warn
from mhngarch.pricing.surface import option_surface
from mhngarch.stored.panel import Panel


def last_close(panel: Panel, ticker: str) -> float:
    """The ticker's last price that is not missing."""
    prices = panel.select([ticker]).prices
    return float(prices[~np.isnan(prices)][-1])


def price_grid(
    market: Market,
    ticker: str,
    spot: float,
    settings: Mapping[str, Any],
    methods: Mapping[str, str],
    **options: Any,
) -> dict[str, np.ndarray]:
    """Arrays named `label.column`, beside `ticker` and `notes` (rows of kind and message).

    `methods` gives the pricing method of each label, and `options` go to `option_surface`.
    A stock that `market` lacks, because its fit failed, gets no prices.
    """
    strikes, days = spot * np.array(settings["moneyness"]), settings["maturities"]
    columns: dict[str, np.ndarray] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            for label, method in methods.items() if ticker in market.tickers else ():
                surface = option_surface(market, ticker, spot, strikes, days, method, **options)
                columns |= {f"{label}.{name}": column for name, column in surface.items()}
        except InputError as error:
            columns = {}
            message = f"No options are priced with {market.index.family}. {error}"
            warn([Note("no_options", ticker, message)], FitWarning)
    said = {(getattr(each.message, "kind", "options"), str(each.message)) for each in caught}
    return {"ticker": np.array(ticker), "notes": np.array(sorted(said), dtype=str), **columns}
