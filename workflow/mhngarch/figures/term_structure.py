"""Volatility at the money by maturity, with the step that a jump makes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.calibration import volatility_lines
from mhngarch.figures.pages import grid_shape, legend_entries, notice, sheet
from mhngarch.figures.style import BLACK, GREY

_TITLE = "Volatility at the money, by maturity"
_MOST_CHAINS = 9


def _chain(axes: Axes, rows: pd.DataFrame) -> None:
    days, first = rows["days"], rows.iloc[0]
    volatility_lines(axes, days, rows, dots=BLACK)
    # A jump lies between its expiry and the one before.
    jumps = rows.assign(before=days.shift(fill_value=0))[rows["jump"] > 0]
    for before, last in zip(jumps["before"], jumps["days"], strict=True):
        axes.axvspan(before, last, color=GREY, alpha=0.2, lw=0, label="Holds the jump")
    move = f": jump {jumps['jump'].iloc[0]:.1%}" if len(jumps) else ""
    axes.set_title(f"{first['ticker'][:14]}, {first['date']:%Y-%m-%d}{move}")
    axes.set(xlabel="Trading days to expiry", xlim=(0, None))


def term_structure(table: pd.DataFrame) -> Figure:
    """At-the-money volatility against maturity, with a panel for each option chain.

    Of more than nine chains, nine are shown, evenly spaced through the table.
    """
    chains = [rows for _, rows in table.groupby(["ticker", "date"], sort=False)]
    if not chains:
        return notice(_TITLE, "Every chain was refused: see the warnings.")
    count = min(len(chains), _MOST_CHAINS)
    rows, columns = grid_shape(count)
    part = f" ({count} of {len(chains)} chains)" if count < len(chains) else ""
    figure = sheet(_TITLE + part, 1.4 + 2.4 * rows)
    for place, number in enumerate(np.linspace(0, len(chains) - 1, count).round().astype(int)):
        _chain(figure.add_subplot(rows, columns, place + 1), chains[number])
    entries = legend_entries(figure)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4)
    return figure
