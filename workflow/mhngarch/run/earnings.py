"""Store and load an earnings calendar, and the days that it gave each stock."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from mhngarch.data.earnings.announcements import Announcements
from mhngarch.run.mhn_fits import announcements_from_json


def earnings_to_json(
    calendar: pd.DataFrame, announcements: Mapping[str, Announcements]
) -> dict[str, Any]:
    """The keys that a saved fit gains from its earnings calendar."""
    return {
        "earnings": calendar.assign(date=calendar["date"].dt.strftime("%Y-%m-%d")).to_dict("list"),
        "announcements": {ticker: asdict(own) for ticker, own in announcements.items()},
    }


def earnings_from_json(
    stored: Mapping[str, Any],
) -> tuple[pd.DataFrame | None, dict[str, Announcements]]:
    """A saved fit's calendar, or None, and each stock's announcements."""
    if "earnings" not in stored:
        return None, {}
    calendar = pd.DataFrame(stored["earnings"])
    if calendar.isna().any(axis=None) or not calendar["timing"].isin(["before", "after", ""]).all():
        raise ValueError("the earnings calendar has a blank or an unknown timing")
    announcements = {t: announcements_from_json(own) for t, own in stored["announcements"].items()}
    days = [day for own in announcements.values() for day in own.days_ahead]
    if not all(isinstance(day, int) and day > 0 for day in days):
        raise ValueError("an earnings day is not a number of trading days ahead")
    return calendar.assign(date=pd.to_datetime(calendar["date"])), announcements
