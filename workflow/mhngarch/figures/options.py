"""Option surfaces and smiles."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from mhngarch.arrays import Floats
from mhngarch.figures.pages import Panels
from mhngarch.figures.style import BLACK, BLUE, GREY, ORANGE, RED

_METHODS = {
    "nig": ("NIG", BLUE),
    "gaussian": ("Gaussian", ORANGE),
    "as_printed": ("Paper's method", GREY),
    "ngarch": ("NGARCH", RED),
}
_SMILE_DAYS = (10, 63)
_LABEL_INCHES = 0.3
# The x, y and z of a surface, each of shape (maturities, strikes).
_Mesh = tuple[Floats, Floats, Floats]


def _nearest(maturities: np.ndarray, targets: Iterable[float]) -> list[int]:
    """The distinct maturities that are nearest, by ratio, to the `targets`."""
    return sorted({maturities[np.abs(np.log(maturities / days)).argmin()] for days in targets})


def _mesh(rows: pd.DataFrame, method: str, column: str) -> _Mesh:
    """Moneyness, days and `column` in percent, as grids of one method's options."""
    grid = rows[rows["method"] == method].pivot(index="days", columns="moneyness", values=column)
    moneyness, days = np.meshgrid(grid.columns, grid.index)
    return moneyness, days, 100 * grid.to_numpy()


def _whole_block(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An index to the largest block of `known` (maturities, strikes) that has no gap.

    Short options far from the money have no implied volatility, and would tear a surface's edge.
    """
    usable = np.flatnonzero(known.any(axis=1))
    choices = [(usable[i:], known[usable[i:]].all(axis=0)) for i in range(len(usable))]
    empty = (usable, known.all(axis=0))
    rows, columns = max(choices, key=lambda c: (len(c[0]) - 1) * (c[1].sum() - 1), default=empty)
    return rows[:, None], np.flatnonzero(columns)


def _surface(axes: Any, mesh: _Mesh, label: str, elevation: int, azimuth: int) -> None:
    if np.isfinite(mesh[2]).any():
        # Every tile is a path in the PDF, so one spans several strikes. Its edges pass through all.
        tiles = {"rcount": len(mesh[2]), "ccount": 12}
        axes.plot_surface(*mesh, cmap="viridis", linewidth=0.15, edgecolor="#FFFFFF80", **tiles)
    axes.view_init(elevation, azimuth)
    axes.set_box_aspect((1.15, 1.15, 0.8))
    labels = ("Strike / spot", "Maturity (days)", label)
    for axis, text in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels, strict=True):
        axis.set_label_text(text, fontsize=8)
        axis.labelpad = -4
        axis.set_tick_params(labelsize=7, pad=-2)
        axis.get_major_locator().set_params(nbins=4, steps=[1, 2, 5, 10])
        axis.set_pane_color("white")


def price_surface(options: pd.DataFrame, side: str) -> Panels:
    """Each asset's closed-form prices of one `side`, "call" or "put", by strike and maturity."""

    def draw(axes: Any, rows: pd.DataFrame) -> None:
        mesh = _mesh(rows.assign(price=rows[side] / rows["spot"]), "gaussian", "price")
        _surface(
            axes, mesh, "Price (% of spot)", elevation=22, azimuth=-55 if side == "call" else -125
        )
        if side == "put":
            # From this side the price axis is on the left, so the page's margin moves there.
            shift = _LABEL_INCHES / axes.figure.get_figwidth()
            axes.set_position(axes.get_position(original=True).translated(shift, 0))

    return Panels(f"{side.capitalize()} prices, Gaussian closed form", options, draw, three_d=True)


def vol_surface(options: pd.DataFrame, method: str) -> Panels:
    """Each asset's implied volatilities by `method`; "nig" has the Gaussian ones as a wireframe."""

    def draw(axes: Any, rows: pd.DataFrame) -> None:
        strikes, days, vol = _mesh(rows, method, "implied_vol")
        gaussian = _mesh(rows, "gaussian", "implied_vol")[2]
        block = _whole_block(np.isfinite(vol) & np.isfinite(gaussian))
        # Smiles change fastest in the first weeks, which a logarithmic axis spreads out.
        x, y = strikes[block], np.log(days[block])
        axes.computed_zorder = False
        _surface(axes, (x, y, vol[block]), "Volatility (% a year)", elevation=34, azimuth=-55)
        if not vol[block].size:
            return
        shown = days[block][:, 0]
        ticks = _nearest(shown, np.geomspace(shown.min(), shown.max(), 3))
        axes.set_yticks(np.log(ticks), map(str, ticks))
        if method == "nig":
            wire = {"color": BLACK, "linewidth": 0.35, "rcount": 6, "ccount": 6}
            axes.plot_wireframe(x, y, gaussian[block], label="Gaussian closed form", **wire)

    name = "NIG shocks" if method == "nig" else "Gaussian closed form"
    return Panels(f"Implied volatility, {name}", options, draw, three_d=True)


def smiles(options: pd.DataFrame, ngarch: pd.DataFrame | None = None) -> Panels:
    """Each asset's implied volatility against strike by every method, at about 10 and 63 days."""
    options = pd.concat([options, ngarch])
    methods = {key: style for key, style in _METHODS.items() if key in set(options["method"])}
    shown = _nearest(options["days"].unique(), _SMILE_DAYS)

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        for days, dashes in zip(shown, ("-", "--"), strict=False):
            for method, (name, colour) in methods.items():
                smile = rows[(rows["days"] == days) & (rows["method"] == method)]
                x, vol = smile["moneyness"], 100 * smile["implied_vol"]
                axes.plot(x, vol, dashes, color=colour, lw=1.2, label=name * (dashes == "-"))
            # An empty line gives the maturity its entry in the legend.
            axes.plot([], [], dashes, color=BLACK, lw=1.2, label=f"{days} days")

    table = options[options["days"].isin(shown)]
    return Panels(
        "Implied volatility smiles", table, draw, "Strike / spot", "Volatility (% a year)"
    )
