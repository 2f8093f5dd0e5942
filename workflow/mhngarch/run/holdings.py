"""A run's model of the assets that may be held tomorrow."""

from collections.abc import Iterable

from mhngarch.model.market import Market
from mhngarch.output.files import PathLike
from mhngarch.portfolio.eligibility import halted, holdable
from mhngarch.stored.fits import read_market
from mhngarch.stored.tables import read_closes


def read_holdable(fits: Iterable[PathLike], prices: PathLike) -> Market:
    """The paper's model without halted stocks. The printed Table 1 has no `prices`, and no halt."""
    market = read_market(fits)
    return holdable(market, halted(read_closes(prices))) if prices else market
