"""Figures of the market's implied volatility smiles against the calibrated models'."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.calibration.names import CHAINS_PER_PAGE, METHOD_NAMES
from mhngarch.errors import InputError
from mhngarch.figures.pages import figure_of, legend_entries, notice, sheet
from mhngarch.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED

_TITLE = "Market and model smiles"
LINES = {
    "returns": (PURPLE, ":"),
    "premium": (GREEN, "-."),
    "gaussian": (ORANGE, "--"),
    "nig": (BLUE, "-"),
    "power": (RED, "-"),
}
_SHARES_OF_LONGEST = (1 / 12, 1 / 4, 1)


def _error(rows: pd.DataFrame) -> float:
    """The root mean square volatility error of the most flexible method that has values."""
    vols = (rows[name] for method in reversed(METHOD_NAMES) if (name := f"{method}_vol") in rows)
    richest = next((vol for vol in vols if vol.notna().any()), rows["market_vol"])
    return float(np.sqrt(np.mean((richest - rows["market_vol"]) ** 2)))


def _shown_expiries(chain: pd.DataFrame) -> list[pd.DataFrame]:
    """Choose three expiries to draw: the longest, and near a quarter and a twelfth of its length.

    The worst fitted expiry is always shown, in place of the one that it is nearest to.
    """
    smiles = [rows for _, rows in chain.groupby(["days", "expiry", "settlement"])]
    smiles.sort(key=_error)
    usual, shown = np.median([len(rows) for rows in smiles]), [smiles.pop()]

    def gap(rows: pd.DataFrame, share: float) -> float:
        return abs(np.log(rows["days"].iloc[0] / share / chain["days"].max()))

    shares = sorted(_SHARES_OF_LONGEST, key=lambda share: gap(shown[0], share))[1:]
    for share in shares[: len(smiles)]:
        ranks = [(len(rows) < usual / 2, gap(rows, share)) for rows in smiles]
        shown.append(smiles.pop(ranks.index(min(ranks))))
    return sorted(shown, key=lambda rows: rows["days"].iloc[0])


def volatility_lines(axes: Axes, x: pd.Series, rows: pd.DataFrame, dots: str = GREY) -> None:
    """Plot the market's implied volatilities and spreads against `x`, and a line a method."""
    axes.vlines(x, 100 * rows["bid_vol"], 100 * rows["ask_vol"], GREY, lw=1.2)
    axes.plot(x, 100 * rows["market_vol"], "o", color=dots, ms=3, label="Market, bid to ask")
    for method, (colour, dashes) in LINES.items():
        if f"{method}_vol" in rows and (vols := 100 * rows[f"{method}_vol"]).notna().any():
            axes.plot(x, vols, dashes, color=colour, lw=1.3, label=METHOD_NAMES[method])
    axes.set_ylabel("Volatility (% a year)")
    axes.locator_params(nbins=5)


def _smile(axes: Axes, rows: pd.DataFrame) -> None:
    volatility_lines(axes, rows["strike"] / rows["forward"], rows)
    first, error = rows.iloc[0], f"error {100 * _error(rows):.2f} points"
    axes.set_title(f"{first['ticker'][:14]}, {first['date']:%Y-%m-%d}: {first['days']} days")
    axes.text(0.55, 0.98, error, ha="center", va="top", fontsize=8, transform=axes.transAxes)
    axes.set_xlabel("Strike / forward")


def _page(chains: list[pd.DataFrame], page: int) -> Figure:
    start = (page - 1) * CHAINS_PER_PAGE
    shown = [_shown_expiries(chain) for chain in chains[start : start + CHAINS_PER_PAGE]]
    if not shown:
        others = "other " if chains else ""
        return notice(_TITLE, f"Every {others}chain was refused: see the warnings.")
    part = f": chains {start + 1} to {start + len(shown)} of {len(chains)}, the worst fitted first"
    figure = sheet(_TITLE + part * (len(chains) > 1), 1.3 + 2.3 * len(shown))
    grid = figure.add_gridspec(len(shown), max(map(len, shown)))
    for row, expiries in enumerate(shown):
        for column, rows in enumerate(expiries):
            _smile(figure.add_subplot(grid[row, column]), rows)
    entries = legend_entries(figure)
    # The legend has rows of its own, below the title.
    top, ncols = 1 - 0.3 / figure.get_figheight(), 3 if len(entries) > 5 else len(entries)
    figure.legend(
        entries.values(), entries, loc="upper left", bbox_to_anchor=(0.003, top), ncols=ncols
    )
    title = figure.get_suptitle() + "\n" * (2 + (ncols < len(entries)))
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, weight="bold")
    return figure


def _worst_first(quotes: pd.DataFrame) -> list[pd.DataFrame]:
    chains = [rows for _, rows in quotes.groupby(["ticker", "date"], sort=False)]
    return sorted(chains, key=_error, reverse=True)


def smiles(quotes: pd.DataFrame, page: int = 1) -> Figure:
    """One page of market and model smiles: a row of three expiries a chain, the worst fit first."""
    chains = _worst_first(quotes)
    last = max(-(-len(chains) // CHAINS_PER_PAGE), 1)
    if page not in range(1, last + 1):
        raise InputError(f"`page` must be a whole number from 1 to {last}; got {page!r}.")
    return _page(chains, int(page))


def smile_pages(quotes: pd.DataFrame) -> Callable[[int], Figure]:
    """A function that draws page 1, 2... of the smiles, for `save_pages`.

    Pages are planned before any chain is refused, so one with no chain left shows a notice.
    """
    chains = _worst_first(quotes)
    return lambda page: figure_of(lambda _: _page(chains, page), quotes[["ticker"]])
