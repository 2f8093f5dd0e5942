"""The scorecard in one picture."""

import pandas as pd
from matplotlib.figure import Figure

from mhngarch.figures.pages import sheet
from mhngarch.figures.style import BLACK, BLUE, ORANGE, SKY
from mhngarch.output.labels import PAPER_SECTIONS, VERDICTS

_COLOURS = dict(zip(VERDICTS, (BLUE, SKY, ORANGE, "#D0D0D0"), strict=True))


def by_section(scorecard: pd.DataFrame) -> Figure:
    counts = pd.crosstab(scorecard["section"], scorecard["verdict"])
    counts = counts.reindex(index=scorecard["section"].unique(), columns=VERDICTS, fill_value=0)
    names = [PAPER_SECTIONS.get(section, section) for section in counts.index]
    figure = sheet("The paper's claims, by section and verdict", 1.3 + 0.28 * len(names))
    axes, starts = figure.subplots(), counts.cumsum(axis=1) - counts
    for verdict, colour in _COLOURS.items():
        own = counts[verdict]
        label = f"{verdict.capitalize()} ({own.sum()})"
        bars = axes.barh(names, own, 0.75, starts[verdict], color=colour, ec="white", label=label)
        ink = "white" if colour == BLUE else BLACK
        axes.bar_label(bars, [str(n or "") for n in own], label_type="center", color=ink)
    axes.invert_yaxis()
    axes.set_xlabel("Number of claims")
    axes.locator_params("x", integer=True)
    axes.tick_params("y", labelsize=9, length=0)
    axes.grid(False, axis="y")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(VERDICTS))
    return figure
