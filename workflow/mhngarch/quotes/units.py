"""Bring strikes and option prices to the same unit, where a vendor gives them in two."""

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.quotes.columns import way_out
from mhngarch.quotes.contracts import Contracts
from mhngarch.sheets.vocabulary import word_key

# Near the money a price moves by about half of the step in the strike.
_LEAST_SLOPE = 0.02


def _has_small_prices(rows: pd.DataFrame) -> pd.Series:
    """By row, whether its underlying's prices are far too small for its strikes."""
    keys = ["ticker", "date", "expiry", "kind"]
    ordered = rows.loc[rows["ask"] > 0, [*keys, "strike", "bid", "ask"]].sort_values("strike")
    steps = ordered.groupby(keys)[["strike", "bid", "ask"]].diff()
    slope = (steps[["bid", "ask"]].abs().min(axis=1) / steps["strike"]).replace(np.inf, np.nan)
    steepest = slope.groupby([ordered[key] for key in keys]).max().replace(0, np.nan).dropna()
    if steepest.empty:
        return pd.Series((rows["strike"] / rows["ask"]).min() > 700, rows.index)
    usual = rows["ticker"].map(steepest.groupby("ticker").median()).astype(float)
    return usual.fillna(steepest.median()) < _LEAST_SLOPE


def in_one_unit(contracts: Contracts, source: str) -> list[Note]:
    """Rescale strikes in thousandths and prices in coins, in place.

    The rows must already have their ticker, date and spot.
    """
    rows, keys = contracts.rows, set(map(word_key, contracts.header))
    # OptionMetrics' strikes are in thousandths, unless the user has divided them already.
    if "strikeprice" in keys and keys & {"bestoffer", "cpflag", "exdate"}:
        if (small := _has_small_prices(rows)).any():
            rows.loc[small, "strike"] /= 1000
            return [Note("source", "", f"{source}: strikes are in thousandths.", False)]
    elif "on_coin" in rows and (small := rows["on_coin"] & (rows["ask"].median() < 1)).any():
        small &= _has_small_prices(rows)
        if not (rows.loc[small, "spot"] > 0).all():
            raise InputError(
                f"{source} has prices in coins and strikes in money, and no column for the coin's "
                f"price. {way_out(contracts.header, 'spot')}"
            )
        if small.any():
            rows.loc[small, ["bid", "ask"]] = rows[["bid", "ask"]].mul(rows["spot"], axis=0)
            # Deribit's `underlying_price` is each expiry's future.
            nearest = rows.sort_values("expiry").groupby(["ticker", "date"])["spot"]
            rows["spot"] = nearest.transform("first")
            message = f"{source}: prices are in coins, and are multiplied by the coin's price."
            return [Note("coin_prices", "", message)]
    return []
