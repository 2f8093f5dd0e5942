"""A stock's earnings announcements, as the sessions on which they move its price."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Announcements:
    """ISO dates, oldest first. `days_ahead` counts sessions after the last price: 1 is tomorrow."""

    past: tuple[str, ...] = ()
    coming: tuple[str, ...] = ()
    days_ahead: tuple[int, ...] = ()
