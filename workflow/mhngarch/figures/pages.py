"""Lay out one panel a ticker over pages, and save figures as PNG and PDF."""

import gc
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mhngarch.figures.saving import save_figure
from mhngarch.figures.style import GREY, styled

WIDTH = 10.0
NEEDS_STOCK = "This figure needs a stock beside the index."
_FOOTER = 0.25
_MOST_SHOWN = 9
_TITLE = "title"


@dataclass(frozen=True)
class Panels:
    """The recipe for a figure with one panel for each ticker of `table`.

    `draw(axes, rows)` draws one ticker's panel. `figure_of` and `save_pages` lay the panels out.
    """

    title: str
    table: pd.DataFrame
    draw: Callable[[Any, pd.DataFrame], None]
    x_label: str = ""
    y_label: str = ""
    three_d: bool = False

    @cached_property
    def rows_of(self) -> dict[Any, pd.DataFrame]:
        """The table's rows by ticker, in the table's order."""
        return dict(list(self.table.groupby("ticker", sort=False)))


class _Page(Figure):
    def _repr_png_(self) -> bytes:
        """The figure as PNG, so that a notebook shows it even before pyplot has a backend."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def sheet(title: str, height: float, width: float = WIDTH) -> Figure:
    """An empty, titled figure with automatic layout and room for a footer. Sizes are in inches."""
    figure = _Page(figsize=(width, height))
    figure.set_layout_engine("constrained", rect=(0, _FOOTER / height, 1, 1 - _FOOTER / height))
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, fontweight="bold", gid=_TITLE)
    return figure


def notice(title: str, text: str) -> Figure:
    """A small figure with only a line of text, to stand in for one that has nothing to show."""
    figure = sheet(title, 1.2)
    figure.text(0.01, 0.45, text, color=GREY)
    return figure


def legend_entries(figure: Figure) -> dict[str, Any]:
    """The legend handles of all the figure's panels by label, with each label once."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    return {label: handle for own in pairs for handle, label in own}


