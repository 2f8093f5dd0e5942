"""A run's `rate`: one number, or the path of its copy of a file of rates by date."""

import numpy as np

from mhngarch.arrays import Rate
from mhngarch.output.notes import Note
from mhngarch.stored.fits import rates_on_eves


def stored_rates(rate: float | str, dates: np.ndarray) -> dict[str, float] | None:
    """A file's annual rates by ISO date, as far as these closes need them; None for a number."""
    if not isinstance(rate, str):
        return None
    import pandas as pd

    from mhngarch.data.rates import at_closes, read_rates

    rates, closes = read_rates(rate)[0], pd.DatetimeIndex(dates)
    at_closes(rates, closes)
    needed = rates[rates.index.asof(closes[0]) : closes[-1]]
    return dict(zip(needed.index.strftime("%Y-%m-%d"), needed.tolist(), strict=True))


def annual_rates(rate: float | str, dates: np.ndarray) -> Rate:
    """The annual rate of each return between these closes, as known on its eve."""
    rates = stored_rates(rate, dates)
    return float(rate) if rates is None else rates_on_eves(rates, dates)


def rate_notes(rate: float | str, last_date: str) -> list[Note]:
    """Warn of a number that looks like per cent, or of a file whose last rate is old."""
    import pandas as pd

    from mhngarch.data.rates import old_rate_notes, read_rates
    from mhngarch.data.units import percent_notes

    if not isinstance(rate, str):
        return percent_notes("rate", rate)
    rates, notes = read_rates(rate)
    return notes + old_rate_notes(rates, pd.Timestamp(last_date))
