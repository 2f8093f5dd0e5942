"""When the models are refitted, and on which days."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mhngarch.errors import InputError

FEWEST_RETURNS = 250
FEWEST_FORECASTS = 60


@dataclass(frozen=True)
class Refit:
    """Fit on returns [first, split), and forecast those in [split, stop).

    Without `full_search`, a model starts only from its last estimates.
    """

    first: int
    split: int
    stop: int
    full_search: bool

    @property
    def window_days(self) -> int:
        """The number of returns in the estimation window."""
        return self.split - self.first

    @property
    def fitted(self) -> slice:
        """The rows of the estimation window."""
        return slice(self.first, self.split)

    @property
    def seen(self) -> slice:
        """The rows of the window, and of the block that follows it."""
        return slice(self.first, self.stop)

    @property
    def ahead(self) -> slice:
        """The rows of the block: the days that this refit forecasts."""
        return slice(self.split, self.stop)


@dataclass(frozen=True)
class Schedule:
    """When to refit, on which window. Every `search_every`-th refit searches from all starts."""

    window: str = "expanding"
    start_days: int = 500
    refit_days: int = 63
    search_every: int = 4

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Schedule":
        """Read the config's keys that begin with `backtest_`."""
        return cls(*(config[f"backtest_{name}"] for name in cls.__dataclass_fields__))

    def refits(self, days: int) -> list[Refit]:
        """The refits for a sample of so many returns. Refuses one that is too short."""
        if self.window not in ("expanding", "rolling"):
            raise InputError(f"The window must be 'expanding' or 'rolling', not {self.window!r}.")
        if self.start_days < FEWEST_RETURNS or min(self.refit_days, self.search_every) < 1:
            raise InputError(
                f"The first window needs at least {FEWEST_RETURNS} days, and refits and searches "
                "a spacing of at least 1."
            )
        if days < self.start_days + FEWEST_FORECASTS:
            raise InputError(
                f"The backtest needs {FEWEST_FORECASTS} days after its first window of "
                f"{self.start_days}, but there are only {days} returns. Use a longer sample, or "
                "lower backtest_start_days."
            )
        return [
            Refit(
                first=split - self.start_days if self.window == "rolling" else 0,
                split=split,
                stop=min(split + self.refit_days, days),
                full_search=number % self.search_every == 0,
            )
            for number, split in enumerate(range(self.start_days, days, self.refit_days))
        ]
