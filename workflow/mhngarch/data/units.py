"""Warn of annual rates that seem to be given in per cent, and not as fractions."""

from mhngarch.output.notes import Note

_HIGHEST_USUAL = 0.15


def percent_notes(name: str, value: float) -> list[Note]:
    """Warn of a `rate` or `dividend_yield` above 15% a year. Some currencies do pay such rates."""
    if abs(value) <= _HIGHEST_USUAL:
        return []
    message = (
        f"`{name}` is {value:g}, which is read as {value:.0%} a year. If you mean {value:g}%, "
        f"give {value / 100:g}."
    )
    return [Note("high_rate" if name == "rate" else "percent", "", message)]
