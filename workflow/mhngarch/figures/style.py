"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from mhngarch.figures.fonts import fallback_fonts

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, GREY, BLACK = "#56B4E9", "#CC79A7", "#999999", "#222222"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, BLACK)
GAMMA = "Risk aversion \N{GREEK SMALL LETTER GAMMA}"

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    # A fixed position spares matplotlib from measuring every tick label to place the title.
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "savefig.dpi": 150,
    # A ticker with dollar signs is text, not mathematics.
    "text.parse_math": False,
    # Hinting is slow, and sets a PNG's text a little differently from the PDF's.
    "text.hinting": "no_hinting",
}


@contextmanager
def styled(texts: Iterable[str] = (), true_type: bool = True) -> Iterator[None]:
    """A context in which figures get the package's style, and fonts that can show `texts`.

    Journals ask for PDFs with `true_type` fonts, but embedding those is a third of a page's time.
    """
    families = [*mpl.rcParams["font.family"], *fallback_fonts(texts)[0]]
    # matplotlib's type 42 is right only for TrueType, and many Asian fonts are OpenType.
    fonts = {"font.family": families, "pdf.fonttype": 42 if true_type and len(families) == 1 else 3}
    with mpl.rc_context(_STYLE | fonts):
        yield


def date_axis(axes: Axes, most_ticks: int = 6) -> None:
    """Give the x axis short date labels, on about `most_ticks` ticks at most."""
    locator = AutoDateLocator(minticks=2, maxticks=most_ticks)
    formats = ["%Y", "%b %Y", "%d %b %Y", "%H:%M", "%H:%M", "%S"]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(
        ConciseDateFormatter(locator, formats=formats, show_offset=False)
    )
    axes.margins(x=0.01)


def plain_number(value: float, _: object = None) -> str:
    """Format a tick label with thousands separators, a short exponent and a true minus sign."""
    return re.sub(r"(?<=e)\+?0?|(?<=e-)0", "", f"{value:,g}").replace("-", "\N{MINUS SIGN}")


def log_axis(axes: Axes) -> None:
    """Make the y axis logarithmic, with plain numbers as labels.

    Call it after plotting, since the ticks are chosen for the range that is drawn.
    """
    axes.set_yscale("log", nonpositive="clip")
    low, high = axes.get_ylim()
    locator = LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5))
    axes.yaxis.set_major_locator(locator if high > 5 * low else MaxNLocator(6, steps=[1, 2, 5]))
    axes.yaxis.set_major_formatter(plain_number)
    axes.yaxis.set_minor_locator(NullLocator())
