"""A user's model as a guest in the backtest. Jobs import this without the rest of the API."""

from collections.abc import Sequence

from mhngarch.api.own_model import Fixed, Shocks, Variance, chosen_model, fixed_by_ticker
from mhngarch.backtesting.factor_models import SPECIFICATIONS
from mhngarch.backtesting.own_model import OwnModel
from mhngarch.model.specification import Specification


def guest_model(
    variance: Variance, shocks: Shocks, fixed: Fixed, robust: bool, tickers: Sequence[str]
) -> OwnModel | None:
    """The model that these arguments of `backtest` add; None if it has that one anyway."""
    chosen = chosen_model("affine", "ngarch" if variance is None else variance, shocks)
    model = Specification.of(chosen, robust)
    guest = OwnModel(model, fixed_by_ticker(fixed, model, tickers))
    return None if guest.name in SPECIFICATIONS.values() else guest
