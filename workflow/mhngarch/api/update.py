"""Move a fit on to later prices, with its parameters fixed."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from mhngarch.api.prices import Prices, price_table
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.earnings.calendar_file import Calendar
from mhngarch.data.earnings.schedule import merged
from mhngarch.data.extend import extended_prices, no_new_day_note
from mhngarch.data.history import PriceHistory
from mhngarch.errors import DataWarning
from mhngarch.model.parameters import FactorFit
from mhngarch.output.notes import Note, warn


def longer_history(
    before: PriceHistory, prices: Prices | None, calendar: Calendar | None, replacing: bool
) -> PriceHistory:
    """Add new prices and earnings dates to a fit's, and warn of what is new in the result."""
    after, notes = before, list[Note]()
    if isinstance(prices, pd.Series) and isinstance(prices.name, pd.Timestamp):
        prices = prices.to_frame().T
    if prices is not None or calendar is None:
        table = price_table(prices)
        raw, notes = extended_prices(before.raw, table.prices, replacing, before.estimated)
        after = replace(after, raw=raw)
        notes += table.notes
        if len(raw) == len(before.raw) and not calendar and raw.equals(before.raw):
            notes.append(no_new_day_note(raw.index[-1]))
    if calendar:
        after = replace(after, earnings=merged(before.earnings, calendar.table, replacing))
        notes += calendar.notes
    known = set(before.notes)
    warn(notes + [note for note in after.notes if note not in known], DataWarning)
    return after


def rescheduled(
    fits: dict[str, FactorFit], announcements: Mapping[str, Announcements]
) -> dict[str, FactorFit]:
    """The same fits, each with its coming earnings days."""
    ahead = {ticker: own.days_ahead for ticker, own in announcements.items()}
    return {
        ticker: replace(fit, factor=replace(fit.factor, jump_days=ahead.get(ticker, ())))
        if fit.factor.jump or fit.factor.jump_days
        else fit
        for ticker, fit in fits.items()
    }
