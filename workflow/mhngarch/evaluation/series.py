"""What a fitted MHN-GARCH says about each day."""

import numpy as np
import pandas as pd

from mhngarch.model.filtered import FilteredMarket
from mhngarch.model.observed import daily
from mhngarch.output.tidy import tidy


def path_table(record: FilteredMarket, dates: pd.Index) -> pd.DataFrame:
    """Standardised innovations, variances and the correlation with the index, by day."""
    market, own = record.market, record.variances
    total = market.total_variance(own)
    table = tidy(
        dates,
        market.tickers,
        z=record.z,
        own_variance=own,
        total_variance=total,
        correlation=market.loadings * np.sqrt(own[:, :1] / total),
    )
    return table.dropna(subset="z")


def mean_returns(record: FilteredMarket) -> pd.Series:
    """The paper's mu: each asset's conditional mean, averaged over the days that it traded."""
    means = pd.DataFrame(record.market.mean(record.variances), columns=record.market.tickers)
    return means.mask(np.isnan(daily(record.observed))).mean()
