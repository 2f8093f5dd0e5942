"""What a calibration keeps of one chain."""

import math
from dataclasses import dataclass

import pandas as pd

from mhngarch.data.exchange import DEFAULT_EXCHANGE
from mhngarch.output.notes import Note
from mhngarch.pricing.gaussian import Exposures
from mhngarch.quotes.forwards import Curve


@dataclass(frozen=True)
class Measure:
    """One method's factors under the pricing measure, the asset's own last.

    `premium` is the factor k by which the method of that name scales the variance.
    A jump that was found in the chain may come up to `jump_window` days before its stated day.
    """

    exposures: Exposures
    converged: bool = True
    premium: float = math.nan
    jump_window: int = 0


@dataclass(frozen=True)
class ChainFit:
    """One chain's calibration: its forwards and discount factors, and a measure by method.

    `quotes` is the standard sample with each method's price and volatility.
    `carried_from` is the date of the chain that gave all parameters but today's variance.
    """

    ticker: str
    date: pd.Timestamp
    curve: Curve
    days_per_year: float
    measures: dict[str, Measure]
    quotes: pd.DataFrame
    dropped: dict[str, int]
    notes: list[Note]
    carried_from: str = ""
    exchange: str = DEFAULT_EXCHANGE