def grid_shape(panels: int) -> tuple[int, int]:
    """The rows and columns for so many panels: three across, but four make a square."""
    columns = 2 if panels == 4 else min(panels, 3)
    return -(-panels // columns), columns


def shortened(name: str, most: int = 27) -> str:
    """The name cut to at most `most` characters, with an ellipsis if it was longer."""
    return name if len(name) <= most else f"{name[: most - 1]}\N{HORIZONTAL ELLIPSIS}"


def _legend(figure: Figure, height: float) -> None:
    if entries := legend_entries(figure):
        anchor = (0.003, 1 - 0.3 / height)
        legend = figure.legend(
            entries.values(), entries, loc="upper left", bbox_to_anchor=anchor, ncols=len(entries)
        )
        for line in legend.get_lines():
            line.set_linewidth(1.6)


def _page(panels: Panels, tickers: Sequence[str]) -> Figure:
    """Draw one page, with a panel for each of `tickers`.

    Margins are fixed in inches, because automatic layout would draw each page twice more.
    """
    if not tickers:
        return notice(panels.title, NEEDS_STOCK)
    rows, columns = grid_shape(len(tickers))
    cell_width = WIDTH / columns
    cell_height = (2.75 if panels.three_d else 2.3) * {1: 1.6, 2: 1.25, 3: 1}[columns]
    left, right, below, above = (0.0, 0.3, 0.3, 0.05) if panels.three_d else (0.68, 0.12, 0.5, 0.25)
    width, tall = cell_width - left - right, cell_height - below - above
    height = 0.65 + rows * cell_height + _FOOTER
    figure = _Page(figsize=(WIDTH, height))
    figure.text(
        0.01, 1 - 0.1 / height, panels.title, va="top", fontsize=12, fontweight="bold", gid=_TITLE
    )
    drawn = [ticker in panels.rows_of for ticker in tickers]
    for number, ticker in enumerate(tickers):
        row, column = divmod(number, columns)
        x, y = column * cell_width + left, _FOOTER + (rows - 1 - row) * cell_height + below
        box = (x / WIDTH, y / height, width / WIDTH, tall / height)
        axes = figure.add_axes(box, projection="3d" if panels.three_d and drawn[number] else None)
        axes.set_title(shortened(ticker), fontweight="bold", y=0.93 if panels.three_d else 1.0)
        if not drawn[number]:
            axes.text(0.5, 0.5, "No result: see the warnings", ha="center", color=GREY)
            axes.set_axis_off()
            continue
        if not panels.three_d:
            # Text is most of a page's cost, so only the outer panels repeat the labels.
            axes.set_xlabel("" if any(drawn[number + columns :: columns]) else panels.x_label)
            axes.set_ylabel("" if any(drawn[number - column : number]) else panels.y_label)
            axes.xaxis.set_label_coords(0.5, -0.24 / tall)
            axes.yaxis.set_label_coords(-0.45 / width, 0.5)
            axes.locator_params(nbins=5)
        panels.draw(axes, panels.rows_of[ticker])
    _legend(figure, height)
    return figure


def texts_in(*values: object) -> Iterator[str]:
    """Yield all the text in these tables and options, so that fonts can be found for it."""
    for value in values:
        if isinstance(value, pd.DataFrame):
            for _, column in value.select_dtypes(exclude=["number", "datetime", "bool"]).items():
                yield from map(str, column.unique())
        else:
            yield str(value)


def figure_of(
    draw: Callable[..., Figure | Panels],
    *tables: pd.DataFrame,
    tickers: Sequence[str] | None = None,
    **options: Any,
) -> Figure:
    """Call `draw(*tables, **options)` in the package's style, and return the unsaved figure.

    If it has a panel a ticker, `tickers` chooses them; by default, the table's first nine. pyplot
    and rcParams are left alone.
    """
    with styled(texts_in(*tables, tickers, options)):
        figure = draw(*tables, **options)
        if isinstance(figure, Panels):
            shown = list(figure.rows_of)[:_MOST_SHOWN] if tickers is None else list(tickers)
            figure = _page(figure, shown)
        # Make the ticks while the style is in force: any later ones copy these.
        for axes in figure.axes:
            axes.get_xticklabels()
            axes.get_yticklabels()
    return figure


def save_pages(
    drawing: Figure | Panels | Callable[[int], Figure],
    pages: Sequence[Sequence[str]],
    paths: Sequence[str],
    description: str,
    manuscript: bool = False,
) -> None:
    """Save each page of a drawing under its PNG path, and as a PDF beside it.

    `pages` has each page's tickers. If `drawing` is a function, it is called with 1, 2... For a
    `manuscript`, the title and the footer with the `description` are left out, and fonts are
    TrueType.
    """
    files = [Path(path) for path in paths]
    # Pages of an earlier run with more tickers would pass for this run's.
    for stale in files[0].with_name("appendix").glob(f"{files[0].stem}_[0-9]*"):
        stale.unlink()
    with styled(texts_in(description, pages), true_type=manuscript):
        for number, (tickers, png) in enumerate(zip(pages, files, strict=True), start=1):
            if isinstance(drawing, Panels):
                figure = _page(drawing, tickers)
            else:
                figure = drawing if isinstance(drawing, Figure) else drawing(number)
            if manuscript:
                for title in figure.findobj(lambda artist: artist.get_gid() == _TITLE):
                    title.set_visible(False)
            else:
                footer = 0.07 / figure.get_figheight()
                figure.text(0.01, footer, description, fontsize=7.5, color="#555555")
            # matplotlib projects the unset padding of a surface with gaps, and then discards it.
            with np.errstate(over="ignore", invalid="ignore"):
                save_figure(figure, png, png.with_suffix(".pdf"), trimmed=manuscript)
            # Figures hold reference cycles, so only the garbage collector frees their memory.
            if number % 4 == 0 and number < len(pages):
                gc.collect()
