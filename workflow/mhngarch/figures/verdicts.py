"""The scorecard in one picture."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mhngarch.figures.pages import sheet
from mhngarch.figures.style import BLACK, BLUE, ORANGE, SKY
from mhngarch.output.labels import PAPER_SECTIONS, VERDICTS

_COLOURS = dict(zip(VERDICTS, (BLUE, SKY, ORANGE, "#D0D0D0"), strict=True))


def _bars(axes: Axes, sections: pd.Series, verdicts: pd.Series) -> None:
    counts = pd.crosstab(sections, verdicts)
    counts = counts.reindex(index=sections.unique(), columns=VERDICTS, fill_value=0)
    names = [PAPER_SECTIONS.get(section, section) for section in counts.index]
    starts = counts.cumsum(axis=1) - counts
    for verdict, colour in _COLOURS.items():
        own = counts[verdict]
        label = f"{verdict.capitalize()} ({own.sum()})"
        bars = axes.barh(names, own, 0.75, starts[verdict], color=colour, ec="white", label=label)
        ink = "white" if colour == BLUE else BLACK
        axes.bar_label(bars, [str(n or "") for n in own], label_type="center", color=ink)
    axes.set_xlabel("Number of claims")
    axes.locator_params("x", integer=True)
    axes.tick_params("y", labelsize=9, length=0)
    axes.grid(False, axis="y")
    axes.legend(loc="upper left", bbox_to_anchor=(0, -0.2), ncols=2)


def by_section(scorecard: pd.DataFrame) -> Figure:
    """The verdicts counted by section, with a second panel for those from the printed Table 1."""
    sections, ours = scorecard["section"].astype(str), scorecard["verdict"]
    printed = scorecard.get("printed_verdict", ours.map(lambda _: "")).astype(object).fillna("")
    shown = {"From our estimates": ours, "From the printed Table 1": printed}
    # Without prices every verdict is the printed table's; an earlier release has only ours.
    if (printed == ours).all():
        del shown["From our estimates"]
    elif (printed == "").all():
        del shown["From the printed Table 1"]
    figure = sheet("The paper's claims, by section and verdict", 1.9 + 0.28 * sections.nunique())
    panels = figure.subplots(1, len(shown), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (title, verdicts) in zip(panels, shown.items(), strict=True):
        _bars(axes, sections, verdicts)
        axes.set_title(title)
    panels[0].invert_yaxis()
    return figure
