"""A stock's earnings announcements, as the sessions on which they move its price."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Announcements:
    """The sessions that one stock's reports move, as ISO dates, oldest first.

    `past` are up to the last price and `coming` after it. `days_ahead` gives each coming one as a
    count of sessions, where 1 is tomorrow.
    """

    past: tuple[str, ...] = ()
    coming: tuple[str, ...] = ()
    days_ahead: tuple[int, ...] = ()
