"""Walk a user's model forward, as the recommended one is walked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from mhngarch.arrays import Rate
from mhngarch.backtesting import gaps
from mhngarch.backtesting.factor_models import refit_factor
from mhngarch.backtesting.forecasts import factor_model, walk_model
from mhngarch.backtesting.record import Track
from mhngarch.backtesting.schedule import Refit
from mhngarch.errors import FitError
from mhngarch.model.observed import Observed
from mhngarch.model.persistence_cap import MaxPersistence
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market


@dataclass(frozen=True)
class OwnModel:
    """A model that joins ours, with the parameters that are `fixed` for each ticker."""

    specification: Specification
    fixed: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """Its name in the tables."""
        return self.specification.name + "+fixed" * bool(self.fixed)


def walker(
    guest: OwnModel | None,
    returns: Observed,
    tickers: Sequence[str],
    rate: Rate,
    refits: list[Refit],
    max_persistence: MaxPersistence,
    days_per_year: float,
) -> Callable[[str], dict[str, Track]]:
    """Refit the index, and return the function that makes a ticker's tracks. `rate` is daily."""
    if guest is None:
        return lambda ticker: {}
    excess, held = returns[:, 0] - rate, guest.fixed.get(tickers[0], {})
    index = refit_factor(excess, guest.specification, refits, None, max_persistence, held)
    if not any(index):
        # Without the index nothing can be compared, so let one fit say why it fails.
        window = {tickers[0]: gaps.as_known(excess, refits[-1])[refits[-1].fitted]}
        fit_market(window, guest.specification, max_persistence, fixed={tickers[0]: held})
        raise FitError(f"{guest.name} cannot be fitted to {tickers[0]} on any window.")

    def walk(ticker: str) -> dict[str, Track]:
        pair, fixed = returns[:, sorted({0, tickers.index(ticker)})], guest.fixed.get(ticker, {})
        model = factor_model(
            guest.name, index, pair, rate, refits, max_persistence, days_per_year, fixed
        )
        return {guest.name: walk_model(model, pair, refits)}

    return walk
