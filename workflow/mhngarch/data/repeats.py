"""Find prices that a vendor repeated on days without trading."""

from dataclasses import replace

import numpy as np

from mhngarch.data.checks import Series
from mhngarch.data.halts import LONG_RUN, long_runs, without_long_runs
from mhngarch.output.notes import Note, counted, listing

_MANY_ZEROS = 0.1


def without_constant_runs(series: Series) -> tuple[Series, list[Note]]:
    """The series with its long runs of one price left blank, and a warning if it has any."""
    runs = long_runs(series.prices)
    if not runs:
        return series, []
    spans = [f"from {series.dates[run[0]]} to {series.dates[run[-1]]}" for run in runs]
    message = (
        f"{series.label} stays constant {listing(spans, 3)}, as filled-in or stale prices do. "
        f"The {counted(sum(len(run) - 1 for run in runs), 'repeated price')} count as missing."
    )
    cleaned = replace(series, prices=without_long_runs(series.prices))
    return cleaned, [Note("stale_prices", series.ticker, message)]


def zero_return_notes(series: Series) -> list[Note]:
    """Warn if the price is unchanged on over a tenth of the days."""
    share = np.count_nonzero(series.returns == 0) / series.return_count
    if share <= _MANY_ZEROS:
        return []
    message = (
        f"{series.label} is unchanged on {share:.0%} of its days. Coarse rounding or thin trading "
        "distorts its tails and its loading; supply prices with more decimals, if there are any."
    )
    return [Note("zero_returns", series.ticker, message)]


def filled_weekends(index: Series) -> tuple[np.ndarray, list[Note]]:
    """Mark the weekend days on which the index repeats its close, if a vendor filled them in."""
    priced = index.priced[1:]
    weekend = ~np.is_busday(index.dates[priced])
    repeated = weekend & (np.diff(index.prices[index.priced]) == 0)
    filled = np.zeros(len(index.dates), dtype=bool)
    # A market that trades on Sundays or Saturdays leaves half of the weekend filled, or none.
    if repeated.sum() < max(0.4 * weekend.sum(), LONG_RUN):
        return filled, []
    filled[priced[repeated]] = True
    message = (
        f"{index.label} repeats its last price on {counted(int(filled.sum()), 'weekend day')}. "
        "They are taken as filled in, and not as trading days."
    )
    return filled, [Note("calendar", index.ticker, message)]
