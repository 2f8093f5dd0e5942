"""The days on which an asset lost more than the VaR of the evening before."""

import numpy as np
import pandas as pd
from scipy import special

from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.observed import Observed


def var_breaches(record: FilteredMarket, dates: pd.Index, days: int, level: float) -> pd.DataFrame:
    """The breaches on the last `days` of the returns' `dates`, as losses in log returns.

    A move across a gap spans several `days`. Its VaR is the last day's, scaled to their variance.
    """
    observed = record.observed
    assert isinstance(observed, Observed)
    deviations, rows = np.sqrt(record.asset_variances()), []
    # A quantile is slow to find, and no smaller loss comes near one.
    suspects = observed.moves < deviations * (0.5 + special.ndtri(1 - level) / 2).clip(max=0)
    for row in range(max(len(dates) - days, 0), len(dates)):
        if not suspects[row].any():
            continue
        eve = record.on_eve_of(row)
        for column in np.flatnonzero(suspects[row]):
            ticker, span = record.market.tickers[column], observed.spans[row, column]
            spanned = deviations[row + 1 - span : row + 1, column]
            var = -eve.lower_tail(ticker, 1 - level)[0] * np.linalg.norm(spanned) / spanned[-1]
            if (loss := -observed.moves[row, column]) > var:
                rows.append((dates[row], ticker, span, loss, var))
    return pd.DataFrame(rows, columns=["date", "ticker", "days", "loss", "VaR"])
