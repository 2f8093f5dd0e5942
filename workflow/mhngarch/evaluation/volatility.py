"""The historical volatility beside the models'."""

import numpy as np
import pandas as pd

from mhngarch.arrays import TRADING_DAYS
from mhngarch.output.tidy import tidy


def volatility_table(
    mhn_variance: pd.DataFrame,
    baseline_variance: pd.DataFrame,
    returns: pd.DataFrame,
    window: int,
    days_per_year: float = TRADING_DAYS,
    ngarch_variance: pd.DataFrame | None = None,
    earnings: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Daily volatilities, also in annual percent and normalised to mean 0 and variance 1.

    `earnings` marks the days on which NGARCH's variance holds a jump.
    """
    daily = {
        "historical": returns.rolling(window).std(),
        "baseline": np.sqrt(baseline_variance),
        "mhn": np.sqrt(mhn_variance),
    }
    if ngarch_variance is not None:
        daily["ngarch"] = np.sqrt(ngarch_variance)
    columns = {}
    for name, frame in daily.items():
        volatility = frame.reindex_like(returns).where(returns.notna())
        columns[name] = volatility
        columns[f"{name}_annual_percent"] = 100 * np.sqrt(days_per_year) * volatility
        columns[f"{name}_normalised"] = (volatility - volatility.mean()) / volatility.std()
    arrays = {name: frame.to_numpy() for name, frame in columns.items()}
    if earnings is not None:
        arrays["earnings"] = earnings.reindex_like(returns).eq(True).to_numpy()
    return tidy(returns.index, list(returns), **arrays).dropna(subset=list(daily), how="all")
