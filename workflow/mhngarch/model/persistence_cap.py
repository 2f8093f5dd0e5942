"""The cap on persistence, which makes a filter forget its start within the sample.

Without it the long-run variance can serve as a free starting value, and the variance becomes a
trend. That gains a little likelihood and forecasts very badly.
"""

from numbers import Real

from mhngarch.errors import InputError

MaxPersistence = float | str
CAPPED = "persistence at its cap"
# No fit comes nearer than this to a persistence of 1.
LEAST_GAP = 1e-6
_MEMORIES_IN_SAMPLE = 10


def require_max_persistence(setting: MaxPersistence) -> None:
    """Refuse a setting that is neither "auto" nor a number from 0.5 to 1."""
    is_auto = isinstance(setting, str) and setting == "auto"
    if not (is_auto or (isinstance(setting, Real) and 0.5 <= float(setting) <= 1)):
        raise InputError(
            "`max_persistence` must be 'auto' or a number from 0.5 to 1, where 1 is the plain "
            f"maximum of the likelihood; got {setting!r}."
        )


def persistence_cap(setting: MaxPersistence, returns: int) -> float:
    """The cap for a sample of so many returns: the setting, or for "auto" 1 - 10 / returns."""
    return 1 - _MEMORIES_IN_SAMPLE / returns if setting == "auto" else float(setting)
