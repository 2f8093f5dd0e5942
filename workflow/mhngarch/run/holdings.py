"""A run's model of the assets that may be held tomorrow."""

from collections.abc import Iterable

from mhngarch.model.market import Market
from mhngarch.output.files import PathLike
from mhngarch.portfolio.eligibility import halted, holdable
from mhngarch.run.mhn_fits import read_market
from mhngarch.run.tables import read_closes


def read_holdable(fits: Iterable[PathLike], prices: PathLike) -> Market:
    """Without `prices`, as for the printed Table 1, no stock is halted."""
    market = read_market(fits)
    return holdable(market, halted(read_closes(prices))) if prices else market
